/**
 * What a file format is. A reader gives a file's header and cuts the rest into blocks, which any thread can read: CSV
 * and JSON as their own bytes, and Parquet as ranges of rows. Sheets and fixed-width text are spelled as CSV (see
 * `cell-file.ts`). A writer turns batches into bytes.
 */

import type { Type } from "../columns/types/types";
import { allocateShared } from "../columns/vector/arrays";
import { releasePages } from "../columns/vector/page-release";
import type { Batch } from "../columns/vector/vector";
import type { Notice } from "../errors";
import type { ByteSource } from "./io/byte-source";
import type { Emit } from "./io/output-file";
import type { Spelling } from "./json/keys";
import type { Footer } from "./parquet/footer";
import type { Leftover, Misfit, ParquetStyle, WrittenGroup } from "./parquet/row-group-writer";
import type { RowRange } from "./parquet/row-range";
import type { TextStyle } from "./printing";

/** As a separator, any run of spaces and tabs. */
export const SPACES = "spaces";

export interface FormatOptions {
  /** One ASCII character, or `SPACES`. Whatever is absent here is detected. */
  readonly separator?: string;
  readonly header?: boolean;
  /** Lines to pass over before the header. */
  readonly skip?: number;
  readonly encoding?: string;
  readonly trims?: boolean;
  readonly escapes?: boolean;
  /** One character, or none for a file that has no quoting. */
  readonly quote?: string;
  /** What a comment's line starts with, or nothing for a file that has none. */
  readonly comment?: string;
  /** A short row ends in NULLs. */
  readonly pads?: boolean;
  readonly names?: readonly string[];
  /** The keys that lead to a JSON file's list of records. */
  readonly records?: string;
  readonly nullWord?: string;
  readonly decimal?: "." | ",";
  /** A sheet is added to the workbook that is there. */
  readonly appends?: boolean;
  readonly keepEmpty?: boolean;
  readonly widths?: readonly number[];
  readonly sheet?: string | number;
  readonly spreadsheet?: boolean;
  readonly isHex?: boolean;
  /** The columns of the table being filled, by which a header is known. */
  readonly expectedNames?: readonly string[];
  /** Some of the fields will be ignored, so there may be more than a table has columns. */
  readonly ignoresExtra?: boolean;
  /** The header of another file of the same pattern. */
  readonly sibling?: Header;
  /** The most that a writer may hold before it writes. */
  readonly bufferBytes?: number;
  readonly compression?: string;
  /** The columns of times that need nanoseconds. */
  readonly nanos?: readonly number[];
}

/** A line that starts with `mark` is a comment if that was given, and otherwise if it does not fit the table. */
export interface Comments {
  readonly mark: string;
  readonly isGiven: boolean;
  /** A row has values in these fields, and not words. */
  readonly valueFields?: readonly number[];
}

/** How a file's records are written. */
export interface Syntax {
  readonly separator: number;
  /** Spaces around fields are padding. */
  readonly trims?: boolean;
  /** A backslash escapes a quote. If this is absent, it does wherever nothing else makes sense. */
  readonly escapes?: boolean;
  /** Any run of spaces and tabs is one separator. */
  readonly isSpaced?: boolean;
  /** If it is not `"`. */
  readonly quote?: number;
  readonly comments?: Comments;
  readonly pads?: boolean;
  /** A header of several names as it is written, to know it by if it comes again. */
  readonly headerLine?: string;
  /** Bytes that are not UTF-8 are an error, and not Windows-1252. */
  readonly isStrictUtf8?: boolean;
  /** Each record starts with its place in the file: see `cell-file.ts`. */
  readonly isNumbered?: boolean;
  /** Quotes mean text, and whatever has none is spelled as we print it. */
  readonly marksText?: boolean;
  /** The records are JSON, and these are the keys that have been met so far. */
  readonly keys?: readonly Spelling[];
}

export interface Header {
  /** Distinct, and never empty. Where each row names its own fields, the list grows as the file is read. */
  readonly names: string[];
  /** Otherwise they are `column1`, `column2` and so on. */
  hasNames: boolean;
  /** If the file declares them. */
  readonly types?: readonly Type[];
  readonly syntax: Syntax;
  /** Adds the keys that a block of JSON has found to the names. */
  learn?(spellings: readonly string[]): void;
  /** Where the records start, if a thread could guess where any later one does. */
  readonly dataOffset?: number;
  readonly footer?: Footer;
  /** What a place in the file is called, and the lines before the first block. */
  readonly unit: "line" | "row";
  readonly lines: number;
  /** The usual size of a record. */
  readonly rowBytes: number;
  /** The first rows, perhaps with their long fields cut short. */
  readonly sample: readonly (readonly string[])[];
  /** What was skipped or assumed. Reading may add more. */
  readonly notes: Notice[];
  /** For `describe`: in words, and as the options that would say the same. */
  readonly detected: string[];
  readonly options?: Readonly<Record<string, string | number | boolean>>;
}

