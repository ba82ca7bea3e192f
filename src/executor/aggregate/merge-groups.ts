/** The second step of a hash aggregate, on any thread: it merges one partition's groups, and passes them straight on. */

import { BATCH_ROWS } from "../../columns/vector/arrays";
import { type Batch, sliceBatch } from "../../columns/vector/vector";
import { restore, type SpillableBatch, type SpilledBatch } from "../../storage/io/spill";
import { type Partitioned, sliceOf } from "../memory/hash-partitioning";
import { withScratch } from "../memory/scratch";
import { Chunk } from "../pipeline/chunk";
import type { Sink } from "../pipeline/stages";
import type { Grouping } from "./group-loop";
import { GroupTable } from "./group-table";

/** All the partial groups of some keys. */
export interface GroupPartition {
  readonly grouping: Grouping;
  /** Its rows are those with this number in each of `held`, and all of `spilled`. */
  readonly number: number;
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

export function partialGroupsOf({ number, held, spilled }: GroupPartition): SpillableBatch[] {
  return [...held.map((piece) => sliceOf(piece, number)).filter(({ rows }) => rows > 0), ...spilled];
}

function* inChunks(batch: Batch, chunkRows: number, chunkNumber = 0): Generator<Chunk> {
  for (let start = 0; start < batch.rows; start += chunkRows)
    yield Chunk.of(sliceBatch(batch, start, Math.min(batch.rows, start + chunkRows)), chunkNumber);
}

/** One table serves all the partitions that a thread takes, so only the first of them touches fresh memory. */
export function compileMerge({ partitions, first, chunkRows }: MergeSplits, consume: Sink): (split: number) => void {
  let last: { readonly grouping: Grouping; readonly table: GroupTable } | undefined;
  return (split) => {
    const { grouping } = partitions[split];
    if (last?.grouping !== grouping) last = { grouping, table: new GroupTable(grouping) };
    const { table } = last;
    for (const batch of partialGroupsOf(partitions[split]))
      for (const chunk of inChunks(restore(batch), BATCH_ROWS)) withScratch(() => table.add(chunk));
    withScratch(() => {
      for (const chunk of inChunks(table.borrow(), chunkRows, first + split)) consume(chunk);
    });
  };
}
