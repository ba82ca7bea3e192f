/**
 * Finds how a CSV file is written. Each way in which its first lines could be read (a separator, a quote, escapes and
 * padding, and with those the comments, titles, header and footers) is proposed whole, and scored by how much of a table
 * it makes of them. The best is taken, and one with another separator that comes close is its rival.
 */

import { decodeText } from "../../columns/types/text";
import { type Fault, QUOTE, skipLines, TOO_WIDE } from "../fields/faults";
import { isValue, kindOf } from "../fields/inference";
import { type FormatOptions, SPACES, type Syntax } from "../format";
import type { Pacer } from "../io/pacer";
import type { Row } from "../table-detection";
import { findFirstRow, hasContent, hasShortHeader, isPadded, SAMPLE_ROWS, valueColumns } from "../table-detection";
import { findComments, REMARK } from "./comments";
import { NO_BYTE, RecordScanner } from "./records";
import { seemsRows } from "./suspicions";
import { hasEscapedQuote, tidy } from "./tidy";

const SEPARATORS = [",", "\t", ";", "|"];
/**
 * One column scores 0. A table that may only be some lines of a column of prose scores less, and one that most lines do
 * not fit a little more, since it is better refused than read as one column. Any other scores more than `TABLE`.
 */
const [DOUBTFUL, BROKEN, ONLY_VALUES, TABLE] = [-0.5, 0.5, 1, 2];
/** Scores this near differ by little but their width. */
const CLOSE = 0.05;
const [TAB, SPACE, APOSTROPHE, COMMA] = [9, 32, 39, 44];
const MOST_FOOTERS = 10;
/** As much text as is searched for padding. */
const TELLING_BYTES = 2 ** 18;

/** The first records, as one syntax reads them. */
export interface Reading {
  readonly syntax: Syntax;
  /** Without the comments, and which of each one's fields have quotes. */
  readonly rows: string[][];
  readonly quoted: boolean[][];
  /** The tidied text, and where each row starts and ends in it. */
  readonly bytes: Uint8Array;
  readonly spans: (readonly [number, number])[];
  /** The same in the text as it was given. */
  readonly places: (readonly [number, number])[];
  /** How many records there are, comments included, and where the last starts in that text. */
  readonly records: number;
  readonly lastPlace: number;
  /** Where the comments start. */
  readonly comments: number[];
  readonly broken: Fault[];
  readonly strays: number;
}

export function separatorText({ separator, isSpaced }: Syntax): string {
  return isSpaced ? SPACES : String.fromCharCode(separator);
}

export function isPossibleSeparator(code: number): boolean {
  return SEPARATORS.includes(String.fromCharCode(code));
}

function read(text: Uint8Array, isComplete: boolean, syntax: Syntax, { comment }: FormatOptions): Reading {
  const given = comment ? { mark: comment, isGiven: true } : undefined;
  const {
    bytes,
    broken,
    strays,
    starts: places,
  } = tidy(text, { ...syntax, comments: given, escapes: syntax.escapes ?? false }, isComplete, "sample");
  const all: { row: string[]; quoted: boolean[]; span: [number, number]; index: number }[] = [];
  let filled = 0;
  for (
    const scanner = new RecordScanner(bytes, { separator: syntax.separator }, true);
    filled < SAMPLE_ROWS && scanner.advance();
  ) {
    for (let record = 0; record < scanner.count && filled < SAMPLE_ROWS; record++) {
      const row = scanner.texts(record);
      if (!scanner.isEmpty(record) && !row[0].startsWith(comment || REMARK)) filled++;
      const quoted = row.map((_, field) => scanner.isQuoted(record, field));
      all.push({
        row,
        quoted,
        span: [scanner.offsetOf(record), Math.min(bytes.length, scanner.offsetOf(record + 1))],
        index: all.length,
      });
    }
  }
  // Quotes make a mark text, unless they are those that `tidy` puts around a whole line.
  const brokenStarts = new Set(broken.map(({ offset }) => offset));
  const isBare = ({ quoted, span }: (typeof all)[number]): boolean => !quoted[0] || brokenStarts.has(span[0]);
  const { comments, isComment } = findComments(
    all.map((each) => (isBare(each) ? each.row : each.row.with(0, ` ${each.row[0]}`))),
    comment,
  );
  const [kept, starts] = [
    all.filter((_, index) => !isComment[index]),
    all.filter((_, index) => isComment[index]).map(({ span }) => span[0]),
  ];
  for (const start of starts) brokenStarts.delete(start);
  return {
    syntax: { ...syntax, comments },
    rows: kept.map(({ row }) => row),
    quoted: kept.map(({ quoted }) => quoted),
    bytes,
    spans: kept.map(({ span }) => span),
    places: kept.map(({ index }) => [places[index], places[index + 1]]),
    records: all.length,
    lastPlace: places[all.length - 1] ?? 0,
    comments: starts,
    broken: broken.filter(({ offset }) => brokenStarts.has(offset)),
    strays,
  };
}

