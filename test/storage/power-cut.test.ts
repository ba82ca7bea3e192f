import { describe, expect, test } from "bun:test";
import { scaled } from "../support/random";
import { Client, FOLDER } from "./client";
import { contentsOf, crashPoints, cutPowerAt, explaining, judgeRecovery } from "./crashes";
import { SimulatedFileSystem, type Step } from "./simulated-file-system";

const points = await crashPoints();

test("the workload reaches every kind of step, on every kind of file", () => {
  const names = points.map(({ name }) => name).join("\n");
  for (const action of ["create", "write", "sync", "remove"]) {
    for (const kind of ["log", "segment"]) expect(names).toMatch(new RegExp(`the ${action} of \\S+\\.${kind} `));
  }
  expect(names).toMatch(/rename of \S+manifest of "insert into moves/);
  expect(points.length).toBeGreaterThan(400);
});

test("a power cut at any step leaves the last acknowledged commit or the one in flight", () =>
  cutPowerAt(points, scaled(8)));

test("so does a killed process, and what the next one commits then survives a power cut", async () => {
  for (const [seed, { name, files, allowed }] of points.entries()) {
    await explaining(`kill ${name}, seed ${seed}`, () => judgeRecovery(files.afterKill(), allowed, seed));
  }
});

test("a second power cut, while the next writer tidies up after a kill, loses nothing either", async () => {
  for (const [seed, { name, files: crashed, allowed }] of points.entries()) {
    const files = crashed.afterKill();
    const cuts: SimulatedFileSystem[] = [];
    files.watch = () => void cuts.push(files.afterPowerCut(seed + cuts.length));
    using client = Client.on(files);
    await client.run("begin immediate; commit");
    await explaining(`kill ${name}, seed ${seed}`, async () => {
      for (const cut of cuts) expect(allowed).toContainEqual(await contentsOf(cut));
    });
  }
});

describe("the simulation fails when a sync is left out", () => {
  const isFileSync = ({ action, path }: Step, ending: string) => action === "sync" && path.endsWith(ending);
  const isFolderSync = ({ action, path }: Step) => action === "syncFolder" && path === FOLDER;
  const omissions: [string, (step: Step, previous?: Step) => boolean, RegExp][] = [
    ["of any log", (step) => isFileSync(step, ".log"), /\.log is damaged/],
    ["of a segment", (step) => isFileSync(step, ".segment"), /\.segment is damaged/],
    ["of the manifest", (step) => isFileSync(step, "manifest.new"), /manifest is damaged/],
    ["of the folder's parents", (step) => step.action === "syncFolder" && !isFolderSync(step), /toEqual|toMatchObject/],
    [
      "of the folder, before the manifest's rename",
      (step, previous) => isFolderSync(step) && previous?.action === "sync" && previous.path.endsWith("manifest.new"),
      /is damaged: it is missing/,
    ],
    [
      // Tidying up syncs the folder again at once, which would cover for the first.
      "of the folder, after the manifest's rename",
      (step, previous) => isFolderSync(step) && (previous?.action === "rename" || previous?.action === "syncFolder"),
      /toEqual|is damaged: it is missing/,
    ],
  ];
  test.each(omissions)("%s", async (_, isLeftOut, symptom) => {
    await expect(cutPowerAt(await crashPoints(isLeftOut), 3)).rejects.toThrow(symptom);
  });

  test("of a commit's log record", async () => {
    const synced = new Set<string>();
    const isLaterSync = (step: Step) => isFileSync(step, ".log") && synced.size === synced.add(step.path).size;
    const acknowledged = (await crashPoints(isLaterSync)).filter(({ allowed }) => allowed.length === 1);
    await expect(cutPowerAt(acknowledged, 3)).rejects.toThrow(/toEqual/);
  });
});

test("the simulation keeps, drops and tears unsynced writes, the same way for the same seed", () => {
  const files = new SimulatedFileSystem();
  const handle = files.open("/file", "create");
  files.write(handle, Buffer.from("synced "), 0);
  files.sync(handle);
  files.syncFolder("/");
  files.write(handle, Buffer.from("at risk"), 7);
  const outcomes = () =>
    Array.from({ length: 60 }, (_, seed) => Buffer.from(files.afterPowerCut(seed).contentsOf("/file")).toString());
  expect(outcomes()).toEqual(outcomes());
  expect(outcomes().filter((text) => !text.startsWith("synced "))).toEqual([]);
  expect(outcomes()).toEqual(expect.arrayContaining(["synced ", "synced at risk"]));
  expect(new Set(outcomes()).size).toBeGreaterThan(8);
});
