/** Computes an expression of constants once, as it is built. Every builder makes its node here. */

import type { Type } from "../../columns/types/types";
import { SctError } from "../../errors";
import { evaluate, isVolatile } from "./evaluate";
import { constant, type Expression, isConstant, type Node } from "./expression";

export function folded(node: Node, type: Type, operands: readonly Expression[]): Expression {
  const expression: Expression = { ...node, type, operands };
  if (!operands.every(isConstant) || isVolatile(expression)) return expression;
  try {
    return constant(type, evaluate(expression));
  } catch (error) {
    // It may be in a branch that is never taken. If it is taken, it fails again there.
    if (error instanceof SctError) return expression;
    throw error;
  }
}
