/** Little-endian numbers, text and single values, as every file writes them. */

import { decodeText, encodeTextInto } from "../../columns/types/text";
import type { Value } from "../../columns/types/types";
import { viewOf } from "../../columns/vector/arrays";

const TAGS = { null: 0, int32: 1, double: 2, digits: 3, text: 4 };

export class ByteWriter {
  length = 0;
  private bytes: Uint8Array = new Uint8Array(256);
  private view: DataView = viewOf(this.bytes);

  /** Good until the next write. */
  written(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  uint8(value: number): void {
    const offset = this.advance(1);
    this.bytes[offset] = value;
  }

  uint32(value: number): void {
    const offset = this.advance(4);
    this.view.setUint32(offset, value, true);
  }

  double(value: number): void {
    const offset = this.advance(8);
    this.view.setFloat64(offset, value, true);
  }

  raw(bytes: Uint8Array): void {
    const offset = this.advance(bytes.length);
    this.bytes.set(bytes, offset);
  }

  text(text: string): void {
    const length = Buffer.byteLength(text);
    this.uint32(length);
    const offset = this.advance(length);
    if (length > 0) encodeTextInto(text, this.bytes, offset);
  }

  value(value: Value): void {
    if (value === null) {
      this.uint8(TAGS.null);
    } else if (typeof value !== "number") {
      this.uint8(typeof value === "string" ? TAGS.text : TAGS.digits);
      this.text(String(value));
    } else if ((value | 0) === value) {
      this.uint8(TAGS.int32);
      this.uint32(value);
    } else {
      this.uint8(TAGS.double);
      this.double(value);
    }
  }

  private advance(count: number): number {
    const offset = this.length;
    this.length += count;
    if (this.length > this.bytes.length) {
      const larger = new Uint8Array(Math.max(this.length, this.bytes.length * 2));
      larger.set(this.bytes);
      this.bytes = larger;
      this.view = viewOf(larger);
    }
    return offset;
  }
}

/** Reads bytes whose checksum has been verified. */
export class ByteReader {
  private offset = 0;
  private readonly view: DataView;

  constructor(private readonly bytes: Uint8Array) {
    this.view = viewOf(bytes);
  }

  get position(): number {
    return this.offset;
  }

  get atEnd(): boolean {
    return this.offset >= this.bytes.length;
  }

  uint8(): number {
    return this.view.getUint8(this.advance(1));
  }

  uint32(): number {
    return this.view.getUint32(this.advance(4), true);
  }

  double(): number {
    return this.view.getFloat64(this.advance(8), true);
  }

  raw(length: number): Uint8Array {
    return this.bytes.subarray(this.advance(length), this.offset);
  }

  text(): string {
    return decodeText(this.bytes, this.advance(this.uint32()), this.offset);
  }

  value(): Value {
    const tag = this.uint8();
    if (tag === TAGS.null) return null;
    if (tag === TAGS.int32) return this.uint32() | 0;
    if (tag === TAGS.double) return this.double();
    return tag === TAGS.digits ? BigInt(this.text()) : this.text();
  }

  private advance(count: number): number {
    this.offset += count;
    return this.offset - count;
  }
}
