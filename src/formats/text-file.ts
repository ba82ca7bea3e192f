/** A text file as its header and then blocks of whole records, cut so that threads can read them independently. */
import type { BlockBuffers, Header, InputFile, TextBlock } from "./format";
import { type ByteSource, fill } from "./io/byte-source";

export const FIRST_READ_BYTES = 128 * 1024;

/** The first bytes of a file. */
export interface Start {
  readonly bytes: Uint8Array;
  readonly isComplete: boolean;
}

/** Ever more of a file's first bytes, until there are no more. */
export async function* startsOf(source: ByteSource, firstReadBytes = FIRST_READ_BYTES): AsyncGenerator<Start> {
  let [bytes, isComplete] = [new Uint8Array(0), false];
  for (let size = firstReadBytes; !isComplete; size *= 4) {
    const longer = new Uint8Array(size);
    longer.set(bytes);
    bytes = longer.subarray(0, bytes.length + (await fill(source, longer.subarray(bytes.length))));
    isComplete = bytes.length < size;
    yield { bytes, isComplete };
  }
}

/** For bytes that hold a fault. Whoever reads the block meets it, after any earlier one, and knows its line. */
export function wholeCharacters(bytes: Uint8Array): number {
  return bytes.findLastIndex((byte) => byte < 0x80) + 1 || bytes.length;
}

export abstract class TextFile implements InputFile {
  /** Read from the source, but not yet part of a block; and where that starts. */
  private unread: Uint8Array;
  private offset: number;
  private isComplete: boolean;
  /** The next block starts inside a JSON array. */
  protected isInArray = false;

  constructor(
    readonly source: ByteSource,
    readonly header: Header,
    start: Start,
    dataOffset: number,
  ) {
    [this.unread, this.offset, this.isComplete] = [start.bytes.subarray(dataOffset), dataOffset, start.isComplete];
  }

  async nextBlock(sizeBytes: number, buffers: BlockBuffers): Promise<TextBlock | undefined> {
    // An array that the last block left open is a fault, which needs a block to be found in.
    for (let size = sizeBytes; !this.isComplete || this.unread.length > 0 || this.isInArray; size *= 2) {
      const buffer = buffers.take(this.isComplete ? Math.min(size, this.unread.length) : size);
      const kept = Math.min(this.unread.length, size);
      buffer.set(this.unread.subarray(0, kept));
      let length = kept;
      if (!this.isComplete && kept < size) {
        length += await fill(this.source, buffer.subarray(kept));
        this.isComplete = length < size;
      }
      const [bytes, { isInArray }] = [buffer.subarray(0, length), this];
      const isLast = this.isComplete && kept === this.unread.length;
      const end = isLast ? length : this.endOfWholeRecords(bytes);
      this.unread = kept < this.unread.length ? this.unread.subarray(end) : new Uint8Array(bytes.subarray(end));
      this.offset += end;
      this.isInArray &&= !isLast;
      const offset = this.source.sizeBytes === null ? null : this.offset - end;
      if (end > 0 || (isLast && isInArray)) return { bytes: bytes.subarray(0, end), offset, isInArray, isLast };
    }
    return undefined;
  }

  /** 0 if there is no whole record. */
  protected abstract endOfWholeRecords(bytes: Uint8Array): number;
}

/** A file with no row, and so no columns. */
export function emptyInput(source: ByteSource): InputFile {
  const header: Header = {
    names: [],
    hasNames: true,
    syntax: { separator: 0, isNumbered: true },
    unit: "line",
    lines: 0,
    rowBytes: 1,
    sample: [],
    notes: [],
    detected: [],
  };
  return { source, header, nextBlock: async () => undefined };
}
