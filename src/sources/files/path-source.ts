/** A table of files as a source, with the columns that the files' paths give. A condition on those skips whole files. */

import type { Type, Value } from "../../columns/types/types";
import { type Bounds, boundsOfValue, NO_ROWS, uniteBounds } from "../../columns/vector/bounds";
import { type ColumnDefinition, plainColumn } from "../../storage/table/schema";
import { type ChunkTest, Scan, type Splits } from "../scan";
import type { ScanRequest, TableSource } from "../table-source";
import type { FileScan, FileTable } from "./file-table";
import type { PathColumn } from "./path-values";

/** Splits of files, with the value in each split of the columns that are not in the files. */
export interface PathSplits {
  readonly kind: "path";
  readonly count: number;
  readonly isFed: boolean;
  readonly first: number;
  readonly splits: Splits;
  /** For each of the scan's columns: its position in `splits`, or its type and its value in each. */
  readonly columns: readonly (number | { readonly type: Type; readonly values: readonly Value[] })[];
}

class PathScan extends Scan {
  override readonly mostTaskBytes: number;

  /** `places` has each column's position in the files' own scan, or else the column. */
  constructor(
    types: readonly Type[],
    private readonly own: FileScan,
    private readonly places: readonly (number | PathColumn)[],
  ) {
    super(types);
    this.mostTaskBytes = own.mostTaskBytes;
  }

  get rows(): number {
    return this.own.rows;
  }

  get sizeBytes(): number {
    return this.own.sizeBytes;
  }

  override get maxRows(): number {
    return this.own.maxRows;
  }

  override get splitRows(): number {
    return this.own.splitRows;
  }

  bounds(position: number): Bounds {
    const place = this.places[position];
    return typeof place === "number"
      ? this.own.bounds(place)
      : place.values.map(boundsOfValue).reduce(uniteBounds, NO_ROWS);
  }

  override keepChunks(mayMatch: ChunkTest): void {
    const { own, places } = this;
    own.keepChunks((boundsAt) =>
      mayMatch((position) => (typeof places[position] === "number" ? boundsAt(places[position]) : undefined)),
    );
    this.skippedChunks = own.skippedChunks;
  }

  has(split: number): boolean | Promise<boolean> {
    return this.own.has(split);
  }

  spanFrom(first: number, rows: number, sizeBytes: number): number | Promise<number> {
    return this.own.spanFrom(first, rows, sizeBytes);
  }

  describe(from: number, to: number): PathSplits {
    const splits = this.own.describe(from, to);
    const files = Array.from({ length: splits.count }, (_, split) => this.own.fileOf(from + split));
    const columns = this.places.map((place) =>
      typeof place === "number" ? place : { type: place.type, values: files.map((file) => place.values[file]) },
    );
    return {
      kind: "path",
      count: splits.count,
      isFed: "isFed" in splits && splits.isFed,
      first: from,
      splits,
      columns,
    };
  }

  splitChunks(rows: number): void {
    this.own.splitChunks(rows);
  }
}

export class PathSource implements TableSource {
  readonly name: string;
  readonly columns: readonly ColumnDefinition[];
  readonly hiddenColumns: readonly ColumnDefinition[];
  readonly exactRows?: number;
  private readonly pathColumns: Map<ColumnDefinition, PathColumn>;

  /** A file's own column comes before one of its path. */
  constructor(
    private readonly files: FileTable,
    all: readonly PathColumn[],
  ) {
    [this.name, this.columns, this.exactRows] = [files.name, files.columns, files.exactRows];
    const free = all.filter(({ name }) => !files.columns.some((own) => own.name.toLowerCase() === name.toLowerCase()));
    this.pathColumns = new Map(
      free.map((column, index) => [plainColumn(files.columns.length + 1 + index, column.name, column.type), column]),
    );
    this.hiddenColumns = [...this.pathColumns.keys()];
  }

  get rows(): number {
    return this.files.rows;
  }

  prepare(requests: readonly ScanRequest[]): void {
    this.files.keepFiles((file) => requests.some((request) => this.wants(request, file)));
  }

  scan(request: ScanRequest): Scan {
    const own = this.ownPart(request);
    const scan = this.files.scan(own);
    if (own.columns.length === request.columns.length) return scan;
    const places = request.columns.map((column) => this.pathColumns.get(column) ?? own.columns.indexOf(column));
    return new PathScan(
      request.columns.map(({ type }) => type),
      scan,
      places,
    );
  }

  describe(request: ScanRequest): string {
    return this.files.describe(this.ownPart(request), (file) => this.wants(request, file));
  }

  async confirm(columns: readonly ColumnDefinition[], extent: "whole" | "read"): Promise<void> {
    await this.files.confirm?.(
      columns.filter((column) => !this.pathColumns.has(column)),
      extent,
    );
  }

  private ownPart({ columns: all, tests, limit }: ScanRequest): ScanRequest {
    const columns = all.filter((column) => !this.pathColumns.has(column));
    const moved = tests.map((test) => ({ ...test, position: columns.indexOf(all[test.position]) }));
    return { columns, tests: moved.filter(({ position }) => position >= 0), limit };
  }

  private wants({ columns, mayMatch }: ScanRequest, file: number): boolean {
    const known = columns.flatMap((column, position): [number, Value][] => {
      const values = this.pathColumns.get(column)?.values;
      return values ? [[position, values[file]]] : [];
    });
    return known.length === 0 || (mayMatch?.(new Map(known)) ?? true);
  }
}
