/** Prints batches as CSV or JSON with the kernel in `kernels/assembly/printing.ts`, making no string for a value. */

import { formatValue } from "../columns/types/format";
import { encodeText, encodeTextInto, MAX_BYTES_PER_UNIT } from "../columns/types/text";
import { scaleOf, type Type, type Value } from "../columns/types/types";
import type { Batch, Vector } from "../columns/vector/vector";
import { rowAt } from "../columns/vector/vector";
import { checkInterrupt } from "../interrupt";
import { toHex } from "./fields/hex";
import type { Emit } from "./io/output-file";
import { jsonOf } from "./json/values";
import { spelledOut, stage } from "./kernels/staging";
import { emptyWorkspace, type Workspace } from "./kernels/workspace";

/** How rows are written. It is plain data, so that any thread can print some. */
export interface TextStyle {
  readonly kind: "text";
  readonly types: readonly Type[];
  /** What comes before each value, and after the last. */
  readonly marks: readonly string[];
  /** Without one, the values are JSON's. */
  readonly separator?: string;
  /** Text that a spreadsheet would take for a formula gets an apostrophe before it. */
  readonly guardsFormulas?: boolean;
  /** So does a whole number, or text that looks like one, if a spreadsheet would drop some of its digits. */
  readonly guardsDigits?: boolean;
  readonly hasDecimalComma?: boolean;
  /** What CSV has for NULL. It needs no quotes, and text that equals it gets them. */
  readonly nullWord?: string;
  readonly isHex?: boolean;
}

const [CSV_TEXT, JSON_TEXT, PLAIN_TEXT] = [0, 1, 2];
const KINDS: Partial<Record<Type["kind"], number>> = {
  null: 3,
  boolean: 3,
  integer: 4,
  decimal: 4,
  float: 5,
  date: 6,
  time: 7,
  timestamp: 8,
};
const [GUARD_FORMULAS, GUARD_DIGITS, QUOTE_NULL_WORD, DECIMAL_COMMA] = [1, 2, 4, 8];
export const FORMULA_START = /^[-=+@\t\r]/;
const LOSES_DIGITS = /^-?(0\d+|\d{16,})$/;
const [COLUMN_WORDS, NO_SEPARATOR] = [9, 255];
/** What is printed stays in the processor's cache until it has been handed on. */
const FLUSH_BYTES = 256 * 1024;

/** Undefined unless the kernel can spell a column. */
function kindOf(type: Type, { limbs }: Vector, { separator = "," }: TextStyle): number | undefined {
  const isOdd =
    (type.kind === "float" && type.bits === 32) || (type.kind === "decimal" && type.shownScale !== undefined);
  // Such a separator can be part of a number or a date, which may then need quotes as text does.
  const splitsValues = separator !== "," && /[\w .:+-]/.test(separator);
  return isOdd || splitsValues || limbs.length > 2 ? undefined : KINDS[type.kind];
}

/** What the style changes in the fields of a column. */
function editsOf(type: Type, { guardsFormulas, guardsDigits, hasDecimalComma, nullWord }: TextStyle): number {
  const digits = guardsDigits ? GUARD_DIGITS : 0;
  if (type.kind === "text") return digits | (guardsFormulas ? GUARD_FORMULAS : 0) | (nullWord ? QUOTE_NULL_WORD : 0);
  if (type.kind === "float" || scaleOf(type) > 0) return hasDecimalComma ? DECIMAL_COMMA : 0;
  return type.kind === "integer" || type.kind === "decimal" ? digits : 0;
}

function describeColumn(
  workspace: Workspace,
  at: number,
  style: TextStyle,
  type: Type,
  given: Vector,
  mustSpell: boolean,
): void {
  const isJson = style.separator === undefined;
  let [kind, vector] = [mustSpell ? undefined : kindOf(type, given, style), style.isHex ? toHex(given) : given];
  if (given.dictionary) kind = isJson ? JSON_TEXT : CSV_TEXT;
  else if (kind === undefined)
    [kind, vector] = [isJson ? PLAIN_TEXT : CSV_TEXT, spelledOut(type, given, isJson ? jsonOf : formatValue)];
  const { nulls, uppers, lowers, bytes } = stage(workspace, type, vector);
  const { words } = workspace;
  [words[at], words[at + 1], words[at + 8]] = [kind, scaleOf(type), editsOf(type, style)];
  [words[at + 4], words[at + 5], words[at + 6], words[at + 7]] = [nulls, uppers, lowers, bytes];
}

function csvField(type: Type, value: Value, style: TextStyle): string {
  const { separator = ",", nullWord = "" } = style;
  if (value === null) return nullWord;
  const edits = editsOf(type, style);
  let text = formatValue(type, value);
  if (edits & DECIMAL_COMMA) text = text.replace(".", ",");
  if ((edits & GUARD_FORMULAS && FORMULA_START.test(text)) || (edits & GUARD_DIGITS && LOSES_DIGITS.test(text)))
    text = `'${text}`;
  const looksNull = text === "" || (edits & QUOTE_NULL_WORD && text === nullWord);
  return looksNull || text.includes(separator) || /["\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A look-up's one row takes less time as a string than it takes to copy for the kernel. */
export function printRow(style: TextStyle, values: readonly Value[], emit: Emit): void {
  const { types, marks, separator } = style;
  let line = "";
  for (let index = 0; index < types.length; index++) {
    const [type, value] = [types[index], values[index]];
    line += marks[index] + (separator === undefined ? jsonOf(type, value) : csvField(type, value, style));
  }
  emit(encodeText(line + marks[types.length]));
}

/** `emit` must be done with its bytes when it returns, and must print nothing itself. */
export function printBatch(style: TextStyle, batch: Batch, emit: Emit): void {
  if (batch.rows === 1 && !style.isHex) printRow(style, rowAt(batch, 0), emit);
  else printRows(style, batch, emit);
}

/** Copies text to the workspace, and its start and length to the two words from `at`. */
function describeText(workspace: Workspace, at: number, text: string): void {
  const start = workspace.take(text.length * MAX_BYTES_PER_UNIT);
  workspace.words[at] = start;
  workspace.words[at + 1] = encodeTextInto(text, workspace.bytes, start);
}

function printRows(style: TextStyle, { rows, columns }: Batch, emit: Emit): void {
  const [workspace, { types, marks, separator, nullWord = "" }] = [emptyWorkspace(), style];
  const [table, report] = [workspace.take(marks.length * COLUMN_WORDS * 4) / 4, workspace.take(8)];
  for (let index = 0; index < marks.length; index++) {
    const at = table + index * COLUMN_WORDS;
    describeText(workspace, at + 2, marks[index]);
    if (index < types.length) describeColumn(workspace, at, style, types[index], columns[index], false);
    else describeText(workspace, at, separator === undefined ? "null" : nullWord);
  }
  let [room, target] = [FLUSH_BYTES, workspace.take(FLUSH_BYTES)];
  for (let row = 0; row < rows; ) {
    checkInterrupt();
    const next = workspace.kernels.printRows(
      table * 4,
      types.length,
      row,
      rows,
      separator?.charCodeAt(0) ?? NO_SEPARATOR,
      target,
      target + room,
      report,
    );
    const [end, column] = [workspace.words[report / 4], workspace.words[report / 4 + 1]];
    if (end > target) emit(workspace.bytes.subarray(target, end));
    if (column >= 0)
      describeColumn(workspace, table + column * COLUMN_WORDS, style, types[column], columns[column], true);
    else if (next === row) [room, target] = [room * 2, workspace.take(room * 2)];
    row = next;
  }
}