/** The table's first row, as `text` has it, has a space after each separator. */
function isPaddedTable({ rows, places, syntax }: Reading, text: Uint8Array, options: FormatOptions): boolean {
  const first = findFirstRow(rows, options);
  if (first < 0) return false;
  const rest = text.subarray(places[first][0], places[first][0] + TELLING_BYTES);
  const line = decodeText(rest, 0, skipLines(rest, 0, 1)).trimEnd();
  const unquoted = line.replace(syntax.quote === APOSTROPHE ? /'[^']*'/g : /"[^"]*"/g, "_");
  return isPadded(unquoted.split(separatorText(syntax)));
}

/** The readings with one separator. Only what the text has some sign of is proposed. */
function proposals(
  text: Uint8Array,
  isComplete: boolean,
  separator: string,
  options: FormatOptions,
): (() => Reading)[] {
  const [isSpaced, bytes] = [separator === SPACES, Buffer.from(text.buffer, text.byteOffset, text.length)];
  const mark = isSpaced ? " " : separator;
  const opensField = (quote: string): boolean =>
    bytes[0] === quote.charCodeAt(0) || [mark, `${mark} `, "\n"].some((before) => bytes.includes(before + quote));
  const quotes =
    options.quote === undefined
      ? [undefined, ...(opensField("'") ? [APOSTROPHE] : []), ...(mark === "\t" && opensField('"') ? [NO_BYTE] : [])]
      : [options.quote === "" ? NO_BYTE : options.quote.charCodeAt(0)];
  return quotes.flatMap((quote) => {
    const styles =
      options.escapes === undefined && hasEscapedQuote(text, quote) ? [undefined, true] : [options.escapes];
    return styles.map((escapes) => () => {
      const syntax = { separator: mark.charCodeAt(0), isSpaced, quote, escapes, pads: options.pads };
      const reading = (trims?: boolean): Reading => read(text, isComplete, { ...syntax, trims }, options);
      const plain = reading(options.trims);
      if (options.trims !== undefined || mark === " ") return plain;
      if (isPaddedTable(plain, text, options)) return reading(true);
      // Quotes that follow padding hide the table from a reading that does not trim.
      const trimmed = bytes.includes(`${mark} ${String.fromCharCode(quote ?? QUOTE)}`) ? reading(true) : undefined;
      return trimmed && isPaddedTable(trimmed, text, options) ? trimmed : plain;
    });
  });
}

