/** Tells a window that a filter on its `row_number` or `rank` takes only the first rows of each partition. */

import { physicalType, scaleOf } from "../columns/types/types";
import { isVolatile } from "../functions/expression/evaluate";
import { conjunctsOf, type Expression, hasAtMost, replaceColumns } from "../functions/expression/expression";
import type { Plan, WindowCall } from "../plan/logical";

/** How many more than the rows ahead of it, at least, a row counts. Undefined for a call that is no such count. */
function excessOf({ name, operands, start, end }: WindowCall): number | undefined {
  if (name !== "count" || operands.length > 0 || start.unit !== "partition") return undefined;
  if (end.unit === "groups" && end.offset === -1) return 0;
  return (end.unit === "rows" || end.unit === "groups") && end.offset === 0 ? 1 : undefined;
}

function wholeNumberIn(expression: Expression | undefined): number {
  return expression?.kind === "constant" &&
    physicalType(expression.type) === "whole" &&
    scaleOf(expression.type) === 0 &&
    expression.value !== null
    ? Number(expression.value)
    : Number.NaN;
}

/** A row that meets the condition has fewer rows than this ahead of it. */
function keepFor(condition: Expression, calls: readonly WindowCall[]): number {
  if (condition.kind !== "compare" || !["<", "<=", "="].includes(condition.operator)) return Infinity;
  const [left, right] = condition.operands;
  const isSum = left.kind === "call" && left.name === "+";
  const [count, added] = isSum ? [left.operands[0], wholeNumberIn(left.operands[1])] : [left, 0];
  const call = calls.find(({ results }) => count.kind === "column" && results[0].id === count.id);
  const keep =
    wholeNumberIn(right) - added - ((call && excessOf(call)) ?? Number.NaN) + (condition.operator === "<" ? 0 : 1);
  return Number.isNaN(keep) ? Infinity : Math.max(1, keep);
}

/** Those of `count + 1 <= 3`. A larger condition is of no use, and would grow with each projection. */
const MOST_NODES = 5;

export function limitWindows(plan: Plan, above: readonly Expression[] = []): Plan {
  let conditions: readonly Expression[] = [];
  if (plan.kind === "filter") conditions = [...above, ...conjunctsOf(plan.condition)];
  else if (plan.kind === "project" && above.length > 0) {
    const sources = new Map(plan.columns.map(({ id, expression }) => [id, expression]));
    conditions = above.map((each) => replaceColumns(each, sources)).filter((each) => hasAtMost(MOST_NODES, each));
  }
  const inputs = plan.inputs.map((input) => limitWindows(input, conditions));
  if (plan.kind !== "window" || plan.orderBy.length === 0 || plan.calls.some((call) => excessOf(call) === undefined))
    return { ...plan, inputs };
  // Thinning the rows computes the keys once more, which must give the same values.
  if ([...plan.partitionBy, plan.orderBy[0].expression].some(isVolatile)) return { ...plan, inputs };
  return { ...plan, inputs, keep: above.reduce((keep, each) => Math.min(keep, keepFor(each, plan.calls)), Infinity) };
}
