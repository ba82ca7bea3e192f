/** Hands out the same bytes again and again, since touching fresh memory costs more than most loops do. */
import type { Allocator } from "./arrays";
import { onLargePages } from "./large-pages";

export class BumpAllocator {
  buffer = new ArrayBuffer(0);
  /** Setting it back gives up the arrays that have been handed out since. */
  usedBytes = 0;

  /** The array holds anything. */
  readonly allocate: Allocator = (kind, length) => {
    const offset = this.usedBytes;
    this.usedBytes += Math.ceil((length * kind.BYTES_PER_ELEMENT) / 8) * 8;
    if (this.usedBytes > this.buffer.byteLength) this.buffer = onLargePages(new Uint8Array(this.usedBytes * 2)).buffer;
    return new kind(this.buffer, offset, length);
  };
}
