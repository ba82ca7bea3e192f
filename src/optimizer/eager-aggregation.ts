/**
 * Groups a join's right side by its keys before the join, when all that is wanted of it is totals. The join then
 * indexes and pairs one row for each key, and the grouping above it adds those up.
 */

import { BIGINT, physicalType, rangeOfType, type Type } from "../columns/types/types";
import { ACCUMULATORS, accumulatorOf } from "../executor/aggregate/accumulators";
import { caseOf, isNull } from "../functions/expression/builders";
import { isVolatile } from "../functions/expression/evaluate";
import { column, columnIdsOf, constant, type Expression, idsOf } from "../functions/expression/expression";
import { aggregate, kept, spareColumn, withInputs } from "../plan/builders";
import type { Accumulation, Plan, PlanOf } from "../plan/logical";
import { estimatedRows } from "./cardinality";

const LEAST_ROWS = 1000;
const LEAST_ROWS_PER_KEY = 3;

function isVeryWide(type: Type): boolean {
  return physicalType(type) !== "float" && rangeOfType(type).max > 2 ** 64;
}

function split(plan: PlanOf<"aggregate">, join: PlanOf<"join">): Plan | undefined {
  const [left, right] = join.inputs;
  const rightIds = idsOf(right.columns);
  // A computed operand, or a sum of very wide numbers, could fail on rows that the join would have dropped.
  const isOfRight = (operand: Expression): boolean =>
    operand.kind === "column" && rightIds.has(operand.id) && !isVeryWide(operand.type);
  const isSplittable = ({ name, operands }: Accumulation): boolean => name in ACCUMULATORS && operands.every(isOfRight);
  const others = [join.condition, ...plan.keys.map(({ expression }) => expression)];
  if (!plan.accumulations.every(isSplittable) || others.some(isVolatile)) return undefined;

  const used = columnIdsOf(others);
  const partials = plan.accumulations.map((each) => ({
    ...each,
    results: each.results.map(({ type }) => spareColumn(type)),
  }));
  const keys = right.columns.filter(({ id }) => used.has(id)).map(kept);
  const grouped = { ...aggregate(right, keys, partials), isEager: true };
  const leastRows = Math.max(LEAST_ROWS, estimatedRows(grouped) * LEAST_ROWS_PER_KEY);
  if (keys.length === 0 || estimatedRows(right) < leastRows) return undefined;

  const totals = plan.accumulations.map(({ name, operands, results }, index): Accumulation => {
    const parts = partials[index].results.map(column);
    // `count(*)` counts a left row that has no match.
    const merged = operands.length > 0 ? parts : [caseOf([[isNull(parts[0]), constant(BIGINT, 1)]], parts[0])];
    return { name: accumulatorOf(name).mergedBy, operands: merged, results };
  });
  return aggregate(withInputs(join, [left, grouped]), plan.keys, totals);
}

export function aggregateEagerly(given: Plan): Plan {
  const plan = { ...given, inputs: given.inputs.map(aggregateEagerly) };
  const [join] = plan.inputs;
  if (plan.kind !== "aggregate" || join.kind !== "join" || (join.type !== "inner" && join.type !== "left")) return plan;
  return split(plan, join) ?? plan;
}
