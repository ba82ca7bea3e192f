/** The strategy for comparisons of columns with constants: each column is tested against one interval, with SIMD. */

import { type Interval, rowsWithin } from "../../columns/kernels/bitmask";
import { encodeText } from "../../columns/types/text";
import { placeOf } from "../../columns/vector/dictionary";
import type { Vector } from "../../columns/vector/vector";
import { type Comparison, conjunctsOf, type Expression, MIRRORED } from "../../functions/expression/expression";
import { scratch } from "../memory/scratch";
import { compileFilter, type FilterStage, type Transform } from "./stages";

/** Each conjunct of its condition is one that `asLimit` takes. */
export interface IntervalStage extends Omit<FilterStage, "kind"> {
  readonly kind: "intervals";
}

interface Limit {
  readonly id: number;
  readonly operator: Comparison;
  readonly value: number | Uint8Array;
}

export function asLimit(condition: Expression): Limit | undefined {
  if (condition.kind !== "compare" || condition.operator === "<>") return undefined;
  const isMirrored = condition.operands[0].kind === "constant";
  const [left, right] = isMirrored ? condition.operands.toReversed() : condition.operands;
  if (left.kind !== "column" || right.kind !== "constant") return undefined;
  const value = typeof right.value === "string" ? encodeText(right.value) : right.value;
  if (value === null || typeof value === "bigint") return undefined;
  return { id: left.id, operator: isMirrored ? MIRRORED[condition.operator] : condition.operator, value };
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

/** Undefined if the values, or their codes, are not one array in the order of the values. */
function intervalsOf({ limbs, nulls, dictionary }: Vector, limits: readonly Limit[]): Interval[] | undefined {
  if (limbs.length > 1 || dictionary?.sorted === false) return undefined;
  let [low, high] = [-Infinity, Infinity];
  for (const { operator, value } of limits) {
    const place = typeof value === "number" ? value : dictionary ? placeOf(dictionary, value) : Number.NaN;
    if (operator[0] !== "<") low = Math.max(low, operator === ">" ? justAbove(place) : place);
    if (operator[0] !== ">") high = Math.min(high, operator === "<" ? -justAbove(-place) : place);
  }
  return [{ values: limbs[0], low, high }, ...(nulls ? [{ values: nulls, low: 0, high: 0 }] : [])];
}

export function compileIntervals({ inputs, condition }: Omit<IntervalStage, "kind">): Transform {
  const limits = Map.groupBy(
    conjunctsOf(condition).map(asLimit) as Limit[],
    ({ id }) => inputs.get(id)?.position ?? -1,
  );
  let byRows: Transform | undefined;
  return (chunk) => {
    const lists = chunk.selection ? [] : [...limits].map(([position, own]) => intervalsOf(chunk.column(position), own));
    if (lists.length > 0 && lists.every((list) => list !== undefined)) {
      const kept = rowsWithin(chunk.length, lists.flat(), scratch);
      if (kept.length < chunk.length) chunk.selection = kept;
    } else {
      byRows ??= compileFilter({ kind: "filter", inputs, condition });
      byRows(chunk);
    }
  };
}
