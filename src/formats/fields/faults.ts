/** What can be wrong with a text file, and on which line. */
import { plural, SctError } from "../../errors";
import { MAX_COLUMNS } from "../../storage/table/schema";

export const [LINE_FEED, RETURN, QUOTE] = [10, 13, 34];
export const MAX_RECORD_BYTES = 64 * 2 ** 20;
export const LONG_RECORD = "a record is longer than the limit of 64 MB";
/** Enough bytes to show that a record is too long. */
export const LONGEST_READ_BYTES = MAX_RECORD_BYTES + 256;
/** Memory for a record longer than this is given back at once, and a load or a check reads its block with no other under way. */
export const LONG_BYTES = 6 * 2 ** 20;
/** A file may have more fields than a table has columns, if the others are ignored. */
export const MAX_FIELDS = 65_536;

export function mostFields({ ignoresExtra }: { readonly ignoresExtra?: boolean }): number {
  return ignoresExtra ? MAX_FIELDS : MAX_COLUMNS;
}

/** As much of a field or a row as detection and messages have a use for. */
export const EXCERPT_BYTES = 2048;

export const TOO_WIDE = {
  message: `there are more than the limit of ${plural(MAX_COLUMNS, "column")}`,
  hint: `a load into a table that is there can take some of up to ${plural(MAX_FIELDS, "column")}, with extra='ignore'; in text, check the separator and the line ends`,
};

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

export interface BadRow {
  /** Counted from the start of its block, unless the records are numbered. */
  readonly line: number;
  readonly message: string;
  readonly hint?: string;
  readonly field?: number;
  /** The whole row. Without it, the fault is not one that leaving out a row would cure. */
  readonly text?: string;
}

export class BadRowError extends Error {
  constructor(readonly row: BadRow) {
    super(row.message);
  }
}

/** A block's ends were guessed, and what it holds does not confirm them. */
export class DoubtfulCut extends Error {}

/** The line ends in `bytes`, inside quotes or not. */
export function countLines(bytes: Uint8Array): number {
  let lines = 0;
  for (let at = bytes.indexOf(LINE_FEED); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) lines++;
  for (let at = bytes.indexOf(RETURN); at >= 0; at = bytes.indexOf(RETURN, at + 1))
    if (bytes[at + 1] !== LINE_FEED) lines++;
  return lines;
}

/** The offset after some more lines. */
export function skipLines(bytes: Uint8Array, from: number, lines: number): number {
  let at = from;
  for (let left = lines; left > 0 && at < bytes.length; at++) {
    if (bytes[at] === LINE_FEED || (bytes[at] === RETURN && bytes[at + 1] !== LINE_FEED)) left--;
  }
  return at;
}

export function longRecord(name: string, line: number): SctError {
  return new SctError("file", `${name}, line ${line}: ${LONG_RECORD}`, {
    hint: "check the file's line ends, and look for a quote that is not closed",
  });
}

/** `place` starts with the file's name. */
export function tooWide(place: string): SctError {
  return new SctError("file", `${place}: ${TOO_WIDE.message}`, { hint: TOO_WIDE.hint });
}

export function changedFile(name: string): SctError {
  return new SctError("file", `${name} changed while it was being read`, { hint: "read it again" });
}

const CONTROL_Z = 26;

/** DOS ended a file with Ctrl-Z. */
export function withoutEndMark(bytes: Uint8Array): Uint8Array {
  const last = bytes.findLastIndex((byte) => byte !== LINE_FEED && byte !== RETURN);
  return bytes[last] === CONTROL_Z ? bytes.subarray(0, last) : bytes;
}
