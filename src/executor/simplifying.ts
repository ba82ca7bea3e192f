/** Makes expressions cheaper with what a pipeline knows of its columns, and the planner does not. */
import { type Expression, substitute } from "../functions/expression";
import type { Shape } from "./rows";

/** `case when x is not null then y end` is just `y` if `x` has no NULL. */
export function withoutNullGuards(expression: Expression, shapeOf: (id: number) => Shape): Expression {
  return substitute(expression, ({ kind, operands: [test, result] }) => {
    const negated = kind === "case" && test.kind === "call" && test.name === "not" ? test.operands[0] : undefined;
    const tested = negated?.kind === "isNull" ? negated.operands[0] : undefined;
    return tested?.kind === "column" && !shapeOf(tested.id).nullable ? withoutNullGuards(result, shapeOf) : undefined;
  });
}
