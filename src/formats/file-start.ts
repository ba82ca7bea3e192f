/** The first bytes of a text file that are still of interest. There are more as a reader needs them, up to a record's limit. */

import { releasePages, untouchedBytes } from "../columns/vector/page-release";
import { countLines, LINE_FEED, LONG_BYTES, LONGEST_READ_BYTES, RETURN, skipLines } from "./fields/faults";
import { type ByteSource, fill } from "./io/byte-source";
import { startsWith } from "./io/streams";

export const FIRST_READ_BYTES = 128 * 1024;
export const BYTE_ORDER_MARK = "\xef\xbb\xbf";

export class FileStart {
  bytes: Uint8Array = new Uint8Array(0);
  isComplete = false;
  /** The bytes and the lines that have been passed. */
  offset = 0;
  lines = 0;

  private constructor(
    private readonly source: ByteSource,
    private readonly leastBytes: number,
  ) {}

  /** It starts after any byte-order mark. */
  static async of(source: ByteSource, firstReadBytes = FIRST_READ_BYTES): Promise<FileStart> {
    const start = new FileStart(source, Math.max(BYTE_ORDER_MARK.length, firstReadBytes));
    await start.grow();
    if (startsWith(start.bytes, BYTE_ORDER_MARK)) await start.pass(BYTE_ORDER_MARK.length);
    return start;
  }

  async grow(): Promise<void> {
    const { bytes } = this;
    const size = Math.min(Math.max(this.leastBytes, bytes.length * 4), LONGEST_READ_BYTES);
    const hasRoom = bytes.byteOffset + size <= bytes.buffer.byteLength;
    // Only what is written to takes up memory, so a long record gets all its room at once.
    const longer = hasRoom
      ? new Uint8Array(bytes.buffer, bytes.byteOffset, size)
      : untouchedBytes(size > LONG_BYTES ? LONGEST_READ_BYTES : size).subarray(0, size);
    if (!hasRoom) longer.set(bytes);
    if (!hasRoom && size > LONG_BYTES && !this.source.resources.disposed)
      this.source.resources.adopt(new Uint8Array(longer.buffer), releasePages);
    this.bytes = longer.subarray(0, bytes.length + (await fill(this.source, longer.subarray(bytes.length))));
    this.isComplete = this.bytes.length < size;
  }

  /** `count` must leave a byte, unless there is no more or it ends a line. */
  async pass(count: number): Promise<void> {
    const { bytes } = this;
    const splitsLineEnd = bytes[count - 1] === RETURN && bytes[count] === LINE_FEED;
    this.lines += countLines(bytes.subarray(0, count)) - (splitsLineEnd ? 1 : 0);
    [this.bytes, this.offset] = [bytes.subarray(count), this.offset + count];
    if (!this.isComplete && this.bytes.length * 2 < this.leastBytes) await this.grow();
  }

  async passLines(count: number): Promise<void> {
    for (const last = this.lines + count; this.lines < last && this.bytes.length > 0; ) {
      const end = skipLines(this.bytes, 0, last - this.lines);
      await this.pass(Math.min(end, this.bytes.length - (this.isComplete ? 0 : 1)));
    }
  }
}
