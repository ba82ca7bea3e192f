/**
 * Groups rows on all threads. Each thread groups the chunks it takes; then their groups are grouped again, with
 * each accumulator's merging counterpart. When there are many, that second step runs partition by partition, and
 * the partitions spill.
 */
import { physicalType } from "../../columns/types/types";
import { countRows } from "../../columns/vector/recode";
import type { Batch } from "../../columns/vector/vector";
import { column, type Expression } from "../../functions/expression/expression";
import type { Accumulation, Column, PlanOf } from "../../plan/logical";
import { type SpillableBatch, spillableBytes } from "../../storage/io/spill";
import { TaskQueue } from "../../task-queue";
import { capacityOf } from "../codegen/key-words";
import type { ExecutionContext } from "../context";
import { MAX_SPLITS, Partitions, partition } from "../memory/partition";
import { SpillableBuffer } from "../memory/spillable-buffer";
import { inRounds } from "../parallel/rounds";
import { Pipeline } from "../pipeline/pipeline";
import { type PipelineTask, runPipelineTask, type Thread } from "../pipeline/task";
import { accumulatorOf } from "./accumulators";
import type { Grouping } from "./group-loop";
import { GroupTable } from "./group-table";

interface AggregateTask {
  readonly pipelineTask: PipelineTask;
  readonly grouping: Grouping;
  /** See `Tuning`. Infinite for a task that sees all the rows of its groups. */
  readonly partitionGroups: number;
  /** How many times these rows have been partitioned before. */
  readonly depth: number;
  /** Room for these is made at once, since growing would touch twice the memory. */
  readonly expectedGroups?: number;
}

/** Some groups: one batch, or one for each partition. */
type Groups = Batch[];

/** Below this many rows for each group, a table that has outgrown the processor's cache is not earning its keep. */
const WORTHWHILE_ROWS_PER_GROUP = 1.05;
/** However well it does, a table is handed on at this multiple of `partitionGroups`. */
const MAX_GROWTH = 16;
/** A table that did not earn its keep leaves the grouping to the merge, but tries again once in this many turns. */
const RETRY_TURNS = 16;
const SPARE_ROOM = 1.25;

function partitioned(batch: Batch, { keys, inputs }: Grouping, depth: number): Groups {
  const isByBytes = (key: Expression): boolean =>
    key.kind === "column" && physicalType(key.type) === "text" && !inputs.get(key.id)?.stats.dictionary;
  return partition(
    batch,
    keys.map((key) => (isByBytes(key) ? "bytes" : "limbs")),
    depth,
  );
}

export function aggregateChunks(
  { pipelineTask, grouping, partitionGroups, depth, expectedGroups = 0 }: AggregateTask,
  thread: Thread,
): Groups[] {
  const table = new GroupTable(grouping);
  const results: Groups[] = [];
  let rowsAdded = 0;
  table.expect(expectedGroups);
  runPipelineTask(pipelineTask, thread, (chunk) => {
    table.add(chunk);
    rowsAdded += chunk.count;
    const { groups } = table;
    if (groups < partitionGroups || table.index.maxGroups < Infinity) return;
    if (rowsAdded >= groups * WORTHWHILE_ROWS_PER_GROUP && groups < partitionGroups * MAX_GROWTH) return;
    results.push(partitioned(table.take(), grouping, depth));
    table.index.isResting = rowsAdded < groups * WORTHWHILE_ROWS_PER_GROUP && results.length % RETRY_TURNS !== 0;
    rowsAdded = 0;
  });
  const last = table.take();
  const isMany = results.length > 0 || last.rows >= partitionGroups;
  if (last.rows > 0) results.push(isMany ? partitioned(last, grouping, depth) : [last]);
  return results;
}

export function groupingOf(
  input: Pipeline,
  keys: readonly Expression[],
  accumulations: readonly Accumulation[],
): Grouping {
  const prepared = accumulations.map(({ name, operands, results }) => ({
    name,
    // Counting needs only a text's NULL marks, not its order.
    operands: name === "count" && operands[0]?.kind === "column" ? operands : input.asKeys(operands),
    types: results.map(({ type }) => type),
  }));
  const preparedKeys = input.asKeys(keys);
  const inputs = input.layout.inputsOf([...preparedKeys, ...prepared.flatMap(({ operands }) => operands)]);
  return { inputs, keys: preparedKeys, accumulations: prepared, maxRows: input.maxRows, expectedRows: input.rows };
}

export type Aggregating = Pick<PlanOf<"aggregate">, "keys" | "accumulations" | "columns">;

/** About what a table takes for each group, beyond the input's own bytes. */
export function groupBytes({ keys, columns }: Aggregating): number {
  return keys.length === 0 ? 0 : 32 + 24 * columns.length;
}

/** How many groups the ranges of the keys allow. */
export function possibleGroups({ keys, inputs }: Grouping): number {
  return keys.reduce((product, key) => {
    const stats = key.kind === "column" && physicalType(key.type) !== "float" ? inputs.get(key.id)?.stats : undefined;
    return product * (stats ? capacityOf(stats) : Infinity);
  }, 1);
}

