/** Everything that a worker thread can be asked to do. A task takes plain data and gives plain data. */
import { collectChunks } from "./collect";
import { indexKeys } from "./join/join-index";
import { loadBlock } from "./load-block";
import { aggregateChunks } from "./operators/aggregate";
import { keepBestOfEach } from "./operators/best-of-each";
import { markKeys } from "./operators/distinct-bitmap";
import { sortAndSpill } from "./operators/external-sort";
import { partitionChunks } from "./operators/partition";
import { reduceGroups } from "./operators/range-aggregate";
import { gatherRows } from "./operators/sort";
import { countWords, distributeWords, readWords, sortRuns } from "./operators/sort-order";
import { keepTopRows } from "./operators/top-rows";
import { reducePartitions } from "./operators/window";
import { withScratch } from "./scratch";
import { storeBatch } from "./store-batch";
import type { Thread } from "./work";

const TASKS = {
  aggregateChunks,
  collectChunks,
  countWords,
  distributeWords,
  gatherRows,
  indexKeys,
  keepBestOfEach,
  keepTopRows,
  loadBlock,
  markKeys,
  partitionChunks,
  readWords,
  reduceGroups,
  reducePartitions,
  sortAndSpill,
  sortRuns,
  storeBatch,
};

type Tasks = typeof TASKS;
export type TaskName = keyof Tasks;
export type TaskInput<Name extends TaskName> = Parameters<Tasks[Name]>[0];
export type TaskOutput<Name extends TaskName> = ReturnType<Tasks[Name]>;

export function runTask<Name extends TaskName>(name: Name, input: TaskInput<Name>, thread: Thread): TaskOutput<Name> {
  return withScratch(() => TASKS[name](input as never, thread) as TaskOutput<Name>);
}
