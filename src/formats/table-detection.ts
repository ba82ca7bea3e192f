/** Finds the table in a grid's first rows: the titles above it, whether it has a header, and its width. */

import { type Notice, plural, quote } from "../errors";
import { type CellKind, isValue, kindOf } from "./fields/inference";
import { NULL_WORDS } from "./fields/notation";
import type { FormatOptions } from "./format";

export type Row = readonly string[];

export interface TableLayout {
  /** The index of the header, or of the first row if there is none. */
  readonly first: number;
  readonly hasNames: boolean;
  /** Without the empty fields that end every row. The header may be one name short of it. */
  readonly width: number;
  readonly notes: Notice[];
}

/** The rows that are looked at, the most that can be titles, and those that show what a column holds. */
export const SAMPLE_ROWS = 200;
const [TITLE_ROWS, TELLING_ROWS] = [50, 12];

const YEAR = /^(19|20)\d\d$/;

const isFilled = (cell: string | undefined): boolean => cell !== undefined && cell.trim() !== "";
const filledCount = (row: Row): number => row.filter(isFilled).length;
export const hasContent = (row: Row): boolean => row.some(isFilled);

/** A space follows each separator. */
export function isPadded(row: Row): boolean {
  return row.slice(1).some(isFilled) && row.slice(1).every((cell) => cell === "" || cell.startsWith(" "));
}

/** Names match whatever their case and padding, and with spaces as underscores. */
export function looseName(name: string): string {
  return name.trim().toLowerCase().replace(/\s/g, "_");
}

function namesTable(row: Row, { expectedNames = [], names: given = [] }: FormatOptions): boolean {
  const names = new Set([...expectedNames, ...given].map(looseName));
  return row.filter((cell) => names.has(looseName(cell))).length * 2 > filledCount(row);
}

function isEvenlySpaced(values: readonly string[], least: number): boolean {
  const steps = values.slice(1).map((value, index) => Number(value) - Number(values[index]));
  return values.length >= least && steps.every((step) => step !== 0 && step === steps[0]);
}

/** Words, perhaps followed by a run of years, as in `country,2019,2020`. */
function looksLikeNames(row: Row): boolean {
  const cells = row.filter(isFilled).map((cell) => cell.trim());
  const values = cells.filter((cell) => isValue(cell) || NULL_WORDS.includes(cell));
  return (
    values.length === 0 ||
    (values.length < cells.length && values.every((value) => YEAR.test(value)) && isEvenlySpaced(values, 2))
  );
}

function rowsBelow(rows: readonly Row[], at: number): Row[] {
  return rows
    .slice(at + 1)
    .filter(hasContent)
    .slice(0, TELLING_ROWS);
}

/** What most of a column's first cells are, apart from those that are missing. */
function kindOfColumn(rows: readonly Row[], column: number): CellKind {
  const kinds = rows
    .slice(0, TELLING_ROWS)
    .map((row) => kindOf(row[column] ?? ""))
    .filter((kind) => kind !== "missing");
  const values = kinds.filter((kind) => kind !== "word");
  return values.length * 2 > kinds.length ? values[0] : kinds.length > 0 ? "word" : "missing";
}

const isValueKind = (kind: CellKind): boolean => kind !== "word" && kind !== "missing";

/** Those that hold numbers, dates or the like. */
export function valueColumns(rows: readonly Row[]): number[] {
  return [...(rows[0] ?? []).keys()].filter((column) => isValueKind(kindOfColumn(rows, column)));
}

/** The row has words at the top of columns of values, or dates at the top of numbers, and its cells are not mostly data. */
function standsOut(row: Row, below: readonly Row[]): boolean {
  const isYear = (cell = ""): boolean => YEAR.test(cell.trim());
  let [odd, alike, words] = [0, 0, 0];
  for (const [column, cell] of row.entries()) {
    const [own, others] = [kindOf(cell), kindOfColumn(below, column)];
    if (own === "missing") continue;
    if (!isValueKind(others)) words++;
    else if (own === others && !(isYear(cell) && !below.some((each) => isYear(each[column])) && odd > 0)) alike++;
    else odd++;
  }
  return odd > 0 && (odd > alike || alike + words <= odd || isEvenlySpaced(row.filter(isValue), 3));
}

