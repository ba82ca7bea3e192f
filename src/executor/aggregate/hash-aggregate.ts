/**
 * Groups rows on all threads, in two steps. Each thread groups the chunks that it takes; then their groups are grouped
 * again, with each accumulator's merging counterpart. When there are many, they are partitioned between the steps, and
 * may spill.
 */

import { withScratch } from "../../columns/kernels/scratch";
import { countRows } from "../../columns/vector/recode";
import { type Batch, batchBytes } from "../../columns/vector/vector";
import type { ExecutionContext } from "../context";
import { MAX_SPLITS } from "../memory/partition";
import { SpillableBuffer } from "../memory/spillable-buffer";
import { inRounds } from "../parallel/rounds";
import { compileKeys, possibleKeys } from "../pipeline/keys";
import { Pipeline } from "../pipeline/pipeline";
import type { PipelineTask } from "../pipeline/task";
import type { Grouping } from "./group-loop";
import { GroupTable } from "./group-table";
import { type Aggregating, groupBytes, groupingFor, merging } from "./grouping";
import { partialGroupsOf } from "./merge-groups";
import { MergeScan } from "./merge-scan";
import { type AggregateTask, MAX_TABLE_BYTES, partitionGroups } from "./partial-groups";
import { PartialResults, type SizedPartition } from "./partial-results";

/** Gives the groups of each thread, if they are few in all. */
async function groupOnEachThread(
  execution: ExecutionContext,
  input: Pipeline,
  plan: Aggregating,
  grouping: Grouping,
  buffer: SpillableBuffer,
  depth: number,
): Promise<Batch[] | PartialResults> {
  const [{ operatorBytes }, manyGroups] = [execution, execution.tuning.partitionGroups];
  const mostGroups = (operatorBytes * 2) / groupBytes(plan);
  const possibleGroups = possibleKeys(compileKeys(grouping.inputs, grouping.keys).shapes);
  if (possibleGroups > input.rows && !input.isJoined) execution.expectKernels(input.rows);
  const roundRows = possibleGroups * execution.threadsFor(input.rows) <= mostGroups ? Infinity : mostGroups;
  const tables = execution.reserve("a grouping");
  tables.resize(Math.min(possibleGroups * execution.threadsFor(input.rows), input.rows, mostGroups) * groupBytes(plan));
  const taskOf = (pipelineTask: PipelineTask): AggregateTask => ({
    pipelineTask,
    grouping: { ...grouping, expectedRows: Math.min(grouping.expectedRows, mostGroups) },
    partitionGroups: manyGroups,
    depth,
    mostBytes: execution.outputBytes(execution.threadsFor(input.rows) / 2),
  });
  const few: Batch[] = [];
  const areTooMany = (): boolean =>
    few.length > 1 &&
    plan.keys.length > 0 &&
    (countRows(few) > manyGroups * 2 || few.reduce((sum, each) => sum + batchBytes(each), 0) > operatorBytes / 4);
  let many = depth > 0 ? new PartialResults(plan, buffer) : undefined;
  for await (const outputs of inRounds(execution, input, "aggregateChunks", taskOf, roundRows)) {
    for (const groups of outputs.flat()) {
      if ("rows" in groups && groups.rows > 0) few.push(groups);
      if ("bounds" in groups || areTooMany()) many ??= new PartialResults(plan, buffer);
      if ("bounds" in groups) many?.add(groups);
      if (many) for (const batch of few.splice(0)) many.add(partitionGroups(batch, grouping, depth));
    }
  }
  tables.free();
  return many ?? few;
}

/** Splits again each partition that is too large for one thread's table. */
async function smallPartitions(
  execution: ExecutionContext,
  plan: Aggregating,
  results: PartialResults,
  buffer: SpillableBuffer,
  depth: number,
): Promise<SizedPartition[]> {
  const [all, small]: SizedPartition[][] = [results.partitions(execution.tuning.partitionGroups / 2), []];
  const roomBytes = Math.min(MAX_TABLE_BYTES, (execution.operatorBytes * 2) / execution.threadsFor(countRows(all)));
  for (const each of all) {
    if (each.sizeBytes + each.rows * groupBytes(plan) <= roomBytes || depth === MAX_SPLITS) small.push(each);
    else {
      const input = Pipeline.ofBatches(plan.columns, partialGroupsOf(each));
      const again = await groupOnEachThread(execution, input, plan, groupingFor(input, plan), buffer, depth + 1);
      small.push(...(await smallPartitions(execution, plan, again as PartialResults, buffer, depth + 1)));
    }
  }
  return small;
}

export async function hashAggregate(
  execution: ExecutionContext,
  input: Pipeline,
  plan: Aggregating,
  grouping = groupingFor(input, plan),
): Promise<Pipeline> {
  // Each thread chooses its index as this table does.
  if (execution.profile) execution.note(withScratch(() => new GroupTable(grouping).index.name));
  const [{ columns }, buffer] = [plan, new SpillableBuffer(execution)];
  const results = await groupOnEachThread(execution, input, plan, grouping, buffer, 0);
  if (Array.isArray(results)) {
    const groups = Pipeline.ofBatches(columns, results);
    if (results.length <= 1) return groups;
    return Pipeline.ofBatches(
      columns,
      await aggregateWhole(execution, groups.pipelineTask(), groupingFor(groups, merging(plan)), groups.rows),
    );
  }
  execution.note("merged in partitions");
  const partitions = await smallPartitions(execution, merging(plan), results, buffer, 0);
  const isOneDepth = partitions.every((each) => each.held === results.held);
  const dictionaries = columns.map((_, position) => (isOneDepth ? results.dictionaryAt(position) : null));
  const types = columns.map(({ type }) => type);
  return new Pipeline(new MergeScan(types, partitions, results.mergedBounds(), dictionaries), columns);
}

/** Groups, on one thread, some rows that are all those of their groups. `rows` is the size of the whole job. */
export async function aggregateWhole(
  execution: ExecutionContext,
  pipelineTask: PipelineTask,
  grouping: Grouping,
  rows: number,
): Promise<Batch[]> {
  const task = { pipelineTask, grouping, partitionGroups: Infinity, depth: 0, mostBytes: Infinity };
  return (await execution.run("aggregateChunks", task, rows)).filter((groups) => "rows" in groups);
}
