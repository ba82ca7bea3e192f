/** Opens a CSV file, and finds where its records end. */

import { SctError } from "../../errors";
import { countLines, Fault, LINE_FEED, longRecord, MAX_RECORD_BYTES, QUOTE } from "../fields/faults";
import type { FormatOptions, InputFile } from "../format";
import type { ByteSource } from "../io/byte-source";
import { emptyInput, startsOf, TextFile, wholeCharacters } from "../text-file";
import { readHeader } from "./header";
import { QuoteFault, RecordScanner } from "./records";
import { needsTidying, tidy } from "./tidy";

class CsvFile extends TextFile {
  protected endOfWholeRecords(bytes: Uint8Array): number {
    const { syntax } = this.header;
    // With no quote, any line end ends a record. Otherwise only reading from the start can tell.
    const lastLineEnd = bytes.includes(syntax.quote ?? QUOTE) ? 0 : bytes.lastIndexOf(LINE_FEED) + 1;
    if (lastLineEnd > 0) return lastLineEnd;
    if (!needsTidying(syntax)) {
      try {
        const scanner = new RecordScanner(bytes, syntax, false);
        while (scanner.advance());
        return scanner.next;
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        if (!(error instanceof QuoteFault)) return wholeCharacters(bytes);
      }
    }
    return tidy(bytes, syntax, false).end || (bytes.length > MAX_RECORD_BYTES + 2 ? wholeCharacters(bytes) : 0);
  }
}

export async function readCsv(source: ByteSource, options: FormatOptions, firstReadBytes?: number): Promise<InputFile> {
  for await (const start of startsOf(source, firstReadBytes)) {
    try {
      const header = readHeader(start.bytes, start.isComplete, options);
      if (header) return new CsvFile(source, header, start, header.dataOffset);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      const line = countLines(start.bytes.subarray(0, error.offset)) + 1;
      const column = error.field === undefined ? "" : `, column ${error.field + 1}`;
      throw new SctError("file", `${source.name}, line ${line}${column}: ${error.message}`, { hint: error.hint });
    }
    if (start.bytes.length >= MAX_RECORD_BYTES && !options.skip) throw longRecord(source.name, 1);
  }
  return emptyInput(source);
}
