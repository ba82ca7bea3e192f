/** The least and greatest value of some rows. They let a scan skip chunks, and choose how arithmetic is done. */

import { asKind, extremesOf } from "../kernels/arrays";
import { kernels } from "../kernels/kernels";
import { addressOf, withScratch } from "../kernels/scratch";
import { spansOf, textInScratch } from "../kernels/texts";
import type { Exact } from "../types/exact";
import { compareText } from "../types/text";
import type { Value } from "../types/types";
import { kindFor } from "./arrays";
import { compareEntries, entryText } from "./dictionary";
import { hasNulls, lengthOf, numbers, type Vector, valueAt } from "./vector";

/** `min` and `max` are both null when every row is. They may be wider than the rows, never narrower. */
export interface Bounds {
  readonly min: Value;
  readonly max: Value;
  readonly hasNulls: boolean;
}

export const NO_ROWS: Bounds = { min: null, max: null, hasNulls: false };

/** Orders two values of one type, neither of them NULL. */
export function compareValues(left: Value, right: Value): number {
  if (typeof left === "string") return compareText(left, right as string);
  return (left as Exact) < (right as Exact) ? -1 : left === right ? 0 : 1;
}

export function boundsOfValue(value: Value): Bounds {
  return { min: value, max: value, hasNulls: value === null };
}

export function uniteBounds(left: Bounds, right: Bounds): Bounds {
  const hasNulls = left.hasNulls || right.hasNulls;
  if (left.min === null) return { ...right, hasNulls };
  if (right.min === null) return { ...left, hasNulls };
  return {
    min: compareValues(left.min, right.min) <= 0 ? left.min : right.min,
    max: compareValues(left.max, right.max) >= 0 ? left.max : right.max,
    hasNulls,
  };
}

export function measure(vector: Vector): Bounds {
  const { limbs, nulls, dictionary } = vector;
  const [min, max] = extremesOf(limbs[0], nulls);
  const empty = { min: null, max: null, hasNulls: hasNulls(vector) };
  if (min > max) return empty;
  if (dictionary?.sorted) return { ...empty, min: entryText(dictionary, min), max: entryText(dictionary, max) };
  if (!dictionary && limbs.length === 1) return { ...empty, min, max };
  const [leastRow, greatestRow] = dictionary
    ? extremeTextRows(vector)
    : [extremeRow(vector, min, -1), extremeRow(vector, max, 1)];
  return { ...empty, min: valueAt(vector, leastRow), max: valueAt(vector, greatestRow) };
}

/** Of the rows whose first limb is `first`. `sign` is 1 for the greatest. */
function extremeRow(vector: Vector, first: number, sign: number): number {
  let best = -1;
  for (let row = vector.limbs[0].indexOf(first); row >= 0; row = vector.limbs[0].indexOf(first, row + 1))
    if (!vector.nulls?.[row] && (best < 0 || compareRows(vector, row, best) * sign > 0)) best = row;
  return best;
}

function extremeTextRows(vector: Vector): number[] {
  return withScratch(() => {
    const text = textInScratch(vector);
    const [bytes, spans, nulls] = [text.dictionary.bytes, spansOf(text).spans, text.nulls].map(addressOf);
    return [false, true].map((isGreatest) =>
      kernels().findExtremeSpan(bytes, spans, nulls, lengthOf(vector), isGreatest),
    );
  });
}

/** Orders two rows, neither of them NULL. */
export function compareRows({ limbs, dictionary }: Vector, left: number, right: number): number {
  if (dictionary && !dictionary.sorted) return compareEntries(dictionary, limbs[0][left], dictionary, limbs[0][right]);
  for (const limb of limbs) if (limb[left] !== limb[right]) return limb[left] - limb[right];
  return 0;
}

/** Whole numbers in the narrowest array that their bounds allow, which may be in scratch memory. */
export function inNarrowestArray(vector: Vector, { min, max }: Bounds): Vector {
  const [[values], kind] = [vector.limbs, kindFor({ min: Number(min), max: Number(max) })];
  const isNarrower = vector.limbs.length === 1 && kind.BYTES_PER_ELEMENT < values.BYTES_PER_ELEMENT;
  return isNarrower ? numbers(asKind(kind, values), vector.nulls) : vector;
}
