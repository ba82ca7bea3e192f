/**
 * A cache-sized stretch of a block, in the kernels' memory. A scanner finds its records; then, a column at a time, its
 * fields are listed in `bounds` and read into the arrays that follow.
 */

import { fillCounting, viewOf } from "../../columns/vector/arrays";
import { releasePages } from "../../columns/vector/page-release";
import { FIRST_FREE, instantiateFormatKernels, PADDING_BYTES, reserveMemory } from "../kernels/kernels";
import { LINE_FEED, LONG_BYTES, RETURN } from "./faults";

export const MOST_RECORDS = 32_768;
const WINDOW_BYTES = 256 * 1024;
/** Enough for any window of the usual size. Only what is touched takes up memory, while growing sets the collector off. */
const LEAST_MEMORY_BYTES = 3.75 * 2 ** 20;

let nextFree = FIRST_FREE;

function region(bytesPerRecord: number): number {
  nextFree += bytesPerRecord * MOST_RECORDS + PADDING_BYTES;
  return nextFree - bytesPerRecord * MOST_RECORDS - PADDING_BYTES;
}

/** Where each array starts. The scanners share `firsts` and `starts`, and use them each in its own way. */
export const AT = {
  report: region(0),
  firsts: region(4),
  starts: region(8),
  counting: region(4),
  picked: region(4),
  bounds: region(8),
  uppers: region(8),
  lowers: region(8),
  nulls: region(1),
  slots: region(1),
  text: nextFree + PADDING_BYTES,
};

export class Window {
  readonly kernels = instantiateFormatKernels();
  /** All of the memory, as bytes and as numbers of 32 bits. Like the arrays below, they are replaced as it grows. */
  bytes: Uint8Array = new Uint8Array(0);
  words: Int32Array = new Int32Array(0);
  view: DataView = viewOf(this.bytes);
  /** The start and end of each row's field, without its quotes. One that had quotes has a quote before its start. */
  bounds: Int32Array = this.words;
  uppers: Float64Array = new Float64Array(0);
  lowers: Float64Array = this.uppers;
  nulls: Uint8Array = this.bytes;
  /** Where the text starts in its block, and where it ends here. */
  offset = 0;
  end = AT.text;
  /** Two regions as large as the text: for fields that had to be rewritten, and for a dictionary's entries. */
  spareAt = 0;
  entriesAt = 0;
  /** The rest is the scanner's. */
  foundAt = 0;
  private counted = 0;
  private hasHeldLongText = false;

  constructor(readonly usualBytes = WINDOW_BYTES) {}

  /** Copies about `size` bytes. With `endsInput` the last line is ended, if it was not. */
  load(input: Uint8Array, offset: number, size: number, endsInput: boolean, foundBytes: number): void {
    let length = size;
    // A window must not end between the two bytes of a CRLF.
    if (input[offset + length - 1] === RETURN && !endsInput) {
      if (offset + length === input.length) length--;
      else if (input[offset + length] === LINE_FEED) length++;
    }
    const room = Math.ceil(Math.max(size, this.usualBytes * 1.125) / PADDING_BYTES + 2) * PADDING_BYTES;
    [this.spareAt, this.entriesAt, this.foundAt] = [AT.text + room, AT.text + 2 * room, AT.text + 3 * room];
    this.reserve(this.foundAt + foundBytes + 8 * PADDING_BYTES);
    // What a shorter text left behind lies in other places than this one will use.
    this.shrink();
    this.hasHeldLongText = size > LONG_BYTES;
    const { bytes } = this;
    bytes.set(input.subarray(offset, offset + length), AT.text);
    [this.offset, this.end] = [offset, AT.text + length];
    if (endsInput && bytes[this.end - 1] !== LINE_FEED && bytes[this.end - 1] !== RETURN) bytes[this.end++] = LINE_FEED;
    bytes.fill(0, this.end, this.end + PADDING_BYTES);
  }

  /** Frees what a long record took. The window's contents are lost. */
  shrink(): void {
    if (this.hasHeldLongText) releasePages(this.bytes.subarray(LEAST_MEMORY_BYTES));
    this.hasHeldLongText = false;
  }

  /** Where a byte of the text is in its block. */
  offsetOf(at: number): number {
    return this.offset + at - AT.text;
  }

  /** The address of a list of the first `count` records. */
  counting(count: number): number {
    if (count > this.counted) fillCounting(this.words.subarray(AT.counting / 4, AT.counting / 4 + count));
    this.counted = Math.max(this.counted, count);
    return AT.counting;
  }

  private reserve(sizeBytes: number): void {
    if (sizeBytes <= this.bytes.length) return;
    const memory = reserveMemory(this.kernels, Math.max(sizeBytes * 1.125, LEAST_MEMORY_BYTES));
    [this.bytes, this.words, this.view] = [new Uint8Array(memory), new Int32Array(memory), new DataView(memory)];
    this.bounds = new Int32Array(memory, AT.bounds, MOST_RECORDS * 2);
    this.uppers = new Float64Array(memory, AT.uppers, MOST_RECORDS);
    this.lowers = new Float64Array(memory, AT.lowers, MOST_RECORDS);
    this.nulls = new Uint8Array(memory, AT.nulls, MOST_RECORDS);
  }
}

let shared: Window | undefined;

/** This thread's window, for work that does not await. A new one's memory costs more than a small load. */
export function sharedWindow(): Window {
  shared ??= new Window();
  return shared;
}
