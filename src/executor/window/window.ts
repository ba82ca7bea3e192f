/** Computes window functions. The rows keep their order. */

import { ASCENDING, type Direction } from "../../columns/kernels/sort";
import { physicalType } from "../../columns/types/types";
import type { Batch } from "../../columns/vector/vector";
import { column, type Expression } from "../../functions/expression/expression";
import type { Column, Edge, PlanOf } from "../../plan/logical";
import type { PhysicalOf } from "../../plan/physical";
import type { SpillableBatch } from "../../storage/io/spill";
import { Collected } from "../aggregate/reductions";
import type { ExecutionContext } from "../context";
import { PARTITIONS } from "../memory/hash-partitioning";
import { type KeyedOperator, withinMemory } from "../memory/in-partitions";
import { partitionedChunks } from "../memory/partition";
import type { Reservation } from "../memory/pool";
import { COPIES, collectWhole } from "../pipeline/collect";
import { possibleKeys } from "../pipeline/keys";
import type { Pipeline } from "../pipeline/pipeline";
import type { BatchKey } from "../sort/sort-keys";
import { hasSummary } from "./block-reducer";
import type { BatchWindow } from "./calls";
import type { BatchEdge } from "./frames";
import { windowByHashing } from "./hashed-window";
import { partitionedTopN } from "./partitioned-top-n";
import { windowBySorting } from "./sorted-window";
import { windowByBlocks } from "./spilled-window";

/** With fewer partitions than this, the threads could not share them evenly by their hashes. */
const MANY_PARTITIONS = PARTITIONS / 2;

/** The window over the columns that this adds to `collected`. Its first `keyCount` are the keys of the partitions. */
function windowOver(collected: Collected, plan: PlanOf<"window">): BatchWindow & { keyCount: number } {
  const keyOf = ({ expression, descending, nullsFirst }: Direction & { expression: Expression }): BatchKey => ({
    descending,
    nullsFirst,
    position: collected.keyPosition(expression),
    isFloat: physicalType(expression.type) === "float",
  });
  const partitionBy = plan.partitionBy.map((expression) => keyOf({ ...ASCENDING, expression }));
  const keyCount = collected.columns.length;
  const orderBy = plan.orderBy.map(keyOf);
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
  return { partitionBy, orderBy, calls, keyCount };
}

async function inMemory(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PlanOf<"window">,
  passed: readonly Column[],
  reservation: Reservation,
): Promise<Batch[]> {
  const collected = new Collected(input);
  const own = windowOver(collected, plan);
  const shapes = input.rows >= execution.tuning.partitionGroups ? collected.shapes(own.keyCount) : [];
  if (possibleKeys(shapes) >= MANY_PARTITIONS) {
    execution.note("window in memory, by hashed partitions");
    const pieces = await partitionedChunks(execution, input, collected.columns, shapes, passed);
    return windowByHashing(execution, pieces, own, shapes);
  }
  execution.note("window in memory");
  const positions = passed.map((each) => collected.positionOf(column(each)));
  return windowBySorting(
    execution,
    await collectWhole(execution, input, collected.columns, reservation),
    own,
    positions,
  );
}

export async function window(
  execution: ExecutionContext,
  given: Pipeline,
  plan: PhysicalOf<"window">,
): Promise<SpillableBatch[]> {
  const input = plan.algorithm === "partitioned top-N" ? await partitionedTopN(execution, given, plan) : given;
  const resultCount = plan.calls.reduce((count, { results }) => count + results.length, 0);
  const passed = plan.columns.slice(0, plan.columns.length - resultCount);
  const operator: KeyedOperator = {
    name: "a window's frame",
    keys: plan.partitionBy,
    columns: plan.inputs[0].columns,
    operate: (rows, carried, reservation) => inMemory(execution, rows, plan, [...carried, ...passed], reservation),
    operateOnTooMany(rows, carried, reservation) {
      // A label comes from all of a partition at once. Other calls that nothing sums up would read blocks many times.
      const [{ sizeBytes }, isLabelled] = [rows.source, plan.calls.some(({ name }) => name.startsWith("label "))];
      if (isLabelled) reservation.require(sizeBytes * COPIES);
      if (isLabelled || (!plan.calls.every(hasSummary) && reservation.admit(sizeBytes, COPIES)))
        return operator.operate(rows, carried, reservation);
      const collected = new Collected(rows);
      const own = windowOver(collected, plan);
      return windowByBlocks(
        execution,
        rows,
        collected.columns,
        own,
        [...carried, ...passed],
        reservation,
        plan.keepsOrder && carried.length === 0,
      );
    },
  };
  return withinMemory(execution, input, operator, plan.keepsOrder ? plan.columns : undefined);
}
