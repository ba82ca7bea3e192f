/**
 * Takes JSON records apart, a window at a time, with the kernel in `kernels/assembly/json.ts`. `JSON.parse` would round
 * long numbers, put keys such as "2020" first and drop a repeated key without a word.
 *
 * Each record gets a cell for each wanted field: a start and an end, as a window's `bounds` have them. `null` is empty,
 * and an object or an array is text, without its white space.
 */
import { decodeText } from "../../columns/types/text";
import { plural, quote } from "../../errors";
import { MAX_COLUMNS } from "../../storage/table/schema";
import { countLines, EXCERPT_BYTES, Fault, LINE_FEED, LONG_RECORD, MAX_RECORD_BYTES, RETURN } from "../fields/faults";
import { AT, MOST_RECORDS, sharedWindow } from "../fields/window";
import { KeyTable } from "./key-table";
import { keyOf, type Spelling } from "./keys";
import {
  BROKEN_LINE,
  cutShort,
  isTrailingComma,
  JSON_HINT,
  type Mistake,
  mistakeOf,
  OPEN_BRACKET,
  OPEN_STRING,
  type Surprise,
  shouldCome,
  type Wanted,
} from "./mistakes";
import { COMMA, SPACE } from "./walker";

const LONG_RECORD_HINT = "if it holds the list of records, name the list's key, as in records='data'";

const [OUTSIDE, AFTER_ELEMENT] = [0, 3];
const [FINISHED, NEW_KEY, REPEATED_KEY, NOT_JSON, BROKEN_STRING, UNCLOSED_STRING, UNCLOSED_BRACKET] = [
  0, 1, 2, 3, 4, 5, 6,
];
/** What should have come, for each later reason that the kernel gives. */
const WANTED: readonly Wanted[] = ["record", "key", "colon", "value", "objectEnd", "arrayEnd"];
const LONGEST_WORD = "-Infinity".length;
const LARGEST_WINDOW_BYTES = MAX_RECORD_BYTES + 2;
/** Nothing, or the start of a number or a word. */
const PART_OF_VALUE = /^(|[-.]|[eE][-+]?|t|tru?|f|fa|fals?|n|nul?)\s*$/;
const MOST_CELLS = 2 ** 17;
/** Each stop at a new key or a bad line loads the window again, so a short one follows it. */
const SHORT_WINDOW_BYTES = 2048;
const MOST_BAD_LINES = 4096;

export interface BadLine extends Mistake {
  readonly start: number;
  readonly end: number;
}

export interface JsonInput {
  readonly bytes: Uint8Array;
  /** It starts just after an element of the array of records. */
  readonly isInArray?: boolean;
  /** Its end ends its last record; otherwise a last partial record is left unread. */
  readonly isComplete: boolean;
}

export class JsonScanner {
  /** How many whole records the window has, and the offset at which the next window starts. */
  count = 0;
  next = 0;
  lines = 0;
  /** The offset just after the last record so far, and whether that is in an array. */
  last = { end: 0, isInArray: false };
  /** Those that have been passed over. Only a file of lines has a sure place from which to go on. */
  readonly badLines: BadLine[] = [];
  /** One of them ran into the input's end. */
  wasCut = false;
  /** The cell of each wanted field. */
  private readonly cells: number[] = [];
  private state: number;
  private windowBytes = Infinity;
  private readonly keys: KeyTable;

  constructor(
    private readonly input: JsonInput,
    spellings: readonly Spelling[],
    private readonly wanted: readonly number[],
    readonly window = sharedWindow(),
  ) {
    for (const [cell, field] of wanted.entries()) this.cells[field] = cell;
    this.state = input.isInArray ? AFTER_ELEMENT : OUTSIDE;
    this.keys = new KeyTable(spellings, this.cells);
  }

  get isInArray(): boolean {
    return this.state !== OUTSIDE;
  }

  get newKeys(): string[] {
    return this.keys.newKeys;
  }

  /** Moves to the next window, and says whether there was one. It may have only bad lines. */
  advance(): boolean {
    const { window } = this;
    const { bytes, isComplete } = this.input;
    const mostBadLines = this.badLines.length + MOST_BAD_LINES;
    this.count = 0;
    this.windowBytes = Math.min(window.usualBytes, this.windowBytes * 2);
    for (let size = this.windowBytes; this.next < bytes.length; ) {
      if (this.badLines.length === mostBadLines) return true;
      const [from, isLast] = [this.next, Math.min(size * 1.125, LARGEST_WINDOW_BYTES) >= bytes.length - this.next];
      const [status, count, stoppedAt, state, start, end, lastState] = this.scan(isLast ? bytes.length - from : size);
      const isAllRead = isLast && stoppedAt >= window.end;
      this.lines +=
        window.kernels.countLineEnds(AT.text, stoppedAt) + (isAllRead ? bytes.length - window.offsetOf(window.end) : 0);
      [this.next, this.state, this.count] = [isAllRead ? bytes.length : window.offsetOf(stoppedAt), state, count];
      if (count > 0) {
        this.last = { end: this.endOf(count - 1), isInArray: lastState !== OUTSIDE };
        return true;
      }
      const isCut =
        status === FINISHED ||
        status === UNCLOSED_STRING ||
        status === UNCLOSED_BRACKET ||
        (status > UNCLOSED_BRACKET && start + LONGEST_WORD > window.end);
      if (status === NEW_KEY) {
        this.keys.add(window, start, end, this.next);
        size = this.windowBytes = Math.min(window.usualBytes, SHORT_WINDOW_BYTES);
      } else if (isCut && window.end - stoppedAt > MAX_RECORD_BYTES)
        throw new Fault(this.next, LONG_RECORD, LONG_RECORD_HINT);
      else if (isCut && !isLast) {
        if (this.next === from) size = Math.min(size * 4, LARGEST_WINDOW_BYTES);
      } else if (status === FINISHED || (isCut && !isComplete)) break;
      else if (!this.passOver(this.faultOf(status, start, end), isCut)) break;
      else size = this.windowBytes = Math.min(window.usualBytes, SHORT_WINDOW_BYTES);
    }
    this.keys.forget(this.next);
    return false;
  }