/** The grouping that merges another's results. */
export function merging({ keys, accumulations, columns }: Aggregating): Aggregating {
  return {
    keys: keys.map((key) => ({ ...key, expression: column(key) })),
    accumulations: accumulations.map(({ name, results }) => ({
      name: accumulatorOf(name).mergedBy,
      operands: results.map(column),
      results,
    })),
    columns,
  };
}

export function groupingFor(input: Pipeline, { keys, accumulations }: Aggregating): Grouping {
  return groupingOf(
    input,
    keys.map(({ expression }) => expression),
    accumulations,
  );
}

/** Some of the input that holds all the rows of its groups, or those groups if they are already made. */
export type Share = Pick<AggregateTask, "pipelineTask" | "grouping" | "expectedGroups"> | SpillableBatch[];

/** Groups each share on one thread, and gives the groups of each. `rows` is the size of them all. */
export async function aggregateEach(
  execution: ExecutionContext,
  shares: Iterable<Share> | AsyncIterable<Share>,
  rows: number,
  buffer = new SpillableBuffer(execution),
): Promise<SpillableBatch[][]> {
  const [queue, results]: [TaskQueue<SpillableBatch[]>, SpillableBatch[][]] = [new TaskQueue(), []];
  const bufferNext = async (): Promise<unknown> =>
    results.push((await queue.next()).flatMap((spillable) => buffer.add(spillable)));
  // Shares are alike, so the latest shows how much of the room that the next expects it will need.
  let needed = 1;
  const group = async ({
    expectedGroups = 0,
    ...share
  }: Exclude<Share, SpillableBatch[]>): Promise<SpillableBatch[]> => {
    const task = { ...share, expectedGroups: Math.ceil(expectedGroups * needed), partitionGroups: Infinity, depth: 0 };
    const groups = (await execution.run("aggregateChunks", task, rows)).flat();
    needed = Math.min(1, (countRows(groups) * SPARE_ROOM) / Math.max(1, expectedGroups));
    return groups;
  };
  try {
    for await (const share of shares) {
      queue.add(Array.isArray(share) ? Promise.resolve(share) : group(share));
      if (queue.length > execution.threadsFor(rows)) await bufferNext();
    }
    while (queue.length > 0) await bufferNext();
    return results;
  } finally {
    await queue.abandon();
  }
}

/** Each list has all the rows of its groups, and becomes a list of those groups. */
export function aggregateLists(
  execution: ExecutionContext,
  plan: Aggregating,
  columns: readonly Column[],
  lists: SpillableBatch[][],
  depth: number,
  buffer?: SpillableBuffer,
): Promise<SpillableBatch[][]> {
  const rows = lists.reduce((sum, list) => sum + countRows(list), 0);
  const roomBytes = (execution.tuning.operatorBytes * 2) / execution.threadsFor(rows);
  async function* shares(): AsyncGenerator<Share> {
    for (const list of lists) {
      const input = Pipeline.ofBatches(columns, list.splice(0));
      const isTooLarge = input.source.sizeBytes + input.rows * groupBytes(plan) > roomBytes;
      if (input.rows === 0) yield [];
      else if (isTooLarge && lists.length > 1 && depth < MAX_SPLITS)
        yield await hashAggregate(execution, input, plan, groupingFor(input, plan), depth + 1);
      else yield { grouping: groupingFor(input, plan), pipelineTask: input.pipelineTask(), expectedGroups: input.rows };
    }
  }
  return aggregateEach(execution, shares(), rows, buffer);
}

export async function hashAggregate(
  execution: ExecutionContext,
  input: Pipeline,
  plan: Aggregating,
  grouping = groupingFor(input, plan),
  depth = 0,
): Promise<SpillableBatch[]> {
  // Each thread chooses its index as this table does.
  if (execution.profile && depth === 0) execution.note(new GroupTable(grouping).index.name);
  const { partitionGroups, operatorBytes } = execution.tuning;
  const mostGroups = (operatorBytes * 2) / groupBytes(plan);
  const roundRows = possibleGroups(grouping) * execution.threadsFor(input.rows) <= mostGroups ? Infinity : mostGroups;
  const taskOf = (pipelineTask: PipelineTask): AggregateTask => ({
    pipelineTask,
    grouping: { ...grouping, expectedRows: Math.min(grouping.expectedRows, mostGroups) },
    partitionGroups,
    depth,
  });
  const few: Batch[] = [];
  let partitions: Partitions | undefined;
  for await (const outputs of inRounds(execution, input, "aggregateChunks", taskOf, roundRows)) {
    for (const groups of outputs.flat()) {
      const isMany =
        few.length > 0 &&
        (countRows(few) > partitionGroups * 2 ||
          few.reduce((sum, each) => sum + spillableBytes(each), 0) > operatorBytes / 4);
      if (groups.length > 1 || isMany) partitions ??= new Partitions(execution);
      if (groups.length > 1) partitions?.add(groups);
      else few.push(groups[0]);
      if (partitions) for (const batch of few.splice(0)) partitions.add(partitioned(batch, grouping, depth));
    }
  }
  if (!partitions && few.length <= 1) return few;
  if (partitions) execution.note("merged in partitions");
  return (await aggregateLists(execution, merging(plan), plan.columns, partitions?.lists ?? [few], depth)).flat();
}
