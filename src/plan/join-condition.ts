/** Sorts the parts of a join's condition by how they can be checked. */

import { physicalType } from "../columns/types/types";
import { and } from "../functions/expression/builders";
import { isVolatile } from "../functions/expression/evaluate";
import {
  conjunctsOf,
  contains,
  type Expression,
  fingerprint,
  isConstant,
  isEquality,
  isOf,
  substitute,
  usesOnly,
} from "../functions/expression/expression";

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

/** `between` computes its subject once for both of its comparisons. Here each needs its own. */
export function comparisonsOf(conjunct: Expression): readonly Expression[] {
  if (conjunct.kind !== "let") return [conjunct];
  const { operands } = conjunct;
  return conjunctsOf(
    substitute(operands[operands.length - 1], (node) =>
      node.kind === "bound" ? operands[node.index] : node.kind === "let" ? node : undefined,
    ),
  );
}

/** A value of the right row, and what the left row says that it is at least and at most. */
export interface JoinRange {
  readonly right: Expression;
  least?: Expression;
  most?: Expression;
}

const SAFE_CALLS = ["+", "-", "*", "unary -", "||", "lower", "upper"];

function mayFail(expression: Expression): boolean {
  return contains(expression, (node) => {
    if (node.kind !== "call" || SAFE_CALLS.includes(node.name)) return false;
    const [first, second] = node.operands;
    if (node.name === "/" || node.name === "%") return !isConstant(second) || !second.value;
    return node.name !== "cast" || physicalType(first.type) === "text";
  });
}

/**
 * What the inequalities of a join say of the right row's values. Those with both ends come first. The left row's ends are
 * computed for every row, so one that could fail is used only if the join would compute it for every row anyway.
 */
export function joinRangesOf({ keys, guard, residual }: JoinCondition, rightIds: ReadonlySet<number>): JoinRange[] {
  const [ranges, tests] = [new Map<string, JoinRange>(), conjunctsOf(residual).flatMap(comparisonsOf)];
  const isFirst = keys.length === 0 && conjunctsOf(guard).length === 0 && tests[0]?.kind === "compare";
  const computed = isFirst ? tests[0].operands.map(fingerprint) : [];
  for (const test of tests) {
    if (test.kind !== "compare" || test.operator === "=" || test.operator === "<>" || isVolatile(test)) continue;
    const isRightFirst = isOf(test.operands[0], rightIds);
    const [right, left] = isRightFirst ? test.operands : test.operands.toReversed();
    if (!isOf(right, rightIds) || !isOf(left, { has: (id) => !rightIds.has(id) })) continue;
    if (mayFail(left) && !computed.includes(fingerprint(left))) continue;
    const range = ranges.getOrInsert(fingerprint(right), { right });
    range[test.operator.startsWith(">") === isRightFirst ? "least" : "most"] ??= left;
  }
  const ends = ({ least, most }: JoinRange): number => +!!least + +!!most;
  return [...ranges.values()].sort((one, other) => ends(other) - ends(one));
}
