/** What is left to decide of a column once every value has been seen. */

import { isNumeric, TEXT } from "../../columns/types/types";
import { type Notice, quote, SctError } from "../../errors";
import type { Header } from "../format";
import type { Doubt, FileField, LoadColumn } from "./load-column";
import { NOTATIONS } from "./notation";

export const [COMMA, SEMICOLON] = [44, 59];
export const DECIMAL_HINT = "decimal=',' or decimal='.' says which mark is the decimal one";
export const DATE_HINT = "date_format='%d/%m/%Y' or date_format='%m/%d/%Y' says how dates are written";

export function separatorOf({ syntax }: Header): number | undefined {
  return syntax.isNumbered || syntax.keys ? undefined : syntax.separator;
}

function keepAsText(column: LoadColumn, reason: string, hint: string): Notice {
  [column.type, column.isKeptAsText] = [TEXT, true];
  return { message: `kept ${quote(column.name)} as text, since ${reason}`, hint };
}

function notationsOf(fields: readonly FileField[]): Set<number> {
  return new Set(fields.filter(({ isSettled }) => isSettled).map(({ notation }) => notation));
}

/** `numbers` are the notations that the file's other numbers show. */
function decideNumbers(field: FileField, { text }: Doubt, numbers: Set<number>): Notice | "unknown" | undefined {
  const [{ column }, separator] = [field, separatorOf(field.header)];
  // One program wrote the file, so its other numbers tell. Failing those, so do the files that are split as it is.
  const shown =
    numbers.size > 0 ? numbers : notationsOf(column.fields.filter(({ header }) => separatorOf(header) === separator));
  if (shown.size === 1 && shown.has(NOTATIONS.second)) {
    field.restart(NOTATIONS.second);
    field.isSettled = true;
    return {
      message: `took ${quote(column.name)} to have decimal commas, as other ${shown === numbers ? "columns" : "files"} do`,
      hint: DECIMAL_HINT,
    };
  }
  if (!text.includes(",")) {
    const isSuspect = shown.size > 1 || (shown.size === 0 && separator === SEMICOLON);
    return isSuspect
      ? { message: `took the point in ${quote(text)} for a decimal one`, hint: DECIMAL_HINT }
      : undefined;
  }
  // Where the decimal mark is a comma, programs separate fields with something else.
  return shown.size === 1 || (shown.size === 0 && separator === COMMA) ? undefined : "unknown";
}

function decideDates(field: FileField): Notice | "unknown" | undefined {
  const { column, header } = field;
  const alike = notationsOf(column.fields.filter((other) => separatorOf(other.header) === separatorOf(header)));
  const shown = alike.size > 0 ? alike : notationsOf(column.fields);
  if (shown.size !== 1) return "unknown";
  const [notation] = shown;
  if (notation !== field.notation) field.restart(notation);
  field.isSettled = true;
  const order = notation === NOTATIONS.second ? "month" : "day";
  return shown === alike
    ? undefined
    : { message: `took ${quote(column.name)} to have the ${order} first, as other files do`, hint: DATE_HINT };
}

/** A column whose first rows are all like `1e10` holds numbers, as programs print them. */
function isAmongPowers(cell: string, { sample }: Header): boolean {
  const at = sample.find((row) => row.includes(cell))?.indexOf(cell);
  return at !== undefined && sample.every((row) => /^(\d+e\d+)?$/.test(row[at] ?? ""));
}

/** Values that could be numbers, and are more likely codes or lists. `numbers` is as above. */
function codeNote(field: FileField, numbers: Set<number>): Notice | undefined {
  const { column, signs, notation, isSettled } = field;
  if (!column.isInferred || column.given.decimal || field.header.syntax.marksText) return undefined;
  const [example = ""] = signs.example ?? [];
  const hint = `types=${quote(`${column.name} double`)} makes it numbers`;
  if (
    isSettled &&
    notation === NOTATIONS.second &&
    numbers.has(NOTATIONS.first) &&
    !numbers.has(notation) &&
    /^\d+,\d+$/.test(example)
  )
    return keepAsText(column, `${quote(example)} has a comma where the file's other numbers have points`, DECIMAL_HINT);
  const isWhole = ({ isSettled, doubt, signs }: FileField): boolean => !isSettled && !doubt && !signs.signedExponent;
  return signs.code && column.fields.every(isWhole) && !isAmongPowers(signs.code, field.header)
    ? keepAsText(column, `${quote(signs.code)} among whole numbers looks like a code`, hint)
    : undefined;
}

/** Whether the file's other numbers, used or not, may change what a column's mean. */
export function needsOtherNumbers({ type, fields }: LoadColumn): boolean {
  const isOpen = ({ doubt, isSettled, header }: FileField): boolean =>
    doubt !== undefined && !isSettled && (doubt.text.includes(",") || separatorOf(header) === SEMICOLON);
  return isNumeric(type) && fields.some(isOpen);
}

/** Decides each of `columns` that its own values left open, with the help of `all`. Those that change must be read again. */
export function resolveDoubts(columns: readonly LoadColumn[], all = columns): Map<LoadColumn, Notice> {
  const numeric = Map.groupBy(
    all.flatMap(({ type, fields }) => (isNumeric(type) ? fields : [])),
    ({ header }) => header,
  );
  const decide = (field: FileField): Notice | undefined => {
    const { column, doubt, isSettled, header } = field;
    const isNumber = isNumeric(column.type);
    if (column.type.kind === "text" || !(doubt || field.signs.example || field.signs.code)) return undefined;
    const numbers = notationsOf(
      numeric.get(header)?.filter((other) => other !== field && isNumeric(other.column.type)) ?? [],
    );
    if (!doubt || isSettled) return isNumber ? codeNote(field, numbers) : undefined;
    const decision = isNumber ? decideNumbers(field, doubt, numbers) : decideDates(field);
    if (decision !== "unknown") return decision;
    const [question, hint] = isNumber
      ? ["has a decimal comma", DECIMAL_HINT]
      : ["has the day or the month first", DATE_HINT];
    const reason = `nothing tells whether ${quote(doubt.text)} ${question}`;
    if (!column.isInferred) throw new SctError("file", `${doubt.place}: ${reason}`, { hint });
    return keepAsText(column, reason, hint);
  };
  return new Map(
    columns.flatMap((column) =>
      column.fields.flatMap((field) => decide(field) ?? []).map((note) => [column, note] as const),
    ),
  );
}
