/** Whatever the damage, the copy passes its check, its tables hold only true rows, and every loss is named. */
import { describe, expect, test } from "bun:test";
import { salvaging } from "../../src/database";
import { readFile } from "../../src/storage/io/file-system";
import { decodeManifest } from "../../src/storage/manifest";
import { Client, type Contents, FOLDER, rowsFrom, SMALL } from "./client";
import { explaining } from "./crashes";
import { SimulatedFileSystem } from "./simulated-file-system";

const MANIFEST = `${FOLDER}/manifest`;
const sound = new SimulatedFileSystem();
const pathOf = (ending: string) => `${FOLDER}/${sound.list(FOLDER).find((name) => name.endsWith(ending))}`;

/** The log's size and the database's contents after each commit. The first is carried over by a checkpoint. */
const commits: { logBytes: number; contents: Contents }[] = [];
{
  // The first keeps only the least changes in the log, and so makes a patch.
  using bulk = Client.on(sound, { tuning: { ...SMALL, deltaRows: 2, logBytes: 9999 } });
  using client = Client.on(sound, { tuning: {} });
  await client.run("create table small (id int primary key, note text); insert into small values (1, 'carried over')");
  for (const sql of [
    `create table big (id int primary key, note text, price decimal(5,2));
     insert into big values ${rowsFrom(1, 30, (id) => `'n${id % 3}', ${id}.25`)};
     update big set note = 'patched' where id between 2 and 4; delete from big where id between 28 and 30`,
    "insert into small values (2, 'second')",
    "begin; update big set note = 'logged' where id = 9; delete from small where id = 1; commit",
    "create view cheap as select id from big where price < 3",
    "begin; create table late (day date); insert into late values ('2020-01-02'); insert into small values (1, 'again'); commit",
  ]) {
    await (commits.length > 0 ? client : bulk).run(sql);
    commits.push({ logBytes: sound.contentsOf(pathOf(".log")).length, contents: await client.contents() });
  }
}
const latest = commits[commits.length - 1].contents;
const [LOG, SPARE] = [pathOf(".log"), pathOf(".manifest")];
const big = decodeManifest(sound.contentsOf(MANIFEST), "").tables[1];
const [ROWS, PATCH, INDEX] = [big.parts[0].segment, big.parts[0].patch.segment, big.runs[0].segments[0]].map(
  ({ name }) => `${FOLDER}/${name}`,
);

type Harm = (files: SimulatedFileSystem) => void;
const change =
  (path: string, altered: (bytes: Uint8Array) => Uint8Array): Harm =>
  (files) =>
    files.overwrite(path, altered(files.contentsOf(path)));
const flip = (path: string, at: number) => change(path, (bytes) => bytes.with(at, bytes.at(at) ^ 4));
const cut = (path: string, size: number) => change(path, (bytes) => bytes.slice(0, size));
const remove =
  (path: string): Harm =>
  (files) =>
    files.remove(path);

async function salvaged(...harms: Harm[]) {
  const files = sound.afterKill();
  for (const harm of harms) harm(files);
  files.watch = ({ path }) => void expect(path).not.toStartWith(FOLDER);
  using source = Client.on(files, { readOnly: true });
  const { losses } = await salvaging().salvage(source.database, "/saved");
  expect(files.openHandles).toBe(0);
  const copy = Client.open("/saved", { files: files.afterPowerCut(1) });
  expect([await copy.faults(), copy.litter()]).toEqual([[], []]);
  const said = losses.map(({ message, hint }) => (hint ? `${message}\n${hint}` : message)).join("\n");
  return { copy, said, contents: await copy.contents() };
}

async function failureOf(files: SimulatedFileSystem, from: string, to: string) {
  using source = Client.open(from, { files, readOnly: true });
  return await salvaging()
    .salvage(source.database, to)
    .catch((error) => error.message);
}

/** Every `step`th byte of a file. */
const placesIn = (path: string, step: number) =>
  Array.from({ length: Math.ceil(sound.contentsOf(path).length / step) }, (_, index) => index * step);

