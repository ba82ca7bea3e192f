/** Splits a pipeline's rows into partitions. */

import { asKind } from "../../columns/kernels/arrays";
import { hashEntries } from "../../columns/kernels/hash-tables";
import type { KeyShape } from "../../columns/kernels/key-table";
import { copyTo, withScratch } from "../../columns/kernels/scratch";
import { textInScratch } from "../../columns/kernels/texts";
import { allocate, type NumberArray } from "../../columns/vector/arrays";
import { concatBatches, lastingBatch } from "../../columns/vector/recode";
import type { Batch } from "../../columns/vector/vector";
import { codeKindFor, type Vector } from "../../columns/vector/vector";
import type { Column } from "../../plan/logical";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { inRounds } from "../parallel/rounds";
import { stream } from "../pipeline/collect";
import type { Pipeline } from "../pipeline/pipeline";
import { type PipelineTask, runPipelineTask, type Thread } from "../pipeline/task";
import {
  type Hashing,
  hashRows,
  PARTITIONS,
  type Partitioned,
  partition,
  rowsByPartition,
  sliceOf,
} from "./hash-partitioning";
import { WORK_FACTOR } from "./pool";
import { SizeCounter, SpillableBuffer } from "./spillable-buffer";

/** A partition that is still too large is split again, this many times. After that its keys are mostly one. */
export const MAX_SPLITS = 2;
/** Rows that one depth has put together must come apart at the next, and spilling counts its depths from 0. */
const BEFORE_ANY_SPLIT = -1;

interface PartitionTask {
  readonly pipelineTask: PipelineTask;
  readonly positions: readonly number[];
  readonly hashings: readonly Hashing[];
  /** If the rows will be put back in their order: the columns to keep in it. */
  readonly keptPositions?: readonly number[];
}

export interface PartitionedChunk extends Partitioned {
  readonly chunkNumber: number;
  /** The columns that keep their order, and for each row of `batch` its place in that. */
  readonly kept?: { readonly batch: Batch; readonly places: NumberArray };
}

export function partitionChunks(
  { pipelineTask, positions, hashings, keptPositions }: PartitionTask,
  thread: Thread,
): PartitionedChunk[] {
  const pieces: PartitionedChunk[] = [];
  runPipelineTask(pipelineTask, thread, (chunk) => {
    const all = chunk.borrow([...positions, ...(keptPositions ?? [])]);
    const batch = {
      rows: all.rows,
      columns: all.columns
        .slice(0, positions.length)
        .map((vector, at) => (hashings[at] === "values" ? withHashes(vector) : vector)),
    };
    const buckets = rowsByPartition(hashRows(batch, hashings, BEFORE_ANY_SPLIT));
    const kept = keptPositions && {
      batch: lastingBatch({ rows: all.rows, columns: all.columns.slice(positions.length) }),
      places: copyTo(allocate, asKind(codeKindFor(all.rows), buckets.rows)),
    };
    pieces.push({ ...partition(batch, buckets), chunkNumber: chunk.chunkNumber, kept });
  });
  return pieces;
}

/** Text is hashed once, for its partition and for the table that it will meet there. */
function withHashes(vector: Vector): Vector {
  if (vector.dictionary?.sorted !== false) return vector;
  const text = textInScratch(vector);
  return { ...text, dictionary: { ...text.dictionary, hashes: hashEntries(text.dictionary) } };
}

/** A pipeline's chunks, in order, each sorted by partition on whichever thread read it. The first columns are the keys. */
export async function partitionedChunks(
  execution: ExecutionContext,
  input: Pipeline,
  columns: readonly Column[],
  keys: readonly KeyShape[],
  kept?: readonly Column[],
): Promise<PartitionedChunk[]> {
  execution.expectKernels(input.rows);
  const positionOf = ({ id }: Column): number => input.layout.positionOf(id);
  const task = {
    positions: columns.map(positionOf),
    hashings: keys.map(({ dictionary }): Hashing => (dictionary ? "codes" : "values")),
    keptPositions: kept?.map(positionOf),
  };
  const roundRows = execution.operatorBytes / (columns.length * 8);
  const rounds = await Array.fromAsync(
    inRounds(execution, input, "partitionChunks", (pipelineTask) => ({ ...task, pipelineTask }), roundRows),
  );
  return rounds.flatMap((outputs) => outputs.flat().sort((one, other) => one.chunkNumber - other.chunkNumber));
}

/** Partitioning takes a few times the memory of the rows that it is given at once. */
const MAX_PENDING_BYTES = 2 ** 26;

/** Splits a pipeline's rows by `keys`, and gives each partition's `columns`. Within one, the rows keep their order. */
export async function partitionRows(
  execution: ExecutionContext,
  input: Pipeline,
  keys: readonly Column[],
  columns: readonly Column[],
  depth: number,
): Promise<SpillableBatch[][]> {
  const lists = Array.from({ length: PARTITIONS }, (): SpillableBatch[] => []);
  const [buffer, reservation] = [new SpillableBuffer(execution), execution.reserve("partitioning")];
  const mostBytes = Math.min(MAX_PENDING_BYTES, execution.operatorBytes / 2);
  reservation.resize(mostBytes * WORK_FACTOR);
  const hashings = keys.map((): Hashing => "values");
  let [pending, size]: [Batch[], SizeCounter] = [[], new SizeCounter()];
  const flush = (): void => {
    if (pending.length === 0) return;
    const batch = concatBatches(pending);
    const others = { rows: batch.rows, columns: batch.columns.slice(keys.length) };
    const split = withScratch(() => partition(others, rowsByPartition(hashRows(batch, hashings, depth))));
    for (const [number, list] of lists.entries()) list.push(...buffer.add(sliceOf(split, number)));
    [pending, size] = [[], new SizeCounter()];
  };
  await stream(execution, input, [...keys, ...columns], (batch) => {
    pending.push(batch);
    size.add(batch);
    // Splitting many rows at once keeps each partition's blocks from being tiny.
    if (size.sizeBytes > mostBytes) flush();
  });
  flush();
  reservation.free();
  return lists;
}
