/** A perfect hash table, for a join on one whole number whose range is not much wider than its rows are many. */

import { bucketed, gatherInto, scattered } from "../../columns/kernels/arrays";
import { kernels } from "../../columns/kernels/kernels";
import { addressOf, copyTo, scratch, taskMemory, withScratch } from "../../columns/kernels/scratch";
import { isSafe, type Range } from "../../columns/types/exact";
import { withLimbCount } from "../../columns/vector/limbs";
import { lengthOf, type Vector } from "../../columns/vector/vector";
import { arena } from "../memory/arena";
import type { Finder, Hits, Matches } from "./matches";

export interface KeyBitmap {
  readonly kind: "bitmap";
  readonly count: number;
  readonly least: number;
  readonly capacity: number;
  /** See `assembly/key-bitmap.ts`. Null if every possible key is there. */
  readonly bits: Int32Array | null;
}

/** A bitmap may have this many bits for each row before it costs more to clear than hashing would. */
const BITS_PER_ROW = 1024;
/** Each thread that searches a bitmap has its own copy, so there is a limit. */
const [SMALL_BITS, MAX_BITS] = [2 ** 17, 2 ** 26];

export function suitsBitmap({ min, max }: Range, rows: number): boolean {
  return isSafe(min) && isSafe(max) && Number(max) - Number(min) < Math.min(MAX_BITS, rows * BITS_PER_ROW + SMALL_BITS);
}

/** `found` has the keys' offsets. */
function findKeys({ least, capacity, bits }: KeyBitmap, { limbs, nulls }: Vector, picks: Int32Array | null): Hits {
  // What is lost of a number too long for one limb does not bring it within the range.
  const [values] = withLimbCount(limbs, 1);
  const count = picks?.length ?? values.length;
  const [rows, found] = [scratch(Int32Array, count), scratch(Int32Array, count)];
  const hits = withScratch(() => {
    const [valuesAt, nullsAt, picksAt, bitsAt] = [values, nulls, picks, bits].map(addressOf);
    return kernels().findKeys(
      valuesAt,
      values.BYTES_PER_ELEMENT,
      nullsAt,
      picksAt,
      count,
      least,
      capacity,
      bitsAt,
      rows.byteOffset,
      found.byteOffset,
    );
  });
  return { rows: rows.subarray(0, hits), found: found.subarray(0, hits) };
}

function rank({ bits }: KeyBitmap, { found }: Hits): void {
  if (bits) kernels().rankKeys(found.byteOffset, found.length, addressOf(bits));
}

export interface BitmapTask {
  readonly key: Vector;
  readonly range: Range;
  readonly needsRows: boolean;
}

export function buildBitmap({ key, range, needsRows }: BitmapTask): { numbers: KeyBitmap; matches?: Matches } {
  const [least, capacity] = [Number(range.min), Number(range.max) - Number(range.min) + 1];
  const hits = findKeys({ kind: "bitmap", count: capacity, least, capacity, bits: null }, key, null);
  const bits = scratch(Int32Array, Math.ceil(capacity / 32) * 2).fill(0);
  const count = kernels().markKeys(hits.found.byteOffset, hits.found.length, bits.byteOffset, bits.length / 2);
  const numbers = {
    kind: "bitmap",
    count,
    least,
    capacity,
    bits: count < capacity ? copyTo(arena, bits) : null,
  } as const;
  if (!needsRows) return { numbers };
  rank({ ...numbers, bits }, hits);
  if (count === hits.rows.length)
    return { numbers, matches: { starts: null, rows: scattered(hits.found, hits.rows, arena), fanOut: 1 } };
  const { starts, rows, largest } = bucketed(hits.found, count, arena);
  if (rows.length < lengthOf(key)) gatherInto(hits.rows, rows, rows);
  return { numbers, matches: { starts, rows, fanOut: largest } };
}

/** It is good until the task ends. */
export function bitmapFinder(shared: KeyBitmap, needsNumbers: boolean): Finder {
  let own: KeyBitmap | undefined;
  return ([key], _, picks) => {
    own ??= { ...shared, bits: shared.bits && copyTo(taskMemory, shared.bits) };
    const hits = findKeys(own, key, picks);
    if (needsNumbers) rank(own, hits);
    return hits;
  };
}
