/** Orders rows. This thread splits them into independent runs by their leading bits, and all threads finish those. */
import { allocateShared, BATCH_ROWS, fillCounting } from "../../columns/arrays";
import { RowSorter, type Run, type SortState, sortedOrder, wholeRun } from "../../columns/sort";
import { type Batch, gatherBatch } from "../../columns/vector";
import { column } from "../../functions/expression";
import type { Held } from "../../storage/spill";
import { stream } from "../collect";
import type { Execution } from "../execution";
import type { Pipeline } from "../pipeline";
import { ExternalSort } from "./external-sort";
import { type BatchKey, batchKeys, type Sorting, sourcesOf } from "./sort-keys";
import { topRows } from "./top-rows";

/** Up to this many rows, keeping only the best ones seen so far beats sorting everything. */
const MAX_TOP_ROWS = 200_000;
const TASKS_PER_THREAD = 8;
const GATHER_ROWS = 8 * BATCH_ROWS;

export function sortRuns({ state, runs }: { state: SortState; runs: Run[] }): void {
  new RowSorter(state).sort(runs);
}

export function gatherRows({ batch, rows }: { batch: Batch; rows: Int32Array }): Batch {
  return gatherBatch(batch, rows);
}

export async function orderOf(execution: Execution, batch: Batch, keys: BatchKey[]): Promise<Int32Array> {
  const { rows } = batch;
  const sources = sourcesOf(batch, keys);
  if (rows < execution.tuning.parallelRows) return sortedOrder(sources, rows);
  const state = {
    sources,
    order: fillCounting(allocateShared(Int32Array, rows)),
    words: allocateShared(Int32Array, rows),
  };
  const taskRows = Math.ceil(rows / (execution.threadsFor(rows) * TASKS_PER_THREAD));
  const tasks: { state: SortState; runs: Run[] }[] = [];
  let room = 0;
  for (const run of new RowSorter(state).sort([wholeRun(rows)], taskRows)) {
    if (room <= 0) {
      tasks.push({ state, runs: [] });
      room = taskRows;
    }
    tasks[tasks.length - 1].runs.push(run);
    room -= run.to - run.from;
  }
  await execution.runAll("sortRuns", tasks, rows);
  return state.order;
}

export function gatherOnAllThreads(execution: Execution, batch: Batch, order: Int32Array): Promise<Batch[]> {
  const tasks: { batch: Batch; rows: Int32Array }[] = [];
  for (let start = 0; start < order.length; start += GATHER_ROWS)
    tasks.push({ batch, rows: order.subarray(start, start + GATHER_ROWS) });
  return execution.runAll("gatherRows", tasks, order.length);
}

export async function sort(execution: Execution, input: Pipeline, plan: Sorting, runRows?: number): Promise<Held[]> {
  const { keep, columns } = plan;
  input.asKeys(plan.keys.map((key) => column(key.column)));
  const fitsTop =
    keep <= MAX_TOP_ROWS && (input.sizeBytes(columns) * keep * 4) / input.rows <= execution.tuning.operatorBytes;
  if (fitsTop && keep < input.rows / 4) return topRows(execution, input, plan);
  return ExternalSort.sorted(execution, batchKeys(plan), (add) => stream(execution, input, columns, add), {
    keep,
    runRows,
  });
}
