/**
 * Narrows the build rows of a key, or all of them, by the join's inequalities. The rows are sorted by one value, which a
 * binary search then bounds. For a second value, as when a point is sought among intervals, a tree over that order has
 * the least and the greatest in each stretch, and the search passes over stretches that cannot match.
 *
 * Values are compared as doubles, which may take different ones for equal. The join's condition checks each pair anyway.
 */

import { eagerly } from "../../columns/kernels/jit-policy";
import { scratch } from "../../columns/kernels/scratch";
import { firstWhere } from "../../columns/vector/arrays";
import { compareEntries, type Dictionary, entryCount } from "../../columns/vector/dictionary";
import { readLimbs } from "../../columns/vector/limbs";
import type { Vector } from "../../columns/vector/vector";
import type { Chunk } from "../pipeline/chunk";
import { type PairSink, Pairs } from "../pipeline/pairs";
import type { Hits, Matches } from "./matches";

/** A leaf of the tree stands for this many rows. */
export const LEAF_ROWS = 16;

/** One value of the build rows, in the order of `Matches.rows`. NULL is NaN, which is in no range. */
interface Dimension {
  readonly values: Float64Array;
  /** Text is its code in this. */
  readonly dictionary: Dictionary | null;
}

export interface RangeIndex {
  readonly dimensions: readonly Dimension[];
  /** Of the last dimension. Node 1 is the root, node `n` has `2n` and `2n + 1` beneath it, and the second half are leaves. */
  readonly tree: { readonly least: Float64Array; readonly greatest: Float64Array };
}

/** The positions, in the probe side's chunks, of the values that bound each dimension. */
export interface RangeSearch {
  readonly index: RangeIndex;
  readonly ends: readonly { readonly least?: number; readonly most?: number }[];
}

export function doubleAt({ limbs, nulls }: Vector, row: number): number {
  return nulls?.[row] ? Number.NaN : limbs.length === 1 ? limbs[0][row] : Number(readLimbs(limbs, row));
}

/** An end of a range for each hit. Text that the build side lacks lies between two codes. */
function endsOf(
  chunk: Chunk,
  rows: Int32Array,
  position: number | undefined,
  { dictionary }: Dimension,
  open: number,
): Float64Array {
  const ends = scratch(Float64Array, rows.length);
  if (position === undefined) return ends.fill(open);
  const vector = chunk.column(position);
  const own = vector.dictionary;
  for (let hit = 0; hit < rows.length; hit++) {
    const value = doubleAt(vector, rows[hit]);
    if (!dictionary || !own || Number.isNaN(value)) ends[hit] = value;
    else {
      const code = firstWhere(0, entryCount(dictionary), (each) => compareEntries(dictionary, each, own, value) >= 0);
      ends[hit] =
        code < entryCount(dictionary) && compareEntries(dictionary, code, own, value) === 0 ? code : code - 0.5;
    }
  }
  return ends;
}

/** The first place from `low` up to `high` whose value is not below `limit`, or with `isPast` not up to it. NULLs are last. */
function placeOf(values: Float64Array, low: number, high: number, limit: number, isPast: boolean): number {
  let from = low;
  for (let to = high; from < to; ) {
    const middle = (from + to) >>> 1;
    if (isPast ? values[middle] <= limit : values[middle] < limit) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** The first place from `from` on, before `end`, whose leaf may have a value in a range; or `end`. */
function nextPossible(
  { least, greatest }: RangeIndex["tree"],
  from: number,
  end: number,
  low: number,
  high: number,
): number {
  const leaves = least.length / 2;
  let node = leaves + Math.floor(from / LEAF_ROWS);
  let rows = LEAF_ROWS;
  for (let place = from - (from % LEAF_ROWS); place < end; ) {
    if (least[node] <= high && greatest[node] >= low) {
      if (node >= leaves) return Math.max(from, place);
      node *= 2;
      rows /= 2;
    } else {
      place += rows;
      for (node++; node % 2 === 0 && node > 1; node /= 2) rows *= 2;
    }
  }
  return end;
}

/** Pairs each hit with the build rows in its ranges, from the `from`th up to the `to`th. Marks the hits that have more. */
export function pairWithinRanges(
  chunk: Chunk,
  { rows, found }: Hits,
  { index: { dimensions, tree }, ends }: RangeSearch,
  matches: Matches,
  consume: PairSink,
  from: number,
  to: number,
): Uint8Array {
  const lows = dimensions.map((each, at) => endsOf(chunk, rows, ends[at].least, each, -Infinity));
  const highs = dimensions.map((each, at) => endsOf(chunk, rows, ends[at].most, each, Infinity));
  const [sorted, last, starts] = [dimensions[0].values, dimensions.length - 1, matches.starts as Int32Array];
  const [{ values }, pairs, haveMore] = [
    dimensions[last],
    new Pairs(consume),
    scratch(Uint8Array, rows.length).fill(0),
  ];
  eagerly(rows.length, () => {
    for (let hit = 0; hit < rows.length; hit++) {
      const low = lows[last][hit];
      const high = highs[last][hit];
      if (!(lows[0][hit] <= highs[0][hit] && low <= high)) continue;
      const first = placeOf(sorted, starts[found[hit]], starts[found[hit] + 1], lows[0][hit], false);
      const end = placeOf(sorted, first, starts[found[hit] + 1], highs[0][hit], true);
      for (let place = first, count = 0; place < end && count <= to; place++) {
        if (place === first || place % LEAF_ROWS === 0) place = nextPossible(tree, place, end, low, high);
        if (place === end || !(values[place] >= low && values[place] <= high)) continue;
        if (count === to) haveMore[hit] = 1;
        else if (count >= from) pairs.add(rows[hit], matches.rows[place]);
        count++;
      }
    }
  });
  pairs.flush();
  return haveMore;
}
