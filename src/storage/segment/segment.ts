/** Some rows of a table or of an intermediate result, in a file or in memory. */

import type { Type, Value } from "../../columns/types/types";
import { BATCH_ROWS } from "../../columns/vector/arrays";
import { type Bounds, boundsOfValue, measure, NO_ROWS, uniteBounds } from "../../columns/vector/bounds";
import type { Dictionary } from "../../columns/vector/dictionary";
import { EMPTY_DICTIONARY, entryCount } from "../../columns/vector/dictionary";
import {
  type Batch,
  batchBytes,
  hasNulls,
  repeated,
  sizeBytesOf,
  slice,
  type Vector,
} from "../../columns/vector/vector";
import { diskFileSystem } from "../io/file-system";
import { type SpilledBatch, type SpilledVector, spillableBytes, spilledVectors } from "../io/spill";
import { type ColumnDefinition, ROW_ID, ROW_POSITION } from "../table/schema";
import { type LazyVector, readRows } from "./lazy-vector";
import type { SegmentFile } from "./segment-writer";

export interface SegmentColumn {
  /** Over the whole segment. */
  bounds(): Bounds;
  chunkBounds(chunk: number): Bounds;
  /** Given where it is cheaper than `bounds`. */
  hasNulls?(): boolean;
  readonly hasTextInChunks?: boolean;
  /** Null unless the column is text under a sorted dictionary. */
  sortedDictionary(isUncached?: boolean): Dictionary | null;
  values(isUncached?: boolean): LazyVector;
  /** What one scan of whole chunks should read in place of `values`, if they are not worth keeping yet. */
  passingValues?(statement: object | undefined, isUncached?: boolean): LazyVector | undefined;
  /** The rows of one chunk, read on this thread without making room for the others. */
  chunk(index: number, isUncached?: boolean): Vector;
  /** Some rows of the first chunk, given where that is cheaper than the whole chunk. */
  sample?(rows: Int32Array): Vector;
  /** Those of its sorted dictionary, or 0. */
  readonly dictionaryEntries?: number;
  /** What it takes in memory, and how much of that is a sorted dictionary that is not there yet. */
  sizeBytes(): number;
  readonly dictionaryBytes: number;
  /** What its blocks take in a segment's file. */
  readonly diskBytes?: number;
}

export interface Segment {
  readonly rows: number;
  readonly chunkRows: number;
  /** Of its file, or an estimate of its memory. */
  readonly sizeBytes: number;
  /** Null for a segment in memory. */
  readonly file: SegmentFile | null;
  /** Undefined for a column that was added after the segment was written. */
  column(id: number, type: Type): SegmentColumn | undefined;
}

export function chunkCount({ rows, chunkRows }: { rows: number; chunkRows: number }): number {
  return Math.ceil(rows / chunkRows);
}

/** Bounds are measured only when asked for: many intermediate results never need them. */
class MemoryColumn implements SegmentColumn {
  readonly dictionaryBytes = 0;
  private readonly chunks: Bounds[] = [];
  private whole?: Bounds;

  constructor(
    private readonly vector: Vector,
    private readonly segment: Segment,
  ) {}

  bounds(): Bounds {
    this.whole ??= Array.from({ length: chunkCount(this.segment) }, (_, chunk) => this.chunkBounds(chunk)).reduce(
      uniteBounds,
      NO_ROWS,
    );
    return this.whole;
  }

  chunkBounds(chunk: number): Bounds {
    this.chunks[chunk] ??= measure(this.chunk(chunk));
    return this.chunks[chunk];
  }

  hasNulls(): boolean {
    return hasNulls(this.vector);
  }

  chunk(index: number): Vector {
    const { rows, chunkRows } = this.segment;
    return slice(this.vector, index * chunkRows, Math.min(rows, (index + 1) * chunkRows));
  }

  sizeBytes(): number {
    return sizeBytesOf(this.vector);
  }

  get dictionaryEntries(): number {
    return entryCount(this.sortedDictionary() ?? EMPTY_DICTIONARY);
  }

  sortedDictionary(): Dictionary | null {
    return this.vector.dictionary?.sorted ? this.vector.dictionary : null;
  }

  values(): LazyVector {
    return { kind: "ready", vector: this.vector };
  }
}

export class MemorySegment implements Segment {
  readonly file = null;
  readonly rows: number;
  private readonly columns = new Map<number, SegmentColumn>();

  /** `ids` names the batch's columns, in order. */
  constructor(
    private readonly ids: readonly number[],
    private readonly batch: Batch,
    readonly chunkRows = BATCH_ROWS,
  ) {
    this.rows = batch.rows;
    for (const [index, id] of ids.entries()) this.columns.set(id, new MemoryColumn(batch.columns[index], this));
  }

  get sizeBytes(): number {
    return batchBytes(this.batch);
  }

  /** What it holds of a table's columns, with its ids and places if it has those. */
  contents(table: readonly ColumnDefinition[]): { columns: ColumnDefinition[]; batch: Batch } {
    const columns = [...table, ROW_ID, ROW_POSITION].filter(({ id }) => this.columns.has(id));
    return {
      columns,
      batch: { rows: this.rows, columns: columns.map(({ id }) => this.batch.columns[this.ids.indexOf(id)]) },
    };
  }

  column(id: number): SegmentColumn | undefined {
    return this.columns.get(id);
  }
}

/** A column that takes no memory until a chunk of it is read. */
function lazyColumn(
  { rows, chunkRows }: Segment,
  values: LazyVector,
  between: (start: number, end: number) => Bounds,
): SegmentColumn {
  const spanOf = (chunk: number): [number, number] => [chunk * chunkRows, Math.min(rows, (chunk + 1) * chunkRows)];
  return {
    bounds: () => between(0, rows),
    chunkBounds: (chunk) => between(...spanOf(chunk)),
    sortedDictionary: () => (values.kind === "constant" ? values.vector.dictionary : null),
    values: () => values,
    chunk: (index) => readRows(diskFileSystem, values, ...spanOf(index)),
    sizeBytes: () => (values.kind === "spilled" ? values.sizeBytes : rows * 8),
    dictionaryBytes: 0,
  };
}

/** Its columns have the ids 1, 2 and so on. */
export class SpilledSegment implements Segment {
  readonly file = null;
  readonly rows: number;
  readonly chunkRows = BATCH_ROWS;
  readonly sizeBytes: number;

  constructor(private readonly batch: SpilledBatch) {
    this.rows = batch.rows;
    this.sizeBytes = spillableBytes(batch);
  }

  column(id: number): SegmentColumn | undefined {
    const vector: SpilledVector | undefined = spilledVectors(this.batch)[id - 1];
    return vector && lazyColumn(this, vector, () => vector.bounds);
  }
}

/** A column with the same value in every row. */
export function constantColumn(segment: Segment, type: Type, value: Value): SegmentColumn {
  return lazyColumn(segment, { kind: "constant", vector: repeated(type, value, 1) }, () => boundsOfValue(value));
}

/** A column that counts up from `first`. */
export function countingColumn(first: number, segment: Segment): SegmentColumn {
  return lazyColumn(segment, { kind: "counting", first }, (start, end) => ({
    min: first + start,
    max: first + end - 1,
    hasNulls: false,
  }));
}

export function columnOrBackfill(segment: Segment, { id, type, backfill }: ColumnDefinition): SegmentColumn {
  return segment.column(id, type) ?? constantColumn(segment, type, backfill);
}
