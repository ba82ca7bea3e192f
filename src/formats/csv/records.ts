/**
 * Splits RFC 4180 bytes into records and fields, a window at a time, with the SIMD kernel in `kernels/assembly/csv.ts`.
 * A line ends with LF, CRLF or CR. A quote opens a quoted field only as a field's first byte; anywhere else it is text.
 *
 * The kernel lists the place of the delimiter after each field. For each record and one more, `firsts` has the index
 * of its first field in that list, and `starts` its first byte.
 */

import { decodeText } from "../../columns/types/text";
import { Fault, LONG_RECORD, MAX_RECORD_BYTES, QUOTE, RETURN, TOO_WIDE } from "../fields/faults";
import { AT, MOST_RECORDS, sharedWindow } from "../fields/window";
import type { Syntax } from "../format";

/** Quotes that break RFC 4180, or fields without end, which `tidy.ts` may still make sense of. */
export class QuoteFault extends Fault {}

/** No UTF-8 has it. As a quote, it makes all quotes text. */
export const NO_BYTE = 0xff;
const AS_TEXT = "quote='' makes quotes plain text";

export const QUOTE_FAULTS = {
  unclosed: ["a quote is never closed", `add the closing quote; one inside a field is written ""; ${AS_TEXT}`],
  goesOn: [
    "a quoted field goes on after its closing quote",
    `close the quote, and write a quote inside it as ""; ${AS_TEXT}`,
  ],
  tooWide: [TOO_WIDE.message, TOO_WIDE.hint],
} as const;

/** Wide records get a larger window, so that each column's loop still runs over many rows. */
const LEAST_WINDOW_RECORDS = 256;
/** The kernel stops soon after it has listed this many. */
const MOST_WINDOW_FIELDS = 2 ** 21;
const [UNCLOSED_QUOTE, TEXT_AFTER_QUOTE] = [1, 2];
const [IS_IRREGULAR, HAS_DOUBLED_QUOTES, HAS_QUOTED_LINE_ENDS] = [1, 2, 4];

export class RecordScanner {
  /** How many whole records the window has. */
  count = 0;
  /** The offset in the input just after them. */
  next = 0;
  private findings = 0;
  private readonly quote: number;

  /** With `isComplete`, the input's end ends its last record; otherwise a last partial record is left unread. */
  constructor(
    private readonly input: Uint8Array,
    private readonly syntax: Pick<Syntax, "separator" | "quote" | "comments">,
    private readonly isComplete: boolean,
    /** How many fields a record should have. */
    private readonly width = 0,
    readonly window = sharedWindow(),
  ) {
    this.quote = syntax.quote ?? QUOTE;
  }

  /** Each of the window's records has the right number of fields, and none is empty or may be a comment. */
  get isRegular(): boolean {
    return (this.findings & IS_IRREGULAR) === 0;
  }

  /** How many lines the window's records take. */
  get lines(): number {
    const { findings, count, window } = this;
    return findings & HAS_QUOTED_LINE_ENDS ? window.kernels.countLineEnds(AT.text, this.startOf(count)) : count;
  }

  /** Moves to the next window, and says whether there was one. */
  advance(): boolean {
    const { window, input, next } = this;
    const recordBytes = this.count > 0 ? Math.ceil((next - window.offset) / this.count) : 0;
    const roomy = Math.min(recordBytes * LEAST_WINDOW_RECORDS, window.usualBytes * 16);
    const left = input.length - next;
    this.count = 0;
    for (let size = Math.max(window.usualBytes, roomy); left > 0; size = Math.min(size * 4, MAX_RECORD_BYTES + 2)) {
      // A short rest is not worth a window of its own.
      const isLast = size * 1.125 >= left && left <= MAX_RECORD_BYTES + 2;
      const [status, count, stoppedAt, field, findings] = this.scan(isLast ? left : Math.min(size, left), isLast);
      if (count > 0) {
        [this.count, this.findings] = [count, findings];
        this.next = Math.min(this.offsetOf(count), input.length);
        return true;
      }
      const fault = (message: string, hint: string, Kind = Fault): Fault =>
        new Kind(window.offsetOf(stoppedAt), message, hint, field);
      if (status === TEXT_AFTER_QUOTE) throw fault(...QUOTE_FAULTS.goesOn, QuoteFault);
      if (field >= MOST_WINDOW_FIELDS) throw fault(...QUOTE_FAULTS.tooWide, QuoteFault);
      if (isLast && this.isComplete) throw fault(...QUOTE_FAULTS.unclosed, QuoteFault);
      if (Math.min(size, left) > MAX_RECORD_BYTES + 1)
        throw fault(
          LONG_RECORD,
          status === UNCLOSED_QUOTE ? `a quote here may be unclosed; ${AS_TEXT}` : "check the file's line ends",
        );
      if (isLast) break;
    }
    return false;
  }

