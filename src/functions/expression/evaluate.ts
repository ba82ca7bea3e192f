/** Computes an expression for one row, or for none. Nothing is compiled, so short statements stay cheap. */

import type { Value } from "../../columns/types/types";
import { compareValues } from "../../columns/vector/bounds";
import { assert } from "../../errors";
import { implementationOf } from "../registry";
import { contains, type Expression, holdsFor } from "./expression";

export function isVolatile(expression: Expression): boolean {
  return contains(expression, (node) => node.kind === "call" && implementationOf(node).volatile === true);
}

/** Gives the value of the column that has an id. */
export type RowValues = (id: number) => Value;

export function evaluate(
  expression: Expression,
  row?: RowValues,
  bound: readonly Value[] = [],
  known?: Map<Expression, Value>,
): Value {
  if (expression.kind === "constant") return expression.value;
  if (expression.kind === "column" && row) return row(expression.id);
  const { operands } = expression;
  const compute = (operand: Expression): Value => evaluate(operand, row, bound, known);
  switch (expression.kind) {
    case "bound":
      return bound[expression.index];
    case "let":
      return evaluate(operands[operands.length - 1], row, operands.slice(0, -1).map(compute), known);
    case "shared": {
      const values = known ?? new Map<Expression, Value>();
      return values.getOrInsertComputed(expression, () => evaluate(operands[0], row, [], values));
    }
    case "isNull":
      return compute(operands[0]) === null ? 1 : 0;
    case "case":
      for (let index = 0; index + 1 < operands.length; index += 2)
        if (compute(operands[index])) return compute(operands[index + 1]);
      return compute(operands[operands.length - 1]);
    case "and":
    case "or": {
      const deciding = expression.kind === "or" ? 1 : 0;
      let result: Value = 1 - deciding;
      for (const operand of operands) {
        const value = compute(operand);
        if (value === deciding) return deciding;
        if (value === null) result = null;
      }
      return result;
    }
  }
  const values = operands.map(compute);
  if (expression.kind === "same") return values[0] === values[1] ? 1 : 0;
  if (values.includes(null)) return null;
  if (expression.kind === "compare") return holdsFor(expression.operator, compareValues(values[0], values[1])) ? 1 : 0;
  if (expression.kind === "in") return expression.values.includes(values[0]) ? 1 : 0;
  assert(expression.kind === "call", "a constant expression has no column");
  return implementationOf(expression).evaluate(...(values as never[]));
}
