/** What `describe` says of some files, beside their columns' types. */

import { isNumeric } from "../../columns/types/types";
import { plural } from "../../errors";
import type { LoadColumn } from "../../formats/fields/load-column";
import { hasDecimalComma, NOTATIONS } from "../../formats/fields/notation";
import { WINDOWS_1252_NOTE } from "../../formats/io/encoding";
import type { FileTally } from "../../sources/files/file-tally";
import type { FileOptions } from "../statements/file-options";

export function spellingOf({ type, fields }: LoadColumn): string | null {
  const field = fields.find(({ signs }) => signs.example);
  if (!field?.signs.example || type.kind === "text") return null;
  const [written, meant] = field.signs.example;
  const order = !field.isSettled ? "" : field.notation === NOTATIONS.second ? "month first: " : "day first: ";
  return `${isNumeric(type) ? `decimal ${hasDecimalComma(field.rules) ? "comma" : "point"}: ` : order}${written} is ${meant}`;
}

function isLegacy({ header, notes }: FileTally): boolean {
  return [...header.notes, ...notes.values()].some(({ message }) => message === WINDOWS_1252_NOTE.message);
}

export function summaryOf(tallies: readonly FileTally[]): string {
  const facts = tallies[0].header.detected.map((fact) =>
    isLegacy(tallies[0]) && fact === "utf-8" ? "windows-1252" : fact,
  );
  const rows = plural(
    tallies.reduce((sum, tally) => sum + tally.rows, 0),
    "row",
  );
  return [...facts, tallies.length > 1 ? `${rows} in ${tallies.length} files` : rows].join(", ");
}

/** The options that say outright what was found of all the files, as they would be typed. */
export function optionsOf(
  tallies: readonly FileTally[],
  columns: readonly LoadColumn[],
  { encoding }: FileOptions,
): string {
  const numbers = columns.flatMap(({ type, fields }) =>
    isNumeric(type) ? fields.filter(({ isSettled, doubt }) => isSettled || doubt) : [],
  );
  const hasCommas = numbers.length > 0 && numbers.every(({ rules }) => hasDecimalComma(rules));
  const all = tallies.map((tally) => ({
    format: tally.header.detected[0],
    encoding: encoding ?? (isLegacy(tally) ? "windows-1252" : undefined),
    ...tally.header.options,
    decimal: hasCommas ? "," : undefined,
  }));
  return Object.entries(all[0])
    .filter(([name, value]) => value !== undefined && all.every((each) => each[name as keyof typeof each] === value))
    .map(
      ([name, value]) =>
        `${name}=${typeof value === "string" ? `'${value.replace("\t", "\\t").replaceAll("'", "''")}'` : value}`,
    )
    .join(", ");
}
