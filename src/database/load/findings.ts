/** The one warning that says what was skipped or assumed in reading some files. */

import { isNumeric, scaleOf } from "../../columns/types/types";
import { type Notice, quote } from "../../errors";
import { emptyRowsNote } from "../../formats/cell-file";
import { hasShortYear } from "../../formats/fields/date-spellings";
import { DATE_HINT, DECIMAL_HINT, SEMICOLON, separatorOf } from "../../formats/fields/doubts";
import { isValue } from "../../formats/fields/inference";
import type { LoadColumn } from "../../formats/fields/load-column";
import { NOTATIONS, NULL_WORDS } from "../../formats/fields/notation";
import { listed } from "../../formats/table-detection";
import { DEFAULT_SCALE_HINT } from "../../functions/scalar/conversion-checks";
import type { FileTally } from "../../sources/files/file-tally";
import type { FileOptions } from "../statements/file-options";
import type { Placer } from "./placement";

const AMOUNT = /^[-(]?\p{Sc} ?-?[\d.,]+\)?$|^-?[\d.,]+ ?(\p{Sc}|%| [\p{L}°]{1,3})$|^\([\d.,]+\)$|^[\d.,]+-$/u;
/** Digits that are text on purpose. In a sheet, the others are usually numbers that were stored as text. */
const [DIGITS, CODE] = [/^\+?\d+$/, /^([0+]\d+|\d{16,})$/];
const [CLOCK, ZONED] = [/\d:\d\d/, /\d:\d\d.*(z|utc|gmt|[+-]\d\d(:?\d\d)?)\s*$/i];
const CALENDAR = /^\d+([-/.])\d+\1\d+/;
const TOTAL = /^((grand|sub) ?)?(totals?|totaal|totale|sum|summe|gesamt|итого|合计|合計|总计)\s*:?$/i;

/** Why a column of what are mostly numbers or dates is text. */
function textNote({ name, culprit, doubt }: LoadColumn, sample: readonly string[], isSheet: boolean): Notice[] {
  const cells = sample
    .map((cell) => cell.normalize("NFKC").trim())
    .filter((cell) => cell !== "" && !NULL_WORDS.includes(cell));
  const isLike = (cell: string): boolean => isValue(cell) || AMOUNT.test(cell);
  // Blocks that were read apart may each have been of one type. Digits among dates are no code.
  const isOtherKind = culprit !== undefined && DIGITS.test(culprit) && cells.some((cell) => CALENDAR.test(cell));
  const cause = isOtherKind ? "" : (culprit ?? (doubt ? undefined : ""));
  if (
    cause === undefined ||
    (isSheet ? CODE : DIGITS).test(cause) ||
    cells.length === 0 ||
    !(isLike(cells[0]) || isLike(cells[1] ?? ""))
  )
    return [];
  if (cells.filter(isLike).length * 2 <= cells.length) return [];
  const message = `kept ${quote(name)} as text${cause === "" ? ", since its values are of several kinds" : ` because of ${quote(cause)}`}`;
  return [
    {
      message,
      hint: "null='WORD' names a missing value; a table made beforehand, with rejects='FILE', finds the rows that do not fit",
    },
  ];
}

/** Times with an offset are moved to UTC, so those without one are taken to be in it. */
function zoneNote({ name }: LoadColumn, sample: readonly string[]): Notice[] {
  const local = sample.find((cell) => CLOCK.test(cell) && !ZONED.test(cell));
  if (local === undefined || !sample.some((cell) => ZONED.test(cell))) return [];
  return [{ message: `took ${quote(local)} in ${quote(name)} for UTC, since other times there have an offset` }];
}

