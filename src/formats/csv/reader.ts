/** Opens a CSV file, and finds where its records end. */

import { SctError } from "../../errors";
import { countLines, Fault, LINE_FEED, longRecord, MAX_RECORD_BYTES, QUOTE, RETURN } from "../fields/faults";
import { FileStart } from "../file-start";
import type { FormatOptions, InputFile } from "../format";
import type { ByteSource } from "../io/byte-source";
import { emptyInput, TextFile, wholeCharacters } from "../text-file";
import { declaredSeparator, readHeader } from "./header";
import { QuoteFault, RecordScanner } from "./records";
import { needsTidying, tidy } from "./tidy";

class CsvFile extends TextFile {
  protected endOfWholeRecords(bytes: Uint8Array, isLong: boolean): number {
    const { syntax } = this.header;
    // With no quote, any line end ends a record. Otherwise only reading from the start can tell.
    const lastLineEnd = bytes.includes(syntax.quote ?? QUOTE) ? 0 : bytes.lastIndexOf(LINE_FEED) + 1;
    if (lastLineEnd > 0) return lastLineEnd;
    // The scanner would copy a long record.
    if (!needsTidying(syntax) && !isLong) {
      try {
        const scanner = new RecordScanner(bytes, syntax, false);
        while (scanner.advance());
        return scanner.next;
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        if (!(error instanceof QuoteFault)) return wholeCharacters(bytes);
      }
    }
    const hasLineEnd = bytes.includes(LINE_FEED) || bytes.includes(RETURN);
    return (
      (hasLineEnd && tidy(bytes, syntax, false, "nothing").end) ||
      (bytes.length > MAX_RECORD_BYTES + 2 ? wholeCharacters(bytes) : 0)
    );
  }
}

/** Detection is slow over empty lines, and learns nothing from this many. */
const MANY_EMPTY_BYTES = 2 ** 15;

function emptyBytesOf(bytes: Uint8Array): number {
  let end = 0;
  while (end < bytes.length - 1 && (bytes[end] === LINE_FEED || bytes[end] === RETURN)) end++;
  return end;
}

export async function readCsv(source: ByteSource, given: FormatOptions, firstReadBytes?: number): Promise<InputFile> {
  const start = await FileStart.of(source, firstReadBytes);
  const declared = declaredSeparator(start.bytes);
  const options = { ...given, separator: given.separator ?? declared };
  await start.passLines(options.skip || (declared ? 1 : 0));
  try {
    for (let comments = 0; ; ) {
      for (let count = emptyBytesOf(start.bytes); count > MANY_EMPTY_BYTES; count = emptyBytesOf(start.bytes))
        await start.pass(count);
      const found = await readHeader(start, options, comments, source.pacer);
      if ("names" in found) return new CsvFile(source, found, start);
      comments += found.comments;
      if (found.sizeBytes > 0) await start.pass(found.sizeBytes);
      else if (start.isComplete) return emptyInput(source);
      else if (start.bytes.length > MAX_RECORD_BYTES) throw longRecord(source.name, start.lines + 1);
      else await start.grow();
    }
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const line = start.lines + countLines(start.bytes.subarray(0, error.offset)) + 1;
    const column = error.field === undefined ? "" : `, column ${error.field + 1}`;
    throw new SctError("file", `${source.name}, line ${line}${column}: ${error.message}`, { hint: error.hint });
  }
}
