/**
 * Finds how a CSV file is written. Each way in which its first lines could be read (a separator, a quote, escapes and
 * padding, and with those the comments, titles, header and footers) is proposed whole, and scored by how much of a table
 * it makes of them. The best is taken, and one with another separator that comes close is its rival.
 */

import { decodeText } from "../../columns/types/text";
import { countLines, type Fault, QUOTE, skipLines } from "../fields/faults";
import { isValue, kindOf } from "../fields/inference";
import { type FormatOptions, SPACES, type Syntax } from "../format";
import type { Row } from "../table-detection";
import { findFirstRow, hasContent, hasShortHeader, isPadded, SAMPLE_ROWS, valueColumns } from "../table-detection";
import { findComments } from "./comments";
import { NO_BYTE, RecordScanner } from "./records";
import { seemsRows } from "./suspicions";
import { hasEscapedQuote, tidy } from "./tidy";

const SEPARATORS = [",", "\t", ";", "|"];
/** Any reading that makes a table scores more than this. Scores within `CLOSE` differ by little but their width. */
const [TABLE, CLOSE] = [2, 0.05];
/** That of a table which may only be some lines of a column of prose. */
const DOUBTFUL = -0.5;
const [TAB, SPACE, APOSTROPHE, COMMA] = [9, 32, 39, 44];
const MOST_FOOTERS = 10;

/** The first records, as one syntax reads them. */
export interface Reading {
  readonly syntax: Syntax;
  /** Without the comments, and which of each one's fields have quotes. */
  readonly rows: string[][];
  readonly quoted: boolean[][];
  /** The tidied text, and where each row starts and ends in it. */
  readonly bytes: Uint8Array;
  readonly spans: (readonly [number, number])[];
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
  const { bytes, broken, strays } = tidy(
    text,
    { ...syntax, comments: given, escapes: syntax.escapes ?? false },
    isComplete,
  );
  const all: { row: string[]; quoted: boolean[]; span: [number, number] }[] = [];
  let filled = 0;
  for (
    const scanner = new RecordScanner(bytes, { separator: syntax.separator }, true);
    filled < SAMPLE_ROWS && scanner.advance();
  ) {
    for (let record = 0; record < scanner.count && filled < SAMPLE_ROWS; record++) {
      const row = scanner.texts(record);
      if (!scanner.isEmpty(record) && !row[0].startsWith(comment || "# ")) filled++;
      const quoted = row.map((_, field) => scanner.isQuoted(record, field));
      all.push({ row, quoted, span: [scanner.offsetOf(record), Math.min(bytes.length, scanner.offsetOf(record + 1))] });
    }
  }
  // Quotes make a mark text, unless they are those that `tidy` puts around a whole line.
  const isBare = ({ quoted, span }: (typeof all)[number]): boolean =>
    !quoted[0] || broken.some(({ offset }) => offset === span[0]);
  const { comments, isComment } = findComments(
    all.map((each) => (isBare(each) ? each.row : each.row.with(0, ` ${each.row[0]}`))),
    comment,
  );
  const [kept, starts] = [
    all.filter((_, index) => !isComment[index]),
    all.filter((_, index) => isComment[index]).map(({ span }) => span[0]),
  ];
  return {
    syntax: { ...syntax, comments },
    rows: kept.map(({ row }) => row),
    quoted: kept.map(({ quoted }) => quoted),
    bytes,
    spans: kept.map(({ span }) => span),
    comments: starts,
    broken: broken.filter(({ offset }) => !starts.includes(offset)),
    strays,
  };
}

/** The table's first row, as `text` has it, has a space after each separator. */
function isPaddedTable({ rows, bytes, spans, syntax }: Reading, text: Uint8Array, options: FormatOptions): boolean {
  const first = findFirstRow(rows, options);
  if (first < 0) return false;
  const start = skipLines(text, 0, countLines(bytes.subarray(0, spans[first][0])));
  const line = decodeText(text, start, skipLines(text, start, 1)).trimEnd();
  const unquoted = line.replace(syntax.quote === APOSTROPHE ? /'[^']*'/g : /"[^"]*"/g, "_");
  return isPadded(unquoted.split(separatorText(syntax)));
}

