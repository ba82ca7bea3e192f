/** The one warning that says what was skipped or assumed in reading some files. */

import { isNumeric, scaleOf } from "../../columns/types/types";
import { type Notice, plural, quote } from "../../errors";
import { emptyRowsNote } from "../../formats/cell-file";
import { COMMENT_HINT } from "../../formats/csv/comments";
import { hasShortYear } from "../../formats/fields/date-spellings";
import { DATE_HINT, DECIMAL_HINT, SEMICOLON, separatorOf } from "../../formats/fields/doubts";
import { isValue, kindOf } from "../../formats/fields/inference";
import type { FileField, LoadColumn } from "../../formats/fields/load-column";
import { NOTATIONS, type Signs } from "../../formats/fields/notation";
import { listed, looseName } from "../../formats/table-detection";
import { DEFAULT_SCALE_HINT } from "../../functions/scalar/conversion-checks";
import type { FileTally } from "../../sources/files/file-tally";
import { pathValues } from "../../sources/files/path-values";
import type { FileOptions } from "../statements/file-options";
import type { Placer } from "./placement";

const AMOUNT = /^[-(]?\p{Sc} ?-?[\d.,]+\)?$|^-?[\d.,]+ ?(\p{Sc}|%| [\p{L}°]{1,3})$|^\([\d.,]+\)$|^[\d.,]+-$/u;
/** Digits that are text on purpose. In a sheet, the others are usually numbers that were stored as text. */
const [DIGITS, CODE] = [/^\+?\d+$/, /^([0+]\d+|\d{16,})$/];
const [CLOCK, ZONED] = [/\d:\d\d/, /\d:\d\d.*(z|utc|gmt|[+-]\d\d(:?\d\d)?)\s*$/i];
const CALENDAR = /^\d+([-/.])\d+\1\d+/;
const TOTAL = /^((grand|sub) ?)?(totals?|totaal|totale|sum|summe|gesamt|итого|合计|合計|总计)\s*:?$/i;

/** Why a column of what are mostly numbers or dates is text. */
function textNote({ name, culprit, isKeptAsText }: LoadColumn, sample: readonly string[], isSheet: boolean): Notice[] {
  const cells = sample.map((cell) => cell.normalize("NFKC").trim()).filter((cell) => kindOf(cell) !== "missing");
  const isLike = (cell: string): boolean => isValue(cell) || AMOUNT.test(cell);
  // Blocks that were read apart may each have been of one type. Digits among dates are no code.
  const isOtherKind = culprit !== undefined && DIGITS.test(culprit) && cells.some((cell) => CALENDAR.test(cell));
  const cause = isOtherKind ? "" : (culprit ?? "");
  if (isKeptAsText || (isSheet ? CODE : DIGITS).test(cause) || cells.length === 0 || !cells.slice(0, 4).some(isLike))
    return [];
  if (cells.filter(isLike).length * 2 <= cells.length) return [];
  const message = `kept ${quote(name)} as text${cause === "" ? ", since its values are of several kinds" : ` because of ${quote(cause)}`}`;
  return [
    {
      message,
      hint: "null='WORD' names a missing value, and skip=N passes over titles; a table made beforehand, with rejects='FILE', finds the rows that do not fit",
    },
  ];
}

/** Times with an offset are moved to UTC, so those without one are taken to be in it. */
function zoneNote({ name }: LoadColumn, sample: readonly string[]): Notice[] {
  const local = sample.find((cell) => CLOCK.test(cell) && !ZONED.test(cell));
  if (local === undefined || !sample.some((cell) => ZONED.test(cell))) return [];
  return [{ message: `took ${quote(local)} in ${quote(name)} for UTC, since other times there have an offset` }];
}

/** Versions such as `1.1` and `1.10` become one number. */
function spellingsNote({ name }: LoadColumn, sample: readonly string[]): Notice[] {
  const spellings = Map.groupBy(new Set(sample.filter((cell) => /^\d+\.\d*[1-9]\d*$/.test(cell))), Number);
  const [one, other] = [...spellings.values()].find(({ length }) => length > 1) ?? [];
  return other
    ? [{ message: `read ${quote(one)} and ${quote(other)} in ${quote(name)} as one number`, hint: typesHint(name) }]
    : [];
}

function typesHint(name: string): string {
  return `types='${/^[a-z_]\w*$/i.test(name) ? name : quote(name)} text' keeps the values as they are written`;
}

/** How the first file that needed it was respelled. */
function notationNote({ name, type, fields }: LoadColumn, { dateFormat, decimal }: FileOptions): Notice[] {
  const isWorthTelling = ({ signs: { example }, notation, header }: FileField): boolean =>
    example !== undefined &&
    (isNumeric(type)
      ? !decimal && !(notation === NOTATIONS.second && separatorOf(header) === SEMICOLON)
      : !dateFormat && hasShortYear(example[0]));
  const [written, meant] = (type.kind !== "boolean" && fields.find(isWorthTelling)?.signs.example) || [];
  return written
    ? [
        {
          message: `read ${quote(written)} in ${quote(name)} as ${meant}`,
          hint: isNumeric(type) ? DECIMAL_HINT : DATE_HINT,
        },
      ]
    : [];
}

