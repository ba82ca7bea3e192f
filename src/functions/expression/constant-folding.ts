/** Computes an expression of constants once, as it is built. Every builder makes its node here. */

import type { Type } from "../../columns/types/types";
import { SctError } from "../../errors";
import { briefly } from "../../interrupt";
import { evaluate, isVolatile } from "./evaluate";
import { constant, type Expression, isConstant, type Node } from "./expression";

export function folded(node: Node, type: Type, operands: readonly Expression[]): Expression {
  const expression: Expression = { ...node, type, operands };
  if (!operands.every(isConstant) || isVolatile(expression)) return expression;
  try {
    const value = briefly(() => evaluate(expression));
    return value === undefined ? expression : constant(type, value);
  } catch (error) {
    // It may be in a branch that is never taken. If it is taken, it fails again there.
    if (error instanceof SctError && error.kind !== "interrupted") return expression;
    throw error;
  }
}
