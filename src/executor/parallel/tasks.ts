/** Everything that a worker thread can be asked to do. A task takes plain data and gives plain data. */

import { checkSplits } from "../../sources/files/splits";
import { setKeyBits } from "../aggregate/distinct-bitmap";
import { reduceGroups } from "../aggregate/holistic-aggregate";
import { aggregateChunks } from "../aggregate/partial-groups";
import { buildHashTable } from "../join/hash-table";
import { loadBlock } from "../load/load-block";
import { storeBatch } from "../load/store-batch";
import { partitionChunks } from "../memory/partition";
import { withScratch } from "../memory/scratch";
import { collectChunks } from "../pipeline/collect";
import { encodeChunks } from "../pipeline/encode";
import type { Thread } from "../pipeline/task";
import { sortAndSpill } from "../sort/external-sort";
import { countWords, distributeWords, gatherRows, readWords, sortRuns } from "../sort/sort-order";
import { keepTopN } from "../sort/top-n";
import { keepPartitionedTopN } from "../window/partitioned-top-n";
import { reducePartitions } from "../window/window";

const TASKS = {
  aggregateChunks,
  checkSplits,
  collectChunks,
  countWords,
  distributeWords,
  encodeChunks,
  gatherRows,
  buildHashTable,
  keepPartitionedTopN,
  keepTopN,
  loadBlock,
  setKeyBits,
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
