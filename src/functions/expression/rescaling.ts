/** Compares exact numbers at the scale that they are stored in. */

import { divideDown, type Exact, powerOfTen, subtract } from "../../columns/types/exact";
import { decimal, MAX_PRECISION, scaleOf } from "../../columns/types/types";
import { compare } from "./builders";
import { constant, type Expression, substitute } from "./expression";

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
