/** The disk refuses a step, and the process lives on. */
import { expect, test } from "bun:test";
import { Client, FOLDER, rowsFrom } from "./client";
import { contentsOf, explaining } from "./crashes";
import { type Fate, SimulatedFileSystem, type Step } from "./simulated-file-system";
import { expectedContents, WORKLOAD } from "./workload";

const expected = await expectedContents();
const takesSpace = ({ action }: Step) => ["create", "write", "makeFolder", "rename"].includes(action);
const isSync = ({ action }: Step) => action === "sync" || action === "syncFolder";
const FULL = "no space is left on the disk";
const BROKEN = "the disk reported an input/output error";

interface Trouble {
  readonly strikes: (step: Step) => boolean;
  readonly code: Fate;
  /** Every later step of the statement fails too. */
  readonly lasts: boolean;
  readonly reason: string;
}

/** Fails the `nth` step that the trouble strikes. The result says whether there were that many. */
function inject(files: SimulatedFileSystem, { strikes, code, lasts }: Trouble, nth: number) {
  let seen = 0;
  files.watch = (step) => (strikes(step) && (++seen === nth || (lasts && seen > nth)) ? code : undefined);
  return () => {
    files.watch = () => undefined;
    return seen >= nth;
  };
}

async function survives(files: SimulatedFileSystem, index: number, trouble: Trouble, nth: number) {
  const [before, after] = expected.slice(index);
  using client = Client.on(files);
  const mend = inject(files, trouble, nth);
  const error = await client.errorOf(WORKLOAD[index]);
  if (!mend()) return false;
  if (error) expect(error.message).toMatch(new RegExp(`^cannot .*${FOLDER}.*: ${trouble.reason}$`));
  const isUncertain = error?.hint?.includes("may or may not have taken effect");
  const allowed = isUncertain ? [before, after] : [error ? before : after];
  const found = await client.contents();
  expect(allowed).toContainEqual(found);
  expect(allowed).toContainEqual(await contentsOf(files.afterPowerCut(nth)));
  // The same connection goes on, and what it commits next is as durable as ever.
  if (!Bun.deepEquals(found, after)) await client.run(WORKLOAD[index]);
  await client.run("create table written (x int)");
  expect(await client.faults()).toEqual([]);
  expect((await contentsOf(files.afterPowerCut(nth))).slice(0, -1)).toEqual(after);
  client.close();
  expect(files.openHandles).toBe(0);
  expect(client.litter()).toEqual([]);
  return true;
}

const troubles: [string, Trouble][] = [
  ["a disk that fills up", { strikes: takesSpace, code: "ENOSPC", lasts: true, reason: FULL }],
  ["one failed sync", { strikes: isSync, code: "EIO", lasts: false, reason: BROKEN }],
  ["syncs that keep failing", { strikes: isSync, code: "EIO", lasts: true, reason: BROKEN }],
];

test.each(troubles)("%s, at any step, gives a clear error and leaves nothing wrong", async (name, trouble) => {
  const files = new SimulatedFileSystem();
  using client = Client.on(files);
  let failures = 0;
  for (const [index, sql] of WORKLOAD.entries()) {
    for (let nth = 1, hasStruck = true; hasStruck; nth++) {
      await explaining(`${name} at step ${nth} of "${sql.slice(0, 50)}"`, async () => {
        hasStruck = await survives(files.afterKill(), index, trouble, nth);
      });
      if (hasStruck) failures++;
    }
    await client.run(sql);
  }
  expect(failures).toBeGreaterThan(150);
});

test.each(troubles)("%s leaves no part of a backup", async (_, trouble) => {
  const files = new SimulatedFileSystem();
  using client = Client.on(files);
  for (const sql of WORKLOAD.slice(0, 14)) await client.run(sql);
  for (let nth = 1; ; nth++) {
    const mend = inject(files, trouble, nth);
    const error = await client.errorOf("backup '/copy'");
    if (!mend()) break;
    expect(error?.message).toEndWith(trouble.reason);
    expect(files.infoAt("/copy")).toBeUndefined();
  }
  using copy = Client.open("/copy", { files: files.afterPowerCut(1) });
  expect(await copy.contents()).toEqual(expected[14]);
});

