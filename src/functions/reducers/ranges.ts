/**
 * A reducer gives a result for each of some ranges of rows. A window's frames are ranges that slide, and groups are
 * ranges once their rows lie together, so one reducer serves both.
 */
import { allocate, identity, type NumberArray } from "../../columns/arrays";
import { ascendingOrder } from "../../columns/sort";
import type { Type } from "../../columns/types";
import { gather, lengthOf, numbers, type Vector, withNullRow } from "../../columns/vector";

export interface Ranges {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

export interface Reduction {
  readonly operands: readonly Vector[];
  readonly operandTypes: readonly Type[];
  readonly ranges: Ranges;
  readonly types: readonly Type[];
}

export type Reducer = (reduction: Reduction) => Vector[];

/** A summary of rows in a few numbers, which can take in another row or another summary in any order. */
export interface Summary {
  readonly empty: readonly number[];
  add(state: Float64Array, at: number, row: number): void;
  merge(state: Float64Array, at: number, other: Float64Array, otherAt: number): void;
}

/**
 * Each range's summary, side by side. Nothing is ever taken out of a summary, which would lose precision: a range is
 * the rows before a pivot, summed up from each possible start, and a running summary of those after it.
 */
export function slide({ starts, ends }: Ranges, summary: Summary): Float64Array {
  const { empty } = summary;
  const width = empty.length;
  const [results, running] = [allocate(Float64Array, starts.length * width), Float64Array.from(empty)];
  let suffixes = new Float64Array(0);
  let first = 0;
  let pivot = 0;
  let reached = 0;
  for (let range = 0; range < starts.length; range++) {
    const start = starts[range];
    const end = ends[range];
    const isFresh = start >= reached || start < first || end < reached;
    if (isFresh || start > pivot) {
      first = start;
      pivot = reached = isFresh ? start : reached;
      if (suffixes.length <= (pivot - first) * width) suffixes = new Float64Array((pivot - first + 1) * width * 2);
      for (let part = 0; part < width; part++) running[part] = suffixes[(pivot - first) * width + part] = empty[part];
      for (let row = pivot - 1; row >= first; row--) {
        const at = (row - first) * width;
        for (let part = 0; part < width; part++) suffixes[at + part] = suffixes[at + width + part];
        summary.add(suffixes, at, row);
      }
    }
    for (; reached < end; reached++) summary.add(running, 0, reached);
    for (let part = 0; part < width; part++) results[range * width + part] = running[part];
    if (start < pivot) summary.merge(results, range * width, suffixes, (start - first) * width);
  }
  return results;
}

/** For each row and one more: how many rows before it are not NULL. */
export function presentBefore(vector: Vector): Int32Array {
  const { nulls } = vector;
  if (!nulls) return identity(lengthOf(vector) + 1);
  const counts = new Int32Array(nulls.length + 1);
  for (let row = 0; row < nulls.length; row++) counts[row + 1] = counts[row] + (nulls[row] ^ 1);
  return counts;
}

export function doublesOf(values: NumberArray): Float64Array {
  return values instanceof Float64Array ? values : new Float64Array(values);
}

/** The vector's value in each of `rows`, where -1 stands for NULL. This may change `rows`. */
export function picked(vector: Vector, rows: Int32Array): Vector {
  if (!rows.includes(-1)) return gather(vector, rows);
  for (let index = 0, length = lengthOf(vector); index < rows.length; index++)
    if (rows[index] < 0) rows[index] = length;
  return gather(withNullRow(vector), rows);
}

/** Numbers that order as a vector's values do, and the way back from some of those numbers to values. */
export interface Ordering {
  readonly keys: Float64Array;
  valuesOf(keys: Float64Array, nulls: Uint8Array | null): Vector;
}

export function orderingOf(vector: Vector): Ordering {
  const { lanes, dictionary } = vector;
  return lanes.length > 1 || dictionary ? ranksOf(vector) : { keys: doublesOf(lanes[0]), valuesOf: numbers };
}

/** Equal values rank in the order of their rows. */
export function ranksOf(vector: Vector, isFloat = false): Ordering {
  const order = ascendingOrder(vector, isFloat);
  const keys = new Float64Array(order.length);
  for (let rank = 0; rank < order.length; rank++) keys[order[rank]] = rank;
  const valuesOf = (chosen: Float64Array, nulls: Uint8Array | null): Vector =>
    picked(
      vector,
      Int32Array.from(chosen, (rank, index) => (nulls?.[index] ? -1 : order[rank])),
    );
  return { keys, valuesOf };
}
