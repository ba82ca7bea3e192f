/**
 * The messages of PostgreSQL's protocol, version 3. Each is one letter, a 4-byte length that counts itself, and fields:
 * big-endian integers, UTF-8 texts that end with a zero byte, and values that follow their length.
 */
import { SctError } from "../errors";

export const PROTOCOL_VERSION = 3 << 16;
/** These stand in a first message where the version does. */
export const REQUESTS = { cancel: 80_877_102, tls: 80_877_103, gss: 80_877_104 };
/** The first field of an `R` message. */
export const AUTHENTICATION = { done: 0, offer: 10, challenge: 11, signature: 12 };

/** Ends its connection, after the other side has been told why. */
export class Fatal extends SctError {}

export function malformed(problem: string): Fatal {
  return new Fatal("network", `the message is malformed: ${problem}`, { sqlState: "08P01" });
}

const UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

export function textOf(bytes: Uint8Array): string {
  try {
    return UTF8.decode(bytes);
  } catch {
    throw new SctError("value", "the text is not UTF-8", { sqlState: "22021" });
  }
}

export class Message {
  private at = 0;

  /** A connection's first message has no letter. */
  constructor(
    readonly letter: string,
    private readonly body: Buffer,
  ) {}

  get leftBytes(): number {
    return this.body.length - this.at;
  }

  bytes(length = this.leftBytes): Buffer {
    if (length < 0 || length > this.leftBytes) throw malformed("a field runs past its end");
    this.at += length;
    return this.body.subarray(this.at - length, this.at);
  }

  character(): string {
    return String.fromCharCode(this.bytes(1)[0]);
  }

  uint16(): number {
    return this.bytes(2).readUInt16BE();
  }

  int32(): number {
    return this.bytes(4).readInt32BE();
  }

  text(): string {
    const end = this.body.indexOf(0, this.at);
    if (end < 0) throw malformed("a text has no end");
    return textOf(this.bytes(end - this.at + 1).subarray(0, -1));
  }

  /** Null for NULL. */
  value(): Buffer | null {
    const length = this.int32();
    return length === -1 ? null : this.bytes(length);
  }

  /** A count, and that many items. */
  list<Item>(read: () => Item): Item[] {
    return Array.from({ length: this.uint16() }, read);
  }

  end(): void {
    if (this.leftBytes > 0) throw malformed("it is longer than its fields");
  }
}

const FIRST_BYTES = 2 ** 14;

/** Messages on their way out. */
export class Outbox {
  sizeBytes = 0;
  private buffer = Buffer.allocUnsafe(FIRST_BYTES);
  private lengthAt = -1;

  /** Starts a message, and so ends the one before. */
  start(letter: string): this {
    this.finish();
    this.raw(letter);
    this.lengthAt = this.sizeBytes;
    return this.int32(0);
  }

  uint16(value: number): this {
    this.sizeBytes = this.room(2).writeUInt16BE(value, this.sizeBytes);
    return this;
  }

  int32(value: number): this {
    this.sizeBytes = this.room(4).writeInt32BE(value, this.sizeBytes);
    return this;
  }

  raw(data: string | Uint8Array): this {
    if (typeof data === "string") {
      const buffer = this.room(data.length < FIRST_BYTES ? data.length * 3 : Buffer.byteLength(data));
      this.sizeBytes += buffer.write(data, this.sizeBytes);
    } else {
      this.room(data.length).set(data, this.sizeBytes);
      this.sizeBytes += data.length;
    }
    return this;
  }

  text(text: string): this {
    return this.raw(`${text.replaceAll("\0", "\ufffd")}\0`);
  }

  value(data: string | Uint8Array | null): this {
    const start = this.int32(-1).sizeBytes;
    if (data !== null) this.raw(data).buffer.writeInt32BE(this.sizeBytes - start, start - 4);
    return this;
  }

  /** All that has been written, which is then forgotten. */
  take(): Buffer {
    this.finish();
    const bytes = Buffer.from(this.buffer.subarray(0, this.sizeBytes));
    if (this.buffer.length > FIRST_BYTES * 16) this.buffer = Buffer.allocUnsafe(FIRST_BYTES);
    this.sizeBytes = 0;
    return bytes;
  }

  private finish(): void {
    if (this.lengthAt >= 0) this.buffer.writeInt32BE(this.sizeBytes - this.lengthAt, this.lengthAt);
    this.lengthAt = -1;
  }

  private room(length: number): Buffer {
    if (this.sizeBytes + length > this.buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.sizeBytes + length, this.buffer.length * 2));
      this.buffer.copy(larger, 0, 0, this.sizeBytes);
      this.buffer = larger;
    }
    return this.buffer;
  }
}
