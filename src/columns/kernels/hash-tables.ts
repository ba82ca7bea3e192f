/**
 * Hash tables, through the kernels in `assembly/hashing.ts`. Each numbers its keys from 0, in the order that they first
 * come. They lie in task memory, and what they give is in scratch memory.
 */

import { BATCH_ROWS, type NumberArray } from "../vector/arrays";
import { checkTextBytes, type Dictionary, EMPTY_DICTIONARY, entryCount } from "../vector/dictionary";
import type { Vector } from "../vector/vector";
import { slice } from "../vector/vector";
import { extremesOf, gatherExactly, gatherInto } from "./arrays";
import { kernels } from "./kernels";
import { addressOf, filled, scratch, take, taskMemory, withScratch, withTaskRoom } from "./scratch";
import { borrowed, textInScratch, usedEntries } from "./texts";

/** The slots stay at most half full, even if every row that is being added has a new key. */
const SLOTS_PER_KEY = 2;

/** An entry that no row uses costs a table little, if it need not be copied. */
const MOST_ENTRIES_PER_ROW = 32;
const ROWS_PER_KEPT_ENTRY = 8;

export function slotsFor(keys: number): number {
  return 2 ** Math.ceil(Math.log2(keys * SLOTS_PER_KEY + 2));
}

abstract class HashTable {
  count = 0;
  slots: Int32Array = new Int32Array(0);
  private memory: Int32Array = this.slots;

  protected abstract hashesOfKeys(): Int32Array;

  clear(): void {
    this.count = 0;
    this.slots = this.slots.subarray(0, 0);
  }

  protected reserveSlots(keys: number): void {
    if (keys * SLOTS_PER_KEY < this.slots.length) return;
    const length = slotsFor(keys);
    if (length > this.memory.length) this.memory = taskMemory(Int32Array, length);
    this.slots = this.memory.subarray(0, length).fill(0);
    if (this.count > 0)
      withScratch(() =>
        kernels().rehash(addressOf(this.hashesOfKeys()), this.count, this.slots.byteOffset, length - 1),
      );
  }
}

export function hashWords(words: Float64Array, width: number): Int32Array {
  const rows = words.length / width;
  return filled(scratch(Int32Array, rows), (hashes) => kernels().hashWords(addressOf(words), width, rows, hashes));
}

/** For keys that are packed into words. */
export class WordSet extends HashTable {
  private kept: Float64Array = new Float64Array(0);

  constructor(private readonly width: number) {
    super();
  }

  get words(): Float64Array {
    return this.kept.subarray(0, this.count * this.width);
  }

  /** Gives each row's number. */
  add(words: Float64Array): Int32Array {
    const { width, count } = this;
    const rows = words.length / width;
    this.reserveSlots(count + rows);
    this.kept = withTaskRoom(this.kept, (count + rows + 1) * width, count * width);
    const { slots, kept } = this;
    return filled(scratch(Int32Array, rows), (numbers) => {
      const [wordsAt, hashesAt, slotsAt, keptAt] = [words, hashWords(words, width), slots, kept].map(addressOf);
      this.count = kernels().numberWords(
        wordsAt,
        width,
        rows,
        hashesAt,
        numbers,
        slotsAt,
        slots.length - 1,
        keptAt,
        count,
        take(2048),
      );
    });
  }

  protected hashesOfKeys(): Int32Array {
    return hashWords(this.words, this.width);
  }
}

/** Each row's number as a word, whatever its limbs. Whole numbers that are less than 2^64 apart get different words. */
export function totalsOf(limbs: readonly NumberArray[]): Float64Array {
  const totals = scratch(Float64Array, limbs[0].length).fill(0);
  for (const limb of limbs) kernels().foldLimb(addressOf(limb), limb.BYTES_PER_ELEMENT, limb.length, totals.byteOffset);
  return totals;
}

function longHashesOf(vector: Vector): Float64Array {
  const { limbs, dictionary } = textInScratch(vector);
  const [entries, hashes] = [scratch(Float64Array, entryCount(dictionary)), scratch(Float64Array, limbs[0].length)];
  kernels().hashEntriesLong(
    addressOf(dictionary.bytes),
    addressOf(dictionary.offsets),
    entries.length,
    entries.byteOffset,
  );
  gatherExactly(entries, limbs[0], hashes);
  return hashes;
}

