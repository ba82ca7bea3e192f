/** Works out a CSV file's syntax and column names from its first bytes. */

import { isUtf8 } from "node:buffer";
import { decodeText } from "../../columns/types/text";
import { type Notice, plural, quote } from "../../errors";
import { countLines, Fault, LINE_FEED, QUOTE, skipLines, withoutEndMark } from "../fields/faults";
import { isValue } from "../fields/inference";
import type { FormatOptions, Header } from "../format";
import { toUtf8, WINDOWS_1252_NOTE } from "../io/encoding";
import { startsWith } from "../io/streams";
import type { Row } from "../table-detection";
import { distinctNames, findShape, hasContent, type TableLayout, valueColumns } from "../table-detection";
import { COMMENT_HINT } from "./comments";
import { bestReading, isPossibleSeparator, separatorText } from "./readings";
import { NO_BYTE, RecordScanner } from "./records";
import { hasEscapedQuote, needsTidying } from "./tidy";

/** The first line that tells Excel the separator. */
const SEPARATOR_LINE = /^"?sep=([^"\r\n\x80-\uffff])"?[,;\t]*[\r\n]/i;
const [SAMPLE_BYTES, LEAST_SAMPLE_LINES] = [32 * 1024, 20];
const [TAB, SPACE, APOSTROPHE] = [9, 32, 39];

export const QUOTING_NOTES = {
  escapes: { message: 'read \\" as a quote', hint: "escape=false makes a backslash plain text" },
  strays: { message: "kept stray quotes inside quoted fields as text" },
} satisfies Record<string, Notice>;

function readingNotes(
  { syntax, rival }: ReturnType<typeof bestReading>,
  width: number,
  options: FormatOptions,
): Notice[] {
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
function siblingHeader(
  bytes: Uint8Array,
  { sibling, names }: FormatOptions,
): (Header & { readonly dataOffset: number }) | undefined {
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
  return { ...sibling, dataOffset, rowBytes, notes: [], detected };
}

/** `skipped` are the file's lines before the table. */
function headerOf(
  reading: ReturnType<typeof bestReading>,
  shape: TableLayout,
  options: FormatOptions,
  skipped: number,
): Omit<Header, "lines"> {
  const [{ first, hasNames, width, notes }, { syntax, spans, bytes }] = [shape, reading];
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
    reading.comments.filter((offset) => offset < spans[first][0]).length,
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
    rowBytes: spans[spans.length - 1][1] / spans.length,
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

/** Undefined if `bytes` holds no whole row: the file has none, or more of it is needed. Faults are offsets in `bytes`. */
export function readHeader(
  bytes: Uint8Array,
  isComplete: boolean,
  given: FormatOptions,
): (Header & { readonly dataOffset: number }) | undefined {
  const alike = siblingHeader(bytes, given);
  if (alike) return alike;
  const marked = startsWith(bytes, "\xef\xbb\xbf") ? 3 : 0;
  const declared = SEPARATOR_LINE.exec(decodeText(bytes, marked, Math.min(bytes.length, marked + 4096)))?.[1];
  const options = { ...given, separator: given.separator ?? declared };
  const start = skipLines(bytes, marked, options.skip || (declared ? 1 : 0));
  const faultAt = (lines: number, { message, hint, field }: Fault): Fault =>
    new Fault(skipLines(bytes, start, lines), message, hint, field);
  const isStrictUtf8 = options.encoding !== undefined;
  for (let size = Math.max(SAMPLE_BYTES, skipLines(bytes, start, LEAST_SAMPLE_LINES) - start); ; size *= 8) {
    const isAll = start + size >= bytes.length;
    const some = bytes.subarray(start, start + size);
    const raw = isAll && isComplete ? some : some.subarray(0, some.findLastIndex((byte) => byte < 0x80) + 1);
    let text: Uint8Array;
    try {
      text = toUtf8(raw, isStrictUtf8);
    } catch (error) {
      throw error instanceof Fault ? faultAt(countLines(raw.subarray(0, error.offset)), error) : error;
    }
    const reading = bestReading(isAll && isComplete ? withoutEndMark(text) : text, isAll && isComplete, options);
    const shape = findShape(reading.rows, options);
    if (!shape && isAll) return undefined;
    if (!shape) continue;
    const linesBefore = (offset: number): number => countLines(reading.bytes.subarray(0, offset));
    const [rowStart, rowEnd] = reading.spans[shape.first];
    const broken = reading.broken.find(({ offset }) => offset === rowStart);
    if (broken) throw faultAt(linesBefore(rowStart), broken);
    if (shape.hasNames && reading.rows[shape.first].some((name) => name.includes("\0")))
      throw faultAt(linesBefore(rowStart), new Fault(0, "this is not text", "if it is UTF-16, add encoding='utf-16'"));
    const dataOffset = skipLines(bytes, start, linesBefore(shape.hasNames ? rowEnd : rowStart));
    const header = headerOf(reading, shape, options, countLines(bytes.subarray(0, start)) + linesBefore(rowStart));
    if (text !== raw) header.notes.push(WINDOWS_1252_NOTE);
    return {
      ...header,
      syntax: { ...header.syntax, isStrictUtf8 },
      dataOffset,
      lines: countLines(bytes.subarray(0, dataOffset)),
    };
  }
}