/** What speaks for and against a reading's quote. An odd one has to earn its place. */
function quotingScore({ syntax, rows, quoted, broken, strays }: Reading, first: number, width: number): number {
  if (syntax.quote === NO_BYTE) return -1.2;
  const separator = String.fromCharCode(syntax.separator);
  const joinsRows = (row: Row): boolean =>
    row.some((cell) => cell.includes("\n")) && seemsRows(row.join(separator), separator, width);
  if (syntax.quote === APOSTROPHE) {
    // `'a' or 'b'` is not one quoted value.
    if (rows.some(joinsRows) || (strays > 0 && rows.flat().some((cell) => /'.*'/.test(cell)))) return -2;
    const table = [...rows.keys()].filter((row) => row > first && rows[row].length >= width);
    const isQuoted = (field: number): boolean =>
      table.some((row) => quoted[row][field] && !rows[row][field].includes("\n")) &&
      table.every((row) => quoted[row][field] || rows[row][field] === "");
    return (
      (rows[first].some((_, field) => isQuoted(field)) ? 0.2 : -0.3 - Math.sign(strays)) - Math.sign(broken.length)
    );
  }
  const troubles = Math.sign(broken.length + strays) + (syntax.separator === TAB && rows.some(joinsRows) ? 2 : 0);
  return (quoted.some((each) => each.includes(true)) ? 0.3 : 0) - troubles;
}

function oneColumnScore({ syntax }: Reading, rows: readonly Row[], isLastResort: boolean): number {
  // Names with commas between them head several columns, however short the rows are.
  const fits = ([cell]: Row, index: number): boolean => kindOf(cell) !== "word" || (index === 0 && !cell.includes(","));
  const isValues = rows.length > 1 && rows.every(fits);
  if (isLastResort) return isValues && syntax.separator !== SPACE ? ONLY_VALUES : -Infinity;
  const split = rows.filter((row) => row.length > 1 && row.length === rows.at(-1)?.length).length;
  return split > 1 && split * 2 > rows.length ? BROKEN : 0;
}

const isPlainValue = (cell: string): boolean => isValue(cell) && !/^0\d/.test(cell);

function endsAsTable(rows: readonly Row[]): boolean {
  const last = rows.filter((row) => row.length > 2).slice(-2);
  return rows.length > 3 && last.length === 2 && last[0].length === last[1].length && valueColumns(last).length > 1;
}

/** First by the rows that fit the table, then by the lines left out of it, then by the values that it has, then by width. */
function score(reading: Reading, isComplete: boolean, options: FormatOptions, isLastResort: boolean): number {
  const [{ rows }, { separator }] = [reading, reading.syntax];
  const first = findFirstRow(rows, options);
  if (first < 0) return -1;
  const [titles, rest] = [rows.slice(0, first), rows.slice(first)].map((some) => some.filter(hasContent));
  const [header] = rest;
  const isShort = hasShortHeader(rest);
  const width = header.length + (isShort ? 1 : 0);
  const quoting = quotingScore(reading, first, width);
  // Among readings that make no table, quoting only settles ties.
  const tie = quoting / 100;
  if (width === 1) return oneColumnScore(reading, rest, isLastResort) + tie;
  const fits = (row: Row): boolean =>
    row === header || (row.length < width ? !!options.pads : !hasContent(row.slice(width)));
  const end = rest.findLastIndex(fits) + 1;
  const table = isComplete && end > 1 && rest.length - end <= MOST_FOOTERS ? rest.slice(0, end) : rest;
  const [agreeing, leftOut] = [table.filter(fits), titles.length + rest.length - table.length];
  const hasValues = valueColumns(agreeing.slice(1)).length > 0;
  const isMostlyFitting = agreeing.length * 2 > table.length;
  const isAligned = separator === SPACE && header.slice(0, -1).includes("");
  if (separator === SPACE && isLastResort) {
    const isValues = table.slice(1).every((row) => isValue(row.join(" ")));
    if (isAligned || (isShort && !reading.quoted[first][0])) return -Infinity;
    if (isValues) return header.some(isValue) || !isMostlyFitting ? -Infinity : DOUBTFUL;
    // `File Size` above `12 KB` is as likely one column.
    const mayBePhrases = width === 2 && !reading.syntax.isSpaced && !reading.quoted.flat().includes(true);
    if (mayBePhrases && isMostlyFitting && hasValues && !table.slice(1).flat().every(isPlainValue)) return DOUBTFUL;
    const isEven = agreeing.length > 2 && agreeing.length === titles.length + rest.length;
    if (!isMostlyFitting || !hasValues) return isEven || endsAsTable(rest) ? DOUBTFUL : -Infinity;
    if (agreeing.length < table.length * 0.9) return DOUBTFUL;
  }
  const isSure = hasValues || separator === TAB || (separator !== COMMA && agreeing.length * width >= 6);
  if (!isMostlyFitting) return titles.length > 0 ? -Infinity : BROKEN + tie + agreeing.length / table.length / 10;
  if (!isSure && leftOut > table.length) return titles.length > 0 ? DOUBTFUL : BROKEN + tie;
  const cells = table.slice(0, 5).flat().slice(0, 500);
  // By length, since cutting `nail;1,5` at its comma also leaves one value in two cells.
  const values = cells.filter(isValue).join("").length / Math.max(1, cells.join("").length);
  const isUneven = table.some((row) => row.length !== width && row !== header);
  const flaws = [titles.length > 0, table.length < rest.length, isShort, isAligned, isUneven, isLastResort].filter(
    Boolean,
  ).length;
  const agreement = Math.round((agreeing.length / table.length) * 10) + (table.length / (table.length + leftOut)) * 4;
  return TABLE + 3 + agreement - flaws + quoting + (hasValues ? 1.5 : 0) + values * 0.8 - 0.1 / width;
}

