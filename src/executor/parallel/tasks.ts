/** Everything that a worker thread can be asked to do. A task takes plain data and gives plain data. */

import { withScratch } from "../../columns/kernels/scratch";
import { splitStretch } from "../../columns/kernels/sort";
import { checkSplits } from "../../sources/files/splits";
import type { Parsed, ParseTask } from "../../syntax/parser";
import { setKeyBits } from "../aggregate/distinct-bitmap";
import { reduceGroups } from "../aggregate/holistic-aggregate";
import { aggregateChunks } from "../aggregate/partial-groups";
import { buildBitmap } from "../join/key-bitmap";
import { fillPartitions, splitWords } from "../join/key-words";
import { loadBlock } from "../load/load-block";
import { storeBatch } from "../load/store-batch";
import { partitionChunks } from "../memory/partition";
import { collectChunks } from "../pipeline/collect";
import { encodeChunks } from "../pipeline/encode";
import type { Thread } from "../pipeline/task";
import { sortAndSpill } from "../sort/external-sort";
import { gatherRows, sortRanges } from "../sort/sort-order";
import { keepTopN } from "../sort/top-n";
import { reducePartitions, restoreOrder } from "../window/hashed-window";
import { keepPartitionedTopN } from "../window/partitioned-top-n";
import { reduceSorted } from "../window/sorted-window";

/** Most workers never parse, and should not pay to load the grammar. */
const parser = (): typeof import("../../syntax/parser") =>
  require("../../syntax/parser") as typeof import("../../syntax/parser");

const TASKS = {
  aggregateChunks,
  checkSplits,
  collectChunks,
  encodeChunks,
  gatherRows,
  buildBitmap,
  fillPartitions,
  splitWords,
  keepPartitionedTopN,
  keepTopN,
  loadBlock,
  setKeyBits,
  parseShape: (task: ParseTask): Parsed => parser().parseShape(task),
  partitionChunks,
  reduceGroups,
  reducePartitions,
  reduceSorted,
  restoreOrder,
  sortAndSpill,
  sortRanges,
  splitStretch,
  storeBatch,
};

type Tasks = typeof TASKS;
export type TaskName = keyof Tasks;
export type TaskInput<Name extends TaskName> = Parameters<Tasks[Name]>[0];
export type TaskOutput<Name extends TaskName> = ReturnType<Tasks[Name]>;

/** These read no splits, but work in steps so short that the command's own thread can take them and still see Ctrl-C. */
export const SHORT_TASKS: ReadonlySet<TaskName> = new Set([
  "fillPartitions",
  "splitWords",
  "gatherRows",
  "reducePartitions",
  "reduceGroups",
  "restoreOrder",
  "sortRanges",
  "splitStretch",
]);

export function runTask<Name extends TaskName>(name: Name, input: TaskInput<Name>, thread: Thread): TaskOutput<Name> {
  return withScratch(() => TASKS[name](input as never, thread) as TaskOutput<Name>);
}
