/** Reads Thrift's compact protocol, in which Parquet has its footer and the headers of its pages. */
import { decodeText } from "../../columns/types/text";
import { plural } from "../../errors";

/** Something in a file that cannot be so. Whoever knows the file and the column names them. */
export class Damage extends Error {}
export class CutShort extends Damage {}

/** Something in a file that may be so, but is more than can be read. */
export class Excess extends Error {
  constructor(
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}

export const [TRUE, FALSE, BYTE, SHORT, INT, LONG, DOUBLE, BINARY, LIST, SET, MAP, STRUCT, UUID] = [
  1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13,
];
const MOST_DEPTH = 24;
/** What one reader may make, at some hundreds of bytes for a struct. */
const [MOST_STRUCTS, MOST_LIST_ITEMS] = [400_000, 2_000_000];

type Item = number | boolean | Uint8Array | Struct | Item[] | LazyStructs | undefined;

/** A list whose structs are read only as they are asked for. */
export class LazyStructs {
  constructor(
    private readonly bytes: Uint8Array,
    private readonly starts: Uint32Array,
  ) {}

  get length(): number {
    return this.starts.length;
  }

  at(index: number): Struct {
    const reader = new ThriftReader(this.bytes);
    reader.at = this.starts[index];
    return reader.struct();
  }
}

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

  lazyStructs(field: number, what: string): LazyStructs {
    const items = this.items[field];
    if (items instanceof LazyStructs) return items;
    throw new Damage(`the list of ${what} is missing`);
  }

  structs(field: number, what: string): Struct[] {
    const items = this.items[field];
    if (Array.isArray(items) && items.every((item) => item instanceof Struct)) return items;
    throw new Damage(`the list of ${what} is missing`);
  }
}

function tooMany(): Excess {
  return new Excess(
    `its description lists more than the limit of ${plural(MOST_STRUCTS, "column")}, row groups or pages`,
    "write it again with fewer columns or larger row groups, or as several files",
  );
}

export class ThriftReader {
  at = 0;
  private structs = 0;
  private listItems = 0;

  /** The lists in the structs at `lazyDepth` are `LazyStructs`, if they are empty or of structs. */
  constructor(
    private readonly bytes: Uint8Array,
    private readonly lazyDepth = -1,
  ) {}

  struct(depth = 0): Struct {
    if (++this.structs > MOST_STRUCTS) throw tooMany();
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
    if (kind !== LIST && kind !== SET) return void this.skip(kind, depth);
    const header = this.byte();
    const [count, items]: [number, Item[]] = [this.lengthOf(header), []];
    if (depth === this.lazyDepth && (count === 0 || (header & 15) === STRUCT)) return this.lazyStructs(count, depth);
    this.listItems += count;
    if (this.listItems > MOST_LIST_ITEMS) throw tooMany();
    while (items.length < count) items.push(this.item(header & 15, depth + 1));
    return items;
  }

  private lazyStructs(count: number, depth: number): LazyStructs {
    if (count > MOST_STRUCTS) throw tooMany();
    const starts = new Uint32Array(count);
    for (let index = 0; index < count; index++) {
      starts[index] = this.at;
      this.skip(STRUCT, depth + 1);
    }
    return new LazyStructs(this.bytes, starts);
  }

  private skip(kind: number, depth: number): void {
    if (kind >= SHORT && kind <= LONG) this.varint();
    else if (kind === BINARY) this.pass(this.varint());
    else if (depth > MOST_DEPTH) throw new Damage("its description is nested too deeply");
    else if (kind === STRUCT) {
      for (let header = this.byte(); header !== 0; header = this.byte()) {
        if (header <= 15) this.varint();
        if ((header & 15) !== TRUE && (header & 15) !== FALSE) this.skip(header & 15, depth + 1);
      }
    } else if (kind === LIST || kind === SET) {
      const header = this.byte();
      for (let left = this.lengthOf(header); left > 0; left--) this.skip(header & 15, depth + 1);
    } else if (kind === MAP) {
      const pairs = this.varint();
      for (let [left, kinds] = [pairs, pairs > 0 ? this.byte() : 0]; left > 0; left--) {
        this.skip(kinds >> 4, depth + 1);
        this.skip(kinds & 15, depth + 1);
      }
    } else if (kind >= TRUE && kind <= UUID) this.pass(kind === DOUBLE ? 8 : kind === UUID ? 16 : 1);
    else throw new Damage("its description has a value of no known kind");
  }

  /** Each item takes a byte at least. */
  private lengthOf(header: number): number {
    const length = header >> 4 === 15 ? this.varint() : header >> 4;
    if (length > this.bytes.length - this.at) throw new CutShort("its description is cut short");
    return length;
  }

  private byte(): number {
    if (this.at >= this.bytes.length) throw new CutShort("its description is cut short");
    return this.bytes[this.at++];
  }

  private pass(length: number): void {
    if (length > this.bytes.length - this.at) throw new CutShort("its description is cut short");
    this.at += length;
  }

  private take(length: number): Uint8Array {
    this.pass(length);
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
