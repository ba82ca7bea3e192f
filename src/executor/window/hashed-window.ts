/**
 * For many partitions: the rows are split by the hash of their keys, and each thread sorts whole shares, within the
 * processor's cache. The keys themselves are never sorted, only numbered. The results then go back to their chunks.
 */

import { asKind, scattered } from "../../columns/kernels/arrays";
import { type KeyShape, KeyTable } from "../../columns/kernels/key-table";
import { scratch, scratchFor, withScratch } from "../../columns/kernels/scratch";
import { ASCENDING, sortedOrder } from "../../columns/kernels/sort";
import { physicalType } from "../../columns/types/types";
import { allocateShared, type NumberArray } from "../../columns/vector/arrays";
import { inNarrowestArray, measure } from "../../columns/vector/bounds";
import { concatBatches, countRows, lastingBatch } from "../../columns/vector/recode";
import { type Batch, gather, gatherBatch, numbers, sliceBatch, type Vector } from "../../columns/vector/vector";
import { gathering } from "../aggregate/reductions";
import type { ExecutionContext } from "../context";
import { PARTITIONS, type Partitioned, slicesOf } from "../memory/hash-partitioning";
import type { PartitionedChunk } from "../memory/partition";
import { claimedFrom } from "../parallel/counter";
import { sortColumnsOf } from "../sort/sort-keys";
import { type BatchWindow, evaluateCalls } from "./calls";

interface PartitionsTask {
  readonly window: BatchWindow;
  readonly pieces: readonly Partitioned[];
  /** Of the first columns, which are the distinct keys of the partitions. */
  readonly shapes: readonly KeyShape[];
  readonly counter: Int32Array;
}

function reduceBatch({ rows, columns }: Batch, table: KeyTable, { window, shapes }: PartitionsTask): Batch {
  const temporary = scratchFor(rows);
  table.clear();
  const groups = numbers(table.add(columns.slice(0, shapes.length), rows));
  const byGroup = { ...ASCENDING, vector: groups, isFloat: false };
  const order = sortedOrder([byGroup, ...sortColumnsOf({ rows, columns }, window.orderBy)], rows, temporary);
  const columnAt = gathering((position) => columns[position], order);
  const results = evaluateCalls(window, rows, columnAt, [gather(groups, order, temporary)]);
  const [places, types] = [scattered(order, null, temporary), window.calls.flatMap((call) => call.types)];
  const smallest = (vector: Vector, at: number): Vector =>
    physicalType(types[at]) === "whole" ? inNarrowestArray(vector, measure(vector)) : vector;
  return lastingBatch({ rows, columns: results.map((vector, at) => gather(smallest(vector, at), places)) });
}

/** Gives the results of the shares that this thread took, each in the order of its rows. */
export function reducePartitions(task: PartitionsTask): [number, Batch][] {
  const [table, results]: [KeyTable, [number, Batch][]] = [new KeyTable(task.shapes), []];
  for (const number of claimedFrom(task.counter, PARTITIONS)) {
    const slices = slicesOf(task.pieces, number);
    if (slices.length > 0)
      withScratch(() =>
        results.push([number, reduceBatch(concatBatches(slices, scratchFor(countRows(slices))), table, task)]),
      );
  }
  return results;
}

interface RestoringTask {
  /** By the number of their share. */
  readonly results: ReadonlyMap<number, Batch>;
  /** For each chunk: where its rows start and end in each share, and their places in the chunk. */
  readonly chunks: readonly { readonly froms: Int32Array; readonly tos: Int32Array; readonly places: NumberArray }[];
  readonly counter: Int32Array;
}

export function restoreOrder({ results, chunks, counter }: RestoringTask): [number, Batch][] {
  const inOrder = [...results].sort(([one], [other]) => one - other);
  return Array.from(claimedFrom(counter, chunks.length), (index) =>
    withScratch(() => {
      const { froms, tos, places } = chunks[index];
      const batch = concatBatches(
        inOrder.map(([number, all]) => sliceBatch(all, froms[number], tos[number])),
        scratch,
      );
      return [index, lastingBatch(gatherBatch(batch, scattered(asKind(Int32Array, places), null, scratch)))];
    }),
  );
}

export async function windowByHashing(
  execution: ExecutionContext,
  pieces: readonly PartitionedChunk[],
  window: BatchWindow,
  shapes: readonly KeyShape[],
): Promise<Batch[]> {
  const kept = pieces.flatMap((piece) => piece.kept ?? []);
  const rows = countRows(pieces.map(({ batch }) => batch));
  const shares = pieces.map(({ batch, starts, areByRow }) => ({ batch, starts, areByRow }));
  const task = { window, pieces: shares, shapes, counter: allocateShared(Int32Array, 1) };
  const results = new Map((await execution.share("reducePartitions", task, rows)).flat());
  let tos = new Int32Array(PARTITIONS);
  const chunks = pieces.map(({ starts }, index) => {
    const froms = tos;
    tos = froms.map((from, number) => from + starts[number + 1] - starts[number]);
    return { froms, tos, places: kept[index].places };
  });
  const restoring = { results, chunks, counter: allocateShared(Int32Array, 1) };
  const restored = new Map((await execution.share("restoreOrder", restoring, rows)).flat());
  return kept.map(({ batch }, index) => ({
    rows: batch.rows,
    columns: [...batch.columns, ...(restored.get(index)?.columns ?? [])],
  }));
}