function columnNotes(
  { placed }: Placer,
  columns: readonly LoadColumn[],
  files: readonly FileTally[],
  options: FileOptions,
): Notice[] {
  const [{ name: first, header }] = files;
  const notes = columns.flatMap((column): Notice[] => {
    const { name, type, example, notation } = column;
    const field = placed.get(first)?.indexOf(column) ?? -1;
    const sample = header.sample.map((row) => row[field] ?? "");
    if (type.kind === "text")
      return column.isInferred && !options.isHex ? textNote(column, sample, header.detected[0] === "xlsx") : [];
    const zones = type.kind === "timestamp" ? zoneNote(column, sample) : [];
    if (!example || type.kind === "boolean") return zones;
    const message = `read ${quote(example[0])} in ${quote(name)} as ${example[1]}`;
    if (!isNumeric(type))
      return !options.dateFormat && hasShortYear(example[0]) ? [{ message, hint: DATE_HINT }, ...zones] : zones;
    const isUsual = notation === NOTATIONS.second && separatorOf(header) === SEMICOLON;
    return options.decimal || isUsual ? [] : [{ message, hint: DECIMAL_HINT }];
  });
  for (const { name, type, rounded } of columns)
    if (rounded)
      notes.push({
        message: `rounded ${rounded} to the ${scaleOf(type)} decimals of ${quote(name)}`,
        hint: DEFAULT_SCALE_HINT,
      });
  const numbers = columns.filter(({ type, isInferred }) => isInferred && isNumeric(type) && type.kind !== "boolean");
  if (!options.isHex || numbers.length === 0) return notes;
  const message = `a csvs file does not mark its text, and ${listed(numbers.map(({ name }) => name))} looked like numbers`;
  return [...notes, { message, hint: "if one is text, create the table before loading it" }];
}

function fileNotes({ header, emptyRows, lastLabel, notes }: FileTally): Notice[] {
  const label = lastLabel.trim();
  const hasTotals =
    TOTAL.test(label) && !header.types && !header.sample.slice(0, -1).some((row) => row.includes(label));
  return [
    ...header.notes,
    ...notes.values(),
    ...(emptyRows > 0 ? [emptyRowsNote(emptyRows)] : []),
    ...(hasTotals
      ? [{ message: `kept the last row, though ${quote(label)} suggests that it adds up the others` }]
      : []),
  ];
}

function lackNote({ columns, placed, schema }: Placer): Notice[] {
  const lacking = [...placed].filter(([, fields]) => fields.length < columns.length && fields.length > 0);
  if (lacking.length === 0) return [];
  const [[name, fields]] = lacking;
  const missing = listed(columns.filter((column) => !fields.includes(column)).map((column) => column.name));
  const others = lacking.length > 1 ? `, and ${lacking.length - 1} more of the files lack columns` : "";
  return [{ message: `${name} lacks ${missing}${others}; those rows get ${schema ? "the default, or " : ""}NULL` }];
}

const MOST_NOTES = 12;

/** `more` is what the caller has to add. Nothing is said of a column that is not `used`. */
export function warningFor(
  placer: Placer,
  files: readonly FileTally[],
  options: FileOptions,
  more: readonly Notice[],
  used: readonly LoadColumn[] = placer.columns,
): Notice | undefined {
  const byMessage = new Map<string, { note: Notice; names: Set<string> }>();
  for (const file of files) {
    for (const note of fileNotes(file))
      byMessage.set(note.message, {
        note,
        names: (byMessage.get(note.message)?.names ?? new Set<string>()).add(file.name),
      });
  }
  const ofFiles = [...byMessage.values()].map(({ note, names }) =>
    files.length > 1 ? { ...note, message: `${note.message} (in ${listed([...names])})` } : note,
  );
  const [lacks, others] = [lackNote(placer), [...more, ...ofFiles, ...columnNotes(placer, used, files, options)]];
  if (lacks.length + others.length === 0) return undefined;
  const shown = [...lacks, ...others.slice(0, MOST_NOTES)];
  const subject = lacks.length > 0 ? "" : `${files.length > 1 ? options.path : files[0].name}: `;
  const rest = others.length > MOST_NOTES ? `; and ${others.length - MOST_NOTES} more` : "";
  const hints = new Set(shown.flatMap(({ hint }) => hint ?? []));
  return {
    message: subject + shown.map(({ message }) => message).join("; ") + rest,
    hint: [...hints].join("\n") || undefined,
  };
}
