/** What a table of files needs of the statement that reads it, and what it offers beyond being a source. */

import type { Notice } from "../../errors";
import type { LoadColumn } from "../../formats/fields/load-column";
import type { Scan } from "../scan";
import type { ScanRequest, TableSource } from "../table-source";
import type { FileTally } from "./file-tally";
import type { CheckTask, Outcome } from "./splits";

export interface FileHost {
  readonly tuning: { readonly blockBytes: number; readonly typingBytes: number; readonly chunkRows: number };
  threadsFor(rows: number): number;
  /** Starts the threads that work on this many rows will need. */
  expect(rows: number): void;
  check(task: CheckTask, rows: number): Promise<Outcome[]>;
  progress(doneBytes: number, totalBytes: number | undefined, rows: number): void;
  /** Throws if what looks like a pipe's end was an interrupt. */
  confirmInput(): void;
}

/** A row of this size is about as much work as one of a stored table, which is what threads are reckoned by. */
export const BYTES_PER_ROW = 40;

export interface FileScan extends Scan {
  /** The number of the file that a split is in. */
  fileOf(split: number): number;
}

export interface FileTable extends Omit<TableSource, "scan" | "describe"> {
  scan(request: ScanRequest): FileScan;
  describe(request: ScanRequest, isWanted: (file: number) => boolean): string;
  /** Scans from now on may leave the other files out. */
  keepFiles(isWanted: (file: number) => boolean): void;
  readonly tallies: readonly FileTally[];
  /** The columns that have been relied on. */
  readonly used: ReadonlySet<LoadColumn>;
  /** What was decided of columns whose values left it open. */
  readonly decisions: ReadonlyMap<LoadColumn, Notice>;
  /** Makes sure of every column's type. */
  checkAll(): Promise<void>;
  /** After a failure: reads on, to see if a wrong guess may have caused it. If so, the columns are new, and it says so. */
  revise(isBound: boolean): Promise<boolean>;
  /** Before the statement starts again. */
  endScans(): void;
  close(): void;
}