  startOf(record: number): number {
    return this.window.offsetOf(this.window.words[AT.starts / 4 + record * 2]);
  }

  endOf(record: number): number {
    return this.window.offsetOf(this.window.words[AT.starts / 4 + record * 2 + 1]);
  }

  /** Puts a wanted field of the records listed at `records` in the window's `bounds`. */
  pick(records: number, count: number, field: number): void {
    const { window, wanted } = this;
    window.kernels.pickCell(records, count, window.foundAt + this.cells[field] * 8, wanted.length, AT.bounds);
  }

  /** A record's wanted fields, the long ones cut short. */
  texts(record: number): string[] {
    const { bytes, words, foundAt } = this.window;
    const first = foundAt / 4 + record * this.wanted.length * 2;
    return this.wanted.map((_, cell) => {
      const start = words[first + cell * 2];
      return decodeText(bytes, start, Math.min(words[first + cell * 2 + 1], start + EXCERPT_BYTES));
    });
  }

  private scan(size: number): Int32Array {
    const { window, keys, wanted } = this;
    const most = Math.min(MOST_RECORDS, Math.floor(MOST_CELLS / Math.max(1, wanted.length)));
    const cellBytes = most * wanted.length * 8;
    window.load(this.input.bytes, this.next, size, false, cellBytes + keys.sizeBytes);
    const { kernels, end, foundAt, spareAt, entriesAt } = window;
    const keysAt = foundAt + cellBytes;
    const keysEnd = keys.write(window, keysAt);
    kernels.scanJson(
      AT.text,
      end,
      this.state,
      keysAt,
      keysEnd,
      wanted.length,
      foundAt,
      AT.starts,
      most,
      spareAt,
      entriesAt,
      AT.bounds,
      MAX_COLUMNS + 1,
      AT.report,
    );
    return window.words.subarray(AT.report / 4, AT.report / 4 + 7);
  }

  private faultOf(status: number, start: number, end: number): Fault {
    const [{ window }, { bytes }] = [this, this.input];
    const offset = window.offsetOf(start);
    const fault = ({ message, hint }: Mistake, at = offset): Fault =>
      new Fault(at, message, hint ?? (this.isInArray ? JSON_HINT : "correct it"));
    if (status === BROKEN_STRING) return fault(BROKEN_LINE);
    if (status === UNCLOSED_STRING) return fault(cutShort(OPEN_STRING));
    if (status === UNCLOSED_BRACKET) return fault(cutShort(OPEN_BRACKET));
    const rest = decodeText(window.bytes, start, end > start ? end : Math.min(window.end, start + 80));
    if (status === NOT_JSON)
      return fault({ message: `${quote(rest)} is not JSON`, hint: "a backslash in a string is written \\\\" });
    if (status === REPEATED_KEY) return fault({ message: `the key ${quote(keyOf(rest))} is in the record twice` });
    const previous = bytes.subarray(0, offset).findLastIndex((byte) => byte > SPACE);
    const surprise: Surprise = {
      wanted: WANTED[status - UNCLOSED_BRACKET - 1],
      rest,
      isAfterComma: bytes[previous] === COMMA,
      isBetweenRecords: offset === this.next,
    };
    if (isTrailingComma(surprise)) return fault(mistakeOf(surprise), previous);
    if (offset > this.next && offset + rest.length >= bytes.length && PART_OF_VALUE.test(rest))
      return fault(cutShort(shouldCome(surprise)), rest === "" ? previous : offset);
    const startsLine = bytes[offset - 1] === LINE_FEED || bytes[offset - 1] === RETURN;
    if (!this.isInArray && startsLine && rest.startsWith("{"))
      return fault(cutShort(shouldCome(surprise), "line"), previous);
    return fault(mistakeOf(surprise));
  }

  /** Goes on from the end of a bad record's first line. False if that is still to come. */
  private passOver(fault: Fault, isCut: boolean): boolean {
    const [{ bytes, isComplete }, start] = [this.input, this.next];
    let end = start;
    while (end < bytes.length && bytes[end] !== LINE_FEED && bytes[end] !== RETURN) end++;
    if (this.isInArray || (end === start + 1 && end < bytes.length) || end - start > MAX_RECORD_BYTES) throw fault;
    if (end === bytes.length && !isComplete) return false;
    this.keys.forget(start);
    const further = countLines(bytes.subarray(start, fault.offset));
    const message = further > 0 ? `${plural(further, "line")} further on, ${fault.message}` : fault.message;
    this.badLines.push({ start, end, message, hint: fault.hint });
    this.wasCut ||= isCut;
    this.next = end;
    return true;
  }
}
