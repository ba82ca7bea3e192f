/**
 * Grouping for accumulators that need all of a group's rows at once, or in order, as a median does. Threads first sort
 * each chunk by the partitions of its keys. Then each takes whole partitions, which mostly fit the processor's cache.
 */

import { bucketed, extremesOf } from "../../columns/kernels/arrays";
import { type KeyShape, KeyTable } from "../../columns/kernels/key-table";
import { scratchFor, withScratch } from "../../columns/kernels/scratch";
import { allocateShared } from "../../columns/vector/arrays";
import { concat, countRows, lastingBatch } from "../../columns/vector/recode";
import type { Batch, Vector } from "../../columns/vector/vector";
import { hasNulls, sliceBatch } from "../../columns/vector/vector";
import { reducerOf } from "../../functions/aggregates/reducers/reducers";
import type { Column, PlanOf } from "../../plan/logical";
import type { ExecutionContext } from "../context";
import { type Partitioned, slicesOf } from "../memory/hash-partitioning";
import { partitionedChunks } from "../memory/partition";
import type { Reservation } from "../memory/pool";
import { claimedFrom } from "../parallel/counter";
import { collectWhole } from "../pipeline/collect";
import type { Pipeline } from "../pipeline/pipeline";
import { type BatchAccumulation, Collected, gathering, reductionOf } from "./reductions";

interface GroupsTask {
  /** In the order of the input. */
  readonly pieces: readonly Partitioned[];
  /** The next partition that no thread has taken. */
  readonly counter: Int32Array;
  /** Of the first columns, which are the distinct keys. */
  readonly shapes: readonly KeyShape[];
  /** The position of each key. */
  readonly keys: readonly number[];
  readonly accumulations: readonly BatchAccumulation[];
}

/** When there are few groups, most have a partition to themselves. Says false if it cannot tell at a glance. */
function isConstant({ dictionary }: KeyShape, vectors: readonly Vector[]): boolean {
  const [first] = vectors[0].limbs[0];
  return vectors.every(
    (vector) =>
      vector.limbs.length === 1 &&
      (!vector.dictionary || dictionary) &&
      !hasNulls(vector) &&
      extremesOf(vector.limbs[0], null).every((each) => each === first),
  );
}

function reduceBatch(slices: Batch[], table: KeyTable, { shapes, keys, accumulations }: GroupsTask): Batch {
  const rows = countRows(slices);
  const whole = (positions: readonly number[]): Vector[] =>
    positions.map((position) =>
      concat(
        slices.map(({ columns }) => columns[position]),
        scratchFor(rows),
      ),
    );
  table.clear();
  const isOneGroup =
    slices.length > 1 &&
    shapes.every((shape, position) =>
      isConstant(
        shape,
        slices.map(({ columns }) => columns[position]),
      ),
    );
  const groupOfRow = isOneGroup
    ? table.add(sliceBatch(slices[0], 0, 1).columns.slice(0, shapes.length), 1)
    : table.add(whole([...shapes.keys()]), rows);
  const groups = keys.length === 0 ? 1 : table.count;
  const { starts, rows: order } =
    groups > 1 ? bucketed(groupOfRow, groups, scratchFor(rows)) : { starts: Int32Array.of(0, rows), rows: null };
  const columnAt = gathering((position) => whole([position])[0], order);
  const ranges = { starts: starts.subarray(0, -1), ends: starts.subarray(1) };
  const results = accumulations.flatMap((each) => reducerOf(each.name)(reductionOf(each, columnAt, rows, ranges)));
  const distinct = table.keys();
  return lastingBatch({ rows: groups, columns: [...keys.map((position) => distinct[position]), ...results] });
}

/** Gives the groups of the partitions that this thread took. */
export function reduceGroups(task: GroupsTask): { partition: number; groups: Batch }[] {
  const [{ pieces, counter, keys }, table] = [task, new KeyTable(task.shapes)];
  return [
    ...claimedFrom(counter, pieces[0].starts.length - 1).flatMap((partition) => {
      const slices = keys.length > 0 ? slicesOf(pieces, partition) : [pieces[0].batch];
      return slices.length > 0 ? [{ partition, groups: withScratch(() => reduceBatch(slices, table, task)) }] : [];
    }),
  ];
}

async function piecesOf(
  execution: ExecutionContext,
  input: Pipeline,
  columns: readonly Column[],
  shapes: readonly KeyShape[],
  reservation: Reservation,
): Promise<Partitioned[]> {
  if (shapes.length > 0 && input.rows >= execution.tuning.partitionGroups)
    return partitionedChunks(execution, input, columns, shapes);
  const batch = await collectWhole(execution, input, columns, reservation);
  return [{ batch, starts: Int32Array.of(0, batch.rows), areByRow: [] }];
}

export async function holisticAggregate(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PlanOf<"aggregate">,
  reservation: Reservation,
): Promise<Batch[]> {
  execution.note("holistic aggregate");
  const collected = new Collected(input);
  const { columns } = collected;
  const keys = plan.keys.map(({ expression }) => collected.keyPosition(expression));
  const shapes = collected.shapes();
  const accumulations = plan.accumulations.map((each) => collected.accumulation(each));
  const pieces = await piecesOf(execution, input, columns, shapes, reservation);
  if (pieces.length === 0) return [];
  const task = { pieces, counter: allocateShared(Int32Array, 1), shapes, keys, accumulations };
  const outputs = await execution.share("reduceGroups", task, input.rows);
  return outputs
    .flat()
    .sort((one, other) => one.partition - other.partition)
    .map(({ groups }) => groups);
}
