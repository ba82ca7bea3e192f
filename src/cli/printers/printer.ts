/** What every output format implements. */
import type { OutputFile, ResultColumn } from "../../database";
import type { Output } from "../output";
import type { Style } from "../style";

export interface Printing {
  readonly output: Output;
  readonly columns: readonly ResultColumn[];
  readonly style: Style;
}

/** Prints one result. It is started at the first row, so a statement that fails sooner prints nothing. */
export interface Printer extends Omit<OutputFile, "finish"> {
  /** Says how much was shown, if that was not everything. */
  finish(): string | undefined;
}