/** The readings with one separator. Only what the text has some sign of is proposed. */
function proposals(text: Uint8Array, isComplete: boolean, separator: string, options: FormatOptions): Reading[] {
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
    return styles.map((escapes) => {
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
function quotingScore(
  { syntax: { quote, separator }, rows, quoted, broken, strays }: Reading,
  first: number,
  width: number,
): number {
  const troubles = broken.length + strays > 0 ? 1 : 0;
  if (quote === NO_BYTE) return -1.2;
  if (quote === APOSTROPHE) {
    const isQuoted = (field: number): boolean =>
      quoted.every((each, row) => row <= first || each[field] || !rows[row][field] || rows[row].length === 1) &&
      quoted.some((each) => each[field]);
    return (rows[first].some((_, field) => isQuoted(field)) ? 0.2 : -0.3) - troubles;
  }
  const joinsRows =
    separator === TAB &&
    rows.some((row) => row.some((cell) => cell.includes("\n")) && seemsRows(row.join("\t"), "\t", width));
  return (quoted.some((each) => each.includes(true)) ? 0.3 : 0) - troubles - (joinsRows ? 2 : 0);
}

function oneColumnScore({ syntax }: Reading, rows: readonly Row[], isLastResort: boolean): number {
  const [, ...below] = rows;
  if (isLastResort)
    return syntax.separator !== SPACE && below.length > 0 && below.every(([cell]) => kindOf(cell) !== "word")
      ? 1
      : -Infinity;
  // A table under a line that was not taken for a title is better refused than read as one column.
  const split = rows.filter((row) => row.length > 1 && row.length === rows.at(-1)?.length).length;
  return split > 1 && split * 2 > rows.length ? 0.5 : 0;
}

/** First by the rows that fit the table, then by the lines left out of it, then by the values that it has, then by width. */
function score(reading: Reading, isComplete: boolean, options: FormatOptions, isLastResort: boolean): number {
  const { rows, syntax } = reading;
  const first = findFirstRow(rows, options);
  if (first < 0) return -1;
  const [titles, rest] = [rows.slice(0, first), rows.slice(first)].map((some) => some.filter(hasContent));
  const isShort = hasShortHeader(rest);
  const width = rest[0].length + (isShort ? 1 : 0);
  const quoting = quotingScore(reading, first, width);
  if (width === 1)
    return oneColumnScore(reading, rest, isLastResort) + Math.min(0, quoting) + (quoting > 0 ? CLOSE / 2 : 0);
  const fits = (row: Row): boolean =>
    row === rest[0] || (row.length < width ? !!options.pads : !hasContent(row.slice(width)));
  const end = rest.findLastIndex(fits) + 1;
  const table = isComplete && end > 1 && rest.length - end <= MOST_FOOTERS ? rest.slice(0, end) : rest;
  const [agreeing, footers] = [table.filter(fits), rest.length - table.length];
  const hasValues = valueColumns(agreeing.slice(1)).length > 0;
  if (syntax.separator === SPACE && isLastResort) {
    if (agreeing.length < Math.max(2, table.length * 0.9) || (isShort && !reading.quoted[first][0])) return -Infinity;
    if (!hasValues) return titles.length + footers === 0 && agreeing.length > 2 ? DOUBTFUL : -Infinity;
    if (table.slice(1).every((row) => isValue(row.join(" ")))) return -Infinity;
  }
  const isSure = hasValues || syntax.separator === TAB || (syntax.separator !== COMMA && agreeing.length * width >= 6);
  if (titles.length > 0 && (agreeing.length * 2 <= table.length || (!isSure && titles.length + footers > table.length)))
    return agreeing.length * 2 <= table.length ? -Infinity : DOUBTFUL;
  const cells = table.slice(0, 5).flat().slice(0, 500);
  // By length, since cutting `nail;1,5` at its comma also leaves one value in two cells.
  const values = cells.filter(isValue).join("").length / Math.max(1, cells.join("").length);
  const flaws = [titles.length > 0, footers > 0, isShort, table.some((row) => row.length !== width && row !== rest[0])];
  const agreement = Math.round((agreeing.length / table.length) * 10) + table.length / (titles.length + rest.length);
  return (
    TABLE + 4 + agreement - flaws.filter(Boolean).length + quoting + (hasValues ? 1.5 : 0) + values * 0.8 - 0.1 / width
  );
}

/** `rival` is another separator that explains the lines as well, or that might where this finds only one column. */
export function bestReading(
  text: Uint8Array,
  isComplete: boolean,
  options: FormatOptions,
): Reading & { readonly rival?: string } {
  const has = (separator: string): boolean => text.includes(separator.charCodeAt(0));
  const scored = (separators: readonly string[], isLastResort = false): { reading: Reading; score: number }[] =>
    separators
      .flatMap((separator) => proposals(text, isComplete, separator, options))
      .map((reading) => ({ reading, score: score(reading, isComplete, options, isLastResort) }));
  const all = scored(options.separator ? [options.separator] : SEPARATORS.filter((each) => each === "," || has(each)));
  // Nearly all text has spaces, and one column of numbers may have commas.
  if (!options.separator && all.every(({ score }) => score < TABLE))
    all.push(...scored([...(has(" ") ? [" ", SPACES] : []), ...(has(",") && !has(";") ? [";"] : [])], true));
  const best = all.reduce((leader, each) => (each.score > leader.score ? each : leader));
  const isRival = ({ reading, score }: typeof best): boolean =>
    reading.syntax.separator !== best.reading.syntax.separator &&
    (best.score > TABLE ? score > best.score - CLOSE : score === DOUBTFUL);
  const rival = all.find(isRival)?.reading.syntax;
  return { ...best.reading, rival: rival && separatorText(rival) };
}
