/** Loops over arrays of any kind, through the kernels in `assembly/arrays.ts`. */

import { type Allocator, type ArrayKind, allocate, BATCH_ROWS, kindLike, type NumberArray } from "../vector/arrays";
import { perArrayKind } from "./compile";
import { kernels } from "./kernels";
import { addressOf, filled, inScratch, isScratch, scratch, withScratch } from "./scratch";

/** A shorter array is not worth a call to a kernel. */
const LEAST_LENGTH = 32;

/** The arrays are of one kind. It keeps every bit of a double, so it also serves for words. */
export function gatherExactly(source: NumberArray, rows: Int32Array, target: NumberArray): void {
  filled(target.subarray(0, rows.length), (address) =>
    kernels().gather(addressOf(source), source.BYTES_PER_ELEMENT, source.length, addressOf(rows), rows.length, address),
  );
}

/** The same values as an array of some kind, in scratch memory. It is `values` itself if that will do. */
export function asKind<Kind extends NumberArray>(kind: ArrayKind<Kind>, values: NumberArray): Kind {
  if (kindLike(values) === kind) return inScratch(values as Kind);
  return filled(scratch(kind, values.length), (target) =>
    kernels().convert(addressOf(values), values.BYTES_PER_ELEMENT, values.length, target, kind.BYTES_PER_ELEMENT),
  );
}

const gatherInPlace = perArrayKind((source: NumberArray, rows: NumberArray, target: NumberArray): void => {
  for (let index = 0; index < rows.length; index++) target[index] = source[rows[index]];
});

/** `target[i] = source[rows[i]]`. A kernel needs no compiling, but a large source is not worth copying for it. */
export function gatherInto(source: NumberArray, rows: NumberArray, target: NumberArray): void {
  const isNear = source.length <= 2 * rows.length || isScratch(source);
  if (rows.length < LEAST_LENGTH || rows.length > 4 * BATCH_ROWS || !isNear) gatherInPlace(source, rows, target);
  else withScratch(() => gatherExactly(asKind(kindLike(target), source), asKind(Int32Array, rows), target));
}

/** The values, with a neighbour's under each NULL. Some row must not be NULL. */
export function withNullsCovered(values: NumberArray, nulls: Uint8Array | null): NumberArray {
  if (!nulls) return values;
  return filled(scratch(kindLike(values), values.length), (target) =>
    kernels().coverNulls(addressOf(values), values.BYTES_PER_ELEMENT, addressOf(nulls), values.length, target),
  );
}

/** The least and greatest number outside NULLs; the first is above the second when there is none. */
export function extremesOf(values: NumberArray, nulls: Uint8Array | null): [number, number] {
  let [min, max] = [Infinity, -Infinity];
  if (values.length < LEAST_LENGTH) {
    for (let row = 0; row < values.length; row++)
      if (!nulls?.[row]) [min, max] = [Math.min(min, values[row]), Math.max(max, values[row])];
    return [min, max];
  }
  for (let start = 0; start < values.length; start += BATCH_ROWS) {
    const ownNulls = nulls?.subarray(start, start + BATCH_ROWS) ?? null;
    if (ownNulls && !ownNulls.includes(0)) continue;
    withScratch(() => {
      const some = withNullsCovered(values.subarray(start, start + BATCH_ROWS), ownNulls);
      const found = scratch(Float64Array, 6);
      kernels().findExtremes(addressOf(some), some.BYTES_PER_ELEMENT, some.length, found.byteOffset);
      [min, max] = [Math.min(min, found[0]), Math.max(max, found[1])];
    });
  }
  return [min, max];
}

/** For each place in an order, the value at its index; or without `values`, that index. The order has every place once. */
export function scattered(places: Int32Array, values: Int32Array | null, allocator: Allocator): Int32Array {
  return filled(allocator(Int32Array, places.length), (target) =>
    kernels().scatter(addressOf(values), addressOf(places), places.length, target),
  );
}

/** Adds to each value. */
export function shiftValues(values: Int32Array, by: number): void {
  if (by === 0) return;
  withScratch(() => {
    const own = inScratch(values);
    kernels().shiftValues(own.byteOffset, own.length, by);
    if (own !== values) values.set(own);
  });
}

export interface Buckets {
  /** Group `g` has `rows` from `starts[g]` up to `starts[g + 1]`. */
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  /** The most rows that one group has. */
  readonly largest: number;
}

/** Lists rows by their group, keeping their order within one. A row's group is its number, shifted right. */
export function bucketed(numbers: Int32Array, groups: number, allocator: Allocator = allocate, shift = 0): Buckets {
  const [starts, rows] = [allocator(Int32Array, groups + 2), allocator(Int32Array, numbers.length)];
  let largest = 0;
  filled(starts, (startsAt) =>
    filled(rows, (rowsAt) => {
      largest = kernels().bucket(addressOf(numbers), numbers.length, shift, groups, startsAt, rowsAt);
    }),
  );
  return { starts: starts.subarray(0, groups + 1), rows, largest };
}
