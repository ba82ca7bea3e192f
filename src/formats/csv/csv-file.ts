/** A CSV file as its header and then blocks of whole records, cut so that threads can read them independently. */
import { allocateShared } from "../../columns/arrays";
import { quote, SctError } from "../../errors";
import { type ByteSource, fill } from "../byte-source";
import { type CsvOptions, type Header, readHeader } from "./header";
import { countLines, Fault, LINE_FEED, QUOTE, sharedScanner } from "./records";

export interface Block {
  /** In shared memory, which `recycle` hands on to a later block. */
  readonly bytes: Uint8Array;
  /** Where it starts in the source. */
  readonly offset: number;
}

/** A `Fault` as plain data, with its line counted from the start of its block. */
export interface LineFault {
  readonly line: number;
  readonly message: string;
  readonly hint?: string;
  readonly field?: number;
}

export function toLineFault({ offset, message, hint, field }: Fault, bytes: Uint8Array): LineFault {
  return { line: countLines(bytes.subarray(0, offset)) + 1, message, hint, field };
}

function describe(source: ByteSource, fault: LineFault, linesBefore: number, names: string[]): SctError {
  const name = names[fault.field ?? -1];
  const column = fault.field === undefined ? "" : `, column ${fault.field + 1}${name ? ` (${quote(name)})` : ""}`;
  return new SctError("file", `${source.name}, line ${linesBefore + fault.line}${column}: ${fault.message}`, {
    hint: fault.hint,
  });
}

const FIRST_READ_BYTES = 256 * 1024;

export class CsvFile {
  private readonly spare: Uint8Array[] = [];
  private offset: number;

  private constructor(
    readonly source: ByteSource,
    readonly header: Header,
    /** Read from the source, but not yet part of a block. */
    private unread: Uint8Array,
    private isComplete: boolean,
  ) {
    this.offset = header.dataOffset;
  }

  static async open(source: ByteSource, options: CsvOptions, firstReadBytes = FIRST_READ_BYTES): Promise<CsvFile> {
    let bytes = new Uint8Array(0);
    for (let size = firstReadBytes; ; size *= 4) {
      const longer = new Uint8Array(size);
      longer.set(bytes);
      bytes = longer.subarray(0, bytes.length + (await fill(source, longer.subarray(bytes.length))));
      const isComplete = bytes.length < size;
      try {
        const header = readHeader(sharedScanner(), bytes, isComplete, options);
        if (header) return new CsvFile(source, header, bytes.subarray(header.dataOffset), isComplete);
      } catch (error) {
        throw error instanceof Fault ? describe(source, toLineFault(error, bytes), 0, []) : error;
      }
      if (isComplete)
        throw new SctError("file", `${source.name} is empty`, { hint: "a file needs a header line or a row" });
    }
  }

  /** The error for a fault in a block that comes after `linesBefore` lines of rows. */
  errorFor(fault: LineFault, linesBefore: number): SctError {
    return describe(this.source, fault, this.header.lines + linesBefore, this.header.names);
  }

  /** A block of about `sizeBytes`, or of one record if that is longer. Undefined at the end. */
  async nextBlock(sizeBytes: number): Promise<Block | undefined> {
    for (let size = sizeBytes; ; size *= 2) {
      const buffer = this.buffer(size);
      const kept = Math.min(this.unread.length, size);
      buffer.set(this.unread.subarray(0, kept));
      let length = kept;
      if (!this.isComplete && kept < size) {
        length += await fill(this.source, buffer.subarray(kept));
        this.isComplete = length < size;
      }
      if (length === 0) return undefined;
      const bytes = buffer.subarray(0, length);
      const isLast = this.isComplete && kept === this.unread.length;
      const end = isLast ? length : this.endOfWholeRecords(bytes);
      this.unread = kept < this.unread.length ? this.unread.subarray(end) : Uint8Array.from(bytes.subarray(end));
      this.offset += end;
      if (end > 0) return { bytes: bytes.subarray(0, end), offset: this.offset - end };
    }
  }

  /** Shared memory for a block. Fresh memory is slow to touch, so it is used again. */
  buffer(sizeBytes: number): Uint8Array {
    const spare = this.spare.pop();
    return spare && spare.length >= sizeBytes ? spare.subarray(0, sizeBytes) : allocateShared(Uint8Array, sizeBytes);
  }

  recycle(bytes: Uint8Array): void {
    this.spare.push(new Uint8Array(bytes.buffer));
  }

  private endOfWholeRecords(bytes: Uint8Array): number {
    // With no quote, any line end ends a record. Otherwise only reading from the start can tell.
    const lastLineEnd = bytes.includes(QUOTE) ? 0 : bytes.lastIndexOf(LINE_FEED) + 1;
    if (lastLineEnd > 0) return lastLineEnd;
    try {
      const scanner = sharedScanner().start(bytes, this.header.separator, false);
      while (scanner.advance());
      return scanner.next;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      // Whoever reads the block meets the same fault, after any earlier one, and knows its line.
      return bytes.findLastIndex((byte) => byte < 0x80) + 1 || bytes.length;
    }
  }
}
