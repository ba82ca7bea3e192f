/** Computes window functions. Only row numbers are sorted: the rows stay where they are, and the results go to them. */

import { ASCENDING } from "../../columns/kernels/sort";
import { physicalType } from "../../columns/types/types";
import { allocateShared, firstWhere } from "../../columns/vector/arrays";
import { concatBatches } from "../../columns/vector/recode";
import { type Batch, gather, lasting, sliceBatch } from "../../columns/vector/vector";
import { distinctReducerOf, reducerOf } from "../../functions/aggregates/reducers/reducers";
import { column } from "../../functions/expression/expression";
import type { Edge, PlanOf } from "../../plan/logical";
import { type BatchAccumulation, Collected, gathering, reductionOf, SLICE_ROWS } from "../aggregate/reductions";
import type { ExecutionContext } from "../context";
import { collectWhole } from "../pipeline/collect";
import type { Pipeline } from "../pipeline/pipeline";
import { gatherOnAllThreads, orderOf } from "../sort/sort-order";
import { type BatchEdge, differ, Frames, withoutRepeats } from "./frames";

interface PartitionsTask {
  readonly batch: Batch;
  /** Whole partitions, in order, from place `first` of all the sorted rows. */
  readonly rows: Int32Array;
  readonly first: number;
  /** To be given each row's place in the order. */
  readonly places: Int32Array;
  readonly partitionBy: number[];
  readonly orderBy: number[];
  readonly calls: (BatchAccumulation & { start: BatchEdge; end: BatchEdge; distinct: boolean })[];
}

export function reducePartitions({ batch, rows, first, places, partitionBy, orderBy, calls }: PartitionsTask): Batch {
  for (let index = 0; index < rows.length; index++) places[rows[index]] = first + index;
  const columnAt = gathering(batch, rows);
  const frames = new Frames(rows.length, columnAt, partitionBy, orderBy);
  const columns = calls.flatMap((call) => {
    const { ranges, rangeOfRow } = withoutRepeats(frames.rangesOf(call.start, call.end));
    const reduction = reductionOf(call, columnAt, rows.length, ranges);
    const results = (call.distinct ? distinctReducerOf : reducerOf)(call.name)(reduction);
    return results.map((vector) => (rangeOfRow ? gather(vector, rangeOfRow) : lasting(vector)));
  });
  return { rows: rows.length, columns };
}

/** The first place from `from` on at which a partition starts. */
function nextPartition(batch: Batch, order: Int32Array, partitionBy: number[], from: number): number {
  return firstWhere(Math.min(from, order.length), order.length, (place) =>
    partitionBy.some((position) => differ(batch.columns[position], order[place], order[from - 1])),
  );
}

export async function window(execution: ExecutionContext, input: Pipeline, plan: PlanOf<"window">): Promise<Batch[]> {
  const collected = new Collected(input);
  const keys = [...plan.partitionBy.map((expression) => ({ ...ASCENDING, expression })), ...plan.orderBy].map(
    ({ expression, ...direction }) => ({
      ...direction,
      position: collected.keyPosition(expression),
      isFloat: physicalType(expression.type) === "float",
    }),
  );
  const edgeOf = (edge: Edge): BatchEdge =>
    edge.unit === "value"
      ? {
          ...edge,
          key: collected.positionOf(edge.key),
          limit: collected.positionOf(edge.limit),
          descending: plan.orderBy[0].descending,
        }
      : edge;
  const calls = plan.calls.map((call) => ({
    ...collected.accumulation(call),
    start: edgeOf(call.start),
    end: edgeOf(call.end),
    distinct: call.distinct,
  }));
  const resultCount = plan.calls.reduce((count, { results }) => count + results.length, 0);
  const passed = plan.columns
    .slice(0, plan.columns.length - resultCount)
    .map((each) => collected.positionOf(column(each)));
  const batch = await collectWhole(execution, input, collected.columns);
  execution.note("window in memory");
  if (batch.rows === 0) return [];

  const order = await orderOf(execution, batch, keys);
  const positions = keys.map(({ position }) => position);
  const partitionBy = positions.slice(0, plan.partitionBy.length);
  const orderBy = positions.slice(plan.partitionBy.length);
  const places = allocateShared(Int32Array, batch.rows);
  const tasks: PartitionsTask[] = [];
  for (let first = 0, end = 0; first < batch.rows; first = end) {
    end = nextPartition(batch, order, partitionBy, first + Math.min(SLICE_ROWS, execution.tuning.chunkRows * 2));
    tasks.push({ batch, rows: order.subarray(first, end), first, places, partitionBy, orderBy, calls });
  }
  const sorted = concatBatches(await execution.runAll("reducePartitions", tasks, batch.rows));
  const rows = { rows: batch.rows, columns: passed.map((position) => batch.columns[position]) };
  let end = 0;
  return (await gatherOnAllThreads(execution, sorted, places)).map((results) => {
    end += results.rows;
    return { rows: results.rows, columns: [...sliceBatch(rows, end - results.rows, end).columns, ...results.columns] };
  });
}
