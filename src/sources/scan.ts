/**
 * One reading of a source, as the splits that a pipeline's threads take. Splits are numbered in the order of their
 * rows, and a file's may become known only as it is read.
 */

import type { Type } from "../columns/types/types";
import { BATCH_ROWS } from "../columns/vector/arrays";
import type { Bounds } from "../columns/vector/bounds";
import type { Dictionary } from "../columns/vector/dictionary";
import type { ParquetSplits } from "./files/parquet-scan";
import type { PathSplits } from "./files/path-source";
import type { TextSplits } from "./files/splits";
import type { StoredSplits } from "./stored/splits";

/** Plain data, which any thread can read. */
export type Splits = StoredSplits | TextSplits | ParquetSplits | PathSplits;

/** Says whether some rows may be wanted, given the bounds of each column in them, where those are known. */
export type ChunkTest = (boundsAt: (position: number) => Bounds | undefined) => boolean;

export abstract class Scan<Described = Splits> {
  skippedChunks = 0;
  /** These two may be estimates. */
  abstract readonly rows: number;
  abstract readonly sizeBytes: number;
  /** The most that a task should read if it is to hand its rows back. */
  readonly mostTaskBytes: number = Infinity;

  constructor(readonly types: readonly Type[]) {}

  get maxRows(): number {
    return this.rows;
  }

  /** The most rows that one split can have. */
  get splitRows(): number {
    return BATCH_ROWS;
  }

  /** Code is generated for these, so no row that a thread reads may be outside them. */
  abstract bounds(position: number): Bounds;
  abstract has(split: number): boolean | Promise<boolean>;
  /** The end of the longest run of splits from `first` within these sizes. It has at least one, if there is one. */
  abstract spanFrom(first: number, rows: number, sizeBytes: number): number | Promise<number>;
  abstract describe(from: number, to: number): Described;
  /** Has the rows come at most `rows` at a time, for stages that make many rows of each one. */
  abstract splitChunks(rows: number): void;

  /** Drops the rows that fail a test, as far as their bounds are known. */
  keepChunks(_mayMatch: ChunkTest): void {}

  /** Puts all of a text column under one sorted dictionary, if it can. */
  shareDictionary(_position: number): void {}

  sharedDictionary(_position: number): Dictionary | null {
    return null;
  }
}

interface SpanSize {
  readonly rows: number;
  readonly sizeBytes: number;
}

/** Counts splits off against the sizes that `spanFrom` is given. */
export class Span {
  private splits = 0;
  private rows = 0;
  private sizeBytes = 0;

  constructor(private readonly most: SpanSize) {}

  /** Says whether one more split belongs to it. */
  takes(rows: number, sizeBytes: number): boolean {
    this.rows += rows;
    this.sizeBytes += sizeBytes;
    return this.splits++ === 0 || !(this.rows > this.most.rows || this.sizeBytes > this.most.sizeBytes);
  }
}

/** As `spanFrom`, for splits that are all known. */
export function endOfSpan<Split>(
  splits: readonly Split[],
  first: number,
  most: SpanSize,
  rowsOf: (split: Split) => number,
  bytesOf: (split: Split) => number,
): number {
  const span = new Span(most);
  let end = first;
  while (end < splits.length && span.takes(rowsOf(splits[end]), bytesOf(splits[end]))) end++;
  return end;
}
