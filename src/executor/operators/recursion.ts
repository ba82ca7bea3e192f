/** Runs a recursive query: its step is given the rows of the round before, until a round adds none. */
import { BATCH_ROWS, identity } from "../../columns/arrays";
import { concatBatches, countRows } from "../../columns/recode";
import { keyOfValues } from "../../columns/types";
import { type Batch, gatherBatch, rowAt } from "../../columns/vector";
import type { PlanOf } from "../../planner/plan";
import type { Execution } from "../execution";

/** Rounds often add a row or two each, and this many of their batches are joined into one. */
const LOOSE_BATCHES = 256;

function unseen(batch: Batch, seen: Set<string>): Batch {
  const keyOf = (row: number): string => keyOfValues(rowAt(batch, row));
  return gatherBatch(
    batch,
    identity(batch.rows).filter((row) => seen.size < seen.add(keyOf(row)).size),
  );
}

export async function recurse(
  execution: Execution,
  { distinct, keep }: PlanOf<"recursion">,
  first: Batch[],
  step: (previous: Batch[]) => Promise<Batch[]>,
): Promise<Batch[]> {
  const seen = new Set<string>();
  const [done, loose]: Batch[][] = [[], []];
  let rows = 0;
  for (let round = first; ; round = await step(round)) {
    if (distinct) round = round.map((batch) => unseen(batch, seen));
    loose.push(...round);
    rows += countRows(round);
    if (countRows(round) === 0 || rows >= keep) return [...done, ...loose];
    if (loose.length < LOOSE_BATCHES && countRows(loose) < BATCH_ROWS) continue;
    done.push(concatBatches(loose.splice(0)));
    await execution.pause();
  }
}
