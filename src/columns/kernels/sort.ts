/**
 * A stable sort of row numbers, through the kernels in `assembly/sort.ts`. Many rows are first split into ranges, at
 * splitters taken from a sample, so that each range is sorted within the processor's cache.
 */

import { type Allocator, allocate, BATCH_ROWS, identity } from "../vector/arrays";
import { concat } from "../vector/recode";
import { gather, hasNulls, lengthOf, numbers, type Vector } from "../vector/vector";
import { type Buckets, bucketed, extremesOf, gatherInto, shiftValues } from "./arrays";
import { kernels } from "./kernels";
import { type Field, type FieldValues, FLOAT_FIELD, MARK_FIELD, Packing, wholeField } from "./packing";
import { addressOf, filled, inScratch, scratch, take, withScratch } from "./scratch";
import { textInScratch } from "./texts";

export interface Direction {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export const ASCENDING: Direction = { descending: false, nullsFirst: true };

export interface SortColumn extends Direction {
  readonly vector: Vector;
  readonly isFloat: boolean;
}

const SOURCE_NUMBERS = 6;
const [ROOM_BYTES_PER_ROW, ROOM_BYTES] = [28, 8192];

/** The address of the sources of the rows' words, and how many there are. Neighbouring numbers share words. */
function wordSources(keys: readonly SortColumn[], rows: number): [number, number] {
  const [sources, fields]: [number[], (Field & FieldValues)[]] = [[], []];
  const packFields = (): void => {
    const packing = new Packing(fields.slice());
    const words = packing.bits > 0 && packing.pack(fields, rows);
    for (let word = 0; words && word < packing.width; word++)
      sources.push(words.byteOffset + word * 8, packing.width, 0, 0, 0, 0);
    fields.length = 0;
  };
  for (const { vector, descending, nullsFirst, isFloat } of keys) {
    const { nulls } = vector;
    if (nulls && hasNulls(vector)) fields.push({ ...MARK_FIELD, isDescending: nullsFirst, values: nulls, nulls: null });
    if (vector.dictionary?.sorted === false) {
      packFields();
      const { limbs, dictionary } = textInScratch(vector);
      sources.push(
        addressOf(limbs[0]),
        0,
        ...[dictionary.offsets, dictionary.bytes, nulls].map(addressOf),
        +descending,
      );
      continue;
    }
    for (const values of vector.limbs) {
      const [min, max] = extremesOf(values, nulls);
      if (min < max)
        fields.push({ ...(isFloat ? FLOAT_FIELD : wholeField(min, max)), isDescending: descending, values, nulls });
    }
  }
  packFields();
  return [addressOf(Int32Array.from(sources)), sources.length / SOURCE_NUMBERS];
}

function sortInto(order: Int32Array, keys: readonly SortColumn[]): Int32Array {
  const rows = order.length;
  if (rows < 2) return order.fill(0);
  return filled(order, (target) =>
    kernels().sortRows(...wordSources(keys, rows), rows, target, take(rows * ROOM_BYTES_PER_ROW + ROOM_BYTES)),
  );
}

function keysOfRows(keys: readonly SortColumn[], rows: Int32Array): SortColumn[] {
  return keys.map((key) => ({ ...key, vector: gather(key.vector, rows, scratch) }));
}

/** Writes some rows in their order. Those that tie must be given in order. */
function sortSome(keys: readonly SortColumn[], rows: Int32Array, target: Int32Array): void {
  gatherInto(rows, sortInto(scratch(Int32Array, rows.length), keysOfRows(keys, rows)), target);
}

const SAMPLES_PER_RANGE = 16;
const [MAX_RANGES, MAX_STRETCHES] = [2048, 512];

/** Some rows, in order, that cut all into ranges of up to about `rangeRows`. */
function splittersOf(keys: readonly SortColumn[], rows: number, rangeRows: number): Int32Array {
  const ranges = Math.min(MAX_RANGES, 2 ** Math.ceil(Math.log2(rows / rangeRows)));
  const sample = new Int32Array(Math.max(1, ranges) * SAMPLES_PER_RANGE);
  // Even steps could all meet the same place in a cycle of values.
  for (let at = 0; at < sample.length; at++) sample[at] = ((at + ((at * 0.618) % 1)) * rows) / sample.length;
  withScratch(() => sortSome(keys, inScratch(sample), sample));
  return sample.filter((_, at) => at > 0 && at % SAMPLES_PER_RANGE === 0);
}

export interface Stretch {
  readonly keys: readonly SortColumn[];
  readonly splitters: Int32Array;
  readonly from: number;
  readonly to: number;
}

export function stretchesOf(keys: readonly SortColumn[], rows: number, rangeRows: number): Stretch[] {
  const [splitters, step] = [
    splittersOf(keys, rows, rangeRows),
    Math.ceil(Math.max(2 * rangeRows, rows / MAX_STRETCHES)),
  ];
  const stretchAt = (from: number): Stretch => ({ keys, splitters, from, to: Math.min(rows, from + step) });
  return Array.from({ length: Math.ceil(rows / step) }, (_, index) => stretchAt(index * step));
}

/** Lists a stretch's rows by their range. Ties are cut by row number, so that no range is large. */
export function splitStretch({ keys, splitters, from, to }: Stretch): Buckets {
  return withScratch(() => {
    const [rows, ranks] = [scratch(Int32Array, splitters.length + to - from), scratch(Int32Array, to - from)];
    rows.set(identity(to - from), splitters.length);
    shiftValues(rows, from);
    rows.set(splitters);
    const byRow = { ...ASCENDING, vector: numbers(rows), isFloat: false };
    const sources = wordSources([...keysOfRows(keys, rows), byRow], rows.length);
    kernels().rankRows(...sources, splitters.length, rows.length, ranks.byteOffset, take(splitters.length * 8));
    const buckets = bucketed(ranks, splitters.length + 1);
    shiftValues(buckets.rows, from);
    return buckets;
  });
}

/** Sorts one range, and writes it at its place in `order`. */
export function sortRange(
  keys: readonly SortColumn[],
  split: readonly Buckets[],
  range: number,
  order: Int32Array,
): void {
  const lists = split.map(({ rows, starts }) => numbers(rows.subarray(starts[range], starts[range + 1])));
  const first = split.reduce((sum, { starts }) => sum + starts[range], 0);
  withScratch(() => sortSome(keys, concat(lists, scratch).limbs[0] as Int32Array, order.subarray(first)));
}

/** Up to this many rows are sorted in one piece. */
const WHOLE_ROWS = 4 * BATCH_ROWS;

/** The row numbers in sorted order, found on this thread. */
export function sortedOrder(keys: readonly SortColumn[], rows: number, allocator: Allocator = allocate): Int32Array {
  const order = allocator(Int32Array, rows);
  if (rows <= WHOLE_ROWS) return sortInto(order, keys);
  const split = stretchesOf(keys, rows, BATCH_ROWS).map(splitStretch);
  for (let range = 0; range + 1 < split[0].starts.length; range++) sortRange(keys, split, range, order);
  return order;
}

export function ascendingOrder(vector: Vector, isFloat = false, allocator: Allocator = allocate): Int32Array {
  return sortedOrder([{ ...ASCENDING, vector, isFloat }], lengthOf(vector), allocator);
}
