/**
 * The first step of a hash aggregate, on each thread. Its table stays small enough for the processor's cache: when
 * it is full, its groups are handed on, in partitions. It grows only if the same keys keep coming back.
 */

import { physicalType, type Type } from "../../columns/types/types";
import { type Bounds, measure, NO_ROWS } from "../../columns/vector/bounds";
import { type Batch, hasNulls, numbers, type Vector } from "../../columns/vector/vector";
import type { Expression } from "../../functions/expression/expression";
import { hashRows, type Partitioned, partition } from "../memory/hash-partitioning";
import { scratchFor, withScratch } from "../memory/scratch";
import { type PipelineTask, runPipelineTask, type Thread } from "../pipeline/task";
import type { Grouping } from "./group-loop";
import { GroupTable } from "./group-table";

export interface AggregateTask {
  readonly pipelineTask: PipelineTask;
  readonly grouping: Grouping;
  /** See `Tuning`. Infinite for a task that sees all the rows of its groups. */
  readonly partitionGroups: number;
  /** How many times these rows have been partitioned before. */
  readonly depth: number;
}

/** Groups that have no key twice, with the bounds of each column. Those of text say only whether it has NULLs. */
export interface PartialGroups extends Partitioned {
  readonly bounds: readonly Bounds[];
}

/** About this many of a full table's groups are remembered, to tell whether they come again. */
const SAMPLED_GROUPS = 256;
const GROWTH = 4;

function typesOf({ keys, accumulations }: Grouping): Type[] {
  return [...keys.map(({ type }) => type), ...accumulations.flatMap(({ types }) => types)];
}

/** Totals are worked out as doubles, which most do not need. */
function narrowed(vector: Vector, type: Type, { min, max }: Bounds): Vector {
  const [values] = vector.limbs;
  const fits = physicalType(type) === "whole" && Number(min) >= -(2 ** 31) && Number(max) < 2 ** 31;
  if (!fits || vector.limbs.length > 1 || !(values instanceof Float64Array)) return vector;
  const narrow = scratchFor(values.length)(Int32Array, values.length);
  narrow.set(values);
  return numbers(narrow, vector.nulls);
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
      keys.map((key) => (isByBytes(key) ? "bytes" : "limbs")),
      depth,
    );
    const columns = groups.columns.map((each, position) => narrowed(each, types[position], bounds[position]));
    look?.(hashes);
    return { ...partition({ rows: groups.rows, columns }, hashes), bounds };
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
export function aggregateChunks(task: AggregateTask, thread: Thread): (PartialGroups | Batch)[] {
  const { pipelineTask, grouping, depth } = task;
  const [table, results]: [GroupTable, PartialGroups[]] = [new GroupTable(grouping), []];
  const seen = new Set<number>();
  let mostGroups = task.partitionGroups;
  const handOn = (): unknown =>
    results.push(
      partitionGroups(table.borrow(), grouping, depth, (hashes) => {
        if (mostlyRecur(hashes, SAMPLED_GROUPS / task.partitionGroups, seen)) mostGroups *= GROWTH;
      }),
    );
  const splitsRead = runPipelineTask(pipelineTask, thread, (chunk) => {
    table.add(chunk);
    if (table.groups >= mostGroups && table.index.maxGroups === Infinity) withScratch(handOn);
  });
  const isAlone = splitsRead === pipelineTask.splits.count;
  if (results.length === 0 && (isAlone || table.groups < task.partitionGroups)) return [table.take()];
  handOn();
  return results;
}