export interface BestReading extends Reading {
  /** Another separator that explains the lines as well, or that might where this finds only one column. */
  readonly rival?: string;
}

function startsTooWide({ rows, spans, broken }: Reading): boolean {
  const start = spans[rows.findIndex(hasContent)]?.[0];
  return broken.some(({ offset, message }) => offset === start && message === TOO_WIDE.message);
}

export async function bestReading(
  text: Uint8Array,
  isComplete: boolean,
  options: FormatOptions,
  pacer: Pacer,
): Promise<BestReading> {
  const has = (separator: string): boolean => text.includes(separator.charCodeAt(0));
  const all: { reading: Reading; score: number }[] = [];
  const propose = async (separators: readonly string[], isLastResort = false): Promise<void> => {
    for (const proposal of separators.flatMap((separator) => proposals(text, isComplete, separator, options))) {
      await pacer.giveWay();
      const reading = proposal();
      all.push({ reading, score: score(reading, isComplete, options, isLastResort) });
    }
  };
  await propose(options.separator ? [options.separator] : SEPARATORS.filter((each) => each === "," || has(each)));
  // Too many columns are better refused than read as one.
  const tooWide = all.every(({ score }) => score < TABLE) && all.find(({ reading }) => startsTooWide(reading));
  if (tooWide) return tooWide.reading;
  // Nearly all text has spaces, and one column of numbers may have commas.
  const isPoor = ({ reading: { rows }, score }: (typeof all)[number]): boolean =>
    score < TABLE || findFirstRow(rows, options) * 2 > rows.length;
  // Spaces would make a table of the comments that come before one.
  const isTooEarly = !isComplete && !all.some(({ reading }) => reading.rows.some(hasContent));
  if (!options.separator && !isTooEarly && all.every(isPoor)) {
    const spaces = has(" ")
      ? [" ", ...(/ \s|\s /.test(decodeText(text, 0, Math.min(text.length, TELLING_BYTES))) ? [SPACES] : [])]
      : [];
    await propose([...spaces, ...(has(",") && !has(";") ? [";"] : [])], true);
  }
  const best = all.reduce((leader, each) => (each.score > leader.score ? each : leader));
  const isRival = ({ reading, score }: typeof best): boolean =>
    reading.syntax.separator !== best.reading.syntax.separator &&
    (best.score > TABLE ? score > best.score - CLOSE : score === DOUBTFUL);
  const rival = all.find(isRival)?.reading.syntax;
  return { ...best.reading, rival: rival && separatorText(rival) };
}