test.each([
  ["nothing", () => {}],
  ["the log's header", flip(LOG, 5)],
  ["a seal", flip(LOG, commits[1].logBytes - 1)],
  ["the manifest's header", flip(MANIFEST, 5)],
  ["a segment's header", flip(ROWS, 5)],
  ["an index", flip(INDEX, 20)],
  ["a missing index", remove(INDEX)],
  ["the spare", flip(SPARE, 20)],
])("damage to %s loses nothing, not even the rows' ids", async (_, harm) => {
  const { said, contents } = await salvaged(harm);
  expect([said, contents]).toEqual(["", latest]);
});

describe("the log", () => {
  test("is applied up to its first lost commit, wherever that is", async () => {
    for (const at of placesIn(LOG, 23).filter((place) => place >= commits[0].logBytes)) {
      await explaining(`byte ${at}`, async () => {
        const { said, contents } = await salvaged(flip(LOG, at));
        const before = commits.findLast(({ logBytes }) => logBytes <= at);
        if (said) expect(said).toContain(`the log ${LOG} has no whole commit at byte ${before.logBytes}`);
        expect(contents.filter(({ name }) => !name.endsWith("_unapplied"))).toEqual(said ? before.contents : latest);
      });
    }
  });

  test("has its later commits named, and their rows set aside", async () => {
    const { copy, said } = await salvaged(flip(LOG, commits[1].logBytes + 20));
    expect(said).toContain("not applied, since they may rest on what is lost: 2 later commits");
    expect(said).toContain('table "cheap": commits that were not applied made it anew');
    expect(said).toContain('table "small": commits that were not applied wrote rows\n"small_unapplied" has the 1 row');
    expect(await copy.run("select * from small")).toEqual(["1,carried over", "2,second"]);
    expect(await copy.run("select * from small_unapplied, late_unapplied")).toEqual(["1,again,2020-01-02"]);
  });

  test.each([
    ["is missing, so every commit since the last checkpoint is lost", remove(LOG)],
    ["is cut short, so any commit from there on is lost", cut(LOG, 5)],
    ["has no whole commit at byte 12", flip(LOG, 25)],
  ])("that %s leaves the checkpoint's tables, and a warning that they may disagree", async (words, harm) => {
    const { copy, said } = await salvaged(harm);
    expect(said).toContain(`the log ${LOG} ${words}`);
    expect(said).toContain("some tables may be further behind than others");
    expect(await copy.run("select count(*), (select count(*) from small) from big")).toEqual(["27,0"]);
  });
});

describe("the manifest", () => {
  test.each([
    ["it fails its checksum", flip(MANIFEST, 40)],
    ["it fails its checksum", cut(MANIFEST, 0)],
    ["it is missing", remove(MANIFEST)],
  ])("is replaced by its spare if %s", async (reason, harm) => {
    const expected = `the database file ${MANIFEST} is damaged: ${reason}; its spare ${SPARE} was used instead`;
    const { said, contents } = await salvaged(harm);
    expect([said, contents]).toEqual([expected, latest]);
  });

  test("has a spare that is doubted if there is another log", async () => {
    const other = (files) => files.overwrite(`${FOLDER}/${"0".repeat(16)}.log`, new Uint8Array(12));
    expect((await salvaged(remove(MANIFEST), other)).said).toContain("so the last commit may be lost");
  });

  test("and its spare, both lost, leave what the log made, and the other rows without their types", async () => {
    const { copy, said, contents } = await salvaged(remove(MANIFEST), flip(SPARE, 40));
    expect(said).toContain("it is missing, and it has no sound spare");
    expect(said).toContain("later updates and deletions are not applied");
    const lost = contents.filter(({ name }) => name.startsWith("lost_"));
    expect(lost.map(({ rows }) => [rows.length, rows[1]])).toEqual([[30, [2, 2, "n2", 225]]]);
    expect(await copy.run("select * from late")).toEqual(["2020-01-02"]);
    expect(await copy.run("select c1, c2 from small_unapplied")).toEqual(["2,second", "1,again"]);
  });
});

