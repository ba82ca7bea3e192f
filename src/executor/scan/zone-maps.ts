/** Decides from minimums and maximums alone that no row of a chunk can meet a condition. */

import type { Exact } from "../../columns/types/exact";
import { physicalType } from "../../columns/types/types";
import { type Bounds, boundsOfValue, compareValues } from "../../columns/vector/bounds";
import type { Expression } from "../../functions/expression/expression";
import { implementationOf } from "../../functions/registry";
import { asRangeTest, mayHold } from "../../plan/column-ranges";
import type { Pipeline } from "../pipeline/pipeline";

/** Undefined for a column of which nothing is known. */
type BoundsOfColumn = (id: number) => Bounds | undefined;

function boundsOf(expression: Expression, ofColumn: BoundsOfColumn): Bounds | undefined {
  if (expression.kind === "column") return ofColumn(expression.id);
  if (expression.kind === "constant") return boundsOfValue(expression.value);
  if (expression.kind !== "call" || expression.operands.some(({ type }) => physicalType(type) === "text"))
    return undefined;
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

/** Says whether some row of a chunk may meet a condition. */
type ConditionTest = (ofColumn: BoundsOfColumn) => boolean;

/** It goes test by test, since `columnRanges` says nothing of `year(day) = 2024`, `a < b` or `a = 1 or b = 2`. */
function testFor(condition: Expression): ConditionTest {
  const { operands } = condition;
  const test =
    condition.kind === "in" && condition.values.length > MAX_LIST_LENGTH ? undefined : asRangeTest(condition);
  if (test)
    return (ofColumn) => {
      const bounds = boundsOf(test.subject, ofColumn);
      return !bounds || mayHold(test.ranges, bounds);
    };
  switch (condition.kind) {
    case "constant":
      return () => condition.value === 1;
    case "and":
    case "or": {
      const parts = operands.map(testFor);
      return (ofColumn) => parts[condition.kind === "and" ? "every" : "some"]((part) => part(ofColumn));
    }
    case "isNull":
      return (ofColumn) => boundsOf(operands[0], ofColumn)?.hasNulls ?? true;
    case "compare":
      return (ofColumn) => {
        const [left, right] = operands.map((operand) => boundsOf(operand, ofColumn));
        if (left?.min === null || right?.min === null) return false;
        if (!left || !right) return true;
        const [least, greatest] = [compareValues(left.min, right.max), compareValues(left.max, right.min)];
        const { operator } = condition;
        const mayEqual = operator.endsWith("=") && least <= 0 && greatest >= 0;
        return mayEqual || (operator.includes("<") && least < 0) || (operator.includes(">") && greatest > 0);
      };
    default:
      return () => true;
  }
}

/** Below this, trying each chunk costs more than it saves. */
const LEAST_ROWS = 64;

/** Drops the chunks of a pipeline's source in which a condition cannot hold. */
export function applyZoneMaps({ source, layout }: Pipeline, condition: Expression): void {
  if (source.rows < LEAST_ROWS) return;
  const mayBeTrue = testFor(condition);
  source.keepChunks((boundsAt) =>
    mayBeTrue((id) => {
      const position = layout.sourcePositionOf(id);
      return position === undefined ? undefined : boundsAt(position);
    }),
  );
}
