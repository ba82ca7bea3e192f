/** Runs a pipeline for its rows, in order. */
import { BATCH_ROWS } from "../columns/arrays";
import { wholeBatch } from "../columns/recode";
import type { Batch } from "../columns/vector";
import type { Column } from "../planner/plan";
import type { Held } from "../storage/spill";
import type { Execution } from "./execution";
import { Keeper } from "./keeper";
import type { Pipeline } from "./pipeline";
import { TaskQueue } from "./task-queue";
import { runWork, type Thread, type Work } from "./work";

/** Returning "enough" stops the pipeline. */
export type Consumer = (batch: Batch) => Promise<unknown> | unknown;

const TASK_ROWS = 4 * BATCH_ROWS;

export function collectChunks({ work, positions }: { work: Work; positions: number[] }, thread: Thread): Batch[] {
  const batches: Batch[] = [];
  runWork(work, thread, (rows) => batches.push(rows.take(positions)));
  return batches;
}

/** Threads run only a little ahead of the consumer, so a slow one does not pile rows up. */
export async function stream(
  execution: Execution,
  pipeline: Pipeline,
  columns: readonly Column[],
  consume: Consumer,
): Promise<void> {
  const positions = columns.map(({ id }) => pipeline.positionOf(id));
  const [{ rows }, { chunkCount }] = [pipeline, pipeline.source];
  const queue = new TaskQueue<Batch[]>();
  try {
    for (let next = 0; next < chunkCount || queue.length > 0; ) {
      // The first chunk runs here and alone: it is often all that a `limit` needs.
      const ahead = next === 0 ? 1 : execution.threadsFor(rows) + 1;
      while (next < chunkCount && queue.length < ahead) {
        const end = next === 0 ? 1 : pipeline.spanFrom(next, TASK_ROWS, execution.tuning.operatorBytes / 8);
        queue.add(execution.run("collectChunks", { work: pipeline.work(next, end), positions }, next === 0 ? 0 : rows));
        next = end;
      }
      for (const batch of await queue.next()) if ((await consume(batch)) === "enough") return;
    }
  } finally {
    await queue.abandon();
  }
}

export async function collect(execution: Execution, pipeline: Pipeline, columns: readonly Column[]): Promise<Batch[]> {
  const batches: Batch[] = [];
  await stream(execution, pipeline, columns, (batch) => batches.push(batch));
  return batches;
}

/** The same, for rows that need not be in memory. */
export async function hold(
  execution: Execution,
  pipeline: Pipeline,
  columns: readonly Column[],
  keeper = new Keeper(execution),
): Promise<Held[]> {
  const held: Held[] = [];
  await stream(execution, pipeline, columns, (batch) => held.push(...keeper.keep(batch)));
  return held;
}

export async function collectWhole(
  execution: Execution,
  pipeline: Pipeline,
  columns: readonly Column[],
): Promise<Batch> {
  return wholeBatch(
    columns.map(({ type }) => type),
    await collect(execution, pipeline, columns),
  );
}
