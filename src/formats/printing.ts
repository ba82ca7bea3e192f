/** Prints batches as CSV or JSON with the kernel in `kernels/assembly/printing.ts`, making no string for a value. */

import { formatValue } from "../columns/types/format";
import { encodeText, encodeTextInto, MAX_BYTES_PER_UNIT } from "../columns/types/text";
import { scaleOf, type Type, type Value } from "../columns/types/types";
import type { Batch, Vector } from "../columns/vector/vector";
import { rowAt } from "../columns/vector/vector";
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
  readonly isHex?: boolean;
}

const [CSV_TEXT, GUARDED_TEXT, JSON_TEXT, PLAIN_TEXT] = [0, 1, 2, 3];
const KINDS: Partial<Record<Type["kind"], number>> = {
  null: 4,
  boolean: 4,
  integer: 5,
  decimal: 5,
  float: 6,
  date: 7,
  time: 8,
  timestamp: 9,
};
const [COLUMN_WORDS, NO_SEPARATOR] = [8, 255];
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
  if (given.dictionary) kind = isJson ? JSON_TEXT : style.guardsFormulas ? GUARDED_TEXT : CSV_TEXT;
  else if (kind === undefined)
    [kind, vector] = [isJson ? PLAIN_TEXT : CSV_TEXT, spelledOut(type, given, isJson ? jsonOf : formatValue)];
  const { nulls, uppers, lowers, bytes } = stage(workspace, type, vector);
  const { words } = workspace;
  [words[at], words[at + 1]] = [kind, scaleOf(type)];
  [words[at + 4], words[at + 5], words[at + 6], words[at + 7]] = [nulls, uppers, lowers, bytes];
}

function csvField(text: string, { separator = "," }: TextStyle): string {
  return text === "" || text.includes(separator) || /["\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A look-up's one row takes less time as a string than it takes to copy for the kernel. */
export function printRow(style: TextStyle, values: readonly Value[], emit: Emit): void {
  const { types, marks, separator, guardsFormulas } = style;
  let line = "";
  for (let index = 0; index < types.length; index++) {
    const value = values[index];
    const guard = guardsFormulas && typeof value === "string" && /^[-=+@\t\r]/.test(value) ? "'" : "";
    line += marks[index];
    if (separator === undefined) line += jsonOf(types[index], value);
    else if (value !== null) line += csvField(guard + formatValue(types[index], value), style);
  }
  emit(encodeText(line + marks[types.length]));
}

/** `emit` must be done with its bytes when it returns, and must print nothing itself. */
export function printBatch(style: TextStyle, batch: Batch, emit: Emit): void {
  if (batch.rows === 1 && !style.isHex) printRow(style, rowAt(batch, 0), emit);
  else printRows(style, batch, emit);
}

function printRows(style: TextStyle, { rows, columns }: Batch, emit: Emit): void {
  const [workspace, { types, marks, separator }] = [emptyWorkspace(), style];
  const [table, report] = [workspace.take(marks.length * COLUMN_WORDS * 4) / 4, workspace.take(8)];
  for (let index = 0; index < marks.length; index++) {
    const [at, markAt] = [table + index * COLUMN_WORDS, workspace.take(marks[index].length * MAX_BYTES_PER_UNIT)];
    workspace.words[at + 2] = markAt;
    workspace.words[at + 3] = encodeTextInto(marks[index], workspace.bytes, markAt);
    if (index < types.length) describeColumn(workspace, at, style, types[index], columns[index], false);
  }
  let [room, target] = [FLUSH_BYTES, workspace.take(FLUSH_BYTES)];
  for (let row = 0; row < rows; ) {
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
