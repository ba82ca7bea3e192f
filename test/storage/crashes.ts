/** Crashes the workload before every step that touches the disk, and judges what is recovered. */
import { expect } from "bun:test";
import { SEED } from "../support/random";
import { Client, type Contents } from "./client";
import { SimulatedFileSystem, type Step } from "./simulated-file-system";
import { expectedContents, WORKLOAD } from "./workload";

export interface CrashPoint {
  readonly name: string;
  readonly files: SimulatedFileSystem;
  /** The last acknowledged commit, and the one in flight if there is one. */
  readonly allowed: Contents[];
}

/** Runs the workload once, and keeps the disk as it is before each step and after each acknowledgement. */
export async function crashPoints(isLeftOut: (step: Step, previous?: Step) => boolean = () => false) {
  const expected = await expectedContents();
  const files = new SimulatedFileSystem();
  const points: CrashPoint[] = [];
  let previous: Step | undefined;
  using client = Client.on(files);
  for (const [index, sql] of WORKLOAD.entries()) {
    const note = (moment: string, allowed: Contents[]) =>
      points.push({ name: `${moment} of "${sql.slice(0, 50)}"`, files: files.afterKill(), allowed });
    files.watch = (step) => {
      note(`before the ${step.action} of ${step.path}`, expected.slice(index, index + 2));
      const fate = isLeftOut(step, previous) ? "skip" : undefined;
      previous = step;
      return fate;
    };
    await client.run(sql);
    note("after the end", [expected[index + 1]]);
  }
  return points;
}

export async function contentsOf(files: SimulatedFileSystem) {
  using client = Client.on(files, { readOnly: true });
  return await client.contents();
}

/** Recovery must give an allowed state that is sound and tidy, and from which a further commit lasts. */
export async function judgeRecovery(files: SimulatedFileSystem, allowed: Contents[], seed: number) {
  using client = Client.on(files);
  const recovered = await client.contents();
  expect(recovered).toEqual(allowed.find((each) => Bun.deepEquals(each, recovered)) ?? allowed[0]);
  await client.run("begin; create table written (x int); insert into written values (7); commit");
  expect(await client.faults()).toEqual([]);
  expect(client.litter()).toEqual([]);
  const later = await contentsOf(files.afterPowerCut(seed));
  expect(later.pop()).toMatchObject({ name: "written", rows: [[1, 7]] });
  expect(later).toEqual(recovered);
}

/** Names the point and the seed in a failure, so that it can be run again. */
export async function explaining(what: string, work: () => Promise<void>) {
  try {
    await work();
  } catch (cause) {
    throw new Error(`${what}: ${cause instanceof Error ? cause.message : cause}`, { cause });
  }
}

export async function cutPowerAt(points: CrashPoint[], rounds: number) {
  for (let round = 0; round < rounds; round++) {
    for (const [index, { name, files, allowed }] of points.entries()) {
      const seed = SEED + round * points.length + index;
      await explaining(`power cut ${name}, seed ${seed}`, () =>
        judgeRecovery(files.afterPowerCut(seed), allowed, seed),
      );
    }
  }
}
