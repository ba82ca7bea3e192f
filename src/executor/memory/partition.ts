/** Splits a pipeline's rows into partitions. */

import { concatBatches } from "../../columns/vector/recode";
import type { Batch } from "../../columns/vector/vector";
import type { Column } from "../../plan/logical";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { inRounds } from "../parallel/rounds";
import { stream } from "../pipeline/collect";
import type { Pipeline } from "../pipeline/pipeline";
import { type PipelineTask, runPipelineTask, type Thread } from "../pipeline/task";
import {
  type Hashing,
  hashingOf,
  hashRows,
  PARTITIONS,
  type Partitioned,
  partition,
  sliceOf,
} from "./hash-partitioning";
import { withScratch } from "./scratch";
import { SizeCounter, SpillableBuffer } from "./spillable-buffer";

/** A partition that is still too large is split again, this many times. After that its keys are mostly one. */
export const MAX_SPLITS = 2;
/** Rows that one depth has put together must come apart at the next, and spilling counts its depths from 0. */
const BEFORE_ANY_SPLIT = -1;

export function partitionChunks(
  { pipelineTask, positions, hashings }: { pipelineTask: PipelineTask; positions: number[]; hashings: Hashing[] },
  thread: Thread,
): (Partitioned & { chunkNumber: number })[] {
  const pieces: (Partitioned & { chunkNumber: number })[] = [];
  runPipelineTask(pipelineTask, thread, (chunk) => {
    const batch = chunk.borrow(positions);
    pieces.push({ ...partition(batch, hashRows(batch, hashings, BEFORE_ANY_SPLIT)), chunkNumber: chunk.chunkNumber });
  });
  return pieces;
}

/** Each round's chunks, in order, each sorted by partition on whichever thread read it. */
export async function* partitionedChunks(
  execution: ExecutionContext,
  input: Pipeline,
  columns: readonly Column[],
  hashings: Hashing[],
): AsyncGenerator<Partitioned[]> {
  const positions = columns.map(({ id }) => input.layout.positionOf(id));
  for await (const outputs of inRounds(
    execution,
    input,
    "partitionChunks",
    (pipelineTask) => ({ pipelineTask, positions, hashings }),
    execution.tuning.operatorBytes / (columns.length * 8),
  ))
    yield outputs.flat().sort((one, other) => one.chunkNumber - other.chunkNumber);
}

/** Splits a pipeline's rows by `keys`, and gives each partition's `columns`. Within one, the rows keep their order. */
export async function partitionRows(
  execution: ExecutionContext,
  input: Pipeline,
  keys: readonly Column[],
  columns: readonly Column[],
  depth: number,
): Promise<SpillableBatch[][]> {
  const [lists, buffer] = [
    Array.from({ length: PARTITIONS }, (): SpillableBatch[] => []),
    new SpillableBuffer(execution),
  ];
  const hashings = keys.map(({ type }) => hashingOf(type));
  let [pending, size]: [Batch[], SizeCounter] = [[], new SizeCounter()];
  const flush = (): void => {
    if (pending.length === 0) return;
    const batch = concatBatches(pending);
    const others = { rows: batch.rows, columns: batch.columns.slice(keys.length) };
    const split = withScratch(() => partition(others, hashRows(batch, hashings, depth)));
    for (const [number, list] of lists.entries()) list.push(...buffer.add(sliceOf(split, number)));
    [pending, size] = [[], new SizeCounter()];
  };
  await stream(execution, input, [...keys, ...columns], (batch) => {
    pending.push(batch);
    size.add(batch);
    // Splitting many rows at once keeps each partition's blocks from being tiny.
    if (size.sizeBytes > execution.tuning.operatorBytes / 2) flush();
  });
  flush();
  return lists;
}
