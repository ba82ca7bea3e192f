/** Works out a CSV file's syntax and column names from its first bytes. */
import { isUtf8 } from "node:buffer";
import { decodeText } from "../../columns/types/text";
import { type Notice, quote } from "../../errors";
import { countLines, Fault, LINE_FEED, RETURN } from "../fields/faults";
import { isValue } from "../fields/inference";
import type { FormatOptions, Header, Syntax } from "../format";
import { toUtf8, WINDOWS_1252_NOTE } from "../io/encoding";
import { startsWith } from "../io/streams";
import { distinctNames, findFirstRow, findShape, hasContent, isPadded, SAMPLE_ROWS } from "../table-detection";
import { RecordScanner } from "./records";
import { hasEscapedQuote, tidy } from "./tidy";

const SEPARATORS = [",", "\t", ";", "|"].map((character) => character.charCodeAt(0));
/** The first line that tells Excel the separator. */
const SEPARATOR_LINE = /^"?sep=([^"\r\n\x80-\uffff])"?[,;\t]*[\r\n]/i;
const [SAMPLE_BYTES, LEAST_SAMPLE_LINES] = [32 * 1024, 20];
/** Scores this near differ by little but the number of columns. */
const CLOSE_SCORE = 0.05;

export const QUOTING_NOTES = {
  escapes: { message: 'read \\" as a quote', hint: "escape=false makes a backslash plain text" },
  strays: { message: "kept stray quotes inside quoted fields as text" },
} satisfies Record<string, Notice>;

/** The first records, as one syntax reads them. */
interface Sample {
  readonly syntax: Syntax;
  readonly rows: string[][];
  /** The tidied text, and where each row and one more start in it. */
  readonly bytes: Uint8Array;
  readonly offsets: number[];
  readonly broken: Fault[];
  readonly strays: number;
  /** Another separator that explains the rows as well. */
  readonly rival?: number;
}

function skipLines(bytes: Uint8Array, from: number, lines: number): number {
  let at = from;
  for (let left = lines; left > 0 && at < bytes.length; at++) {
    if (bytes[at] === LINE_FEED || (bytes[at] === RETURN && bytes[at + 1] !== LINE_FEED)) left--;
  }
  return at;
}

function sampleOf(text: Uint8Array, syntax: Syntax, isComplete: boolean): Sample {
  const { bytes, broken, strays } = tidy(text, { ...syntax, escapes: syntax.escapes ?? false }, isComplete);
  const [rows, offsets]: [string[][], number[]] = [[], [0]];
  let filled = 0;
  for (const scanner = new RecordScanner(bytes, syntax.separator, true); filled < SAMPLE_ROWS && scanner.advance(); ) {
    for (let record = 0; record < scanner.count && filled < SAMPLE_ROWS; record++) {
      if (!scanner.isEmpty(record)) filled++;
      rows.push(scanner.texts(record));
      offsets.push(scanner.offsetOf(record + 1));
    }
  }
  return { syntax, rows, bytes, offsets, broken, strays };
}

/** How well a syntax explains the rows: first by those as wide as the first, then by the values it finds, then by width. */
function score({ rows, broken, strays }: Sample, options: FormatOptions): number {
  const first = findFirstRow(rows, options);
  const table = rows.slice(Math.max(0, first)).filter(hasContent);
  const troubles = broken.length + strays > 0 ? 1 : 0;
  const width = table[0]?.length ?? 0;
  // A table under a line that was not taken for a title is better refused than read as one column.
  const split = table.filter((row) => row.length > 1 && row.length === table.at(-1)?.length).length;
  if (width <= 1) return split > 1 && split * 2 > table.length ? 0.5 : -troubles;
  const agreeing = table.filter((row) => row.length === width || (row.length === width + 1 && row[width] === ""));
  const cells = table.slice(0, 5).flat().slice(0, 500);
  // By length, since cutting `nail;1,5` at its comma also leaves one value in two cells.
  const values = cells.filter(isValue).join("").length / Math.max(1, cells.join("").length);
  const titles = first > rows.findIndex(hasContent) ? 1 : 0;
  const evenness = table.every((row) => row.length === width) ? 1 : 0;
  return (
    Math.round((agreeing.length / table.length) * 10) + 2 + evenness - troubles - titles + values * 0.8 - 0.1 / width
  );
}

