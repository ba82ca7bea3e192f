/** Tells which of two sets of columns each operand of a comparison belongs to. */
import {
  type Comparison,
  columnIdsOf,
  type Expression,
  MIRRORED,
  usesOnly,
} from "../../functions/expression/expression";

export interface Across {
  readonly operator: Comparison;
  readonly first: Expression;
  readonly second: Expression;
}

export function isOf(expression: Expression, ids: Pick<ReadonlySet<number>, "has">): boolean {
  return usesOnly(expression, ids) && columnIdsOf([expression]).size > 0;
}

/** The comparison with its operand of `firstIds` first. Undefined unless it has one operand of each set. */
export function across(
  condition: Expression,
  firstIds: ReadonlySet<number>,
  secondIds: ReadonlySet<number>,
): Across | undefined {
  if (condition.kind !== "compare") return undefined;
  const [{ operator }, [first, second]] = [condition, condition.operands];
  if (isOf(first, firstIds) && isOf(second, secondIds)) return { operator, first, second };
  return isOf(second, firstIds) && isOf(first, secondIds)
    ? { operator: MIRRORED[operator], first: second, second: first }
    : undefined;
}
