/**
 * Narrows the build rows of a key, or all of them, by the join's inequalities. The rows are sorted by one value, which a
 * binary search then bounds. For a second value, as when a point is sought among intervals, a tree over that order has
 * the least and the greatest in each stretch, and the search passes over stretches that cannot match.
 *
 * Values are compared as doubles, which may take different ones for equal. The join's condition checks each pair anyway.
 */

import { eagerly } from "../../columns/kernels/jit-policy";
import { scratch } from "../../columns/kernels/scratch";
import { ASCENDING } from "../../columns/kernels/sort";
import { allocateShared, firstWhere } from "../../columns/vector/arrays";
import { compareEntries, type Dictionary, entryCount } from "../../columns/vector/dictionary";
import { readLimbs } from "../../columns/vector/limbs";
import { withSortedText } from "../../columns/vector/sorted-text";
import { type Batch, numbers, type Vector } from "../../columns/vector/vector";
import type { JoinRange } from "../../plan/join-condition";
import type { Column } from "../../plan/logical";
import type { ExecutionContext } from "../context";
import type { Chunk } from "../pipeline/chunk";
import { collectWhole } from "../pipeline/collect";
import { type PairSink, Pairs } from "../pipeline/pairs";
import { Pipeline } from "../pipeline/pipeline";
import { orderOf } from "../sort/sort-order";
import type { JoinHashTable } from "./hash-table";
import type { Hits, Matches } from "./matches";

/** With fewer rows for each key than this share of a page, trying them all is quicker. */
const LEAST_PAGE_SHARE = 1 / 8;
/** A leaf of the tree stands for this many rows. */
const LEAF_ROWS = 16;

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

/** The index, and the probe side's values that bound each of its dimensions. */
export interface JoinRanges {
  readonly index: RangeIndex;
  readonly ranges: readonly JoinRange[];
}

/** The positions of those values in the probe side's chunks. */
export interface RangeSearch {
  readonly index: RangeIndex;
  readonly ends: readonly { readonly least?: number; readonly most?: number }[];
}

function doubleAt({ limbs, nulls }: Vector, row: number): number {
  return nulls?.[row] ? Number.NaN : limbs.length === 1 ? limbs[0][row] : Number(readLimbs(limbs, row));
}

function treeOver(values: Float64Array): RangeIndex["tree"] {
  const leaves = 2 ** Math.ceil(Math.log2(Math.max(1, values.length / LEAF_ROWS)));
  const [least, greatest] = [Infinity, -Infinity].map((none) => allocateShared(Float64Array, leaves * 2).fill(none));
  for (let place = 0; place < values.length; place++) {
    const leaf = leaves + Math.floor(place / LEAF_ROWS);
    if (values[place] < least[leaf]) least[leaf] = values[place];
    if (values[place] > greatest[leaf]) greatest[leaf] = values[place];
  }
  for (let node = leaves - 1; node > 0; node--) {
    least[node] = Math.min(least[node * 2], least[node * 2 + 1]);
    greatest[node] = Math.max(greatest[node * 2], greatest[node * 2 + 1]);
  }
  return { least, greatest };
}

/** Sorts each key's rows within `hashTable`. Undefined if that is not worth it. */
export async function buildRangeIndex(
  execution: ExecutionContext,
  { matches, numbers: keys }: JoinHashTable,
  all: readonly JoinRange[],
  columns: readonly Column[],
  build: Batch,
): Promise<JoinRanges | undefined> {
  const ranges = all.slice(0, 2);
  if (ranges.length === 0 || !matches?.starts) return undefined;
  const { starts, rows } = matches;
  if (rows.length < keys.count * execution.tuning.pageRows * LEAST_PAGE_SHARE) return undefined;
  const { reserved } = execution;
  const input = Pipeline.ofBatches(columns, [build]);
  const computed = await collectWhole(
    execution,
    input,
    input.columnsFor(ranges.map(({ right }) => right)),
    execution.reserve("a join"),
  );
  execution.release(reserved);
  const vectors = computed.columns.map((vector) => withSortedText(vector, () => false));
  const valuesOf = (vector: Vector): Float64Array => {
    const values = allocateShared(Float64Array, rows.length);
    for (let place = 0; place < rows.length; place++) values[place] = doubleAt(vector, rows[place]);
    return values;
  };

  const [first, keyStarts, nulls] = [
    valuesOf(vectors[0]),
    allocateShared(Int32Array, rows.length),
    allocateShared(Uint8Array, rows.length),
  ];
  for (const start of starts) if (start < rows.length) keyStarts[start] = start;
  for (let place = 0; place < rows.length; place++) {
    keyStarts[place] = Math.max(keyStarts[place], place > 0 ? keyStarts[place - 1] : 0);
    if (Number.isNaN(first[place])) [first[place], nulls[place]] = [0, 1];
  }
  const order = await orderOf(execution, { rows: rows.length, columns: [numbers(keyStarts), numbers(first, nulls)] }, [
    { ...ASCENDING, position: 0, isFloat: false },
    { ...ASCENDING, nullsFirst: false, position: 1, isFloat: true },
  ]);
  rows.set(order.map((place) => rows[place]));
  const dimensions = vectors.map((vector) => ({ values: valuesOf(vector), dictionary: vector.dictionary }));
  return { ranges, index: { dimensions, tree: treeOver(dimensions[dimensions.length - 1].values) } };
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
