/** What every output format implements. */
import type { Batch, ResultColumn } from "../../database";
import type { Output } from "../output";

export interface Printing {
  readonly output: Output;
  readonly columns: readonly ResultColumn[];
  readonly header: boolean;
}

/** Prints one result. It is made at the first row, so a statement that fails sooner prints nothing. */
export interface Printer {
  rows(batch: Batch): void;
  finish(): void;
}
