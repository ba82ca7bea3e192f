/** The second step of a hash aggregate, on any thread: it merges one partition's groups, and passes them straight on. */

import { scratch, withScratch } from "../../columns/kernels/scratch";
import { BATCH_ROWS } from "../../columns/vector/arrays";
import { concatBatches } from "../../columns/vector/recode";
import { type Batch, sliceBatch } from "../../columns/vector/vector";
import { restore, type SpillableBatch, type SpilledBatch } from "../../storage/io/spill";
import { type Partitioned, slicesOf } from "../memory/hash-partitioning";
import { Chunk } from "../pipeline/chunk";
import type { Sink } from "../pipeline/stages";
import type { Grouping } from "./group-loop";
import { GroupTable } from "./group-table";

/** All the partial groups of some keys. */
export interface GroupPartition {
  readonly grouping: Grouping;
  /** Its rows are those of `count` partitions from this one in each of `held`, and all of `spilled`. */
  readonly number: number;
  readonly count: number;
  readonly held: readonly Partitioned[];
  readonly spilled: readonly SpilledBatch[];
}

export interface MergeSplits {
  readonly kind: "merge";
  readonly count: number;
  readonly first: number;
  readonly partitions: readonly GroupPartition[];
  readonly chunkRows: number;
}

export function partialGroupsOf({ number, count, held, spilled }: GroupPartition): SpillableBatch[] {
  return [...slicesOf(held, number, count), ...spilled];
}

function* inChunks(batch: Batch, chunkRows: number, chunkNumber = 0): Generator<Chunk> {
  for (let start = 0; start < batch.rows; start += chunkRows)
    yield Chunk.of(sliceBatch(batch, start, Math.min(batch.rows, start + chunkRows)), chunkNumber);
}

/** Slices are short, and each chunk has its cost, so they are put together. */
function inBatches(slices: readonly Batch[]): Batch[][] {
  let rows = 0;
  return [
    ...Map.groupBy(slices, (slice) => {
      rows += slice.rows;
      return Math.floor(rows / BATCH_ROWS);
    }).values(),
  ];
}

/** One table serves all the partitions that a thread takes, so only the first of them touches fresh memory. */
export function compileMerge({ partitions, first, chunkRows }: MergeSplits, consume: Sink): (split: number) => void {
  let last: { readonly grouping: Grouping; readonly table: GroupTable } | undefined;
  return (split) => {
    const { grouping, number, count, held, spilled } = partitions[split];
    if (last?.grouping !== grouping) last = { grouping, table: new GroupTable(grouping) };
    const { table } = last;
    const add = (batch: Batch): void => {
      for (const chunk of inChunks(batch, BATCH_ROWS)) withScratch(() => table.add(chunk));
    };
    for (const slices of inBatches(slicesOf(held, number, count)))
      withScratch(() => add(concatBatches(slices, scratch)));
    for (const batch of spilled) add(restore(batch));
    withScratch(() => {
      for (const chunk of inChunks(table.borrow(), chunkRows, first + split)) consume(chunk);
    });
  };
}
