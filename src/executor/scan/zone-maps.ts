/** Decides from minimums and maximums alone that no row of a chunk can meet a condition. */

import type { Exact } from "../../columns/types/exact";
import { type Bounds, boundsOfValue, compareValues } from "../../columns/vector/bounds";
import type { Expression } from "../../functions/expression/expression";
import { implementationOf } from "../../functions/registry";

/** Undefined for a column of which nothing is known. */
export type BoundsOfColumn = (id: number) => Bounds | undefined;

function boundsOf(expression: Expression, ofColumn: BoundsOfColumn): Bounds | undefined {
  if (expression.kind === "column") return ofColumn(expression.id);
  if (expression.kind === "constant") return boundsOfValue(expression.value);
  if (expression.kind !== "call" || expression.operands.some(({ type }) => type.kind === "text")) return undefined;
  const operands: Bounds[] = [];
  for (const operand of expression.operands) {
    const bounds = boundsOf(operand, ofColumn);
    if (!bounds || bounds.min === null) return bounds;
    operands.push(bounds);
  }
  const range = implementationOf(expression).range?.(
    ...operands.map(({ min, max }) => ({ min: min as Exact, max: max as Exact })),
  );
  return range && { ...range, hasNulls: operands.some(({ hasNulls }) => hasNulls) };
}

/** Long lists are rarely all outside a chunk, and cost too much to try on each. */
const MAX_LIST_LENGTH = 1000;

export function mayBeTrue(condition: Expression, ofColumn: BoundsOfColumn): boolean {
  const { operands } = condition;
  switch (condition.kind) {
    case "constant":
      return condition.value === 1;
    case "and":
      return operands.every((operand) => mayBeTrue(operand, ofColumn));
    case "or":
      return operands.some((operand) => mayBeTrue(operand, ofColumn));
    case "isNull":
      return boundsOf(operands[0], ofColumn)?.hasNulls ?? true;
    case "in": {
      const bounds = condition.values.length <= MAX_LIST_LENGTH ? boundsOf(operands[0], ofColumn) : undefined;
      if (!bounds || bounds.min === null) return !bounds;
      return condition.values.some(
        (value) => compareValues(value, bounds.min) >= 0 && compareValues(value, bounds.max) <= 0,
      );
    }
    case "compare": {
      const [left, right] = operands.map((operand) => boundsOf(operand, ofColumn));
      if (left?.min === null || right?.min === null) return false;
      if (!left || !right) return true;
      const [least, greatest] = [compareValues(left.min, right.max), compareValues(left.max, right.min)];
      const { operator } = condition;
      const mayEqual = operator.endsWith("=") && least <= 0 && greatest >= 0;
      return mayEqual || (operator.includes("<") && least < 0) || (operator.includes(">") && greatest > 0);
    }
    default:
      return true;
  }
}
