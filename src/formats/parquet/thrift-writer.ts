/** Writes Thrift's compact protocol. */
import { encodeText } from "../../columns/types/text";
import { BINARY, FALSE, INT, LIST, LONG, STRUCT, TRUE } from "./thrift";

/** A struct that has been made into bytes already, which take far less memory. */
export class Written {
  constructor(readonly bytes: Uint8Array) {}
}

/** A number is 32 bits wide, and a BigInt 64. An object is a struct, keyed by its fields' numbers. */
export type Writable = Written | number | bigint | boolean | string | Uint8Array | readonly Writable[] | Fields;
export interface Fields {
  readonly [field: number]: Writable | undefined;
}

function kindOf(value: Writable): number {
  if (typeof value === "boolean") return value ? TRUE : FALSE;
  if (typeof value === "number" || typeof value === "bigint") return typeof value === "number" ? INT : LONG;
  return typeof value === "string" || value instanceof Uint8Array ? BINARY : Array.isArray(value) ? LIST : STRUCT;
}

class Output {
  bytes: Uint8Array = new Uint8Array(64);
  length = 0;

  push(byte: number): void {
    if (this.length === this.bytes.length) this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  append(bytes: Uint8Array): void {
    if (this.length + bytes.length > this.bytes.length) this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  private reserve(sizeBytes: number): void {
    const longer = new Uint8Array(Math.max(this.length + sizeBytes, this.length * 2));
    longer.set(this.bytes);
    this.bytes = longer;
  }
}

function writeVarint(value: number, out: Output): void {
  let rest = value;
  for (; rest > 127; rest = Math.floor(rest / 128)) out.push((rest % 128) + 128);
  out.push(rest);
}

function write(value: Writable, out: Output): void {
  if (typeof value === "number" || typeof value === "bigint")
    writeVarint(value < 0 ? -2 * Number(value) - 1 : 2 * Number(value), out);
  else if (typeof value === "string") write(encodeText(value), out);
  else if (value instanceof Uint8Array) {
    writeVarint(value.length, out);
    out.append(value);
  } else if (value instanceof Written) out.append(value.bytes);
  else if (Array.isArray(value)) {
    out.push((Math.min(15, value.length) << 4) | kindOf(value[0] ?? {}));
    if (value.length >= 15) writeVarint(value.length, out);
    for (const item of value) write(item, out);
  } else if (typeof value !== "boolean") {
    let last = 0;
    // None of the structs that we write leaves out as many as fifteen fields in a row.
    for (const [field, item] of Object.entries(value as Record<number, Writable | undefined>)) {
      if (item === undefined) continue;
      out.push(((Number(field) - last) << 4) | kindOf(item));
      write(item, out);
      last = Number(field);
    }
    out.push(0);
  }
}

export function thriftBytes(struct: Fields): Uint8Array {
  const out = new Output();
  write(struct, out);
  return out.bytes.slice(0, out.length);
}
