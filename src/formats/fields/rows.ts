/** A block's rows, a window at a time, and the records that were left out as bad. Each text format has its own kind. */
import type { Notice } from "../../errors";
import { type BadRow, BadRowError, countLines, EXCERPT_BYTES, type Fault } from "./faults";
import type { Window } from "./window";

export abstract class Rows {
  /** The window's rows. */
  count = 0;
  /** These four are of the block so far. */
  total = 0;
  emptyRows = 0;
  comments = 0;
  lines = 0;
  /** A row was refused after it had been picked. */
  hasLateRefusals = false;
  /** The first cell of the last row that is not empty. */
  lastLabel = "";
  /** By the record's offset. */
  protected readonly bad = new Map<number, { fault: Fault; text: string; line?: number }>();
  /** Of a bad row's text, which is wanted whole only for the file of rejects. */
  protected readonly shownBytes: number;

  constructor(
    readonly bytes: Uint8Array,
    readonly window: Window,
    setsAside = false,
  ) {
    this.shownBytes = setsAside ? Infinity : EXCERPT_BYTES;
  }

  /** Goes back to the block's start. Rows that were refused stay out. */
  restart(): void {
    this.count = this.total = this.emptyRows = this.comments = this.lines = 0;
    this.hasLateRefusals = false;
  }

  /** Moves to the next window, and says whether there was one. */
  abstract advance(): boolean;
  /** Puts a field of each of the window's rows in its `bounds`. */
  abstract pick(field: number): void;
  /** Leaves out a row, for what is wrong with one of its fields. */
  abstract refuse(row: number, field: number, faultAt: (offset: number) => Fault): void;
  /** The line on which a row's field is. */
  abstract lineOf(row: number, field: number): number;

  /** What is odd about the block. `isAllText` says that no column that was read has another type. */
  suspicions(_isAllText: boolean): Notice[] {
    return [];
  }

  /** The keys that the block has, and that its layout does not list. */
  newKeys(): string[] {
    return [];
  }

  throwFirst(): void {
    if (this.bad.size > 0) throw new BadRowError(this.badRows()[0]);
  }

  badRows(): BadRow[] {
    let [counted, lines] = [0, 1];
    return [...this.bad.values()]
      .sort((left, right) => left.fault.offset - right.fault.offset)
      .map(({ fault: { offset, message, hint, field }, text, line }) => {
        lines += countLines(this.bytes.subarray(counted, offset));
        counted = offset;
        return { line: line ?? lines, message, hint, field, text };
      });
  }

  /** A row's first fault is the one to tell. */
  protected setAside(start: number, fault: Fault, text: string, line?: number): void {
    if ((this.bad.get(start)?.fault.offset ?? Infinity) > fault.offset) this.bad.set(start, { fault, text, line });
  }

  protected lineAt(offset: number): number {
    return countLines(this.bytes.subarray(0, offset)) + 1;
  }
}