/** What became of values that did not stay as they were. */
function lossNotes({ name, type, fields, isChosen }: LoadColumn): Notice[] {
  const { rounded, padded, oddNull }: Signs = Object.assign({}, ...fields.map(({ signs }) => signs).reverse());
  const oddNulls = fields.flatMap((field) => [...field.oddNulls.values()]).reduce((sum, count) => sum + count, 0);
  return [
    rounded && {
      message: `rounded ${rounded} to the ${scaleOf(type)} decimals of ${quote(name)}`,
      hint: DEFAULT_SCALE_HINT,
    },
    padded &&
      !isChosen && {
        message: `read ${quote(padded)} in ${quote(name)} as a number, without its leading zeros`,
        hint: `into a new table, ${typesHint(name)}`,
      },
    oddNulls > 0 && {
      message: `took ${plural(oddNulls, "value")} in ${quote(name)}, such as ${quote(oddNull ?? "-")}, for NULL`,
      hint: `null='WORD' says so outright, and ${typesHint(name)}`,
    },
  ].flatMap((note) => note || []);
}

function columnNotes(
  { placed }: Placer,
  columns: readonly LoadColumn[],
  files: readonly FileTally[],
  options: FileOptions,
): Notice[] {
  const { name: first, header } = files.find((file) => file.header.sample.length > 0) ?? files[0];
  const notes = columns.flatMap((column): Notice[] => {
    const { type, isInferred } = column;
    const at = placed.get(first)?.findIndex((field) => field?.column === column) ?? -1;
    const sample = header.sample.map((row) => row[at] ?? "");
    if (type.kind === "text")
      return isInferred && !options.isHex ? textNote(column, sample, header.detected[0] === "xlsx") : [];
    return [
      ...notationNote(column, options),
      ...(type.kind === "timestamp" ? zoneNote(column, sample) : []),
      ...(isInferred && !header.syntax.marksText ? spellingsNote(column, sample) : []),
      ...lossNotes(column),
    ];
  });
  const numbers = columns.filter(({ type, isInferred }) => isInferred && isNumeric(type) && type.kind !== "boolean");
  if (!options.isHex || numbers.length === 0) return notes;
  const message = `a csvs file does not mark its text, and ${listed(numbers.map(({ name }) => name))} looked like numbers`;
  return [...notes, { message, hint: "if one is text, create the table before loading it" }];
}

function fileNotes({ header, emptyRows, comments, lastLabel, notes }: FileTally): Notice[] {
  const label = lastLabel.trim();
  const hasTotals =
    TOTAL.test(label) && !header.types && !header.sample.slice(0, -1).some((row) => row.includes(label));
  return [
    ...header.notes,
    ...notes.values(),
    ...(emptyRows > 0 ? [emptyRowsNote(emptyRows)] : []),
    ...(comments > 0 && !header.syntax.comments?.isGiven
      ? [{ message: `skipped ${plural(comments, "comment")}, starting with #`, hint: COMMENT_HINT }]
      : []),
    ...(hasTotals
      ? [{ message: `kept the last row, though ${quote(label)} suggests that it adds up the others` }]
      : []),
  ];
}

/** A new table has the columns of `*`. */
export function pathNotes({ placed, columns }: Placer): Notice[] {
  const keys = new Set([...placed.keys()].flatMap((path) => [...pathValues(path).keys()].slice(1)));
  const lost = [...keys].filter((key) => !columns.some(({ name }) => looseName(name) === looseName(key)));
  return lost.length === 0
    ? []
    : [
        {
          message: `left out ${listed(lost)}, which only the folders' names give`,
          hint: "a table that has such a column gets its values",
        },
      ];
}

function lackNote({ columns: all, placed, schema, fromPaths }: Placer): Notice[] {
  const columns = all.filter((column) => !fromPaths.has(column));
  const lacks = (fields: readonly (FileField | null)[]): LoadColumn[] => {
    const present = new Set(fields.map((field) => field?.column));
    return fields.length === 0 ? [] : columns.filter((column) => !present.has(column));
  };
  const lacking = [...placed].filter(([, fields]) => lacks(fields).length > 0);
  if (lacking.length === 0) return [];
  const [[name, fields]] = lacking;
  const missing = listed(lacks(fields).map((column) => column.name));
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
  if (files.length === 0) return undefined;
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
  const isEmpty = files.every(({ header }) => header.names.length === 0);
  if (isEmpty)
    return {
      message: `${options.path} is empty`,
      hint: placer.schema || options.types ? undefined : "types='id int, name text' gives it columns",
    };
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
