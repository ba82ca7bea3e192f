/** For few rows, or few partitions: all the rows are put in one order, and threads take stretches of whole partitions. */

import { allocateShared, firstWhere } from "../../columns/vector/arrays";
import { concatBatches } from "../../columns/vector/recode";
import { type Batch, lasting, sliceBatch } from "../../columns/vector/vector";
import { gathering, SLICE_ROWS } from "../aggregate/reductions";
import type { ExecutionContext } from "../context";
import type { BatchKey } from "../sort/sort-keys";
import { gatherOnAllThreads, orderOf } from "../sort/sort-order";
import { type BatchWindow, evaluateCalls } from "./calls";
import { differ } from "./frames";

interface SortedTask {
  readonly window: BatchWindow;
  readonly batch: Batch;
  /** Whole partitions, in order, from place `first` of all the sorted rows. */
  readonly rows: Int32Array;
  readonly first: number;
  /** To be given each row's place in the order. */
  readonly places: Int32Array;
}

export function reduceSorted({ window, batch, rows, first, places }: SortedTask): Batch {
  for (let index = 0; index < rows.length; index++) places[rows[index]] = first + index;
  const columnAt = gathering((position) => batch.columns[position], rows);
  const partitionKeys = window.partitionBy.map(({ position }) => columnAt(position));
  return { rows: rows.length, columns: evaluateCalls(window, rows.length, columnAt, partitionKeys).map(lasting) };
}

/** The first place from `from` on at which a partition starts. */
function nextPartition(batch: Batch, order: Int32Array, partitionBy: readonly BatchKey[], from: number): number {
  return firstWhere(Math.min(from, order.length), order.length, (place) =>
    partitionBy.some(({ position }) => differ(batch.columns[position], order[place], order[from - 1])),
  );
}

/** Only row numbers are sorted: the rows stay where they are, and the results go to them. */
export async function windowBySorting(
  execution: ExecutionContext,
  batch: Batch,
  window: BatchWindow,
  passed: readonly number[],
): Promise<Batch[]> {
  if (batch.rows === 0) return [];
  const order = await orderOf(execution, batch, [...window.partitionBy, ...window.orderBy]);
  const places = allocateShared(Int32Array, batch.rows);
  const tasks: SortedTask[] = [];
  for (let first = 0, end = 0; first < batch.rows; first = end) {
    end = nextPartition(batch, order, window.partitionBy, first + Math.min(SLICE_ROWS, execution.tuning.chunkRows * 2));
    tasks.push({ window, batch, rows: order.subarray(first, end), first, places });
  }
  const sorted = concatBatches(await execution.runAll("reduceSorted", tasks, batch.rows));
  const rows = { rows: batch.rows, columns: passed.map((position) => batch.columns[position]) };
  let end = 0;
  return (await gatherOnAllThreads(execution, sorted, places)).map((results) => {
    end += results.rows;
    return { rows: results.rows, columns: [...sliceBatch(rows, end - results.rows, end).columns, ...results.columns] };
  });
}
