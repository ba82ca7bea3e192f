/** Whatever a query can scan: a stored table, or some files. Each is opened before its statement is bound. */
import type { Value } from "../columns/types/types";
import type { Bounds } from "../columns/vector/bounds";
import type { FileSystem } from "../storage/io/file-system";
import type { ColumnDefinition } from "../storage/table/schema";
import type { Table } from "../storage/table/table";
import type { Scan } from "./scan";
import type { ReadingOptions } from "./stored/stored-scan";

/** What a plan wants of a source. All but `columns` are hints: the plan still filters and counts the rows. */
export interface ScanRequest {
  readonly columns: readonly ColumnDefinition[];
  /** Each says whether rows may be wanted, given the bounds of one of the columns in them. */
  readonly tests: readonly { readonly position: number; mayHold(bounds: Bounds): boolean }[];
  readonly limit?: number;
  /** Says whether rows may be wanted, given that some of the columns, by their positions, have these values. */
  mayMatch?(values: ReadonlyMap<number, Value>): boolean;
}

export interface TableSource {
  readonly name: string;
  readonly columns: readonly ColumnDefinition[];
  /** These may be named too, but `*` leaves them out. */
  readonly hiddenColumns?: readonly ColumnDefinition[];
  /** An estimate. */
  readonly rows: number;
  readonly exactRows?: number;
  /** Only a stored table has indexes, and statistics to plan by. */
  readonly table?: Table;
  scan(request: ScanRequest, options: ReadingOptions & { readonly files: FileSystem }): Scan;
  /** Tells it of all the scans that a plan has of it, before any starts. */
  prepare?(requests: readonly ScanRequest[]): void;
  /** What a scan would read, for `explain`. */
  describe?(request: ScanRequest): string;
  /**
   * For a source that has guessed at its columns: throws a `WrongGuess` unless the guess holds for the `whole` of it,
   * or for what has been `read`.
   */
  confirm?(columns: readonly ColumnDefinition[], extent: "whole" | "read"): Promise<void>;
}

/** The statement has to be bound and run again. */
export class WrongGuess extends Error {}
