/** Finds the order of many rows. All threads split them into ranges, and then each sorts some of those. */

import type { Buckets } from "../../columns/kernels/arrays";
import { type SortColumn, sortedOrder, sortRange, stretchesOf } from "../../columns/kernels/sort";
import { allocateShared, BATCH_ROWS } from "../../columns/vector/arrays";
import { type Batch, gatherBatch } from "../../columns/vector/vector";
import type { ExecutionContext } from "../context";
import { claimedFrom } from "../parallel/counter";
import { type BatchKey, sortColumnsOf } from "./sort-keys";

interface RangesTask {
  readonly keys: readonly SortColumn[];
  readonly split: readonly Buckets[];
  readonly order: Int32Array;
  /** The next range that no thread has taken. */
  readonly counter: Int32Array;
}

export function sortRanges({ keys, split, order, counter }: RangesTask): void {
  for (const range of claimedFrom(counter, split[0].starts.length - 1)) sortRange(keys, split, range, order);
}

export async function orderOf(execution: ExecutionContext, batch: Batch, batchKeys: BatchKey[]): Promise<Int32Array> {
  const [{ rows }, keys] = [batch, sortColumnsOf(batch, batchKeys)];
  if (rows < Math.max(2, execution.tuning.parallelRows)) return sortedOrder(keys, rows);
  const split = await execution.runAll("splitStretch", stretchesOf(keys, rows, execution.tuning.chunkRows), rows);
  const order = allocateShared(Int32Array, rows);
  await execution.share("sortRanges", { keys, split, order, counter: allocateShared(Int32Array, 1) }, rows);
  return order;
}

const GATHER_ROWS = 8 * BATCH_ROWS;

export function gatherRows({ batch, rows }: { batch: Batch; rows: Int32Array }): Batch {
  return gatherBatch(batch, rows);
}

export function gatherOnAllThreads(execution: ExecutionContext, batch: Batch, order: Int32Array): Promise<Batch[]> {
  const tasks: { batch: Batch; rows: Int32Array }[] = [];
  for (let start = 0; start < order.length; start += GATHER_ROWS)
    tasks.push({ batch, rows: order.subarray(start, start + GATHER_ROWS) });
  return execution.runAll("gatherRows", tasks, order.length);
}
