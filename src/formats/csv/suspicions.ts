/** Records that are valid CSV, and yet probably not what was meant. They are loaded as they stand, with a warning. */
import { decodeText } from "../../columns/types/text";
import { type Notice, quote } from "../../errors";
import { LINE_FEED, RETURN } from "../fields/faults";
import type { RecordScanner } from "./records";

/** A block with more records of several lines than this has them on purpose, and is not slowed by a longer search. */
const MOST_EXAMINED = 100;
/** The last byte of a byte-order mark, which each of the joined files may have had. */
const MARK_END = 0xbf;

const isLineEnd = (byte: number | undefined): boolean => byte === undefined || byte === LINE_FEED || byte === RETURN;

/** Files that were joined end to end have the header among their rows. */
export function repeatedHeader(bytes: Uint8Array, headerLine: string): Notice[] {
  const [text, line] = [Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), Buffer.from(headerLine)];
  for (let at = text.indexOf(line); at >= 0; at = text.indexOf(line, at + line.length)) {
    if ((isLineEnd(text[at - 1]) || text[at - 1] === MARK_END) && isLineEnd(text[at + line.length]))
      return [
        {
          message: "kept a row that repeats the header",
          hint: "if files were joined, read them by a pattern such as 'parts/*.csv'",
        },
      ];
  }
  return [];
}

export function seemsRows(text: string, separator: string, width: number): boolean {
  const lines = text.split("\n");
  // One comma on each of two lines is as likely an address.
  return (
    (separator === "\t" || lines.length * (width - 1) > 2) &&
    width > 1 &&
    lines.every((line) => line.split(separator).length === width)
  );
}

/** Two stray quotes make one field of all the rows between them. Each of its lines then has a row's separators. */
export function swallowedRows(scanner: RecordScanner, bytes: Uint8Array, separator: number, width: number): Notice[] {
  const mark = String.fromCharCode(separator);
  let examined = 0;
  while (scanner.advance()) {
    for (let record = 0; record < scanner.count; record++) {
      const [start, end] = [scanner.offsetOf(record), Math.min(bytes.length, scanner.offsetOf(record + 1))];
      if (!bytes.subarray(start, end - 1).includes(LINE_FEED)) continue;
      if (examined++ === MOST_EXAMINED) return [];
      const text = decodeText(bytes, start, end).replace(/\r?\n$/, "");
      if (!seemsRows(text, mark, width)) continue;
      const lines = text.split(/\r?\n/);
      return [
        {
          message: `read ${lines.length} lines from ${quote(lines[0])} as one row, since quotes join them`,
          hint: "if they are rows, put that field in quotes and double the quote inside it, or add quote=''",
        },
      ];
    }
  }
  return [];
}
