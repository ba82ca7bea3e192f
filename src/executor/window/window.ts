/** Computes window functions. The rows keep their order. */

import { ASCENDING, type Direction } from "../../columns/kernels/sort";
import { physicalType } from "../../columns/types/types";
import type { Batch } from "../../columns/vector/vector";
import { column, type Expression } from "../../functions/expression/expression";
import type { Edge, PlanOf } from "../../plan/logical";
import { Collected } from "../aggregate/reductions";
import type { ExecutionContext } from "../context";
import { PARTITIONS } from "../memory/hash-partitioning";
import { partitionedChunks } from "../memory/partition";
import { collectWhole } from "../pipeline/collect";
import { possibleKeys } from "../pipeline/keys";
import type { Pipeline } from "../pipeline/pipeline";
import type { BatchKey } from "../sort/sort-keys";
import type { BatchEdge } from "./frames";
import { windowByHashing } from "./hashed-window";
import { windowBySorting } from "./sorted-window";

/** With fewer partitions than this, the threads could not share them evenly by their hashes. */
const MANY_PARTITIONS = PARTITIONS / 2;

export async function window(execution: ExecutionContext, input: Pipeline, plan: PlanOf<"window">): Promise<Batch[]> {
  const collected = new Collected(input);
  const keyOf = ({ expression, descending, nullsFirst }: Direction & { expression: Expression }): BatchKey => ({
    descending,
    nullsFirst,
    position: collected.keyPosition(expression),
    isFloat: physicalType(expression.type) === "float",
  });
  const partitionBy = plan.partitionBy.map((expression) => keyOf({ ...ASCENDING, expression }));
  const shapes = input.rows >= execution.tuning.partitionGroups ? collected.shapes() : [];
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
  const resultCount = plan.calls.reduce((count, { results }) => count + results.length, 0);
  const [passed, own] = [plan.columns.slice(0, plan.columns.length - resultCount), { partitionBy, orderBy, calls }];
  if (possibleKeys(shapes) >= MANY_PARTITIONS) {
    execution.note("window in memory, by hashed partitions");
    const pieces = await partitionedChunks(execution, input, collected.columns, shapes, passed);
    return windowByHashing(execution, pieces, own, shapes);
  }
  execution.note("window in memory");
  const positions = passed.map((each) => collected.positionOf(column(each)));
  return windowBySorting(execution, await collectWhole(execution, input, collected.columns), own, positions);
}
