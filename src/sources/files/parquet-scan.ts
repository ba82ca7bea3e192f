/** A scan of Parquet files. A split is a row group, or a part of a large one. */

import type { Type } from "../../columns/types/types";
import type { Bounds } from "../../columns/vector/bounds";
import { CHUNK_OVERHEAD_BYTES, rowBytesOf, rowRange } from "../../formats/parquet/reader";
import type { RowRange } from "../../formats/parquet/row-range";
import type { ColumnDefinition } from "../../storage/table/schema";
import { type ChunkTest, endOfSpan, Scan } from "../scan";
import { BYTES_PER_ROW, type FileHost } from "./file-table";
import { listen, type SplitReport, stopListening } from "./reports";
import { boundsIn, type WantedRows } from "./row-groups";

export interface ParquetSplits {
  readonly kind: "parquet";
  readonly count: number;
  /** For reports: the scan, and the number of the first split. */
  readonly scan: number;
  readonly first: number;
  readonly ranges: readonly RowRange[];
  /** `bounds` are those that code has been generated for, if it has. */
  readonly columns: readonly { readonly type: Type; readonly bounds?: Bounds }[];
  readonly chunkRows: number;
}

interface Split extends WantedRows {
  readonly sizeBytes: number;
}

/** In blocks: the most that a split decodes, and what a task should. */
const [SPLIT_BLOCKS, TASK_BLOCKS] = [32, 4];
const MOST_SPLIT_ROWS = 2 ** 18;

export class ParquetScan extends Scan<ParquetSplits> {
  override readonly mostTaskBytes: number;
  wasSurprised = false;
  private readonly id = listen((report) => this.hear(report));
  private splits: Split[];
  private readonly assumed: Bounds[] = [];
  private chunkRows: number;
  private readonly done = { sizeBytes: 0, rows: 0 };
  private totals?: { readonly sizeBytes: number; readonly rows: number };

  constructor(
    wanted: readonly WantedRows[],
    private readonly columns: readonly ColumnDefinition[],
    private readonly boundsOf: (column: ColumnDefinition) => Bounds,
    private readonly host: FileHost,
  ) {
    super(columns.map(({ type }) => type));
    const { blockBytes, chunkRows } = host.tuning;
    [this.mostTaskBytes, this.chunkRows] = [TASK_BLOCKS * blockBytes, chunkRows];
    this.splits = wanted.flatMap((rows) => {
      const rowBytes = rowBytesOf(
        rows.group,
        this.fieldsOf(rows).filter((field) => field >= 0),
      );
      const count = rows.end - rows.start;
      const pieces = Math.ceil(Math.max(count / MOST_SPLIT_ROWS, (count * rowBytes) / (SPLIT_BLOCKS * blockBytes)));
      return Array.from({ length: Math.min(count, pieces) }, (_, piece) => {
        const [start, end] = [piece, piece + 1].map(
          (each) => rows.start + Math.floor((count * each) / Math.min(count, pieces)),
        );
        return { ...rows, start, end, sizeBytes: (end - start) * rowBytes };
      });
    });
    host.expect(this.rows / 2);
  }

  get rows(): number {
    return Math.max(this.maxRows, this.splits.length > 1 ? Math.ceil(this.sizeBytes / BYTES_PER_ROW) : 0);
  }

  get sizeBytes(): number {
    return this.sums().sizeBytes;
  }

  override get maxRows(): number {
    return this.sums().rows;
  }

  override get splitRows(): number {
    return MOST_SPLIT_ROWS;
  }

  bounds(position: number): Bounds {
    this.assumed[position] ??= this.boundsOf(this.columns[position]);
    return this.assumed[position];
  }

  override keepChunks(mayMatch: ChunkTest): void {
    const before = this.splits.length;
    this.splits = this.splits.filter((split) => mayMatch((position) => boundsIn(split, this.columns[position].id)));
    this.skippedChunks += before - this.splits.length;
    this.totals = undefined;
  }

  has(split: number): boolean {
    return split < this.splits.length;
  }

  spanFrom(first: number, rows: number, sizeBytes: number): number {
    return endOfSpan(
      this.splits,
      first,
      { rows, sizeBytes },
      ({ start, end }) => end - start,
      (split) => Math.max(split.sizeBytes, this.columns.length * CHUNK_OVERHEAD_BYTES),
    );
  }

  describe(from: number, to: number): ParquetSplits {
    const ranges = this.splits
      .slice(from, to)
      .map((split) => rowRange(split.file.footer, split.group, split.start, split.end, this.fieldsOf(split)));
    const columns = this.types.map((type, position) => ({ type, bounds: this.assumed[position] }));
    return {
      kind: "parquet",
      count: ranges.length,
      scan: this.id,
      first: from,
      ranges,
      columns,
      chunkRows: this.chunkRows,
    };
  }

  fileOf(split: number): number {
    return this.splits[split].file.number;
  }

  splitChunks(rows: number): void {
    this.chunkRows = Math.min(this.chunkRows, rows);
  }

  close(): void {
    stopListening(this.id);
  }

  private fieldsOf({ file }: WantedRows): number[] {
    return this.columns.map(({ id }) => file.fields[id - 1]);
  }

  private sums(): { readonly sizeBytes: number; readonly rows: number } {
    this.totals ??= {
      sizeBytes: this.splits.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0),
      rows: this.splits.reduce((sum, { start, end }) => sum + end - start, 0),
    };
    return this.totals;
  }

  private hear({ split, isSurprising = false }: SplitReport): void {
    const { sizeBytes, start, end } = this.splits[split];
    this.wasSurprised ||= isSurprising;
    this.done.sizeBytes += sizeBytes;
    this.done.rows += end - start;
    this.host.progress(this.done.sizeBytes, this.sizeBytes, this.done.rows);
  }
}
