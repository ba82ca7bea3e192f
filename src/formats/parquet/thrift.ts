/** Thrift's compact protocol, in which Parquet has its footer and the headers of its pages. */
import { decodeText, encodeText } from "../../columns/types/text";

/** Something in a file that cannot be so. Whoever knows the file and the column names them. */
export class Damage extends Error {}
export class CutShort extends Damage {}

const [TRUE, FALSE, BYTE, SHORT, INT, LONG, DOUBLE, BINARY, LIST, SET, MAP, STRUCT, UUID] = [
  1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13,
];
const MOST_DEPTH = 24;

type Item = number | boolean | Uint8Array | Struct | Item[] | undefined;

/** Fields by their numbers. Each is checked for its kind as it is asked for. */
export class Struct {
  readonly items: Item[] = [];

  has(field: number): boolean {
    return this.items[field] !== undefined;
  }

  /** A whole number that is not negative. */
  count(field: number, what: string, fallback?: number): number {
    const item = this.items[field] ?? fallback;
    if (typeof item === "number" && item >= 0 && item <= Number.MAX_SAFE_INTEGER) return item;
    throw new Damage(`${what} is ${item === undefined ? "missing" : "wrong"}`);
  }

  number(field: number): number | undefined {
    const item = this.items[field];
    return typeof item === "number" ? item : undefined;
  }

  flag(field: number): boolean | undefined {
    const item = this.items[field];
    return typeof item === "boolean" ? item : undefined;
  }

  bytes(field: number): Uint8Array | undefined {
    const item = this.items[field];
    return item instanceof Uint8Array ? item : undefined;
  }

  text(field: number): string {
    const bytes = this.bytes(field);
    return bytes ? decodeText(bytes, 0, bytes.length) : "";
  }

  struct(field: number): Struct | undefined {
    const item = this.items[field];
    return item instanceof Struct ? item : undefined;
  }

  list(field: number): Item[] {
    const item = this.items[field];
    return Array.isArray(item) ? item : [];
  }

  structs(field: number, what: string): Struct[] {
    const items = this.items[field];
    if (Array.isArray(items) && items.every((item) => item instanceof Struct)) return items;
    throw new Damage(`the list of ${what} is missing`);
  }
}

export class ThriftReader {
  at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  struct(depth = 0): Struct {
    const struct = new Struct();
    let field = 0;
    for (let header = this.byte(); header !== 0; header = this.byte()) {
      field = header > 15 ? field + (header >> 4) : this.signed();
      const kind = header & 15;
      const item = kind === TRUE || kind === FALSE ? kind === TRUE : this.item(kind, depth);
      if (field >= 0 && field < 64) struct.items[field] = item;
    }
    return struct;
  }

  private item(kind: number, depth: number): Item {
    if (kind >= SHORT && kind <= LONG) return this.signed();
    if (kind === BINARY) return this.take(this.varint());
    if (depth > MOST_DEPTH) throw new Damage("its description is nested too deeply");
    if (kind === STRUCT) return this.struct(depth + 1);
    if (kind === TRUE || kind === FALSE) return this.byte() === TRUE;
    if (kind === BYTE) return this.byte();
    if (kind === DOUBLE || kind === UUID) return void this.take(kind === DOUBLE ? 8 : 16);
    if (kind !== LIST && kind !== SET && kind !== MAP) throw new Damage("its description has a value of no known kind");
    // Each item takes a byte at least, so a wrong length runs into the end.
    const items: Item[] = [];
    if (kind === MAP) {
      const pairs = this.varint();
      for (let [left, kinds] = [pairs, pairs > 0 ? this.byte() : 0]; left > 0; left--)
        items.push(this.item(kinds >> 4, depth + 1), this.item(kinds & 15, depth + 1));
      return items;
    }
    const header = this.byte();
    for (let left = header >> 4 === 15 ? this.varint() : header >> 4; left > 0; left--)
      items.push(this.item(header & 15, depth + 1));
    return items;
  }

  private byte(): number {
    if (this.at >= this.bytes.length) throw new CutShort("its description is cut short");
    return this.bytes[this.at++];
  }

  private take(length: number): Uint8Array {
    if (length > this.bytes.length - this.at) throw new CutShort("its description is cut short");
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  private varint(): number {
    const { bytes } = this;
    let value = 0;
    for (let scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.at < bytes.length ? bytes[this.at++] : this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new Damage("its description has a number that is too long");
  }

  private signed(): number {
    const value = this.varint();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }
}

/** A number is 32 bits wide, and a BigInt 64. An object is a struct, keyed by its fields' numbers. */
export type Writable = number | bigint | boolean | string | Uint8Array | readonly Writable[] | Fields;
export interface Fields {
  readonly [field: number]: Writable | undefined;
}

function kindOf(value: Writable): number {
  if (typeof value === "boolean") return value ? TRUE : FALSE;
  if (typeof value === "number" || typeof value === "bigint") return typeof value === "number" ? INT : LONG;
  return typeof value === "string" || value instanceof Uint8Array ? BINARY : Array.isArray(value) ? LIST : STRUCT;
}

function writeVarint(value: number, out: number[]): void {
  let rest = value;
  for (; rest > 127; rest = Math.floor(rest / 128)) out.push((rest % 128) + 128);
  out.push(rest);
}

function write(value: Writable, out: number[]): void {
  if (typeof value === "number" || typeof value === "bigint")
    writeVarint(value < 0 ? -2 * Number(value) - 1 : 2 * Number(value), out);
  else if (typeof value === "string") write(encodeText(value), out);
  else if (value instanceof Uint8Array) {
    writeVarint(value.length, out);
    for (const byte of value) out.push(byte);
  } else if (Array.isArray(value)) {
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
  const out: number[] = [];
  write(struct, out);
  return new Uint8Array(out);
}
