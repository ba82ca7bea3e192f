/** A perfect hash table, for a join on one whole number whose range is not much wider than its rows are many. */

import { bucketed, gatherInto, scattered } from "../../columns/kernels/arrays";
import { markedRows } from "../../columns/kernels/bitmask";
import { kernels } from "../../columns/kernels/kernels";
import { addressOf, copyTo, filled, inScratch, scratch, taskMemory } from "../../columns/kernels/scratch";
import { isSafe, type Range } from "../../columns/types/exact";
import type { NumberArray } from "../../columns/vector/arrays";
import { withLimbCount } from "../../columns/vector/limbs";
import { lengthOf, type Vector } from "../../columns/vector/vector";
import { arena } from "../memory/arena";
import type { Finder, Matches } from "./matches";
import { presentRows } from "./matches";

export interface KeyBitmap {
  readonly kind: "bitmap";
  readonly count: number;
  readonly least: number;
  readonly capacity: number;
  /** See `assembly/key-bitmap.ts`. */
  readonly bits: Int32Array;
}

/** A bitmap may have this many bits for each row of the two sides before it costs more to clear than hashing would. */
const [BITS_PER_BUILD_ROW, BITS_PER_PROBE_ROW] = [256, 16];
/** Each thread that searches a bitmap has its own copy, so there is a limit. */
const [SMALL_BITS, MAX_BITS] = [2 ** 17, 2 ** 26];

export function suitsBitmap({ min, max }: Range, buildRows: number, probeRows: number): boolean {
  return (
    isSafe(min) &&
    isSafe(max) &&
    Number(max) - Number(min) <
      Math.min(MAX_BITS, buildRows * BITS_PER_BUILD_ROW + probeRows * BITS_PER_PROBE_ROW + SMALL_BITS)
  );
}

/** What is lost of a number too long for one limb does not bring it within the range. */
function valuesOf({ limbs }: Vector): NumberArray {
  return inScratch(withLimbCount(limbs, 1)[0]);
}

function offsetsOf(values: NumberArray, picks: Int32Array | null, least: number): Int32Array {
  const count = (picks ?? values).length;
  return filled(scratch(Int32Array, count), (offsets) =>
    kernels().findOffsets(values.byteOffset, values.BYTES_PER_ELEMENT, addressOf(picks), count, least, offsets),
  );
}

/** If every possible key is there, its offset is its number. */
function toNumbers({ count, capacity, bits }: KeyBitmap, offsets: Int32Array): Int32Array {
  if (count < capacity) kernels().rankKeys(offsets.byteOffset, offsets.length, addressOf(bits));
  return offsets;
}

export interface BitmapTask {
  readonly key: Vector;
  readonly range: Range;
  readonly needsRows: boolean;
}

export function buildBitmap({ key, range, needsRows }: BitmapTask): { numbers: KeyBitmap; matches?: Matches } {
  const [least, capacity] = [Number(range.min), Number(range.max) - Number(range.min) + 1];
  const present = presentRows([key], [true], lengthOf(key), null);
  const [offsets, bits] = [
    offsetsOf(valuesOf(key), present, least),
    scratch(Int32Array, Math.ceil((capacity + 1) / 32) * 2).fill(0),
  ];
  const count = kernels().markKeys(offsets.byteOffset, offsets.length, bits.byteOffset, bits.length / 2);
  const numbers = { kind: "bitmap", count, least, capacity, bits: copyTo(arena, bits) } as const;
  if (!needsRows) return { numbers };
  const found = toNumbers({ ...numbers, bits }, offsets);
  if (count === found.length)
    return { numbers, matches: { starts: null, rows: scattered(found, present, arena), fanOut: 1 } };
  const { starts, rows, largest } = bucketed(found, count, arena);
  if (present) gatherInto(present, rows, rows);
  return { numbers, matches: { starts, rows, fanOut: largest } };
}

/** It is good until the task ends. */
export function bitmapFinder(shared: KeyBitmap, needsNumbers: boolean): Finder {
  let own: KeyBitmap | undefined;
  return (keys, length, selection) => {
    own ??= { ...shared, bits: copyTo(taskMemory, shared.bits) };
    const [{ least, capacity, bits }, values, picks] = [
      own,
      valuesOf(keys[0]),
      presentRows(keys, [true], length, selection),
    ];
    const marks = filled(scratch(Uint8Array, picks?.length ?? length), (target) =>
      kernels().findKeys(
        values.byteOffset,
        values.BYTES_PER_ELEMENT,
        addressOf(picks),
        picks?.length ?? length,
        least,
        capacity,
        bits.byteOffset,
        target,
      ),
    );
    const rows = markedRows(marks, picks);
    return { rows, found: needsNumbers ? toNumbers(own, offsetsOf(values, rows, least)) : rows };
  };
}
