/** Writes batches as RFC 4180 text with `\n` line ends. NULL is an empty field or a given word, and empty text is `""`. */

import { encodeText } from "../../columns/types/text";
import { TEXT, type Type } from "../../columns/types/types";
import { quote, SctError } from "../../errors";
import type { FormatOptions, Writer } from "../format";
import { SPACES } from "../format";
import type { Emit } from "../io/output-file";
import { FORMULA_START, printBatch, printRow, type TextStyle } from "../printing";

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

/** The word is written bare, since quotes would make it text. */
function checkNullWord({ nullWord = "", separator = ",", spreadsheet }: FormatOptions): void {
  if (nullWord.includes(separator) || /["\r\n]/.test(nullWord))
    throw new SctError("value", `${quote(nullWord)} cannot stand for NULL`, {
      hint: "give null= a word that has no separator, quote or line end",
    });
  if (spreadsheet && FORMULA_START.test(nullWord) && !/^-[\d.,]*$/.test(nullWord))
    throw new SctError("value", `a spreadsheet would take ${quote(nullWord)} for a formula`, {
      hint: "give null= a word that does not start with =, +, - or @",
    });
}

export const writeCsv: Writer = (emit, columns, options) => {
  if (options.separator === SPACES)
    throw new SctError("value", "runs of spaces can be read, but not written", { hint: "write separator=' '" });
  checkNullWord(options);
  const types = columns.map(({ type }) => type);
  const style: TextStyle = {
    ...csvStyle(types, options),
    // An apostrophe would spoil hexadecimal text.
    guardsDigits: options.spreadsheet && !options.isHex,
    hasDecimalComma: options.decimal === ",",
    nullWord: options.nullWord,
  };
  return {
    style,
    start() {
      // Without the mark, Excel takes UTF-8 for the system's code page.
      if (options.spreadsheet) emit(encodeText("\ufeff"));
      const names = columns.map(({ name }) => name);
      if (options.header ?? true) printRow({ ...style, types: names.map(() => TEXT) }, names, emit);
    },
    rows: (batch) => printBatch(style, batch, emit),
    encoded: ({ bytes }) => emit(bytes),
    finish() {},
  };
};
