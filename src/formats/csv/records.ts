/**
 * Splits RFC 4180 bytes into records and fields, a cache-sized window at a time, with the SIMD kernel in
 * `kernels/assembly/csv.ts`. A line ends with LF, CRLF or CR. A quote opens a quoted field only as a field's first
 * byte; anywhere else it is text.
 */

import { instantiateKernels, reserveMemory } from "../../columns/kernels/kernels";
import { decodeText } from "../../columns/types/text";
import { viewOf } from "../../columns/vector/arrays";

export const [LINE_FEED, RETURN, QUOTE] = [10, 13, 34];
export const MAX_RECORD_BYTES = 64 * 2 ** 20;

/** Something wrong with a file, at an offset from which the line can be counted. */
export class Fault extends Error {
  constructor(
    readonly offset: number,
    message: string,
    readonly hint?: string,
    /** The field's index in its record. */
    readonly field?: number,
  ) {
    super(message);
  }
}

/** Quotes that break RFC 4180, which `tidy.ts` may still make sense of. */
export class QuoteFault extends Fault {}

export const QUOTE_FAULTS = {
  unclosed: ["a quote is never closed", 'add the closing quote; one inside a field is written ""'],
  goesOn: ["a quoted field goes on after its closing quote", 'close the quote, and write a quote inside it as ""'],
} as const;

const WINDOW_BYTES = 128 * 1024;
/** Wide records get a larger window, so that each column's loop still runs over many rows. */
const LEAST_WINDOW_RECORDS = 256;
const [UNCLOSED_QUOTE, TEXT_AFTER_QUOTE] = [1, 2];
/** The kernel's memory: its report, the window, room to overshoot, and then what it finds. */
const [REPORT_AT, WINDOW_AT, PADDING_BYTES] = [0, 64, 128];
/** Each byte could end a field and a record, and each of those takes two 32-bit numbers. */
const FOUND_BYTES_PER_BYTE = 8;

export class RecordScanner {
  /** The window, in which doubled quotes have been undone. */
  bytes: Uint8Array = new Uint8Array(0);
  view: DataView = viewOf(this.bytes);
  /** The start and end of each field in `bytes`, without its quotes. */
  fields: Int32Array = new Int32Array(0);
  /** How many whole records the window has. */
  count = 0;
  /** The offset in the input just after them. */
  next = 0;
  /** For each record and one more: its first index in `fields`, and its start in `bytes`. */
  private records: Int32Array = new Int32Array(0);
  private readonly kernels = instantiateKernels();
  private input: Uint8Array = this.bytes;
  private separator = 0;
  private isComplete = false;
  private windowOffset = 0;
  private capacity = 0;

  constructor(private readonly windowBytes = WINDOW_BYTES) {}

  /** With `isComplete`, the input's end ends its last record; otherwise a last partial record is left unread. */
  start(input: Uint8Array, separator: number, isComplete: boolean, offset = 0): this {
    [this.input, this.separator, this.isComplete, this.next] = [input, separator, isComplete, offset];
    this.count = 0;
    return this;
  }

  /** Moves to the next window, and says whether there was one. */
  advance(): boolean {
    const recordBytes = this.count > 0 ? Math.ceil((this.next - this.windowOffset) / this.count) : 0;
    const roomy = Math.min(recordBytes * LEAST_WINDOW_RECORDS, this.windowBytes * 32);
    this.windowOffset = this.next;
    const left = this.input.length - this.windowOffset;
    this.count = 0;
    for (let size = Math.max(this.windowBytes, roomy); left > 0; size = Math.min(size * 4, MAX_RECORD_BYTES + 2)) {
      const isLast = size >= left;
      const [status, count, stoppedAt, fieldIndex] = this.scan(Math.min(size, left), isLast && this.isComplete);
      if (count > 0) {
        this.count = count;
        this.next = Math.min(this.offsetOf(count), this.input.length);
        return true;
      }
      const fault = (message: string, hint: string, Kind = Fault): Fault =>
        new Kind(this.windowOffset + stoppedAt - WINDOW_AT, message, hint, fieldIndex / 2);
      if (status === TEXT_AFTER_QUOTE) throw fault(...QUOTE_FAULTS.goesOn, QuoteFault);
      if (isLast && this.isComplete) throw fault(...QUOTE_FAULTS.unclosed, QuoteFault);
      if (Math.min(size, left) > MAX_RECORD_BYTES + 1) {
        throw fault(
          "a record is longer than the limit of 64 MB",
          status === UNCLOSED_QUOTE ? "a quote here may be unclosed" : "check the file's line ends",
        );
      }
      if (isLast) break;
    }
    return false;
  }