function bestSample(text: Uint8Array, isComplete: boolean, options: FormatOptions): Sample {
  const present = options.separator
    ? [options.separator.charCodeAt(0)]
    : SEPARATORS.filter((each, index) => index === 0 || text.includes(each));
  const styles = options.escapes === undefined && hasEscapedQuote(text) ? [undefined, true] : [options.escapes];
  const samples = present.flatMap((separator) =>
    styles.map((escapes) => {
      const sample = (trims?: boolean): Sample => sampleOf(text, { separator, escapes, trims }, isComplete);
      const plain = sample(options.trims);
      if (options.trims !== undefined) return plain;
      if (isPaddedTable(plain, text, options)) return sample(true);
      // Quotes that follow padding hide the table from a reading that does not trim.
      const trimmed = Buffer.from(text).includes(`${String.fromCharCode(separator)} "`) ? sample(true) : undefined;
      return trimmed && isPaddedTable(trimmed, text, options) ? trimmed : plain;
    }),
  );
  const scores = samples.length > 1 ? samples.map((sample) => score(sample, options)) : [0];
  const best = samples[scores.indexOf(Math.max(...scores))];
  // One column of numbers with decimal commas, under a name that has none.
  const [name, ...rest] = best.rows.filter(hasContent);
  const isSplitNumber = !options.separator && name?.length === 1 && rest.some((row) => row.length === 2);
  if (isSplitNumber && best.syntax.separator === SEPARATORS[0] && rest.every((row) => isValue(row.join())))
    return sampleOf(text, { ...best.syntax, separator: SEPARATORS[2] }, isComplete);
  const least = Math.max(1, Math.max(...scores) - CLOSE_SCORE);
  const rival = samples.find(
    ({ syntax }, index) => syntax.separator !== best.syntax.separator && scores[index] > least,
  );
  return { ...best, rival: rival?.syntax.separator };
}

/** The table's first row, as `text` has it, has a space after each separator. */
function isPaddedTable({ rows, bytes, offsets, syntax }: Sample, text: Uint8Array, options: FormatOptions): boolean {
  const first = findFirstRow(rows, options);
  if (first < 0) return false;
  const start = skipLines(text, 0, countLines(bytes.subarray(0, offsets[first])));
  const line = decodeText(text, start, skipLines(text, start, 1));
  return isPadded(
    line
      .trimEnd()
      .replace(/"[^"]*"/g, "_")
      .split(String.fromCharCode(syntax.separator)),
  );
}

/** One column whose rows all have as many words, some of them numbers, is probably several. */
function seemsSpaced(names: string[], rows: string[][]): boolean {
  const words = rows.map(([text]) => text.trim().split(/\s+/));
  const count = names[0].split(/\s+/).length;
  return count > 1 && words.length > 0 && words.every((row) => row.length === count && row.some(isValue));
}

function rivalNote(separator: number, rival: number): Notice {
  const [chosen, other] = [separator, rival].map((code) => quote(String.fromCharCode(code)));
  return { message: `split by ${chosen}, though ${other} fits as well`, hint: `separator=${other} chooses that` };
}

/**
 * Detection takes longer than reading a small file does. It can only come to what it did for a sibling if both start
 * with the same line of plain words and one kind of separator, and the rows under it all fit that.
 */
