/** Tells which of two sets of columns each operand of a comparison belongs to. */
import { type Comparison, type Expression, isOf, MIRRORED } from "../../functions/expression/expression";

export interface Across {
  readonly operator: Comparison;
  readonly first: Expression;
  readonly second: Expression;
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
