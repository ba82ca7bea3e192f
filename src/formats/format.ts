/**
 * What a file format is. A reader turns a file into blocks of CSV records, and a writer turns batches into bytes.
 * CSV's blocks are the file's own bytes. Other readers spell their values out (see `cell-file.ts`), so that inference,
 * conversion to declared types, rejects and threads work in one way for them all.
 */

import type { Type } from "../columns/types/types";
import { allocateShared } from "../columns/vector/arrays";
import type { Batch } from "../columns/vector/vector";
import type { Notice } from "../errors";
import type { ByteSource } from "./io/byte-source";
import type { Emit } from "./io/output-file";

export interface FormatOptions {
  /** One ASCII character. Whatever is absent here is detected. */
  readonly separator?: string;
  readonly header?: boolean;
  /** Lines to pass over before the header. */
  readonly skip?: number;
  readonly encoding?: string;
  readonly trims?: boolean;
  readonly escapes?: boolean;
  readonly keepEmpty?: boolean;
  readonly widths?: readonly number[];
  readonly sheet?: string | number;
  readonly spreadsheet?: boolean;
  readonly isHex?: boolean;
  /** The columns of the table being filled, by which a header is known. */
  readonly expectedNames?: readonly string[];
  /** The most that a writer may hold before it writes. */
  readonly bufferBytes?: number;
}

/** How a file's records are written. */
export interface Syntax {
  readonly separator: number;
  /** Spaces around fields are padding. */
  readonly trims?: boolean;
  /** A backslash escapes a quote. If this is absent, it does wherever nothing else makes sense. */
  readonly escapes?: boolean;
  readonly hasTrailingSeparator?: boolean;
  /** A header of several names as it is written, to know it by if it comes again. */
  readonly headerLine?: string;
  /** Bytes that are not UTF-8 are an error, and not Windows-1252. */
  readonly isStrictUtf8?: boolean;
  /** Each record starts with its place in the file: see `cell-file.ts`. */
  readonly isNumbered?: boolean;
  /** Quotes mean text, and whatever has none is spelled as we print it. */
  readonly marksText?: boolean;
}

export interface Header {
  /** Distinct, and never empty. Where each row names its own fields, the list grows as the file is read. */
  readonly names: string[];
  /** Otherwise they are `column1`, `column2` and so on. */
  readonly hasNames: boolean;
  /** If the file declares them. */
  readonly types?: readonly Type[];
  readonly syntax: Syntax;
  /** What a place in the file is called, and the lines before the first block. */
  readonly unit: "line" | "row";
  readonly lines: number;
  /** The usual size of a record. */
  readonly rowBytes: number;
  /** The first rows. */
  readonly sample: readonly (readonly string[])[];
  /** What was skipped or assumed. Reading may add more. */
  readonly notes: Notice[];
  /** For `describe`. */
  readonly detected: string[];
}

export interface Block {
  /** Whole records, in one of the `BlockBuffers`. */
  readonly bytes: Uint8Array;
  /** Where they start in the source, if they can be read from there again. */
  readonly offset: number | null;
}

/** Shared memory for blocks. Fresh memory is slow to touch, so it is used again. */
export class BlockBuffers {
  private readonly spare: Uint8Array[] = [];

  take(sizeBytes: number): Uint8Array {
    const spare = this.spare.pop();
    return spare && spare.length >= sizeBytes ? spare.subarray(0, sizeBytes) : allocateShared(Uint8Array, sizeBytes);
  }

  recycle(bytes: Uint8Array): void {
    this.spare.push(new Uint8Array(bytes.buffer));
  }
}

export interface InputFile {
  readonly source: ByteSource;
  readonly header: Header;
  /** A block of about `sizeBytes`, or of one record if that is longer. Undefined at the end. */
  nextBlock(sizeBytes: number, buffers: BlockBuffers): Promise<Block | undefined>;
}

export interface OutputFile {
  rows(batch: Batch): void;
  finish(): void;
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