test("a backup that is cut off by a power cut is whole, or fails its check", async () => {
  const files = new SimulatedFileSystem();
  using client = Client.on(files);
  for (const sql of WORKLOAD.slice(0, 14)) await client.run(sql);
  const cuts: SimulatedFileSystem[] = [];
  files.watch = () => void cuts.push(...[0, 1, 2].map((round) => files.afterPowerCut(cuts.length + round)));
  await client.run("backup '/copy'");
  expect(cuts.length).toBeGreaterThan(30);
  for (const cut of cuts) {
    using copy = Client.open("/copy", { files: cut });
    const [fault] = await copy.faults();
    if (fault) expect(fault).toMatch(/there is no database at|manifest is damaged: it is missing/);
    else expect(await copy.contents()).toEqual(expected[14]);
  }
});

test("of two backups to one folder at once, one is refused and the other is whole", async () => {
  const files = new SimulatedFileSystem();
  using first = Client.on(files);
  using second = Client.on(files);
  for (const sql of WORKLOAD.slice(0, 14)) await first.run(sql);
  const errors = await Promise.all([first.errorOf("backup '/copy'"), second.errorOf("backup '/copy'")]);
  expect(errors.flatMap((error) => error?.message ?? [])).toEqual([
    "/copy is not empty, and a backup never overwrites anything",
  ]);
  using copy = Client.open("/copy", { files });
  expect(await copy.contents()).toEqual(expected[14]);
});

test("a failed backup leaves the empty folder that it was given", async () => {
  const files = new SimulatedFileSystem();
  files.makeFolder("/copy");
  using client = Client.on(files);
  await client.run("create table t (x int)");
  files.watch = ({ action }) => (action === "write" ? "ENOSPC" : undefined);
  expect((await client.errorOf("backup '/copy'"))?.message).toBe(`cannot write a backup to /copy: ${FULL}`);
  expect(files.list("/copy")).toEqual([]);
});

test.each([
  ["EROFS", "the file system is read-only"],
  ["EACCES", "permission is denied"],
] as const)("a folder that refuses changes with %s can be read, and says why not written", async (code, reason) => {
  const files = new SimulatedFileSystem();
  using writer = Client.on(files);
  await writer.run(`create table t (x int, y int); insert into t values ${rowsFrom(1, 9, () => 0)}, (10, 0)`);
  await writer.run("delete from t where x = 1");
  files.overwrite(`${FOLDER}/manifest.new`, Buffer.from("left by a killed process"));
  files.watch = () => code;
  using client = Client.on(files);
  expect(await client.run("select count(*) from t")).toEqual(["9"]);
  expect(await client.faults()).toEqual([]);
  expect((await client.errorOf("delete from t"))?.message).toBe(`cannot write to the database ${FOLDER}: ${reason}`);
  expect(await client.run("create temporary table u as select x from t; select sum(x) from u")).toEqual(["54"]);
});

test("a database opened read-only takes no step that changes the disk, even to tidy up", async () => {
  const files = new SimulatedFileSystem();
  using writer = Client.on(files);
  await writer.run("create table t as select 1 as x");
  files.overwrite(`${FOLDER}/manifest.new`, Buffer.from("left by a killed process"));
  const steps: Step[] = [];
  files.watch = (step) => void steps.push(step);
  using client = Client.on(files, { readOnly: true });
  expect(await client.run("atom_exec; select x from t; commit")).toEqual(["1"]);
  expect((await client.errorOf("vacuum"))?.message).toBe(`the database ${FOLDER} is open read-only`);
  expect(steps).toEqual([]);
});
