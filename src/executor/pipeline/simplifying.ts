/** Makes expressions cheaper with what a pipeline knows of its columns, and the planner does not. */
import { divideDown, type Exact, powerOfTen, subtract } from "../../columns/types/exact";
import { decimal, MAX_PRECISION, scaleOf } from "../../columns/types/types";
import { compare } from "../../functions/expression/builders";
import { constant, type Expression, substitute } from "../../functions/expression/expression";
import type { ColumnStats } from "./chunk";

/** `case when x is not null then y end` is just `y` if `x` has no NULL. */
export function withoutNullGuards(expression: Expression, statsOf: (id: number) => ColumnStats): Expression {
  return substitute(expression, ({ kind, operands: [test, result] }) => {
    const negated = kind === "case" && test.kind === "call" && test.name === "not" ? test.operands[0] : undefined;
    const tested = negated?.kind === "isNull" ? negated.operands[0] : undefined;
    return tested?.kind === "column" && !statsOf(tested.id).nullable ? withoutNullGuards(result, statsOf) : undefined;
  });
}

/** `cast(n as decimal(9, 1)) > 7.5` is `n > 7`, which leaves the column as it is stored. */
export function atOwnScale(condition: Expression): Expression {
  return substitute(condition, (node) => {
    if (node.kind !== "compare" || node.operator === "=" || node.operator === "<>") return undefined;
    const [left, right] = node.operands;
    if (left.kind !== "call" || left.name !== "cast" || left.type.kind !== "decimal") return undefined;
    const [value] = left.operands;
    const shift = left.type.scale - scaleOf(value.type);
    const isExact = value.type.kind === "integer" || value.type.kind === "decimal";
    if (!isExact || shift <= 0 || right.kind !== "constant" || right.value === null) return undefined;
    const [limit, factor] = [right.value as Exact, powerOfTen(shift)];
    const roundsDown = node.operator === ">" || node.operator === "<=";
    const rounded = roundsDown ? divideDown(limit, factor) : subtract(0, divideDown(-limit, factor));
    return compare(node.operator, value, constant(decimal(MAX_PRECISION, scaleOf(value.type)), rounded));
  });
}
