/**
 * The first step of a hash aggregate, on each thread. Its table stays small enough for the processor's cache: when
 * it is full, its groups are handed on, in partitions. It grows only if the same keys keep coming back.
 */

import { withScratch } from "../../columns/kernels/scratch";
import { physicalType, type Type } from "../../columns/types/types";
import { type Bounds, inNarrowestArray, measure, NO_ROWS } from "../../columns/vector/bounds";
import { lastingBatch } from "../../columns/vector/recode";
import { type Batch, hasNulls } from "../../columns/vector/vector";
import type { Expression } from "../../functions/expression/expression";
import type { SpilledBatch } from "../../storage/io/spill";
import {
  hashRows,
  PARTITIONS,
  type Partitioned,
  partition,
  rowsByPartition,
  sliceOf,
} from "../memory/hash-partitioning";
import { TaskBuffer } from "../memory/spillable-buffer";
import { type PipelineTask, runPipelineTask, type Thread } from "../pipeline/task";
import { HashIndex } from "./group-index";
import type { Grouping } from "./group-loop";
import { GroupTable } from "./group-table";

export interface AggregateTask {
  readonly pipelineTask: PipelineTask;
  readonly grouping: Grouping;
  /** See `Tuning`. Infinite for a task that sees all the rows of its groups. */
  readonly partitionGroups: number;
  /** How many times these rows have been partitioned before. */
  readonly depth: number;
  /** Of the groups that it hands on, those past this size go to a file. */
  readonly mostBytes: number;
}

/** Groups that have no key twice, with the bounds of each column. Those of text say only whether it has NULLs. */
export interface PartialGroups extends Partitioned {
  readonly bounds: readonly Bounds[];
}

/** The same in a file, by partition. */
export interface SpilledGroups {
  readonly partitions: readonly SpilledBatch[][];
  readonly bounds: readonly Bounds[];
}

/** About this many of a full table's groups are remembered, to tell whether they come again. */
const SAMPLED_GROUPS = 256;
const GROWTH = 4;
/** A table far larger than the cache gains little, and all of a thread's lie within 4 GB. */
export const MAX_TABLE_BYTES = 2 ** 28;
const MAX_GROUPS = 2 ** 22;

function typesOf({ keys, accumulations }: Grouping): Type[] {
  return [...keys.map(({ type }) => type), ...accumulations.flatMap(({ types }) => types)];
}

/** `look` sees the hash of each group. */
export function partitionGroups(
  groups: Batch,
  grouping: Grouping,
  depth: number,
  look?: (hashes: Int32Array) => void,
): PartialGroups {
  const [{ keys, inputs }, types] = [grouping, typesOf(grouping)];
  const isByBytes = (key: Expression): boolean =>
    key.kind === "column" && physicalType(key.type) === "text" && !inputs.get(key.id)?.stats.dictionary;
  const bounds = groups.columns.map((each) =>
    each.dictionary ? { ...NO_ROWS, hasNulls: hasNulls(each) } : measure(each),
  );
  return withScratch(() => {
    const hashes = hashRows(
      groups,
      keys.map((key) => (isByBytes(key) ? "values" : "codes")),
      depth,
    );
    const columns = groups.columns.map((each, position) =>
      physicalType(types[position]) === "whole" ? inNarrowestArray(each, bounds[position]) : each,
    );
    look?.(hashes);
    return { ...partition({ rows: groups.rows, columns }, rowsByPartition(hashes)), bounds };
  });
}

/** Whether most of a sample of some groups' hashes are in `seen`, to which it adds them. */
function mostlyRecur(hashes: Int32Array, sampledShare: number, seen: Set<number>): boolean {
  const [before, sampledBelow] = [seen.size, Math.floor(sampledShare * 2 ** 30)];
  let sampled = 0;
  for (let group = 0; group < hashes.length; group++) {
    if (hashes[group] >>> 2 >= sampledBelow) continue;
    seen.add(hashes[group]);
    sampled++;
  }
  return (seen.size - before) * 2 < sampled;
}

/** Groups that are few, or that are all there are, come as one batch. */
export function aggregateChunks(task: AggregateTask, thread: Thread): (PartialGroups | SpilledGroups | Batch)[] {
  const { pipelineTask, grouping, depth } = task;
  const [table, results]: [GroupTable, (PartialGroups | SpilledGroups)[]] = [new GroupTable(grouping), []];
  const [buffer, mostTextBytes] = [
    new TaskBuffer(thread, task.mostBytes),
    Math.min(MAX_TABLE_BYTES, task.mostBytes / 2),
  ];
  const [{ index }, seen] = [table, new Set<number>()];
  let mostGroups = task.partitionGroups;
  const handOn = (groups: Batch): void => {
    const piece = partitionGroups(groups, grouping, depth, (hashes) => {
      if (mostlyRecur(hashes, SAMPLED_GROUPS / task.partitionGroups, seen))
        mostGroups = Math.min(MAX_GROUPS, mostGroups * GROWTH);
    });
    if (buffer.admits(piece.batch)) return void results.push(piece);
    const partitions = Array.from({ length: PARTITIONS }, (_, number) => buffer.spill(sliceOf(piece, number)));
    results.push({ partitions, bounds: piece.bounds });
  };
  const splitsRead = runPipelineTask(pipelineTask, thread, (chunk) => {
    table.add(chunk);
    if (!(index instanceof HashIndex) || mostGroups === Infinity) return;
    if (index.size >= mostGroups || table.textBytes > mostTextBytes) withScratch(() => handOn(table.borrow()));
  });
  const [isAlone, groups] = [splitsRead === pipelineTask.splits.count, table.borrow()];
  if (results.length === 0 && (isAlone || groups.rows < task.partitionGroups)) return [lastingBatch(groups)];
  handOn(groups);
  return results;
}
