/** Lists of text held as offsets and bytes. A text column is an array of codes into one of these. */
import { SctError } from "../../errors";
import { perArrayKind } from "../kernels/compile";
import { compareBytes, copyBytes, decodeText, encodeTextInto, MAX_BYTES_PER_UNIT } from "../types/text";
import { allocate, isSendable, type NumberArray, resized, viewOf, withRoom } from "./arrays";

/** Never changed once made, unless it is borrowed. */
export interface Dictionary {
  /** Stands for the object's identity, which is lost between threads. */
  readonly id: number;
  /** Entry `code` is `bytes` from `offsets[code]` to `offsets[code + 1]`. */
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;
  /** The entries are distinct and ascending, so comparing codes compares the text. */
  readonly sorted: boolean;
  /** Its memory is scratch memory or a file reader's, and will be used again for the next chunk. */
  readonly isBorrowed?: boolean;
  /** The hash of each entry, if whoever made it had worked them out. */
  readonly hashes?: Int32Array;
}

const MAX_DICTIONARY_BYTES = 2 ** 31 - 1;
let nextId = 1;

export function checkTextBytes(sizeBytes: number): void {
  if (sizeBytes > MAX_DICTIONARY_BYTES)
    throw new SctError("limit", "one step of this statement needs more than the limit of 2 GB of text at once");
}

/** Gives a worker's dictionaries ids that no other thread's have. Its number must be above 0. */
export function startIdsOfThread(thread: number): void {
  nextId = Math.max(nextId, thread * 2 ** 36);
}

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

export function textBytesOf({ offsets }: Dictionary): number {
  return offsets[offsets.length - 1] - offsets[0];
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

/** A list this full becomes a dictionary without being copied. */
const FULL_SHARE = 0.875;

/** Appends entries, repeated or not. */
export class TextList {
  count = 0;
  private isHandedOver = false;
  private offsets: Int32Array;
  private bytes: Uint8Array;
  private view: DataView;

  /** Room that is known to be needed is best made at once: growing touches three times the memory. */
  constructor(entries = 15, sizeBytes = 64) {
    this.offsets = allocate(Int32Array, entries + 1);
    this.bytes = allocate(Uint8Array, Math.min(sizeBytes, MAX_DICTIONARY_BYTES));
    this.view = viewOf(this.bytes);
  }

  get sizeBytes(): number {
    return this.offsets[this.count];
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

  private reserve(length: number, entries = 1): number {
    const offset = this.offsets[this.count];
    if (this.count + entries >= this.offsets.length) this.offsets = withRoom(this.offsets, this.count + entries + 1);
    if (offset + length > this.bytes.length) {
      checkTextBytes(offset + length);
      this.bytes = withRoom(this.bytes, offset + length);
      this.view = viewOf(this.bytes);
    }
    return offset;
  }
}

/** The bytes of the entries that some codes name. */
export const entryBytes = perArrayKind((offsets: Int32Array, codes: NumberArray, nulls: Uint8Array | null): number => {
  let total = 0;
  for (let row = 0; row < codes.length; row++)
    if (nulls === null || nulls[row] === 0) total += offsets[codes[row] + 1] - offsets[codes[row]];
  return total;
});
