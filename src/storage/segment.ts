/** Some rows of a table or of an intermediate result, in a file or in memory. */
import { BATCH_ROWS } from "../columns/arrays";
import { type Bounds, boundsOfValue, measure, NO_ROWS, uniteBounds } from "../columns/bounds";
import { type Dictionary, EMPTY_DICTIONARY } from "../columns/dictionary";
import type { Type, Value } from "../columns/types";
import { type Batch, batchBytes, repeated, slice, type Vector } from "../columns/vector";
import type { LazyVector } from "./lazy-vector";
import { type ColumnDefinition, PLACE, ROW_ID } from "./schema";
import type { SegmentFile } from "./segment-writer";

export interface SegmentColumn {
  /** Over the whole segment. */
  bounds(): Bounds;
  chunkBounds(chunk: number): Bounds;
  /** Null unless the column is text under a sorted dictionary. */
  sortedDictionary(): Dictionary | null;
  values(): LazyVector;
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
    const { rows, chunkRows } = this.segment;
    this.chunks[chunk] ??= measure(slice(this.vector, chunk * chunkRows, Math.min(rows, (chunk + 1) * chunkRows)));
    return this.chunks[chunk];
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
    const columns = [...table, ROW_ID, PLACE].filter(({ id }) => this.columns.has(id));
    return {
      columns,
      batch: { rows: this.rows, columns: columns.map(({ id }) => this.batch.columns[this.ids.indexOf(id)]) },
    };
  }

  column(id: number): SegmentColumn | undefined {
    return this.columns.get(id);
  }
}

/** A column with the same value in every row. */
export function constantColumn(type: Type, value: Value): SegmentColumn {
  const bounds = boundsOfValue(value);
  const one = repeated(type, value, 1);
  return {
    bounds: () => bounds,
    chunkBounds: () => bounds,
    sortedDictionary: () => (type.kind === "text" ? (one.dictionary ?? EMPTY_DICTIONARY) : null),
    values: () => ({ kind: "constant", vector: one }),
  };
}

/** A column that counts up from `first`. */
export function countingColumn(first: number, { rows, chunkRows }: Segment): SegmentColumn {
  const between = (start: number, end: number): Bounds => ({
    min: first + start,
    max: first + end - 1,
    hasNulls: false,
  });
  return {
    bounds: () => between(0, rows),
    chunkBounds: (chunk) => between(chunk * chunkRows, Math.min(rows, (chunk + 1) * chunkRows)),
    sortedDictionary: () => null,
    values: () => ({ kind: "counting", first }),
  };
}

export function columnOrBackfill(segment: Segment, { id, type, backfill }: ColumnDefinition): SegmentColumn {
  return segment.column(id, type) ?? constantColumn(type, backfill);
}
