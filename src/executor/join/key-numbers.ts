/** The strategies for giving each distinct key of a join's build side a number from 0, and for finding it again. */

import { mixHash } from "../../columns/types/text";
import { countBits } from "../../columns/vector/arrays";
import type { Kernel } from "../codegen/kernel";
import { arena } from "../memory/arena";

export type KeyNumbers = {
  readonly count: number;
} /** Every possible key is there, so the packed key is its own number. */ & (
  | { readonly kind: "complete" }
  /** For each 32 possible keys: a bit for each that is there, and how many are there before them. */
  | { readonly kind: "bitmap"; readonly table: Int32Array }
  /** Open addressing. A slot is the key's number plus one, or 0, and then its words. */
  | { readonly kind: "hash"; readonly table: Int32Array }
);

/** A bitmap may have this many bits for each row before it costs more to clear than hashing would. */
const BITS_PER_ROW = 4096;
const SPARSE_SHARE = 1 / 8;
const SMALL_BITMAP_BITS = 2 ** 16;
const MAX_BITMAP_BITS = 2 ** 28;

/** Turns what `generateSearch` found into keys' numbers, in place. */
export function toNumbers(numbers: KeyNumbers, found: Int32Array): void {
  if (numbers.kind !== "bitmap") return;
  const { table } = numbers;
  for (let index = 0; index < found.length; index++) {
    const at = (found[index] >> 5) * 2;
    found[index] = table[at + 1] + countBits(table[at] & ~(-1 << found[index]));
  }
}

function setBits(table: Int32Array, keys: Int32Array): void {
  for (let row = 0; row < keys.length; row++) table[(keys[row] >> 5) * 2] |= 1 << keys[row];
}

function countKeys(table: Int32Array): number {
  let count = 0;
  for (let at = 0; at < table.length; at += 2) {
    table[at + 1] = count;
    if (table[at] !== 0) count += countBits(table[at]);
  }
  return count;
}

function byBitmap(keys: Int32Array, capacity: number): KeyNumbers {
  const table = arena(Int32Array, Math.ceil(capacity / 32) * 2);
  setBits(table, keys);
  const count = countKeys(table);
  return count === capacity ? { kind: "complete", count } : { kind: "bitmap", table, count };
}

function byHashing(words: Int32Array[]): KeyNumbers {
  const [first] = words;
  const width = words.length + 1;
  const mask = 2 ** Math.ceil(Math.log2(first.length * 1.5 + 2)) - 1;
  const table = arena(Int32Array, (mask + 1) * width);
  let count = 0;
  for (let row = 0; row < first.length; row++) {
    let hash = 0;
    for (let word = 0; word < words.length; word++) hash = mixHash(hash, words[word][row]);
    let at = 0;
    for (let slot = hash & mask, same = 0; same < words.length; slot = (slot + 1) & mask) {
      at = slot * width;
      if (table[at] === 0) {
        table[at] = ++count;
        for (let word = 0; word < words.length; word++) table[at + 1 + word] = words[word][row];
      }
      for (same = 0; same < words.length && table[at + 1 + same] === words[same][row]; ) same++;
    }
    first[row] = table[at] - 1;
  }
  return { kind: "hash", table, count };
}

/** `capacity` bounds a key of one word. Each row's first word becomes something that `toNumbers` makes its number. */
export function numberKeys(words: Int32Array[], capacity: number): KeyNumbers {
  const mostBits = Math.min(MAX_BITMAP_BITS, words[0].length * BITS_PER_ROW + SMALL_BITMAP_BITS);
  return words.length === 1 && capacity <= mostBits ? byBitmap(words[0], capacity) : byHashing(words);
}

/** Nearly all searches will end alike, so branching on the outcome costs less than storing every row does. */
export function isPredictable(numbers: KeyNumbers): boolean {
  return numbers.kind !== "bitmap" || numbers.count < (numbers.table.length / 2) * 32 * SPARSE_SHARE;
}

/** Emits the search for a key, which is made only if `isValid` is 1. Gives code for 1 or 0, and for what was found. */
export function generateSearch(
  kernel: Kernel,
  numbers: KeyNumbers,
  words: string[],
  isValid: string,
): { isThere: string; found: string } {
  if (numbers.kind === "complete") return { isThere: isValid, found: words[0] };
  const table = kernel.array(() => numbers.table);
  if (numbers.kind === "bitmap") {
    const found = kernel.define(`${words[0]} & 0 - ${isValid}`);
    return { isThere: `(${table}[${found} >> 5 << 1] >> ${found} & ${isValid})`, found };
  }
  const [number, width] = [kernel.name(), words.length + 1];
  const mask = kernel.parameter(numbers.table.length / width - 1);
  const hash = words.reduce((mixed, word) => `${kernel.parameter(mixHash)}(${mixed}, ${word})`, "0");
  const isSame = words.map((word, index) => `${table}[slot * ${width} + ${index + 1}] === ${word}`).join(" && ");
  kernel.emit(`let ${number} = 0;
if (${isValid}) for (let slot = ${hash} & ${mask}; ; slot = (slot + 1) & ${mask}) {
${number} = ${table}[slot * ${width}];
if (${number} === 0 || (${isSame})) break;
}`);
  return { isThere: `+(${number} !== 0)`, found: `${number} - 1` };
}
