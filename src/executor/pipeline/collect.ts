/** Runs a pipeline for its rows, in order. */
import { BATCH_ROWS } from "../../columns/vector/arrays";
import { wholeBatch } from "../../columns/vector/recode";
import type { Batch } from "../../columns/vector/vector";
import type { Column } from "../../plan/logical";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { SpillableBuffer } from "../memory/spillable-buffer";
import { TaskQueue } from "../parallel/task-queue";
import type { Pipeline } from "./pipeline";
import { type PipelineTask, runPipelineTask, type Thread } from "./task";

/** Returning "enough" stops the pipeline. */
export type Consumer = (batch: Batch) => Promise<unknown> | unknown;

const TASK_ROWS = 4 * BATCH_ROWS;
const MAX_TASK_ROWS = 16 * BATCH_ROWS;

export function collectChunks(
  { pipelineTask, positions }: { pipelineTask: PipelineTask; positions: number[] },
  thread: Thread,
): Batch[] {
  const batches: Batch[] = [];
  runPipelineTask(pipelineTask, thread, (chunk) => batches.push(chunk.take(positions)));
  return batches;
}

/**
 * Threads run only a little ahead of the consumer, so a slow one does not pile rows up. Unless it `takesAll`, the first
 * chunk runs here and alone, since that is often all that a `limit` needs.
 */
export async function stream(
  execution: ExecutionContext,
  pipeline: Pipeline,
  columns: readonly Column[],
  consume: Consumer,
  takesAll = false,
): Promise<void> {
  const positions = columns.map(({ id }) => pipeline.layout.positionOf(id));
  const [{ rows }, { chunkCount }] = [pipeline, pipeline.source];
  const threads = execution.threadsFor(rows);
  const taskRows = takesAll ? Math.min(MAX_TASK_ROWS, rows / threads / 2) : TASK_ROWS;
  const queue = new TaskQueue<Batch[]>();
  try {
    for (let next = 0; next < chunkCount || queue.length > 0; ) {
      const isTrial = next === 0 && !takesAll;
      const ahead = isTrial ? 1 : threads * (takesAll ? 2 : 1) + 1;
      while (next < chunkCount && queue.length < ahead) {
        const end = isTrial
          ? 1
          : pipeline.spanFrom(next, taskRows, execution.tuning.operatorBytes / (takesAll ? 16 : 8));
        queue.add(
          execution.run(
            "collectChunks",
            { pipelineTask: pipeline.pipelineTask(next, end), positions },
            isTrial ? 0 : rows,
          ),
        );
        next = end;
      }
      for (const batch of await queue.next()) if ((await consume(batch)) === "enough") return;
    }
  } finally {
    await queue.abandon();
  }
}

export async function collect(
  execution: ExecutionContext,
  pipeline: Pipeline,
  columns: readonly Column[],
): Promise<Batch[]> {
  const batches: Batch[] = [];
  await stream(execution, pipeline, columns, (batch) => batches.push(batch), true);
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
): Promise<Batch> {
  return wholeBatch(
    columns.map(({ type }) => type),
    await collect(execution, pipeline, columns),
  );
}