function siblingHeader(
  bytes: Uint8Array,
  { sibling }: FormatOptions,
): (Header & { readonly dataOffset: number }) | undefined {
  const { headerLine = "", separator = 0, trims, escapes, hasTrailingSeparator } = sibling?.syntax ?? {};
  if (sibling?.lines !== 1 || sibling.notes.length > 0 || headerLine === "" || trims || escapes || hasTrailingSeparator)
    return undefined;
  const hasRival = SEPARATORS.some((each) => each !== separator && headerLine.includes(String.fromCharCode(each)));
  const dataOffset = skipLines(bytes, 0, 1);
  const isAlike = decodeText(bytes, 0, dataOffset).replace(/[\r\n]+$/, "") === headerLine;
  const rows = bytes.subarray(dataOffset, bytes.lastIndexOf(LINE_FEED, dataOffset + SAMPLE_BYTES) + 1);
  if (!isAlike || hasRival || sibling.names.some(isValue) || !isUtf8(rows) || hasEscapedQuote(rows)) return undefined;
  const scanner = new RecordScanner(rows, separator, false, sibling.names.length);
  try {
    if (!scanner.advance() || !scanner.isRegular || scanner.next < rows.length) return undefined;
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
  const [rowBytes, detected] = [rows.length / scanner.count, sibling.detected.slice(-2)];
  return { ...sibling, dataOffset, rowBytes, notes: [], detected };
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
    const sample = bestSample(text, isAll && isComplete, options);
    const shape = findShape(sample.rows, options);
    if (!shape && isAll) return undefined;
    if (!shape) continue;
    const { first, hasNames, width, notes } = shape;
    const linesBefore = (row: number): number => countLines(sample.bytes.subarray(0, sample.offsets[row]));
    const broken = sample.broken.find(({ offset }) => offset === sample.offsets[first]);
    if (broken) throw faultAt(linesBefore(first), broken);
    if (hasNames && sample.rows[first].some((name) => name.includes("\0")))
      throw faultAt(linesBefore(first), new Fault(0, "this is not text", "if it is UTF-16, add encoding='utf-16'"));
    const dataOffset = skipLines(bytes, start, linesBefore(hasNames ? first + 1 : first));
    const rows = sample.rows.slice(hasNames ? first + 1 : first).filter(hasContent);
    const texts = sample.rows[first].slice(0, width);
    const names = hasNames ? distinctNames(texts, notes) : distinctNames(texts.fill(""));
    const { separator, trims, escapes } = sample.syntax;
    if (sample.rival !== undefined) notes.push(rivalNote(separator, sample.rival));
    if (text !== raw) notes.push(WINDOWS_1252_NOTE);
    if (escapes && !options.escapes) notes.push(QUOTING_NOTES.escapes);
    if (trims && !options.trims)
      notes.push({ message: "dropped the spaces around fields", hint: "trim=false keeps them" });
    if (width === 1 && !options.separator && seemsSpaced(names, rows))
      notes.push({
        message: "found no separator, so there is one column",
        hint: "split by ' ' or widths='8,5' makes more",
      });
    const hasTrailingSeparator =
      sample.rows[first].length > width ||
      (rows.length > 0 && rows.every((row) => row.length > width && !hasContent(row.slice(width))));
    const headerLine =
      hasNames && width > 1
        ? decodeText(
            sample.bytes,
            sample.offsets[first],
            Math.min(sample.bytes.length, sample.offsets[first + 1]),
          ).replace(/[\r\n]+$/, "")
        : undefined;
    const lineNumber = countLines(bytes.subarray(0, start)) + linesBefore(first) + 1;
    return {
      names,
      hasNames,
      syntax: { ...sample.syntax, hasTrailingSeparator, headerLine, isStrictUtf8 },
      unit: "line",
      dataOffset,
      lines: countLines(bytes.subarray(0, dataOffset)),
      rowBytes: sample.offsets[sample.rows.length] / sample.rows.length,
      sample: rows,
      notes,
      detected: [
        `separator ${quote(String.fromCharCode(separator))}`,
        hasNames ? `header on line ${lineNumber}` : "no header",
      ],
    };
  }
}