/**
 * The share of their usual size that a file's blocks should have. A block is read into a cell for each field of each row,
 * so the share is less than 1 if rows lack so many fields that they have more cells than bytes.
 */
export function blockShare({ names, rowBytes, syntax }: Header): number {
  return syntax.isNumbered ? 1 : Math.min(1, rowBytes / Math.max(1, names.length));
}

export interface TextBlock {
  /** Whole records, in one of the `BlockBuffers`. */
  readonly bytes: Uint8Array;
  /** Where they start in the source, if they can be read from there again. */
  readonly offset: number | null;
  /** It starts just after an element of a JSON array. */
  readonly isInArray?: boolean;
  readonly isLast?: boolean;
  /** One of its ends is only a guess at where a record starts. */
  readonly isGuessed?: boolean;
  /** It is far larger than was asked for, to hold one record. */
  readonly isLong?: boolean;
}

export type Block = TextBlock | { readonly ranges: readonly RowRange[] };

/** Shared memory for blocks. Fresh memory is slow to touch, so it is used again. */
export class BlockBuffers {
  private readonly spare: Uint8Array[] = [];
  private readonly oversized = new WeakSet<ArrayBufferLike>();

  take(sizeBytes: number): Uint8Array {
    const spare = this.spare.pop();
    return spare && spare.length >= sizeBytes ? spare.subarray(0, sizeBytes) : allocateShared(Uint8Array, sizeBytes);
  }

  /** For a long record. Only what is written to takes up memory, and only until it is recycled. */
  takeOversized(sizeBytes: number): Uint8Array {
    const buffer = new SharedArrayBuffer(sizeBytes);
    this.oversized.add(buffer);
    return new Uint8Array(buffer);
  }

  recycle({ buffer }: Uint8Array): void {
    if (this.oversized.has(buffer)) releasePages(new Uint8Array(buffer));
    else this.spare.push(new Uint8Array(buffer));
  }
}

export interface InputFile {
  readonly source: ByteSource;
  readonly header: Header;
  /** A block of about `sizeBytes`, or of one record if that is longer. Undefined at the end. */
  nextBlock(sizeBytes: number, buffers: BlockBuffers): Promise<Block | undefined>;
}

export type OutputStyle = TextStyle | ParquetStyle;

/** What a thread has made of some rows. All but the first two are Parquet's. Very many bytes come in pieces, and the last counts the rows. */
export interface Encoded {
  readonly rows: number;
  readonly bytes: Uint8Array;
  readonly groups?: readonly WrittenGroup[];
  readonly leftover?: Leftover;
  readonly misfit?: Misfit;
}

/** Making one writes nothing. */
export interface OutputFile {
  /** With this, any thread can encode rows, which then come to `encoded` in their order. */
  readonly style?: OutputStyle;
  /** A slow writer is given no more at a time, so that the thread can pause in between. */
  readonly mostRows?: number;
  start?(): Promise<void> | void;
  rows(batch: Batch): void;
  encoded?(encoded: Encoded): void;
  finish(): void;
}

/** A writer has found that it needs other options from its first byte. `otherwise` is the error if it is too late. */
export class StartAgain extends Error {
  constructor(
    readonly options: FormatOptions,
    readonly otherwise: Error,
  ) {
    super(otherwise.message);
  }
}

export interface NamedType {
  readonly name: string;
  readonly type: Type;
}

export type Reader = (source: ByteSource, options: FormatOptions) => Promise<InputFile>;
export type Writer = (emit: Emit, columns: readonly NamedType[], options: FormatOptions) => OutputFile;

export interface Format {
  readonly name: string;
  readonly extensions: readonly string[];
  /** The first bytes of a binary format. Its reader may read at any position; the others are given UTF-8. */
  readonly magic?: string;
  /** The options that it takes beside those that all formats do. */
  readonly readingOptions: readonly string[];
  readonly writingOptions: readonly string[];
  /** What its name implies. */
  readonly defaults?: FormatOptions;
  /** It is read `tuning.readBytes` at a time. */
  readonly isBig?: boolean;
  /** These load the code on first use. */
  reader(options: FormatOptions): Promise<Reader>;
  writer(): Promise<Writer>;
}
