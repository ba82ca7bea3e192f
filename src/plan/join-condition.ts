/** Sorts the parts of a join's condition by how they can be checked. */
import { and } from "../functions/expression/builders";
import { isVolatile } from "../functions/expression/evaluate";
import { columnIdsOf, conjunctsOf, type Expression, usesOnly } from "../functions/expression/expression";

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
  const matchesNull = condition.kind === "same";
  if (!(matchesNull || (condition.kind === "compare" && condition.operator === "=")) || isVolatile(condition))
    return undefined;
  const sideOf = (operand: Expression): string =>
    [...new Set([...columnIdsOf([operand])].map((id) => rightIds.has(id)))].join();
  const [first, second] = condition.operands;
  if (sideOf(first) === "false" && sideOf(second) === "true") return { left: first, right: second, matchesNull };
  if (sideOf(first) === "true" && sideOf(second) === "false") return { left: second, right: first, matchesNull };
  return undefined;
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
