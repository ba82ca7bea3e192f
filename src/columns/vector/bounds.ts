/** The least and greatest value of some rows. They let a scan skip chunks, and choose how arithmetic is done. */

import { perArrayKind } from "../kernels/compile";
import type { Exact } from "../types/exact";
import { compareText } from "../types/text";
import type { Value } from "../types/types";
import type { NumberArray } from "./arrays";
import { compareEntries, entryText } from "./dictionary";
import { hasNulls, lengthOf, type Vector, valueAt } from "./vector";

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

/** The least and greatest number outside NULLs; the first is above the second when there is none. */
export const extremesOf = perArrayKind((values: NumberArray, nulls: Uint8Array | null): [number, number] => {
  let min = Infinity;
  let max = -Infinity;
  for (let row = 0; row < values.length; row++) {
    if (nulls !== null && nulls[row] !== 0) continue;
    const value = values[row];
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return [min, max];
});

export function measure(vector: Vector): Bounds {
  const { limbs, nulls, dictionary } = vector;
  const [min, max] = extremesOf(limbs[0], nulls);
  const empty = { min: null, max: null, hasNulls: hasNulls(vector) };
  if (min > max) return empty;
  if (dictionary?.sorted) return { ...empty, min: entryText(dictionary, min), max: entryText(dictionary, max) };
  if (!dictionary && limbs.length === 1) return { ...empty, min, max };
  const [leastRow, greatestRow] = dictionary
    ? [-1, 1].map((sign) => extremeRow(vector, sign, (row) => row))
    : [min, max].map((first, side) => extremeRow(vector, side * 2 - 1, (row) => limbs[0].indexOf(first, row)));
  return { ...empty, min: valueAt(vector, leastRow), max: valueAt(vector, greatestRow) };
}

/** `sign` is 1 for the greatest. `nextFrom` gives the first row from some row on that could be the one, or -1. */
function extremeRow(vector: Vector, sign: number, nextFrom: (row: number) => number): number {
  let best = -1;
  for (let row = nextFrom(0), rows = lengthOf(vector); row >= 0 && row < rows; row = nextFrom(row + 1))
    if (!vector.nulls?.[row] && (best < 0 || compareRows(vector, row, best) * sign > 0)) best = row;
  return best;
}

/** Orders two rows, neither of them NULL. */
export function compareRows({ limbs, dictionary }: Vector, left: number, right: number): number {
  if (dictionary && !dictionary.sorted) return compareEntries(dictionary, limbs[0][left], dictionary, limbs[0][right]);
  for (const limb of limbs) if (limb[left] !== limb[right]) return limb[left] - limb[right];
  return 0;
}