/** The length that the most cells are in rows of. Titles, however many, do not count against a table. */
export function usualLength(rows: readonly Row[]): number {
  const cells = new Map<number, number>();
  for (const { length } of rows.filter(hasContent)) cells.set(length, (cells.get(length) ?? 0) + length);
  const isTable = [...cells].some(([length, count]) => length > 1 && count > length) && !isOneColumn(rows);
  return [...cells].reduce(
    (usual, each) => (each[1] >= usual[1] && !(isTable && each[0] === 1) ? each : usual),
    [0, 0],
  )[0];
}

/** Lines that do not split go on for longer than titles and footers do. */
function isOneColumn(rows: readonly Row[]): boolean {
  return rows.filter((row) => row.length === 1 && hasContent(row)).length > TITLE_ROWS;
}

/** The rows, but for any footers, have one more field than the first. */
export function hasShortHeader([header, ...below]: readonly Row[]): boolean {
  const rows = below.slice(0, below.findLastIndex(({ length }) => length >= header.length) + 1);
  const isWider = rows.length > 1 && rows.every(({ length }) => length === header.length + 1);
  return isWider && header.length > 1 && rows.some((row) => isFilled(row.at(-1))) && !header.every(isValue);
}

/** Says whether the table starts at row `at`, and all that is above it is titles. */
function startsAt(rows: readonly Row[], at: number, length: number, options: FormatOptions): boolean {
  const [row, below] = [rows[at], rowsBelow(rows, at)];
  const count = filledCount(row);
  if (count < 2 || Math.abs(row.length - length) > (isFilled(row.at(-1)) && row.length > length ? 0 : 1)) return false;
  const isShort = row.length < length && below.some((each) => isFilled(each[length - 1]));
  if (isShort && !(hasShortHeader([row, ...below]) && !looksLikeNames(below[0]))) return false;
  if (below.some((each) => filledCount(each) >= count * 2)) return false;
  const isKnown = namesTable(row, options);
  const isHeader = isKnown || looksLikeNames(row);
  const isSurelyHeader = isKnown || (isHeader && standsOut(row, below));
  const lastGap = rows.slice(0, at).findLastIndex((each) => !hasContent(each));
  return rows.slice(0, at).every((above, index) => {
    const [filled, isApart, isFullLength] = [filledCount(above), index < lastGap, above.length === row.length];
    if (filled === 0 || (!isFullLength && above[0].startsWith("#"))) return true;
    if (isApart && filled === 1 && (isHeader || !isFullLength)) return true;
    if (isSurelyHeader && isApart && (above.some(isValue) || isPadded(above) || above[0].endsWith(":"))) return true;
    if (isSurelyHeader)
      return !isFullLength || filled * 2 <= count || (filled < count && (isApart || isFilled(above[0])));
    if (!isHeader || below.length === 0) return false;
    // `name` above `Smith, John` is as likely one column.
    if (!isFullLength) return isApart ? filled < count : filled * 2 <= count && !isPadded(row);
    return filled === 1 && count > 2 && isFilled(above[0]);
  });
}

/** Says whether row `at` is names just above values, under lines that cannot all be of that table and are none of its rows. */
function isHeaderUnderProse(rows: readonly Row[], at: number): boolean {
  const [row, below, above] = [rows[at], rowsBelow(rows, at), rows.slice(0, at).filter(hasContent)];
  const isAsWide = (each: Row): boolean => each.length >= row.length && !hasContent(each.slice(row.length));
  if (filledCount(row) < Math.max(2, row.length - 1) || !below[0] || !isAsWide(below[0]) || !looksLikeNames(row))
    return false;
  const columns = valueColumns(below.filter(isAsWide));
  const isRow = (each: Row): boolean => isAsWide(each) && columns.every((column) => isValue(each[column]));
  const isProse = (each: Row): boolean => !isAsWide(each) || (isPadded(each) && !isPadded(row));
  return columns.length > 0 && isRow(below[0]) && !above.some(isRow) && above.some(isProse);
}

