/** Writes batches as RFC 4180 text with `\n` line ends. NULL is an empty field, and empty text is `""`. */

import { encodeText } from "../../columns/types/text";
import { TEXT, type Type } from "../../columns/types/types";
import type { FormatOptions, Writer } from "../format";
import type { Emit } from "../io/output-file";
import { printBatch, printRow, type TextStyle } from "../printing";

export function csvStyle(types: readonly Type[], { separator = ",", spreadsheet, isHex }: FormatOptions): TextStyle {
  const marks = [...types.map((_, index) => (index === 0 ? "" : separator)), "\n"];
  return { kind: "text", types, marks, separator, guardsFormulas: spreadsheet, isHex };
}

export function printCsvTexts(texts: readonly (string | null)[], options: FormatOptions, emit: Emit): void {
  printRow(
    csvStyle(
      texts.map(() => TEXT),
      options,
    ),
    texts,
    emit,
  );
}

export const writeCsv: Writer = (emit, columns, options) => {
  const style = csvStyle(
    columns.map(({ type }) => type),
    options,
  );
  return {
    style,
    start() {
      // Without the mark, Excel takes UTF-8 for the system's code page.
      if (options.spreadsheet) emit(encodeText("\ufeff"));
      if (options.header ?? true)
        printCsvTexts(
          columns.map(({ name }) => name),
          options,
          emit,
        );
    },
    rows: (batch) => printBatch(style, batch, emit),
    encoded: ({ bytes }) => emit(bytes),
    finish() {},
  };
};
