/** Runs a pipeline for its rows, in order. */

import { BATCH_ROWS } from "../../columns/vector/arrays";
import { BumpAllocator } from "../../columns/vector/bump-allocator";
import { concatBatches, countRows, lastingBatch, wholeBatch } from "../../columns/vector/recode";
import type { Batch } from "../../columns/vector/vector";
import type { Column } from "../../plan/logical";
import type { SpillableBatch } from "../../storage/io/spill";
import { isSpilled, restore } from "../../storage/io/spill";
import { TaskQueue } from "../../task-queue";
import type { ExecutionContext } from "../context";
import type { Reservation } from "../memory/pool";
import { SizeCounter, SpillableBuffer, TaskBuffer } from "../memory/spillable-buffer";
import type { TaskInput, TaskName, TaskOutput } from "../parallel/tasks";
import type { Pipeline } from "./pipeline";
import { type PipelineTask, runPipelineTask, type Thread } from "./task";

/** Returning "enough" stops the pipeline. */
export type Consumer = (batch: Batch) => Promise<unknown> | unknown;

const TASK_ROWS = 4 * BATCH_ROWS;
const MAX_TASK_ROWS = 16 * BATCH_ROWS;

/** Every later step pays for each batch, so those of a text file, which are as short as this, are put together. */
const SHORT_ROWS = BATCH_ROWS / 8;
const shortOnes = new BumpAllocator();

interface CollectTask {
  readonly pipelineTask: PipelineTask;
  readonly positions: number[];
  readonly mostBytes: number;
}

export function collectChunks({ pipelineTask, positions, mostBytes }: CollectTask, thread: Thread): SpillableBatch[] {
  const [batches, short, buffer]: [SpillableBatch[], Batch[], TaskBuffer] = [[], [], new TaskBuffer(thread, mostBytes)];
  const flush = (): void => {
    if (short.length > 0) batches.push(...buffer.add(lastingBatch(concatBatches(short.splice(0)))));
    shortOnes.usedBytes = 0;
  };
  runPipelineTask(pipelineTask, thread, (chunk) => {
    const isShort = pipelineTask.splits.kind === "text" && chunk.count < SHORT_ROWS;
    if (!isShort || countRows(short) + chunk.count > BATCH_ROWS) flush();
    if (isShort) short.push(chunk.keep(positions, shortOnes.allocate));
    else batches.push(...buffer.add(chunk.take(positions)));
  });
  flush();
  return batches;
}

/** How much one task takes on, and how many are under way. */
export interface Pace {
  readonly rows: number;
  readonly sizeBytes: number;
  readonly tasks: number;
  /** The first split runs here and alone, since that is often all that a `limit` needs. */
  readonly hasTrial?: boolean;
}

/**
 * Runs a pipeline as many tasks, and gives their outputs in order. Threads run only a little ahead of the consumer, so
 * a slow one does not pile rows up.
 */
export async function inOrderOfSplits<Name extends TaskName>(
  execution: ExecutionContext,
  pipeline: Pipeline,
  pace: Pace,
  task: Name,
  inputOf: (pipelineTask: PipelineTask) => TaskInput<Name>,
  consume: (output: TaskOutput<Name>) => Promise<unknown> | unknown,
): Promise<void> {
  const [{ rows, source }, queue] = [pipeline, new TaskQueue<TaskOutput<Name>>()];
  try {
    for (let next = 0; ; ) {
      const isTrial = next === 0 && pace.hasTrial;
      while (queue.length < (isTrial ? 1 : pace.tasks) && (await source.has(next))) {
        const end = isTrial ? 1 : await pipeline.spanFrom(next, pace.rows, pace.sizeBytes);
        queue.add(execution.run(task, inputOf(pipeline.pipelineTask(next, end)), isTrial ? 0 : rows));
        next = end;
      }
      if (queue.length === 0 || (await consume(await queue.next())) === "enough") return;
    }
  } finally {
    await queue.abandon();
  }
}

export function stream(
  execution: ExecutionContext,
  pipeline: Pipeline,
  columns: readonly Column[],
  consume: Consumer,
  takesAll = false,
): Promise<void> {
  const positions = columns.map(({ id }) => pipeline.layout.positionOf(id));
  const threads = execution.threadsFor(pipeline.rows);
  const pace = {
    rows: takesAll ? Math.min(MAX_TASK_ROWS, pipeline.rows / threads / 2) : TASK_ROWS,
    sizeBytes: Math.min(pipeline.source.mostTaskBytes, execution.operatorBytes / (takesAll ? 16 : 8)),
    tasks: threads * (takesAll ? 2 : 1) + 1,
    hasTrial: !takesAll,
  };
  const mostBytes = execution.outputBytes(pace.tasks);
  const consumeEach = async (batches: SpillableBatch[]): Promise<unknown> => {
    for (const batch of batches) {
      if (isSpilled(batch)) await execution.pause();
      if ((await consume(restore(batch))) === "enough") return "enough";
    }
    const file = batches.find(isSpilled)?.file;
    if (file) execution.discard(file);
  };
  return inOrderOfSplits(
    execution,
    pipeline,
    pace,
    "collectChunks",
    (pipelineTask) => ({ pipelineTask, positions, mostBytes }),
    consumeEach,
  );
}

/** Rows that are collected are mostly put together, and then into another order. */
export const COPIES = 3;

/** Fails if `reservation` cannot grow to hold them. */
export async function collect(
  execution: ExecutionContext,
  pipeline: Pipeline,
  columns: readonly Column[],
  reservation: Reservation,
): Promise<Batch[]> {
  const [batches, size]: [Batch[], SizeCounter] = [[], new SizeCounter()];
  const add = (batch: Batch): void => {
    size.add(batch);
    reservation.require(size.sizeBytes * COPIES);
    batches.push(batch);
  };
  await stream(execution, pipeline, columns, add, true);
  return batches;
}

/** The same, for rows that need not be in memory. */
export async function materialize(
  execution: ExecutionContext,
  pipeline: Pipeline,
  columns: readonly Column[],
  buffer = new SpillableBuffer(execution),
): Promise<SpillableBatch[]> {
  const materialized: SpillableBatch[] = [];
  await stream(execution, pipeline, columns, (batch) => materialized.push(...buffer.add(batch)), true);
  return materialized;
}

export async function collectWhole(
  execution: ExecutionContext,
  pipeline: Pipeline,
  columns: readonly Column[],
  reservation: Reservation,
): Promise<Batch> {
  return wholeBatch(
    columns.map(({ type }) => type),
    await collect(execution, pipeline, columns, reservation),
  );
}
