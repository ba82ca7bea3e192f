/** `x in (a, b, ...)`, and chains of `or` that say the same. Constants become one set, however many there are. */

import { BOOLEAN, type Value } from "../../columns/types/types";
import { or } from "./builders";
import { isVolatile } from "./evaluate";
import { type Expression, fingerprint, isConstant } from "./expression";

/** Below this, plain comparisons are quicker than a set. */
const SET_FROM_VALUES = 5;

export function anyOf(conditions: readonly Expression[]): Expression {
  const groups = Map.groupBy(conditions, (each, index) => {
    const isEquality = each.kind === "compare" && each.operator === "=" && isConstant(each.operands[1]);
    return isEquality && !isVolatile(each.operands[0]) ? fingerprint(each.operands[0]) : index;
  });
  return or([...groups.values()].flatMap((group) => (group.length < SET_FROM_VALUES ? group : [asSet(group)])));
}

function asSet(equalities: Expression[]): Expression {
  const values = equalities.map(({ operands: [, right] }): Value => (isConstant(right) ? right.value : null));
  return { kind: "in", values: [...new Set(values)], type: BOOLEAN, operands: [equalities[0].operands[0]] };
}
