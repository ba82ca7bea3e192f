/** What is left to decide of a column once every value has been seen. */

import { isNumeric, TEXT } from "../../columns/types/types";
import { type Notice, quote, SctError } from "../../errors";
import type { Header } from "../format";
import type { LoadColumn } from "./load-column";
import { NOTATIONS } from "./notation";

export const [COMMA, SEMICOLON] = [44, 59];
export const DECIMAL_HINT = "decimal=',' or decimal='.' says which mark is the decimal one";
export const DATE_HINT = "date_format='%d/%m/%Y' or date_format='%m/%d/%Y' says how dates are written";

export function separatorOf({ syntax }: Header): number | undefined {
  return syntax.isNumbered || syntax.keys ? undefined : syntax.separator;
}

/** Decides each of `columns` that its own values left open, with the help of `all`. Those that change must be read again. */
export function resolveDoubts(columns: readonly LoadColumn[], header: Header, all = columns): Map<LoadColumn, Notice> {
  // One program wrote the file, so its other numbers tell.
  const shown = new Set(
    all.filter(({ type, isSettled }) => isSettled && isNumeric(type)).map(({ notation }) => notation),
  );
  const decide = (column: LoadColumn): Notice[] => {
    const { doubt, type, name } = column;
    if (!doubt || column.isSettled || type.kind === "text") return [];
    if (isNumeric(type) && shown.size === 1 && shown.has(NOTATIONS.second)) {
      column.restart(NOTATIONS.second);
      column.isSettled = true;
      return [{ message: `took ${quote(name)} to have decimal commas, as other columns do`, hint: DECIMAL_HINT }];
    }
    if (isNumeric(type) && !doubt.text.includes(",")) {
      const isSuspect = shown.size !== 1 && separatorOf(header) === SEMICOLON;
      return isSuspect
        ? [{ message: `took the point in ${quote(doubt.text)} for a decimal one`, hint: DECIMAL_HINT }]
        : [];
    }
    // Where the decimal mark is a comma, programs separate fields with something else.
    if (isNumeric(type) && (shown.size === 1 || (shown.size === 0 && separatorOf(header) === COMMA))) return [];
    const [question, hint] = isNumeric(type)
      ? ["has a decimal comma", DECIMAL_HINT]
      : ["has the day or the month first", DATE_HINT];
    const reason = `nothing tells whether ${quote(doubt.text)} ${question}`;
    if (!column.isInferred) throw new SctError("file", `${doubt.place}: ${reason}`, { hint });
    [column.type, column.culprit] = [TEXT, undefined];
    return [{ message: `kept ${quote(name)} as text, since ${reason}`, hint }];
  };
  return new Map(columns.flatMap((column) => decide(column).map((note) => [column, note] as const)));
}