describe("a segment", () => {
  test.each([
    ["of rows", ROWS],
    ["that is a patch", PATCH],
  ])("%s, altered or cut anywhere, gives only true rows, and accounts for the others", async (_, path) => {
    const truth = latest[0].rows;
    for (const [index, at] of placesIn(path, 13).entries()) {
      await explaining(`byte ${at}`, async () => {
        const { said, contents } = await salvaged((index % 3 === 2 ? cut : flip)(path, at));
        const { rows } = contents[0];
        expect(rows).toEqual(truth.filter(([id]) => rows.some(([other]) => other === id)));
        expect(contents.filter(({ name }) => !name.startsWith("big"))).toEqual(latest.slice(1));
        if (rows.length === truth.length) return;
        const counts = [...said.split("\n")[0].matchAll(/(\d+) rows?/g)].map(([, count]) => Number(count));
        expect(counts.reduce((sum, count) => sum + count, rows.length)).toBeGreaterThanOrEqual(truth.length);
        expect(said).toContain(path);
      });
    }
  });

  test("with a bad block keeps its other chunks, and sets the block's rows aside with their other values", async () => {
    const { copy, said } = await salvaged(flip(ROWS, 14));
    expect(said).toBe(`table "big": 5 rows incomplete or in doubt, and put in "big_damaged" instead
the database file ${ROWS} is damaged: the block at byte 12 fails its checksum`);
    expect(await copy.run("select id from big where id < 11")).toEqual(["2", "3", "4", "9", "10"]);
    expect(await copy.run("select * from big_damaged limit 2")).toEqual([",n1,1.25,lost: id", ",n2,5.25,lost: id"]);
  });

  test("whose sector cannot be read loses no more than one that is altered", async () => {
    const failing = (files) => {
      const [read, handle] = [files.read.bind(files), files.open(ROWS, "read")];
      const { identity } = files.infoOf(handle);
      files.close(handle);
      files.read = (each, target, position) => {
        if (files.infoOf(each).identity !== identity || position !== 12) return read(each, target, position);
        throw Object.assign(new Error("EIO"), { code: "EIO" });
      };
    };
    expect((await salvaged(failing)).said).toStartWith('table "big": 5 rows incomplete');
  });

  test("with a bad footer has its columns found by their order", async () => {
    const { copy } = await salvaged(flip(ROWS, -10));
    expect(await copy.run("select count(*), min(price), min(damage) from big_damaged")).toEqual([
      '23,1.25,"its columns were matched by their order, and may be mixed up"',
    ]);
  });

  test.each([
    ["missing", remove(ROWS)],
    ["another's file", change(ROWS, () => sound.contentsOf(INDEX))],
  ])("that is %s keeps only the rows that were written again since", async (_, harm) => {
    const { copy, said } = await salvaged(harm);
    expect(said).toStartWith('table "big": 23 rows lost\n');
    expect(await copy.run("select id from big")).toEqual(["2", "3", "4", "9"]);
  });

  test("whose patch is lost has its rows doubted, since some were changed or deleted", async () => {
    const { copy } = await salvaged(remove(PATCH));
    expect(await copy.run("select id, note from big")).toEqual(["9,logged"]);
    expect(await copy.run("select count(*), min(damage) from big_damaged")).toEqual([
      "29,it may since have been changed or deleted",
    ]);
  });
});

test("salvage refuses what it cannot do safely, and then leaves nothing behind", async () => {
  const files = sound.afterKill();
  expect(await failureOf(files, "/missing", "/saved")).toBe("there is no database at /missing");
  expect(await failureOf(files, FOLDER, `${FOLDER}/saved`)).toEndWith(`within ${FOLDER}, which salvage never changes`);
  expect(await failureOf(files, FOLDER, "/data")).toEndWith("a salvaged copy never overwrites anything");
  files.watch = ({ action }) => (action === "write" ? "ENOSPC" : undefined);
  expect(await failureOf(files, FOLDER, "/saved")).toEndWith("no space is left on the disk");
  files.watch = () => undefined;
  using writer = Client.on(files);
  await writer.run("atom_exec");
  expect(await failureOf(files, FOLDER, "/saved")).toBe(`another process is writing to the database ${FOLDER}`);
  expect(files.list("/")).toEqual(["data"]);
});

test("a spare that a power cut has spoilt is mended by the next write", async () => {
  const files = sound.afterKill();
  flip(SPARE, 40)(files);
  using client = Client.on(files, { tuning: {} });
  await client.run("insert into small values (9, 'x')");
  expect(readFile(files, SPARE)).toEqual(readFile(files, MANIFEST));
});
