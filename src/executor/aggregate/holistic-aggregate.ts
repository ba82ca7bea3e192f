/**
 * Grouping for accumulators that need all of a group's rows at once, or in order, as a median does. Threads first sort
 * each chunk by the partitions of its keys. Then each takes whole partitions, which mostly fit the processor's cache.
 */

import { allocateShared } from "../../columns/vector/arrays";
import { bucketed } from "../../columns/vector/buckets";
import { concatBatches, countRows } from "../../columns/vector/recode";
import { type Batch, lasting } from "../../columns/vector/vector";
import { reducerOf } from "../../functions/aggregates/reducers/reducers";
import { column } from "../../functions/expression/expression";
import type { Column, PlanOf } from "../../plan/logical";
import type { ExecutionContext } from "../context";
import { hashingOf, type Partitioned, sliceOf } from "../memory/hash-partitioning";
import { partitionedChunks } from "../memory/partition";
import { scratchFor, withScratch } from "../memory/scratch";
import { collectWhole } from "../pipeline/collect";
import { Pipeline } from "../pipeline/pipeline";
import { runPipelineTask, type Thread } from "../pipeline/task";
import { GroupTable } from "./group-table";
import { groupingOf } from "./grouping";
import { type BatchAccumulation, Collected, gathering, reductionOf } from "./reductions";

interface GroupsTask {
  /** In the order of the input. */
  readonly pieces: Partitioned[];
  /** The next partition that no thread has taken. */
  readonly counter: Int32Array;
  readonly columns: Column[];
  readonly keys: Column[];
  readonly accumulations: BatchAccumulation[];
}

function reduceBatch(batch: Batch, { columns, keys, accumulations }: GroupsTask, thread: Thread): Batch {
  const [input, groupOfRow] = [Pipeline.ofBatches(columns, [batch]), scratchFor(batch.rows)(Int32Array, batch.rows)];
  let done = 0;
  const table = new GroupTable({ ...groupingOf(input, keys.map(column), []), isGapless: true }, { notesGroups: true });
  runPipelineTask(input.pipelineTask(), thread, (chunk) => {
    table.add(chunk);
    groupOfRow.set(table.groupOfRow, done);
    done += chunk.count;
  });
  const groups = table.take();
  const { starts, rows } = bucketed(groupOfRow, groups.rows, scratchFor(batch.rows));
  const [columnAt, ranges] = [gathering(batch, rows), { starts: starts.subarray(0, -1), ends: starts.subarray(1) }];
  const results = accumulations.flatMap((each) =>
    reducerOf(each.name)(reductionOf(each, columnAt, batch.rows, ranges)),
  );
  return { rows: groups.rows, columns: [...groups.columns, ...results.map(lasting)] };
}

/** Gives the groups of the partitions that this thread took. */
export function reduceGroups(task: GroupsTask, thread: Thread): { partition: number; groups: Batch }[] {
  const { pieces, counter, keys } = task;
  const results: { partition: number; groups: Batch }[] = [];
  for (let next = Atomics.add(counter, 0, 1); next + 1 < pieces[0].starts.length; next = Atomics.add(counter, 0, 1)) {
    const slices = pieces.map((piece) => sliceOf(piece, next));
    const rows = countRows(slices);
    if (rows === 0 && keys.length > 0) continue;
    const groups = withScratch(() => reduceBatch(concatBatches(slices, scratchFor(rows)), task, thread));
    results.push({ partition: next, groups });
  }
  return results;
}

async function piecesOf(
  execution: ExecutionContext,
  input: Pipeline,
  columns: Column[],
  keys: Column[],
): Promise<Partitioned[]> {
  if (keys.length === 0 || input.rows < execution.tuning.partitionGroups) {
    const batch = await collectWhole(execution, input, columns);
    return [{ batch, starts: Int32Array.of(0, batch.rows) }];
  }
  const inputs = input.layout.inputsOf(keys.map(column));
  const hashings = keys.map(({ id, type }) => (inputs.get(id)?.stats.dictionary ? "limbs" : hashingOf(type)));
  return (await Array.fromAsync(partitionedChunks(execution, input, columns, hashings))).flat();
}

export async function holisticAggregate(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PlanOf<"aggregate">,
): Promise<Batch[]> {
  execution.note("holistic aggregate");
  const collected = new Collected(input);
  const { columns } = collected;
  const keys = plan.keys.map(({ expression }) => columns[collected.keyPosition(expression)]);
  const distinctKeys = [...columns];
  const accumulations = plan.accumulations.map((each) => collected.accumulation(each));
  const pieces = await piecesOf(execution, input, columns, distinctKeys);
  if (pieces.length === 0) return [];
  const task = { pieces, counter: allocateShared(Int32Array, 1), columns, keys, accumulations };
  const { rows } = input;
  const outputs = await execution.runAll("reduceGroups", Array(execution.threadsFor(rows)).fill(task), rows);
  return outputs
    .flat()
    .sort((one, other) => one.partition - other.partition)
    .map(({ groups }) => groups);
}
