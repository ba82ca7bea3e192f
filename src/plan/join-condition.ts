/** Sorts the parts of a join's condition by how they can be checked. */
import { and } from "../functions/expression/builders";
import { isVolatile } from "../functions/expression/evaluate";
import { conjunctsOf, type Expression, isEquality, isOf, usesOnly } from "../functions/expression/expression";

export interface JoinKey {
  readonly left: Expression;
  readonly right: Expression;
  readonly matchesNull: boolean;
}

export interface JoinCondition {
  readonly keys: JoinKey[];
  /** Uses the left row alone. */
  readonly guard: Expression;
  readonly residual: Expression;
}

/** The key that a condition is, if it equates something of the right side with something that is not of it. */
export function asKey(condition: Expression, rightIds: ReadonlySet<number>): JoinKey | undefined {
  if (!isEquality(condition) || isVolatile(condition)) return undefined;
  const [left, right] = isOf(condition.operands[0], rightIds) ? condition.operands.toReversed() : condition.operands;
  const isKey = isOf(left, { has: (id) => !rightIds.has(id) }) && isOf(right, rightIds);
  return isKey ? { left, right, matchesNull: condition.kind === "same" } : undefined;
}

export function splitCondition(condition: Expression, rightIds: ReadonlySet<number>): JoinCondition {
  const keys: JoinKey[] = [];
  const [guards, residuals]: Expression[][] = [[], []];
  for (const conjunct of conjunctsOf(condition)) {
    const key = asKey(conjunct, rightIds);
    if (key) keys.push(key);
    else if (usesOnly(conjunct, { has: (id) => !rightIds.has(id) }) && !isVolatile(conjunct)) guards.push(conjunct);
    else residuals.push(conjunct);
  }
  return { keys, guard: and(guards), residual: and(residuals) };
}
