/** A text file as its header and then blocks of whole records, cut so that threads can read them independently. */

import { releasePages } from "../columns/vector/page-release";
import { LONG_BYTES, LONGEST_READ_BYTES } from "./fields/faults";
import { sharedWindow } from "./fields/window";
import type { FileStart } from "./file-start";
import type { BlockBuffers, Header, InputFile, TextBlock } from "./format";
import { type ByteSource, fill } from "./io/byte-source";

/** One of the sizes that a block grows through is just enough for the longest record. */
function grown(size: number): number {
  return size < LONGEST_READ_BYTES ? Math.min(size * 2, LONGEST_READ_BYTES) : Math.ceil(size * 1.25);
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
    start: FileStart,
  ) {
    this.offset = header.dataOffset ?? start.offset;
    [this.unread, this.isComplete] = [start.bytes.subarray(this.offset - start.offset), start.isComplete];
  }

  async nextBlock(sizeBytes: number, buffers: BlockBuffers): Promise<TextBlock | undefined> {
    const carried = this.unread;
    let buffer: Uint8Array | undefined;
    // An array that the last block left open is a fault, which needs a block to be found in.
    for (let size = sizeBytes; !this.isComplete || this.unread.length > 0 || this.isInArray; size = grown(size)) {
      const { unread, isInArray } = this;
      const kept = Math.min(unread.length, size);
      const wanted = this.isComplete ? kept : size;
      const isLong = size > sizeBytes && wanted > LONG_BYTES;
      if (!buffer || buffer.length < wanted) {
        const outgrown = buffer;
        buffer = isLong ? buffers.takeOversized(Math.max(wanted, LONGEST_READ_BYTES)) : buffers.take(wanted);
        buffer.set(unread.subarray(0, kept));
        if (outgrown) buffers.recycle(outgrown);
      } else if (unread.buffer !== buffer.buffer) buffer.set(unread.subarray(0, kept));
      const bytes = buffer.subarray(0, kept + (await fill(this.source, buffer.subarray(kept, wanted))));
      this.isComplete ||= bytes.length < wanted;
      const isLast = this.isComplete && kept === unread.length;
      const end = isLast ? bytes.length : await this.endOfWholeRecords(bytes, isLong);
      if (isLong) sharedWindow().shrink();
      if (kept < unread.length) this.unread = unread.subarray(end);
      else this.unread = end === 0 ? bytes : new Uint8Array(bytes.subarray(end));
      if (isLong) releasePages(carried.subarray(0, end));
      this.offset += end;
      this.isInArray &&= !isLast;
      const offset = this.source.sizeBytes === null ? null : this.offset - end;
      if (end > 0 || (isLast && isInArray)) return { bytes: bytes.subarray(0, end), offset, isInArray, isLast, isLong };
      await this.source.pacer.giveWay();
    }
    return undefined;
  }

  /** 0 if there is no whole record. With `isLong`, the first is known to be long. */
  protected abstract endOfWholeRecords(bytes: Uint8Array, isLong: boolean): number | Promise<number>;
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