  /** The index in `fields` of a record's first start. */
  firstField(record: number): number {
    return this.records[record * 2];
  }

  fieldCount(record: number): number {
    return (this.records[record * 2 + 2] - this.records[record * 2]) >> 1;
  }

  /** Where a record starts in the input. */
  offsetOf(record: number): number {
    return this.offsetOfByte(this.records[record * 2 + 1]);
  }

  offsetOfByte(at: number): number {
    return this.windowOffset + at - WINDOW_AT;
  }

  /** A blank line, or nothing but separators. */
  isEmpty(record: number): boolean {
    const last = this.records[record * 2 + 2] - 1;
    return this.fields[last] - this.records[record * 2 + 1] === this.fieldCount(record) - 1;
  }

  texts(record: number): string[] {
    const first = this.firstField(record);
    return Array.from({ length: this.fieldCount(record) }, (_, field) =>
      decodeText(this.bytes, this.fields[first + field * 2], this.fields[first + field * 2 + 1]),
    );
  }

  private scan(size: number, endsInput: boolean): Int32Array {
    const { input, windowOffset } = this;
    let length = size;
    // A window must not end between the two bytes of a CRLF.
    if (input[windowOffset + length - 1] === RETURN && !endsInput) {
      if (windowOffset + length === input.length) length--;
      else if (input[windowOffset + length] === LINE_FEED) length++;
    }
    this.reserve(length + 1);
    this.bytes.set(input.subarray(windowOffset, windowOffset + length), WINDOW_AT);
    const last = this.bytes[WINDOW_AT + length - 1];
    if (endsInput && last !== LINE_FEED && last !== RETURN) this.bytes[WINDOW_AT + length++] = LINE_FEED;
    const { fields, records } = this;
    this.kernels.scanRecords(
      WINDOW_AT,
      WINDOW_AT + length,
      this.separator,
      fields.byteOffset,
      records.byteOffset,
      REPORT_AT,
    );
    return new Int32Array(this.bytes.buffer, REPORT_AT, 4);
  }

  private reserve(length: number): void {
    if (length <= this.capacity) return;
    this.capacity = Math.ceil(length / PADDING_BYTES + 1) * PADDING_BYTES;
    const fieldsAt = WINDOW_AT + this.capacity + PADDING_BYTES;
    const foundBytes = (this.capacity + 2) * FOUND_BYTES_PER_BYTE;
    const memory = reserveMemory(this.kernels, fieldsAt + 2 * foundBytes);
    this.bytes = new Uint8Array(memory, 0, fieldsAt);
    this.view = viewOf(this.bytes);
    this.fields = new Int32Array(memory, fieldsAt, foundBytes / 4);
    this.records = new Int32Array(memory, fieldsAt + foundBytes, foundBytes / 4);
  }
}

let shared: RecordScanner | undefined;

/** This thread's scanner, for work that does not await. A new one's WebAssembly memory costs more than a small load. */
export function sharedScanner(): RecordScanner {
  shared ??= new RecordScanner();
  return shared;
}

/** The line ends in `bytes`, inside quotes or not. */
export function countLines(bytes: Uint8Array): number {
  let lines = 0;
  for (let at = bytes.indexOf(LINE_FEED); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) lines++;
  for (let at = bytes.indexOf(RETURN); at >= 0; at = bytes.indexOf(RETURN, at + 1))
    if (bytes[at + 1] !== LINE_FEED) lines++;
  return lines;
}
