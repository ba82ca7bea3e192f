/**
 * What a condition says of the values that a column may have. Indexes, zone maps, SIMD filters, estimates and point
 * queries all ask here: of a whole condition, or of one test at a time.
 */
import type { Value } from "../columns/types/types";
import { type Bounds, compareValues } from "../columns/vector/bounds";
import { type Expression, isConstant, MIRRORED } from "../functions/expression/expression";

export interface RangeEnd {
  readonly value: Value;
  readonly isIncluded: boolean;
}

/** Values other than NULL. An end that is absent is open. */
export interface ValueRange {
  readonly low?: RangeEnd;
  readonly high?: RangeEnd;
}

/** A test that holds just when its subject is in one of the ranges. */
export interface RangeTest {
  readonly subject: Expression;
  readonly ranges: readonly ValueRange[];
}

function point(value: Value): ValueRange {
  const end = { value, isIncluded: true };
  return { low: end, high: end };
}

/** The one value of a range that has only one, and otherwise NULL. */
export function pointOf({ low, high }: ValueRange): Value {
  return low?.isIncluded && high?.isIncluded && low.value === high.value ? low.value : null;
}

/** Undefined unless the condition compares one value with constants, by `in` or by any operator but `<>`. */
export function asRangeTest(condition: Expression): RangeTest | undefined {
  if (condition.kind === "in") return { subject: condition.operands[0], ranges: condition.values.map(point) };
  if (condition.kind !== "compare" || condition.operator === "<>") return undefined;
  const [left, right] = condition.operands;
  const [subject, limit, operator] = isConstant(right)
    ? [left, right, condition.operator]
    : [right, left, MIRRORED[condition.operator]];
  if (!isConstant(limit)) return undefined;
  if (limit.value === null) return { subject, ranges: [] };
  const end = { value: limit.value, isIncluded: operator.endsWith("=") };
  return {
    subject,
    ranges: [operator === "=" ? point(limit.value) : operator[0] === "<" ? { high: end } : { low: end }],
  };
}

function tighter(one: RangeEnd | undefined, other: RangeEnd | undefined, sign: number): RangeEnd | undefined {
  if (!one || !other) return one ?? other;
  const order = compareValues(one.value, other.value) * sign;
  return order > 0 || (order === 0 && !one.isIncluded) ? one : other;
}

/** Of two lists that both hold, a list of several ranges says more than a single range does. */
function both(one: readonly ValueRange[], other: readonly ValueRange[]): readonly ValueRange[] {
  if (one.length !== 1 || other.length !== 1) return one.length === 1 ? other : one;
  return [{ low: tighter(one[0].low, other[0].low, 1), high: tighter(one[0].high, other[0].high, -1) }];
}

/**
 * By a column's id, ranges that hold its value in every row that meets a condition. They may overlap, and may hold
 * other rows too, so the condition must still be checked. A column that is not listed could have any value.
 */
export function columnRanges(condition: Expression): Map<number, readonly ValueRange[]> {
  const found = new Map<number, readonly ValueRange[]>();
  if (condition.kind === "and") {
    for (const [id, ranges] of condition.operands.flatMap((operand) => [...columnRanges(operand)]))
      found.set(id, both(found.get(id) ?? [{}], ranges));
  } else if (condition.kind === "or") {
    const branches = condition.operands.map(columnRanges);
    for (const id of branches[0].keys())
      if (branches.every((branch) => branch.has(id)))
        found.set(
          id,
          branches.flatMap((branch) => branch.get(id) ?? []),
        );
  } else {
    const test = asRangeTest(condition);
    if (test?.subject.kind === "column") found.set(test.subject.id, test.ranges);
  }
  return found;
}

/** Whether some value from `min` to `max` could be in a range. */
export function overlaps({ low, high }: ValueRange, min: Value, max: Value): boolean {
  const isAbove = low !== undefined && compareValues(low.value, max) >= (low.isIncluded ? 1 : 0);
  return !isAbove && !(high !== undefined && compareValues(min, high.value) >= (high.isIncluded ? 1 : 0));
}

/** Whether a chunk or a file with these bounds may have a value in one of some ranges. */
export function mayHold(ranges: readonly ValueRange[], { min, max }: Bounds): boolean {
  return min !== null && ranges.some((range) => overlaps(range, min, max));
}
