/** Reads some rows of a row group, on any thread. A column's page is decoded only if its values are asked for. */

import type { Range } from "../../columns/types/exact";
import { MAX_SAFE } from "../../columns/types/exact";
import { physicalType, rangeOfType, TEXT, type Type, type Value } from "../../columns/types/types";
import type { Allocator, ArrayKind, NumberArray } from "../../columns/vector/arrays";
import { extremesOf } from "../../columns/vector/bounds";
import { onLargePages } from "../../columns/vector/large-pages";
import { limbCountFor, limbRanges } from "../../columns/vector/limbs";
import { type Vector, vectorOf } from "../../columns/vector/vector";
import { type FileReference, type ReadAt, withFile } from "../io/file-reference";
import { type ColumnChunk, naming } from "./footer";
import { NestedReader } from "./nested";
import { type Page, PageReader } from "./pages";
import { isFlat, type SchemaNode } from "./schema";
import { rowsOf } from "./values";

export interface StoredField {
  readonly node: SchemaNode;
  readonly chunks: readonly ColumnChunk[];
}

/** Plain data. */
export interface RowRange {
  readonly file: FileReference;
  /** The row group's first row in the file, and the wanted rows in the group. */
  readonly firstRow: number;
  readonly start: number;
  readonly end: number;
  /** Null for a column that is not wanted. */
  readonly fields: readonly (StoredField | null)[];
}

/** Some of the rows. What `column` gives is good until the next piece comes. */
export interface Piece {
  readonly firstRow: number;
  readonly rows: number;
  column(field: number): Vector;
}

/** A piece's columns stay in the processor's cache while a pipeline works on them. */
const [PIECE_ROWS, NESTED_ROWS] = [16_384, 4096];

/** Holds one column's page after another. Touching fresh memory would cost more than decoding does. */
class PageMemory {
  private buffer = new ArrayBuffer(0);
  usedBytes = 0;

  readonly allocator: Allocator = <Kind extends NumberArray>(kind: ArrayKind<Kind>, length: number): Kind => {
    const offset = this.usedBytes;
    this.usedBytes += Math.ceil((length * kind.BYTES_PER_ELEMENT) / 8) * 8;
    if (this.usedBytes > this.buffer.byteLength)
      this.buffer = onLargePages(new Uint8Array(Math.ceil(this.usedBytes / 8) * 10)).buffer;
    return new kind(this.buffer, offset, length);
  };
}

/** By the order of the wanted columns. The collector may have it between one row group and the next. */
let memories = new WeakRef<PageMemory[]>([]);

interface Cursor {
  /** The first row after `row` that needs another page. */
  endFrom(row: number): number;
  read(start: number, end: number): Vector;
}

function flatCursor(read: ReadAt, { node, chunks }: StoredField, memory: PageMemory): Cursor {
  const pages = new PageReader(read, node, chunks[0]);
  let decoded: { page: Page; start: number } | undefined;
  return {
    endFrom(row) {
      pages.seek(row);
      return pages.end;
    },
    read(start, end) {
      if (decoded?.start !== pages.start) {
        memory.usedBytes = 0;
        decoded = { page: pages.decode(memory.allocator), start: pages.start };
      }
      return rowsOf(decoded.page.values, start - pages.start, end - pages.start);
    },
  };
}

function nestedCursor(read: ReadAt, { node, chunks }: StoredField): Cursor {
  const reader = new NestedReader(read, node, chunks);
  let next = 0;
  return {
    endFrom: (row) => row + NESTED_ROWS,
    read(start, end) {
      for (; next < start; next++) reader.skip();
      const values: Value[] = [];
      for (; next < end; next++) values.push(reader.next());
      return vectorOf(TEXT, values);
    },
  };
}

/** A piece ends where a page of any wanted column does, so no values are copied to make one. */
export function readRowRange(range: RowRange, mostRows: number, consume: (piece: Piece) => void): void {
  const { file, fields, firstRow } = range;
  const free = memories.deref() ?? [];
  memories = new WeakRef(free);
  withFile(file, (read) => {
    let wanted = 0;
    const cursors = fields.map((field) => {
      if (!field || !isFlat(field.node)) return field && nestedCursor(read, field);
      free[wanted] ??= new PageMemory();
      return flatCursor(read, field, free[wanted++]);
    });
    const named = <Result>(field: number, work: () => Result): Result => naming(file, fields[field]?.node.name, work);
    for (let next = range.start; next < range.end; ) {
      const [start, vectors]: [number, Vector[]] = [next, []];
      const end = cursors.reduce(
        (least, cursor, field) =>
          cursor
            ? Math.min(
                least,
                named(field, () => cursor.endFrom(start)),
              )
            : least,
        Math.min(range.end, start + Math.min(mostRows, PIECE_ROWS)),
      );
      const column = (field: number): Vector => {
        vectors[field] ??= named(field, () => (cursors[field] as Cursor).read(start, end));
        return vectors[field];
      };
      consume({ firstRow: firstRow + start, rows: end - start, column });
      next = end;
    }
  });
}

/** Whether a vector's whole numbers are in a range. Of those in several limbs, it looks only at the first. */
export function isWithin({ limbs, nulls }: Vector, range: Range): boolean {
  if (limbs.length > Math.max(2, limbCountFor(range))) return false;
  const [first] = limbRanges(range, limbs.length);
  const held = limbs[0] instanceof Int32Array ? 2 ** 31 - 1 : MAX_SAFE;
  if (first.min < -held && first.max >= held) return true;
  const [min, max] = extremesOf(limbs[0], nulls);
  return min >= first.min && max <= first.max;
}

/** A file may hold what its own type cannot: a date after 9999, or more digits than a precision allows. */
export function fitsType(vector: Vector, type: Type): boolean {
  return physicalType(type) !== "whole" || isWithin(vector, rangeOfType(type));
}
