/** What went wrong, in the terms a caller can act on, and the SQLSTATE that each kind has unless it is given another. */
const KINDS = {
  syntax: "42601",
  name: "42704",
  type: "42804",
  value: "22000",
  constraint: "23000",
  transaction: "25000",
  permission: "42501",
  file: "58030",
  storage: "58000",
  network: "08006",
  limit: "54000",
  interrupted: "57014",
};

/** Anything that is not an `SctError` is a bug. */
export type ErrorKind = keyof typeof KINDS;

/** The cases that programs tell apart, by PostgreSQL's codes. */
export const SQL_STATES = {
  notSupported: "0A000",
  outOfRange: "22003",
  invalidText: "22P02",
  notNull: "23502",
  duplicateValue: "23505",
  readOnly: "25006",
  failedTransaction: "25P02",
  couldNotSerialize: "40001",
  unknownColumn: "42703",
  unknownFunction: "42883",
  unknownTable: "42P01",
  unknownParameter: "42P02",
  duplicateType: "42710",
  duplicateTable: "42P07",
  outOfMemory: "53200",
  locked: "55P03",
  internal: "XX000",
};

/** Offsets into a statement's shape (see `syntax/scanner.ts`). */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A place in the user's script, ready to print. Lines and columns count from 1. */
export interface Location {
  readonly source: string;
  readonly line: number;
  readonly column: number;
  /** The line, in three parts. */
  readonly before: string;
  readonly marked: string;
  readonly after: string;
}

export interface Details {
  hint?: string;
  span?: Span;
  location?: Location;
}

/** A warning, or the printable part of an error. */
export interface Notice extends Details {
  readonly message: string;
}

export class SctError extends Error implements Notice {
  override readonly name = "SctError";
  readonly kind: ErrorKind;
  readonly sqlState: string;
  hint?: string;
  span?: Span;
  location?: Location;

  constructor(kind: ErrorKind, message: string, details: Details & { sqlState?: string } = {}) {
    super(message);
    this.kind = kind;
    this.sqlState = details.sqlState ?? KINDS[kind];
    this.hint = details.hint;
    this.span = details.span;
    this.location = details.location;
  }
}

/** Whoever read our output has gone, as `head` does. That ends the program, and is no error. */
export class OutputClosed extends Error {}

/** Anything but an `SctError` is a bug. Its stack is shown only under `SCT_DEBUG`. */
export function asReportable(error: unknown): SctError {
  if (error instanceof SctError) return error;
  const stack = process.env.SCT_DEBUG && error instanceof Error ? `\n${error.stack}` : "";
  return new SctError("storage", `internal error: ${error instanceof Error ? error.message : error}`, {
    hint: `this is a bug in sct; please report it with the statement${stack}`,
    sqlState: SQL_STATES.internal,
  });
}

/** For what other systems have, and this one does not. */
export function unsupported(what: string, hint: string, span: Span): SctError {
  return new SctError("syntax", `${what} is not supported`, { hint, span, sqlState: SQL_STATES.notSupported });
}

/** Runs `work`, and points an error that has no position yet at `span`. */
export function at<Result>(span: Span, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof SctError) error.span ??= span;
    throw error;
  }
}

export function assert(holds: unknown, invariant: string): asserts holds {
  if (!holds) throw new Error(`broken invariant: ${invariant}`);
}

const QUOTED_LENGTH = 80;

/** Quotes a user's name or value for a message, on one line and at a readable length. */
export function quote(text: string): string {
  return JSON.stringify(text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH).toWellFormed()}…` : text);
}

export function plural(count: number, noun: string): string {
  // `toLocaleString` takes milliseconds to load its tables.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${noun}${count === 1 ? "" : "s"}`;
}

/** The candidate that `word` most likely misspells, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.floor(word.length / 3)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= bestDistance) continue;
    const distance = typingDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < bestDistance && distance < word.length) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** The hint for a word that is a slip for one of some others. */
export function suggestion(word: string, candidates: Iterable<string>): string | undefined {
  const meant = nearest(word, candidates);
  return meant && `did you mean ${meant}?`;
}

/** Edit distance in which two swapped letters count once, as they do for a typist. */
function typingDistance(left: string, right: string): number {
  let twoAbove: number[] = [];
  let above = Array.from({ length: right.length + 1 }, (_, index) => index);
  for (let i = 1; i <= left.length; i++) {
    const row = [i];
    for (let j = 1; j <= right.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (left[i - 1] === right[j - 1] ? 0 : 1));
      const swapped = i > 1 && j > 1 && left[i - 1] === right[j - 2] && left[i - 2] === right[j - 1];
      if (swapped) row[j] = Math.min(row[j], twoAbove[j - 2] + 1);
    }
    [twoAbove, above] = [above, row];
  }
  return above[right.length];
}

const SYSTEM_REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ENOSPC: "no space is left on the disk",
  EDQUOT: "no space is left in the disk quota",
  EFBIG: "the file would pass the size limit",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of the path is not a folder",
  EIO: "the disk reported an input/output error",
  EMFILE: "too many files are open (`ulimit -n` sets the limit)",
  ENOLCK: "the file system has no locks to give",
  ENOSYS: "the system does not support it",
  ENOTSUP: "the file system does not support it",
  EOPNOTSUPP: "the file system does not support it",
  ENAMETOOLONG: "the name is too long",
  EADDRINUSE: "another program is using the port",
  EADDRNOTAVAIL: "this machine has no such address",
  ECONNREFUSED: "nothing is listening there",
  ENOTFOUND: "there is no such host",
  ETIMEDOUT: "there was no answer",
};

export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

/** Words an operating system's refusal as "cannot ACTION: reason". Other errors pass through. */
export function systemError(kind: ErrorKind, action: string, error: unknown): unknown {
  const code = systemCode(error);
  return code ? new SctError(kind, `cannot ${action}: ${SYSTEM_REASONS[code] ?? code}`) : error;
}

/** `user` is what cannot spill, as in "a recursive query". */
export function outOfMemory(user: string, limitBytes: number): SctError {
  return new SctError(
    "limit",
    `${user} needs more memory than the limit of ${Math.round(limitBytes / 2 ** 20)} MB leaves`,
    {
      hint: "give it less at a time, or raise --memory-limit",
      sqlState: SQL_STATES.outOfMemory,
    },
  );
}

/** What the runtime throws when its stack or its memory ends, as a user's error. Anything else stays as it is. */
export function asLimitError(error: unknown): unknown {
  if (!(error instanceof RangeError)) return error;
  if (/call stack/i.test(error.message))
    return new SctError("limit", "the statement is nested too deeply", {
      hint: "split it into steps with temporary tables",
    });
  return /memory/i.test(error.message) ? new SctError("limit", "the statement needs more memory than there is") : error;
}
