/** Works out a CSV file's syntax and column names from its first bytes. */

import { isUtf8 } from "node:buffer";
import { decodeText } from "../../columns/types/text";
import { type Notice, plural, quote } from "../../errors";
import { countLines, Fault, LINE_FEED, mostFields, QUOTE, skipLines, TOO_WIDE, withoutEndMark } from "../fields/faults";
import { isValue } from "../fields/inference";
import type { FileStart } from "../file-start";
import type { FormatOptions, Header } from "../format";
import { toUtf8, WINDOWS_1252_NOTE } from "../io/encoding";
import type { Pacer } from "../io/pacer";
import type { Row } from "../table-detection";
import { distinctNames, findShape, hasContent, type TableLayout, valueColumns } from "../table-detection";
import { COMMENT_HINT } from "./comments";
import { type BestReading, bestReading, isPossibleSeparator, separatorText } from "./readings";
import { NO_BYTE, RecordScanner } from "./records";
import { hasEscapedQuote, MOST_SAMPLE_RECORDS, needsTidying } from "./tidy";

/** The first line that tells Excel the separator. */
const SEPARATOR_LINE = /^"?sep=([^"\r\n\x80-\uffff])"?[,;\t]*[\r\n]/i;
const [SAMPLE_BYTES, LEAST_SAMPLE_LINES] = [32 * 1024, 20];
/** A sample this large with no table in it is passed over. */
const PASSABLE_BYTES = 2 ** 18;
const [TAB, SPACE, APOSTROPHE] = [9, 32, 39];

export const QUOTING_NOTES = {
  escapes: { message: 'read \\" as a quote', hint: "escape=false makes a backslash plain text" },
  strays: { message: "kept stray quotes inside quoted fields as text" },
} satisfies Record<string, Notice>;

function readingNotes({ syntax, rival }: BestReading, width: number, options: FormatOptions): Notice[] {
  const [separator, notes]: [string, Notice[]] = [separatorText(syntax), []];
  const hint = `separator=${quote(rival ?? ",")} ${rival ? "chooses that" : "keeps the lines whole"}`;
  if (rival && width > 1)
    notes.push({ message: `split by ${quote(separator)}, though ${quote(rival)} fits as well`, hint });
  else if (rival)
    notes.push({
      message: `found no separator, so there is one column, though ${quote(rival)} would split some lines`,
      hint,
    });
  else if (syntax.separator === SPACE && !options.separator) notes.push({ message: "split by spaces", hint });
  if (syntax.quote !== undefined && options.quote === undefined)
    notes.push({
      message:
        syntax.quote === NO_BYTE ? "kept quotes as text, since they make no sense as quoting" : "read ' as the quote",
      hint: `quote='"' says otherwise`,
    });
  if (syntax.escapes && !options.escapes) notes.push(QUOTING_NOTES.escapes);
  if (syntax.trims && !options.trims)
    notes.push({ message: "dropped the spaces around fields", hint: "trim=false keeps them" });
  return notes;
}

/** R writes a table's row names before its values, and gives them no name. */
function hasRowNames(names: Row, rows: readonly Row[], isQuoted: boolean, separator: number): boolean {
  const firsts = rows.map(([first]) => first);
  if (new Set(firsts).size < rows.length || /(^|[\W_])(id|key|name|no|nr|index|code)$|Id$/i.test(names[0]))
    return false;
  const isCounting = firsts.every((cell, index) => cell === String(index + 1));
  const isMatrix = !firsts.some(isValue) && valueColumns(rows).length === names.length;
  return (
    (isCounting || isMatrix || (isQuoted && firsts.every((cell) => /^\d+$/.test(cell)))) &&
    (isQuoted || separator === TAB || separator === SPACE)
  );
}

/**
 * Detection takes longer than reading a small file does. It can only come to what it did for a sibling if both start
 * with the same line of plain words and one kind of separator, and the rows under it all fit that.
 */
