/** Numbers the texts of a join's build side, as plain data in which every thread can look the probe side's up. */

import { hashEntries, TextSet } from "../../columns/kernels/hash-tables";
import { eagerly } from "../../columns/kernels/jit-policy";
import { copyTo, scratch } from "../../columns/kernels/scratch";
import { copyEntries, textInScratch } from "../../columns/kernels/texts";
import { sameBytes } from "../../columns/types/text";
import { allocate, type NumberArray, viewOf } from "../../columns/vector/arrays";
import type { Dictionary } from "../../columns/vector/dictionary";
import { applyMap } from "../../columns/vector/recode";
import type { Vector } from "../../columns/vector/vector";
import { arena } from "../memory/arena";

/** The slots and entries of a `TextSet`. */
export interface TextNumbers {
  readonly slots: Int32Array;
  readonly dictionary: Dictionary;
}

/** The rows' numbers are in scratch memory. */
export function numberTexts(vector: Vector): { codes: Int32Array; texts: TextNumbers } {
  const table = new TextSet();
  const codes = table.add(vector);
  const dictionary = copyEntries({ ...table.entries, hashes: undefined }, allocate);
  return { codes, texts: { slots: table.count > 0 ? copyTo(arena, table.slots) : new Int32Array(1), dictionary } };
}

function findEntries(
  { slots, dictionary: kept }: TextNumbers,
  { offsets, bytes }: Dictionary,
  hashes: Int32Array,
): Int32Array {
  const [found, mask] = [scratch(Int32Array, hashes.length), slots.length - 1];
  const [own, others, ends] = [viewOf(bytes), viewOf(kept.bytes), kept.offsets];
  for (let code = 0; code < hashes.length; code++) {
    const length = offsets[code + 1] - offsets[code];
    let slot = hashes[code] & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      if (((slots[slot] ^ hashes[code]) & ~mask) !== 0) continue;
      const start = ends[(slots[slot] & mask) - 1];
      if (ends[slots[slot] & mask] - start === length && sameBytes(own, offsets[code], others, start, length)) break;
    }
    found[code] = (slots[slot] & mask) - 1;
  }
  return found;
}

/** Each row's number, or -1, in scratch memory. */
export function findTexts(texts: TextNumbers, vector: Vector): NumberArray {
  const { limbs, dictionary } = textInScratch(vector);
  const hashes = hashEntries(dictionary);
  return applyMap(
    limbs[0],
    eagerly(hashes.length, () => findEntries(texts, dictionary, hashes)),
    scratch,
  );
}