/** The index of the table's first row, or -1 if every row is empty. */
export function findFirstRow(rows: readonly Row[], options: FormatOptions): number {
  const top = rows.findIndex(hasContent);
  if (top < 0 || options.skip !== undefined || options.header === false || namesTable(rows[top], options)) return top;
  const length = usualLength(rows);
  const isWhole = (row: Row): boolean => row.length === length && filledCount(row) === length;
  const places = [...rows.keys()].slice(top + 1, top + TITLE_ROWS);
  // A table mostly starts no later than the first row that fills its width, but a title may do that by chance.
  const whole = places.find((at) => isWhole(rows[at - 1]) && hasContent(rows[at])) ?? Infinity;
  const first = places.find((at) => at < whole && startsAt(rows, at, length, options)) ?? top;
  const isPlain =
    rows[first].length > 1 &&
    rows
      .slice(first, first + TITLE_ROWS)
      .every(
        (row, index) =>
          !hasContent(row) ||
          (row.length >= rows[first].length && row.length <= length && (index > 0 || !isPadded(row))),
      );
  return isPlain ? first : (places.find((at) => at > first && isHeaderUnderProse(rows, at)) ?? first);
}

function isHeader(row: Row, below: readonly Row[], options: FormatOptions): boolean {
  if (options.header !== undefined) return options.header;
  if (namesTable(row, options) || standsOut(row, below)) return true;
  // Whoever gives names may well have a file without any.
  if (options.names) return false;
  // A word for NULL above values is one of them, and so is a year above years.
  const isAsBelow = (cell: string, column: number): boolean =>
    isFilled(cell) &&
    isValueKind(kindOfColumn(below, column)) &&
    (kindOf(cell) === "missing" || [row, ...below].every((each) => YEAR.test(each[column] ?? "")));
  if (row.some(isAsBelow)) return false;
  if (!row.some(isValue) || looksLikeNames(row)) return true;
  // A data frame's index has no name.
  return !isFilled(row[0]) && below.length > 0 && below.every((each, index) => each[0] === String(index));
}

/** Undefined if every row is empty. */
export function findShape(rows: readonly Row[], options: FormatOptions): TableLayout | undefined {
  const first = findFirstRow(rows, options);
  if (first < 0) return undefined;
  const hasNames = isHeader(rows[first], rowsBelow(rows, first), options);
  const notes: Notice[] = [];
  const titles = rows.slice(0, first).filter(hasContent);
  if (titles.length > 0) {
    const message = `skipped ${plural(titles.length, "row")} above the table, from ${quote(titles[0].find(isFilled) ?? "")}`;
    notes.push({ message, hint: "skip=N says how many lines come before the table" });
  }
  const holdsValues = rows[first].some((cell) => isFilled(cell) && kindOf(cell) !== "word");
  if (!hasNames && options.header === undefined && !(options.names && holdsValues))
    notes.push({
      message: `took the first row for data, since ${holdsValues ? "it holds values" : "names are given"}`,
      hint: "header=true makes it the names",
    });
  const table = rows.slice(first);
  if (hasNames && hasShortHeader(table.filter(hasContent)))
    return { first, hasNames, width: rows[first].length + 1, notes };
  // With no names to go by, an empty last field may be a column that is still to have values.
  const least = hasNames ? 1 : Math.max(1, rows[first].length - (options.header === false ? 0 : 1));
  const expected = hasNames ? 0 : ((options.names ?? options.expectedNames)?.length ?? 0);
  let width = rows[first].length;
  while (width > (expected || least) && !table.some((row) => isFilled(row[width - 1]))) width--;
  return { first, hasNames, width, notes };
}

/** Names that are trimmed, distinct and not empty. `notes` is told of those that had to be made up. */
export function distinctNames(texts: readonly string[], notes?: Notice[]): string[] {
  const taken = new Set<string>();
  const wanted = texts.map((text, index) => text.trim() || `column${index + 1}`);
  const reserved = new Set(wanted);
  const nextCopies = new Map<string, number>();
  const names = wanted.map((name) => {
    let [free, copy] = [name, nextCopies.get(name) ?? 2];
    for (; taken.has(free) || (free !== name && reserved.has(free)); copy++) free = `${name}_${copy}`;
    if (free !== name) nextCopies.set(name, copy);
    taken.add(free);
    return free;
  });
  const madeUp = names.filter((name, index) => name !== texts[index].trim());
  if (madeUp.length > 0)
    notes?.push({ message: `named ${listed(madeUp)}, where the header is empty or repeats itself` });
  return names;
}

const LISTED_NAMES = 5;

export function listed(names: readonly string[]): string {
  const more = names.length > LISTED_NAMES ? ` and ${names.length - LISTED_NAMES} more` : "";
  return names.slice(0, LISTED_NAMES).map(quote).join(", ") + more;
}
