/** The strategy for comparisons of columns with constants: each column is tested against one interval, with SIMD. */

import { type Interval, rowsWithin } from "../../columns/kernels/bitmask";
import { add, type Exact } from "../../columns/types/exact";
import { encodeText } from "../../columns/types/text";
import type { NumberArray } from "../../columns/vector/arrays";
import { placeOf } from "../../columns/vector/dictionary";
import { LIMB_BASE, writeLimbs } from "../../columns/vector/limbs";
import type { Vector } from "../../columns/vector/vector";
import type { Expression } from "../../functions/expression/expression";
import { asRangeTest, columnRanges, type RangeEnd, type ValueRange } from "../../plan/column-ranges";
import { compileFilter, type FilterStage, type Transform } from "./stages";

/** Each conjunct of its condition is one that `suitsIntervals` takes. */
export interface IntervalStage extends Omit<FilterStage, "kind"> {
  readonly kind: "intervals";
}

/** Whether a condition puts one column in one range, whose ends a kernel can take. */
export function suitsIntervals(condition: Expression): boolean {
  const test = condition.kind === "compare" ? asRangeTest(condition) : undefined;
  const end = test?.ranges[0]?.low ?? test?.ranges[0]?.high;
  return test?.subject.kind === "column" && end !== undefined;
}

const double = new Float64Array(1);
const doubleBits = new BigInt64Array(double.buffer);

/** The least double above a value. There is none above infinity, and no value is at least NaN. */
function justAbove(value: number): number {
  if (value === 0) return Number.MIN_VALUE;
  double[0] = value;
  doubleBits[0] += value > 0 ? 1n : -1n;
  return double[0];
}

/** Numbers in two limbs have intervals for one value, or for ends that the first limb tells alone, as whole seconds are. */
function intervalsOfLimbs(limbs: readonly NumberArray[], { low, high }: ValueRange): Interval[] | undefined {
  const partsOf = (end: RangeEnd | undefined, sign: number): number[] => {
    if (!end) return [-sign * Infinity, sign > 0 ? 0 : LIMB_BASE - 1];
    const parts = [new Float64Array(1), new Float64Array(1)];
    writeLimbs(parts, 0, add(end.value as Exact, end.isIncluded ? 0 : sign));
    return parts.map(([part]) => part);
  };
  const [least, greatest] = [partsOf(low, 1), partsOf(high, -1)];
  const intervals = limbs.map((values, limb) => ({ values, low: least[limb], high: greatest[limb] }));
  if (limbs.length > 2) return undefined;
  if (least[1] === 0 && greatest[1] === LIMB_BASE - 1) return [intervals[0]];
  return least[0] === greatest[0] ? intervals : undefined;
}

/** Undefined if the values, or their codes, are not one array in the order of the values. */
function intervalsOf({ limbs, nulls, dictionary }: Vector, { low, high }: ValueRange): Interval[] | undefined {
  const marks = nulls ? [{ values: nulls, low: 0, high: 0 }] : [];
  if (limbs.length > 1) return intervalsOfLimbs(limbs, { low, high })?.concat(marks);
  if (dictionary?.sorted === false) return undefined;
  const inside = (end: RangeEnd | undefined, sign: number): number => {
    if (!end) return -sign * Infinity;
    const { value, isIncluded } = end;
    const place =
      typeof value !== "string" ? Number(value) : dictionary ? placeOf(dictionary, encodeText(value)) : Number.NaN;
    return isIncluded ? place : sign * justAbove(sign * place);
  };
  return [{ values: limbs[0], low: inside(low, 1), high: inside(high, -1) }, ...marks];
}

export function compileIntervals({ inputs, condition }: Omit<IntervalStage, "kind">): Transform {
  const limits = [...columnRanges(condition)].map(([id, [range]]) => [inputs.get(id)?.position ?? -1, range] as const);
  let byRows: Transform | undefined;
  return (chunk) => {
    const lists = chunk.selection ? [] : limits.map(([position, own]) => intervalsOf(chunk.column(position), own));
    if (lists.length > 0 && lists.every((list) => list !== undefined)) {
      const kept = rowsWithin(chunk.length, lists.flat());
      if (kept.length < chunk.length) chunk.selection = kept;
    } else {
      byRows ??= compileFilter({ kind: "filter", inputs, condition });
      byRows(chunk);
    }
  };
}