/** A word for each row, which is the same for equal keys. For one whole number it is `totalsOf`, and otherwise a hash. */
export function wordsOf(keys: readonly Vector[], rows: number): Float64Array {
  return filled(scratch(Float64Array, rows).fill(0), (words) => {
    for (const key of keys)
      kernels().mixWords(
        addressOf(key.dictionary ? longHashesOf(key) : totalsOf(key.limbs)),
        addressOf(key.nulls),
        rows,
        words,
      );
  });
}

/** The hash of each entry, or of those that are listed. */
export function hashEntries(dictionary: Dictionary, list: Int32Array | null = null): Int32Array {
  const [{ offsets, bytes, hashes }, entries] = [dictionary, entryCount(dictionary)];
  return (
    hashes ??
    filled(scratch(Int32Array, entries), (target) =>
      kernels().hashEntries(
        addressOf(bytes),
        addressOf(offsets),
        entries,
        addressOf(list),
        list?.length ?? entries,
        target,
      ),
    )
  );
}

/** For texts from any dictionaries. NULL is numbered in its turn, and has an empty entry. */
export class TextSet extends HashTable {
  private offsets: Int32Array = new Int32Array(1);
  private bytes: Uint8Array = new Uint8Array(0);
  private hashes: Int32Array = new Int32Array(0);
  /** The numbers of the latest small dictionary's entries, or -1. Many chunks in turn mostly have the same. */
  private last?: { readonly id: number; readonly numbers: Int32Array };

  get sizeBytes(): number {
    return this.offsets[this.count];
  }

  /** Good until the table is next added to. */
  get entries(): Dictionary {
    const { count } = this;
    return borrowed(this.offsets.subarray(0, count + 1), this.bytes.subarray(0, this.sizeBytes), this.hashesOfKeys());
  }

  /** Gives each row's number. An entry is looked up once, however many rows have it. */
  add(vector: Vector): Int32Array {
    const result = scratch(Int32Array, vector.limbs[0].length);
    for (let start = 0; start < result.length; start += 2 * BATCH_ROWS) {
      const end = Math.min(result.length, start + 2 * BATCH_ROWS);
      withScratch(() => this.addSome(slice(vector, start, end), result.subarray(start, end)));
    }
    return result;
  }

  override clear(): void {
    super.clear();
    this.last = undefined;
  }

  private addSome(vector: Vector, result: Int32Array): void {
    const [{ last }, own] = [this, vector.dictionary ?? EMPTY_DICTIONARY];
    const isAgain = last?.id === own.id;
    if (isAgain && !vector.nulls) {
      gatherInto(last.numbers, vector.limbs[0], result);
      if (extremesOf(result, null)[0] >= 0) return;
    }
    const text = textInScratch(vector, MOST_ENTRIES_PER_ROW);
    const entries = entryCount(text.dictionary);
    const isKept = entries === entryCount(own) && entries * ROWS_PER_KEPT_ENTRY <= result.length;
    if (isKept && !isAgain)
      this.last = { id: own.id, numbers: withTaskRoom(last?.numbers ?? new Int32Array(0), entries + 1, 0).fill(-1) };
    const [{ codes, list }, numbers] = [
      usedEntries(text, entries),
      (isKept && this.last?.numbers) || scratch(Int32Array, entries + 1),
    ];
    this.number(text.dictionary, list, numbers);
    gatherInto(numbers, codes, result);
  }

  protected hashesOfKeys(): Int32Array {
    return this.hashes.subarray(0, this.count);
  }

  private number(dictionary: Dictionary, list: Int32Array, numbers: Int32Array): void {
    const [{ count, sizeBytes }, { offsets, bytes }, entries] = [this, dictionary, entryCount(dictionary)];
    const mostBytes = sizeBytes + offsets[entries] - offsets[0];
    checkTextBytes(mostBytes);
    this.reserveSlots(count + list.length);
    this.offsets = withTaskRoom(this.offsets, count + list.length + 1, count + 1);
    this.hashes = withTaskRoom(this.hashes, count + list.length, count);
    this.bytes = withTaskRoom(this.bytes, mostBytes + 1, sizeBytes);
    this.count = kernels().numberEntries(
      addressOf(bytes),
      addressOf(offsets),
      entries,
      addressOf(hashEntries(dictionary, list)),
      list.byteOffset,
      list.length,
      numbers.byteOffset,
      this.slots.byteOffset,
      this.slots.length - 1,
      this.bytes.byteOffset,
      this.offsets.byteOffset,
      this.hashes.byteOffset,
      count,
    );
  }
}
