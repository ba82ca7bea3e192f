/** Lists of text held as offsets and bytes. A text column is an array of codes into one of these. */
import { SctError } from "../../errors";
import { perArrayKind } from "../kernels/compile";
import {
  compareBytes,
  copyBytes,
  decodeText,
  encodeTextInto,
  hashBytes,
  MAX_BYTES_PER_UNIT,
  sameBytes,
} from "../types/text";
import { allocate, isSendable, type NumberArray, resized, viewOf, withRoom } from "./arrays";
import { onLargePages } from "./large-pages";

/** Never changed once made, unless it is borrowed. */
export interface Dictionary {
  /** Stands for the object's identity, which is lost between threads. */
  readonly id: number;
  /** Entry `code` is `bytes` from `offsets[code]` to `offsets[code + 1]`. */
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;
  /** The entries are distinct and ascending, so comparing codes compares the text. */
  readonly sorted: boolean;
  /** Its memory is a file reader's, which will use it again for the next chunk. */
  readonly isBorrowed?: boolean;
}

const MAX_DICTIONARY_BYTES = 2 ** 31 - 1;
/** Loading this module takes milliseconds, which only the workers can spare. */
const threadId: number = Bun.isMainThread ? 0 : (require("node:worker_threads") as { threadId: number }).threadId;
let nextId = threadId * 2 ** 36 + 1;

export function makeDictionary(offsets: Int32Array, bytes: Uint8Array, sorted: boolean): Dictionary {
  return { id: nextId++, offsets, bytes, sorted };
}

export const EMPTY_DICTIONARY: Dictionary = {
  id: 0,
  offsets: new Int32Array(1),
  bytes: new Uint8Array(0),
  sorted: true,
};

const sharedCopies = new WeakMap<Dictionary, Dictionary>();

/** The same dictionary, in memory that can be sent to another thread cheaply. */
export function sendable(dictionary: Dictionary): Dictionary {
  const { offsets, bytes } = dictionary;
  if (isSendable(offsets) && isSendable(bytes)) return dictionary;
  const copy = sharedCopies.get(dictionary) ?? {
    ...dictionary,
    offsets: resized(offsets, offsets.length),
    bytes: resized(bytes, bytes.length),
  };
  sharedCopies.set(dictionary, copy);
  return copy;
}

export function entryCount(dictionary: Dictionary): number {
  return dictionary.offsets.length - 1;
}

export function entryText({ offsets, bytes }: Dictionary, code: number): string {
  return decodeText(bytes, offsets[code], offsets[code + 1]);
}

export function compareEntries(left: Dictionary, leftCode: number, right: Dictionary, rightCode: number): number {
  const [leftEnd, rightEnd] = [left.offsets[leftCode + 1], right.offsets[rightCode + 1]];
  return compareBytes(left.bytes, left.offsets[leftCode], leftEnd, right.bytes, right.offsets[rightCode], rightEnd);
}

export function compareEntry({ offsets, bytes }: Dictionary, code: number, text: Uint8Array): number {
  return compareBytes(bytes, offsets[code], offsets[code + 1], text, 0, text.length);
}