  fieldCount(record: number): number {
    return this.firstOf(record + 1) - this.firstOf(record);
  }

  /** Where a record, or one of its fields, starts in the input. */
  offsetOf(record: number, field = 0): number {
    return this.window.offsetOf(this.startOf(record, field));
  }

  /** A blank line, or nothing but separators. */
  isEmpty(record: number): boolean {
    const last = this.fieldCount(record) - 1;
    return this.endOf(record, last) - this.startOf(record) === last;
  }

  isQuoted(record: number, field: number): boolean {
    return this.window.bytes[this.startOf(record, field)] === this.quote;
  }

  /** The fields from some one on, if there are any, have nothing but their quotes. */
  isBlankFrom(record: number, first: number): boolean {
    for (let field = first; field < this.fieldCount(record); field++)
      if (this.endOf(record, field) - this.startOf(record, field) !== (this.isQuoted(record, field) ? 2 : 0))
        return false;
    return true;
  }

  /** Some field has more than spaces. */
  hasContent(record: number): boolean {
    for (let field = 0; field < this.fieldCount(record); field++)
      if (this.text(record, field).trim() !== "") return true;
    return false;
  }

  text(record: number, field: number, mostBytes = Infinity): string {
    const [{ bytes }, start] = [this.window, this.startOf(record, field)];
    const end = Math.min(this.endOf(record, field), start + mostBytes);
    if (bytes[start] !== this.quote) return decodeText(bytes, start, end);
    return decodeText(bytes, start + 1, end - 1).replaceAll('""', '"');
  }

  texts(record: number): string[] {
    const texts: string[] = [];
    for (let field = 0, count = this.fieldCount(record); field < count; field++) texts.push(this.text(record, field));
    return texts;
  }

  /** Puts a field of the records listed at `records` in the window's `bounds`. A negative record's is empty. */
  pick(records: number, count: number, field: number): void {
    const { kernels, foundAt, spareAt } = this.window;
    const spare = this.findings & HAS_DOUBLED_QUOTES ? spareAt : 0;
    kernels.pickField(records, count, field, this.quote, foundAt, AT.firsts, AT.starts, spare, AT.bounds);
  }

  private firstOf(record: number): number {
    return this.window.words[AT.firsts / 4 + record];
  }

  private startOf(record: number, field = 0): number {
    const { words, foundAt } = this.window;
    return field === 0 ? words[AT.starts / 4 + record] : words[foundAt / 4 + this.firstOf(record) + field - 1] + 1;
  }

  private endOf(record: number, field: number): number {
    const end = this.startOf(record, field + 1) - 1;
    return this.window.bytes[end - 1] === RETURN && end > this.startOf(record, field) ? end - 1 : end;
  }

  private scan(size: number, isLast: boolean): Int32Array {
    const { window, quote, width } = this;
    const { separator, comments } = this.syntax;
    // A comment of the wrong width is irregular anyway.
    const mark = comments?.isGiven || comments?.valueFields ? comments.mark.charCodeAt(0) : NO_BYTE;
    // Each byte could end a field.
    window.load(this.input, this.next, size, isLast && this.isComplete, Math.min(size, MOST_WINDOW_FIELDS + 64) * 4);
    const { kernels, end, foundAt } = window;
    kernels.scanRecords(
      AT.text,
      end,
      separator,
      quote,
      mark,
      width,
      foundAt,
      AT.firsts,
      AT.starts,
      MOST_RECORDS,
      MOST_WINDOW_FIELDS,
      AT.report,
    );
    return window.words.subarray(AT.report / 4, AT.report / 4 + 5);
  }
}
