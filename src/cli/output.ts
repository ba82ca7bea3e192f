/** Standard output and standard error. Every byte is written, or the failure is reported. */
import { writeAll } from "../database";

const [STANDARD_OUTPUT, STANDARD_ERROR] = [1, 2];
const BUFFER_BYTES = 64 * 1024;

export class Output {
  private readonly buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  private length = 0;
  private isFlushDue = false;
  /** A failure in a flush that no statement was waiting for. */
  private failure: unknown;

  /** `awaitRoom` waits for a slow reader in a way that a signal can end. */
  constructor(private readonly awaitRoom: (handle: number, wanted: number) => number) {}

  write(data: Uint8Array | string): void {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    if (this.length + bytes.length > BUFFER_BYTES || this.failure) this.flush();
    if (bytes.length > BUFFER_BYTES) writeAll(STANDARD_OUTPUT, bytes, this.awaitRoom);
    else {
      this.buffer.set(bytes, this.length);
      this.length += bytes.length;
      this.flushSoon();
    }
  }

  flush(): void {
    const { failure, length } = this;
    [this.failure, this.length] = [undefined, 0];
    if (failure) throw failure;
    writeAll(STANDARD_OUTPUT, this.buffer.subarray(0, length), this.awaitRoom);
  }

  /** Writes to standard error, after the results so far. If that fails, there is nowhere left to say so. */
  tell(text: string): void {
    this.flushQuietly();
    try {
      writeAll(STANDARD_ERROR, Buffer.from(text), this.awaitRoom);
    } catch {}
  }

  /** A result must not sit in the buffer while a later statement takes its time. */
  private flushSoon(): void {
    if (this.isFlushDue) return;
    this.isFlushDue = true;
    setImmediate(() => {
      this.isFlushDue = false;
      this.flushQuietly();
    });
  }

  /** A failure is kept for the next write. */
  flushQuietly(): void {
    try {
      this.flush();
    } catch (error) {
      this.failure = error;
    }
  }
}