/** Where `text` stands among a sorted dictionary's codes: its code, or halfway between two codes if it is absent. */
export function placeOf(dictionary: Dictionary, text: Uint8Array): number {
  let low = 0;
  let high = entryCount(dictionary);
  while (low < high) {
    const middle = (low + high) >>> 1;
    const order = compareEntry(dictionary, middle, text);
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return low - 0.5;
}

/** Searching many entries at once pays if this share of them will be asked about, and no more than this hold the text. */
const SEARCHED_SHARE = 1 / 4;

/** 1 for each entry in which `text` may stand, by one native search of all their bytes. Null if that would not pay. */
export function entriesHolding({ offsets, bytes }: Dictionary, text: Uint8Array, rows: number): Uint8Array | null {
  const entries = offsets.length - 1;
  if (rows < entries * SEARCHED_SHARE) return null;
  const [all, holders] = [Buffer.from(bytes.buffer, bytes.byteOffset, offsets[entries]), new Uint8Array(entries)];
  for (let code = 0, found = 0; code < entries; code++) {
    const at = all.indexOf(text, offsets[code]);
    if (at < 0) break;
    while (offsets[code + 1] <= at) code++;
    holders[code] = 1;
    if (++found > code * SEARCHED_SHARE + 100) return null;
  }
  return holders;
}

const SAMPLE_ENTRIES = 256;
const MAX_GUESSED_BYTES = 2 ** 24;
/** A list this full becomes a dictionary without being copied. */
const FULL_SHARE = 0.875;

/** Appends entries, repeated or not. */
export class TextList {
  count = 0;
  private isHandedOver = false;
  private expected = 0;
  protected offsets: Int32Array;
  protected bytes: Uint8Array;
  protected view: DataView;

  /** Room that is known to be needed is best made at once: growing touches three times the memory. */
  constructor(entries = 15, sizeBytes = 64) {
    this.offsets = allocate(Int32Array, entries + 1);
    this.bytes = allocate(Uint8Array, Math.min(sizeBytes, MAX_DICTIONARY_BYTES));
    this.view = viewOf(this.bytes);
  }

  get sizeBytes(): number {
    return this.offsets[this.count];
  }

  /** Once a few entries have shown their size, room is made for this many at once. */
  expect(entries: number): void {
    this.expected = entries;
  }

  append(source: DataView, start: number, end: number): number {
    const offset = this.reserve(end - start);
    copyBytes(source, start, end, this.view, offset);
    this.offsets[this.count + 1] = offset + end - start;
    return this.count++;
  }

  appendText(text: string): number {
    const offset = this.reserve(text.length < 4096 ? text.length * MAX_BYTES_PER_UNIT : Buffer.byteLength(text));
    this.offsets[this.count + 1] = offset + encodeTextInto(text, this.bytes, offset);
    return this.count++;
  }

  /** The entries so far, without a copy: good until the list is cleared. */
  peek(): Dictionary {
    return makeDictionary(this.offsets.subarray(0, this.count + 1), this.bytes, false);
  }

  /** The list must be cleared before it is used again. */
  finish(sorted = false): Dictionary {
    const { offsets, bytes, count, sizeBytes } = this;
    this.isHandedOver = offsets.length * FULL_SHARE <= count + 1 && bytes.length * FULL_SHARE <= sizeBytes;
    if (this.isHandedOver) return makeDictionary(offsets.subarray(0, count + 1), bytes.subarray(0, sizeBytes), sorted);
    return makeDictionary(resized(offsets, count + 1), resized(bytes, sizeBytes), sorted);
  }

  clear(): void {
    if (this.isHandedOver) [this.offsets, this.bytes] = [new Int32Array(16), new Uint8Array(64)];
    this.view = viewOf(this.bytes);
    this.isHandedOver = false;
    this.count = 0;
  }

  private reserve(length: number): number {
    const offset = this.offsets[this.count];
    const entries = Math.max(this.count + 1, this.count < SAMPLE_ENTRIES ? 0 : this.expected);
    if (this.count + 2 > this.offsets.length) this.offsets = withRoom(this.offsets, entries + 1);
    if (offset + length > this.bytes.length) {
      if (offset + length > MAX_DICTIONARY_BYTES) {
        throw new SctError("limit", "one step of this statement needs more than the limit of 2 GB of text at once");
      }
      const likelyBytes = Math.ceil(((offset + length) * entries * 1.05) / (this.count + 1));
      this.bytes = withRoom(this.bytes, Math.max(offset + length, Math.min(likelyBytes, MAX_GUESSED_BYTES)));
      this.view = viewOf(this.bytes);
    }
    return offset;
  }
}

/** A `TextSet` as plain data, for other threads to search. */
export interface FrozenTextSet {
  readonly slots: Int32Array;
  readonly dictionary: Dictionary;
}

/** Gives each distinct text one code, in order of first appearance. */
export class TextSet extends TextList {
  /** Open addressing over pairs of (hash, code + 1). */
  private slots: Int32Array = new Int32Array(32);

  /** A set that is only searched. */
  static of({ slots, dictionary: { offsets, bytes } }: FrozenTextSet): TextSet {
    const set = new TextSet();
    [set.slots, set.offsets, set.bytes, set.view] = [slots, offsets, bytes, viewOf(bytes)];
    return set;
  }

  frozen(): FrozenTextSet {
    return { slots: resized(this.slots, this.slots.length), dictionary: this.finish() };
  }

  /** The text's code, or -1. */
  find(source: DataView, start: number, end: number): number {
    return this.slots[this.slotFor(hashBytes(source, start, end), source, start, end) + 1] - 1;
  }

  intern(source: DataView, start: number, end: number): number {
    const { slots } = this;
    const hash = hashBytes(source, start, end);
    const slot = this.slotFor(hash, source, start, end);
    if (slots[slot + 1] !== 0) return slots[slot + 1] - 1;
    const code = this.append(source, start, end);
    slots[slot] = hash;
    slots[slot + 1] = code + 1;
    if (this.count * 4 > slots.length) this.grow();
    return code;
  }

  /** The slot that holds the text, or the empty one where it belongs. */
  private slotFor(hash: number, source: DataView, start: number, end: number): number {
    const { slots, offsets } = this;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] !== hash) continue;
      const code = slots[slot + 1] - 1;
      const offset = offsets[code];
      if (offsets[code + 1] - offset === end - start && sameBytes(source, start, this.view, offset, end - start)) break;
    }
    return slot;
  }

  override clear(): void {
    super.clear();
    this.slots.fill(0);
  }

  private grow(): void {
    const old = this.slots;
    const slots = onLargePages(new Int32Array(old.length * (old.length < 65_536 ? 4 : 2)));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}

/** The bytes of the entries that some codes name. */
export const entryBytes = perArrayKind((offsets: Int32Array, codes: NumberArray, nulls: Uint8Array | null): number => {
  let total = 0;
  for (let row = 0; row < codes.length; row++)
    if (nulls === null || nulls[row] === 0) total += offsets[codes[row] + 1] - offsets[codes[row]];
  return total;
});

/** A new dictionary of the entries that `codes` name, in that order. */
export function pickEntries(dictionary: Dictionary, codes: Int32Array, sorted = false): Dictionary {
  const { offsets } = dictionary;
  const source = viewOf(dictionary.bytes);
  const list = new TextList(codes.length, entryBytes(offsets, codes, null));
  for (let index = 0; index < codes.length; index++)
    list.append(source, offsets[codes[index]], offsets[codes[index] + 1]);
  return list.finish(sorted);
}
