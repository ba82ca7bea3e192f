/** A CSV file as its header and then blocks of whole records, cut so that threads can read them independently. */
import { SctError } from "../../errors";
import type { Block, BlockBuffers, FormatOptions, Header, InputFile } from "../format";
import { type ByteSource, fill } from "../io/byte-source";
import { readHeader } from "./header";
import { countLines, Fault, LINE_FEED, MAX_RECORD_BYTES, QUOTE, QuoteFault, sharedScanner } from "./records";
import { tidy } from "./tidy";

const FIRST_READ_BYTES = 256 * 1024;

export function emptyFile({ name }: ByteSource): SctError {
  return new SctError("file", `${name} is empty`, { hint: "a file needs a header line or a row" });
}

export function longRecord({ name }: ByteSource, line: number): SctError {
  return new SctError("file", `${name}, line ${line}: a record is longer than the limit of 64 MB`, {
    hint: "check the file's line ends, and look for a quote that is not closed",
  });
}

export class CsvFile implements InputFile {
  private constructor(
    readonly source: ByteSource,
    readonly header: Header,
    /** Read from the source, but not yet part of a block; and where that starts. */
    private unread: Uint8Array,
    private offset: number,
    private isComplete: boolean,
  ) {}

  static async open(source: ByteSource, options: FormatOptions, firstReadBytes = FIRST_READ_BYTES): Promise<CsvFile> {
    let bytes = new Uint8Array(0);
    for (let size = firstReadBytes; ; size *= 4) {
      const longer = new Uint8Array(size);
      longer.set(bytes);
      bytes = longer.subarray(0, bytes.length + (await fill(source, longer.subarray(bytes.length))));
      const isComplete = bytes.length < size;
      try {
        const header = readHeader(sharedScanner(), bytes, isComplete, options);
        if (header)
          return new CsvFile(source, header, bytes.subarray(header.dataOffset), header.dataOffset, isComplete);
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        const line = countLines(bytes.subarray(0, error.offset)) + 1;
        const column = error.field === undefined ? "" : `, column ${error.field + 1}`;
        throw new SctError("file", `${source.name}, line ${line}${column}: ${error.message}`, { hint: error.hint });
      }
      if (isComplete) throw emptyFile(source);
      if (size >= MAX_RECORD_BYTES && !options.skip) throw longRecord(source, 1);
    }
  }

  async nextBlock(sizeBytes: number, buffers: BlockBuffers): Promise<Block | undefined> {
    for (let size = sizeBytes; !this.isComplete || this.unread.length > 0; size *= 2) {
      const buffer = buffers.take(this.isComplete ? Math.min(size, this.unread.length) : size);
      const kept = Math.min(this.unread.length, size);
      buffer.set(this.unread.subarray(0, kept));
      let length = kept;
      if (!this.isComplete && kept < size) {
        length += await fill(this.source, buffer.subarray(kept));
        this.isComplete = length < size;
      }
      const bytes = buffer.subarray(0, length);
      const isLast = this.isComplete && kept === this.unread.length;
      const end = isLast ? length : this.endOfWholeRecords(bytes);
      this.unread = kept < this.unread.length ? this.unread.subarray(end) : Uint8Array.from(bytes.subarray(end));
      this.offset += end;
      if (end > 0)
        return { bytes: bytes.subarray(0, end), offset: this.source.sizeBytes === null ? null : this.offset - end };
    }
    return undefined;
  }

  private endOfWholeRecords(bytes: Uint8Array): number {
    const { syntax } = this.header;
    // With no quote, any line end ends a record. Otherwise only reading from the start can tell.
    const lastLineEnd = bytes.includes(QUOTE) ? 0 : bytes.lastIndexOf(LINE_FEED) + 1;
    if (lastLineEnd > 0) return lastLineEnd;
    // Whoever reads the block meets the record that is too long, after any earlier fault, and knows its line.
    const asItIs = (): number => bytes.findLastIndex((byte) => byte < 0x80) + 1 || bytes.length;
    if (!syntax.trims && !syntax.escapes) {
      try {
        const scanner = sharedScanner().start(bytes, syntax.separator, false);
        while (scanner.advance());
        return scanner.next;
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        if (!(error instanceof QuoteFault)) return asItIs();
      }
    }
    return tidy(bytes, syntax, false).end || (bytes.length > MAX_RECORD_BYTES + 2 ? asItIs() : 0);
  }
}