function siblingHeader({ bytes, offset }: FileStart, { sibling, names }: FormatOptions): Header | undefined {
  const { syntax, syntax: { headerLine = "", separator = 0 } = {} } = sibling ?? {};
  if (!syntax || names || sibling?.lines !== 1 || sibling.notes.length > 0 || headerLine === "" || needsTidying(syntax))
    return undefined;
  const hasRival = Buffer.from(headerLine).some((byte) => byte !== separator && isPossibleSeparator(byte));
  const dataOffset = skipLines(bytes, 0, 1);
  const isAlike = decodeText(bytes, 0, dataOffset).replace(/[\r\n]+$/, "") === headerLine;
  const rows = bytes.subarray(dataOffset, bytes.lastIndexOf(LINE_FEED, dataOffset + SAMPLE_BYTES) + 1);
  if (!isAlike || hasRival || sibling.names.some(isValue) || !isUtf8(rows) || hasEscapedQuote(rows)) return undefined;
  if ([separator, LINE_FEED].some((before) => Buffer.from(rows).includes(Uint8Array.of(before, APOSTROPHE))))
    return undefined;
  const scanner = new RecordScanner(rows, syntax, false, sibling.names.length);
  try {
    if (!scanner.advance() || !scanner.isRegular || scanner.next < rows.length) return undefined;
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
  const [rowBytes, detected] = [rows.length / scanner.count, sibling.detected.slice(-2)];
  return { ...sibling, dataOffset: offset + dataOffset, rowBytes, notes: [], detected };
}

/** `skipped` are the file's lines before the table, and `passedComments` the comments before the reading. */
function headerOf(
  reading: BestReading,
  shape: TableLayout,
  options: FormatOptions,
  skipped: number,
  passedComments: number,
): Omit<Header, "lines"> {
  const [{ first, hasNames, width, notes }, { syntax, spans, places, bytes }] = [shape, reading];
  const rows = reading.rows.slice(hasNames ? first + 1 : first).filter(hasContent);
  const texts = reading.rows[first].slice(0, width).map((text) => (hasNames ? text : ""));
  const isQuoted = reading.quoted.every((each, row) => row < first || each[0] || each.length === 1);
  const unnamed =
    texts.length === width
      ? -1
      : hasRowNames(
            texts,
            rows.filter(({ length }) => length === width),
            isQuoted,
            syntax.separator,
          )
        ? 0
        : width - 1;
  const isNamed = hasNames && !options.names;
  const names = distinctNames(
    unnamed < 0 ? texts : texts.toSpliced(unnamed, 0, `column${unnamed + 1}`),
    isNamed ? notes : undefined,
  );
  if (unnamed >= 0 && isNamed)
    notes.push({
      message: `the header is one name short, so the ${unnamed === 0 ? "first" : "last"} column is ${quote(names[unnamed])}`,
      hint: "names='a,b,c' names them all",
    });
  const [above, separator] = [
    passedComments + reading.comments.filter((offset) => offset < spans[first][0]).length,
    separatorText(syntax),
  ];
  if (above > 0 && options.comment === undefined && options.skip === undefined)
    notes.push({ message: `skipped ${plural(above, "comment")} above the table`, hint: COMMENT_HINT });
  notes.push(...readingNotes(reading, width, options));
  const headerLine = hasNames && width > 1 ? decodeText(bytes, ...spans[first]).replace(/[\r\n]+$/, "") : undefined;
  return {
    names,
    hasNames,
    syntax: { ...syntax, headerLine },
    unit: "line",
    rowBytes: places[places.length - 1][1] / places.length,
    sample: rows,
    notes,
    detected: [`separator ${quote(separator)}`, hasNames ? `header on line ${skipped + 1}` : "no header"],
    options: {
      separator,
      quote: syntax.quote === NO_BYTE ? "" : String.fromCharCode(syntax.quote ?? QUOTE),
      ...(syntax.escapes && { escape: true }),
      ...(syntax.trims && { trim: true }),
      ...(options.comment !== undefined && { comment: options.comment }),
      skip: skipped,
      header: hasNames,
    },
  };
}

/** The separator that a file's first line names, if it does. */
export function declaredSeparator(bytes: Uint8Array): string | undefined {
  return SEPARATOR_LINE.exec(decodeText(bytes, 0, Math.min(bytes.length, 4096)))?.[1];
}

/** Empty lines and comments that were found in place of a table. With none, more of the file is needed. */
export interface Preamble {
  readonly sizeBytes: number;
  readonly comments: number;
}

/** Faults are offsets in `start.bytes`. */
export async function readHeader(
  start: FileStart,
  options: FormatOptions,
  passedComments: number,
  pacer: Pacer,
): Promise<Header | Preamble> {
  const alike = start.lines === 0 && siblingHeader(start, options);
  if (alike) return alike;
  const { bytes, isComplete } = start;
  const faultAt = (lines: number, { message, hint, field }: Pick<Fault, "message" | "hint" | "field">): Fault =>
    new Fault(skipLines(bytes, 0, lines), message, hint, field);
  const isStrictUtf8 = options.encoding !== undefined;
  for (let size = Math.max(SAMPLE_BYTES, skipLines(bytes, 0, LEAST_SAMPLE_LINES)); ; size *= 8) {
    const [isAll, some] = [size >= bytes.length, bytes.subarray(0, size)];
    const raw = isAll && isComplete ? some : some.subarray(0, some.findLastIndex((byte) => byte < 0x80) + 1);
    let text: Uint8Array;
    try {
      text = toUtf8(raw, isStrictUtf8);
    } catch (error) {
      throw error instanceof Fault ? faultAt(countLines(raw.subarray(0, error.offset)), error) : error;
    }
    const sample = isAll && isComplete ? withoutEndMark(text) : text;
    const reading = await bestReading(sample, isAll && isComplete, options, pacer);
    // A last line with no end counts too.
    const linesBefore = (place: number): number =>
      countLines(sample.subarray(0, place)) + (place > sample.length ? 1 : 0);
    const shape = findShape(reading.rows, options);
    if (!shape) {
      // The last comment stays, since it may be the header.
      if (reading.lastPlace > PASSABLE_BYTES || reading.records === MOST_SAMPLE_RECORDS)
        return {
          sizeBytes: skipLines(bytes, 0, linesBefore(reading.lastPlace)),
          comments: reading.comments.length - (reading.places.at(-1)?.[0] === reading.lastPlace ? 0 : 1),
        };
      if (isAll) return { sizeBytes: 0, comments: 0 };
      continue;
    }
    const [above, through] = reading.places[shape.first].map(linesBefore);
    const broken = reading.broken.find(({ offset }) => offset === reading.spans[shape.first][0]);
    if (broken) throw faultAt(above, broken);
    if (shape.width > mostFields(options)) throw faultAt(above, TOO_WIDE);
    if (shape.hasNames && reading.rows[shape.first].some((name) => name.includes("\0")))
      throw faultAt(above, { message: "this is not text", hint: "if it is UTF-16, add encoding='utf-16'" });
    const dataOffset = skipLines(bytes, 0, shape.hasNames ? through : above);
    const header = headerOf(reading, shape, options, start.lines + above, passedComments);
    if (text !== raw) header.notes.push(WINDOWS_1252_NOTE);
    return {
      ...header,
      syntax: { ...header.syntax, isStrictUtf8 },
      dataOffset: start.offset + dataOffset,
      lines: start.lines + countLines(bytes.subarray(0, dataOffset)),
    };
  }
}
