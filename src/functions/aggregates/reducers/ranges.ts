/**
 * A reducer gives a result for each of some ranges of rows. A window's frames are ranges that slide, and groups are
 * ranges once their rows lie together, so one reducer serves both.
 */

import { ascendingOrder } from "../../../columns/kernels/sort";
import type { Type } from "../../../columns/types/types";
import { allocate, identity, type NumberArray } from "../../../columns/vector/arrays";
import { gather, lengthOf, numbers, type Vector, withNullRow } from "../../../columns/vector/vector";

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

/** Beyond this many passes over the rows, following the ranges' edges is slower than preparing for any range. */
const FOLLOWED_PASSES = 32;

function rowsReached({ ends }: Ranges): number {
  return ends.reduce((most, end) => Math.max(most, end), 0);
}

/**
 * An order in which each range differs little from the one before. Ranges that jump about are taken by blocks of their
 * starts, and within a block by their ends, so the edges move by about √n rows a range.
 */
export function nearbyOrder(ranges: Ranges): Int32Array {
  const { starts, ends } = ranges;
  const [order, rows] = [identity(starts.length), rowsReached(ranges)];
  let moved = 0;
  for (let range = 1; range < starts.length; range++)
    moved += Math.abs(starts[range] - starts[range - 1]) + Math.abs(ends[range] - ends[range - 1]);
  if (moved <= rows * FOLLOWED_PASSES) return order;
  const blockOf = (range: number): number => Math.floor(starts[range] / Math.sqrt(rows));
  return Int32Array.from(order).sort((one, other) => blockOf(one) - blockOf(other) || ends[one] - ends[other]);
}

/** Each range's summary, side by side. */
export function summaries(ranges: Ranges, summary: Summary): Float64Array {
  const { starts, ends } = ranges;
  let repeated = 0;
  for (let range = 1; range < starts.length; range++)
    if (starts[range] < starts[range - 1] || ends[range] < ends[range - 1]) repeated += ends[range] - starts[range];
  return (repeated > 0 && repeated > rowsReached(ranges) * FOLLOWED_PASSES ? fromTree : slide)(ranges, summary);
}

/** For ranges that often move back. Node n sums up nodes 2n and 2n + 1, and the nodes from `rows` on are the rows. */
function fromTree(ranges: Ranges, summary: Summary): Float64Array {
  const { starts, ends } = ranges;
  const [width, rows] = [summary.empty.length, rowsReached(ranges)];
  const empties = (count: number): Float64Array =>
    Float64Array.from({ length: count * width }, (_, index) => summary.empty[index % width]);
  const [tree, results] = [empties(rows), empties(starts.length)];
  const take = (state: Float64Array, index: number, node: number): void =>
    node < rows
      ? summary.merge(state, index * width, tree, node * width)
      : summary.add(state, index * width, node - rows);
  for (let node = 2 * rows - 1; node > 1; node--) take(tree, node >> 1, node);
  for (let range = 0; range < starts.length; range++)
    for (let low = starts[range] + rows, high = ends[range] + rows; low < high; low >>= 1, high >>= 1) {
      if (low & 1) take(results, range, low++);
      if (high & 1) take(results, range, --high);
    }
  return results;
}

/**
 * For ranges that move on. Nothing is ever taken out of a summary, which would lose precision: a range is
 * the rows before a pivot, summed up from each possible start, and a running summary of those after it.
 */
function slide({ starts, ends }: Ranges, summary: Summary): Float64Array {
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
  const { limbs, dictionary } = vector;
  return limbs.length > 1 || dictionary ? ranksOf(vector) : { keys: doublesOf(limbs[0]), valuesOf: numbers };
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
