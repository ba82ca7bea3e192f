/** Reads some rows of a row group, on any thread. A column's page is opened only if its values are asked for. */

import { extremesOf } from "../../columns/kernels/arrays";
import { memoryLimit } from "../../columns/kernels/scratch";
import type { Range } from "../../columns/types/exact";
import { covers, MAX_SAFE } from "../../columns/types/exact";
import { physicalType, rangeOfType, TEXT, type Type, type Value } from "../../columns/types/types";
import { measure } from "../../columns/vector/bounds";
import { BumpAllocator } from "../../columns/vector/bump-allocator";
import { limbCountFor, limbRanges } from "../../columns/vector/limbs";
import { type Vector, vectorOf } from "../../columns/vector/vector";
import { checkInterrupt } from "../../interrupt";
import { type FileReference, type ReadAt, withFile } from "../io/file-reference";
import { FIRST_FREE } from "../kernels/kernels";
import { Workspace } from "../kernels/workspace";
import { type ColumnChunk, naming } from "./footer";
import { NestedReader } from "./nested";
import type { Page } from "./page";
import { PageReader } from "./pages";
import { isFlat, type SchemaNode } from "./schema";
import { Excess } from "./thrift";
import type { Values } from "./values";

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
  column(field: number): Values;
}

/** A piece's columns stay in the processor's cache while a pipeline works on them. */
const [PIECE_ROWS, NESTED_ROWS] = [16_384, 4096];

/** A low memory limit still allows the largest pages that writers make unasked, of 100 MB. */
const LEAST_PAGE_LIMIT_BYTES = 256 * 2 ** 20;

/** A page cannot be read in parts, and one of each wanted column is open at a time. */
function checkPageBytes(sizeBytes: number): void {
  if (sizeBytes <= LEAST_PAGE_LIMIT_BYTES || sizeBytes <= memoryLimit()) return;
  throw new Excess(
    `the open pages need ${Math.ceil(sizeBytes / 2 ** 20)} MB, which is more than the memory limit`,
    "raise --memory-limit, read fewer columns, or write the file with smaller pages",
  );
}

/** This thread's open pages, and the vectors of its latest piece. */
let pages: Workspace | undefined;
const pieceMemory = new BumpAllocator();

interface Cursor {
  /** The first row after `row` that needs another page. */
  endFrom(row: number): number;
  read(start: number, end: number): Vector;
}

function flatCursor(workspace: Workspace, read: ReadAt, { node, chunks }: StoredField): Cursor {
  const reader = new PageReader(workspace, read, node, chunks[0]);
  let open: { page: Page; start: number } | undefined;
  return {
    endFrom(row) {
      reader.seek(row);
      return reader.end;
    },
    read(start, end) {
      if (open?.start !== reader.start) open = { page: reader.open(), start: reader.start };
      return open.page.read(start - reader.start, end - reader.start, pieceMemory.allocate);
    },
  };
}

function nestedCursor(workspace: Workspace, read: ReadAt, { node, chunks }: StoredField): Cursor {
  const reader = new NestedReader(workspace, read, node, chunks);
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
  pages ??= new Workspace(checkPageBytes);
  const workspace = pages;
  workspace.used = FIRST_FREE;
  withFile(file, (read) => {
    const cursors = fields.map(
      (field) => field && (isFlat(field.node) ? flatCursor : nestedCursor)(workspace, read, field),
    );
    const named = <Result>(field: number, work: () => Result): Result => naming(file, fields[field]?.node.name, work);
    for (let next = range.start; next < range.end; ) {
      checkInterrupt();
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
      pieceMemory.usedBytes = 0;
      consume({ firstRow: firstRow + start, rows: end - start, column });
      next = end;
    }
  });
}

/** Whether a vector's whole numbers are in a range. */
export function isWithin(vector: Values, range: Range): boolean {
  const { limbs, nulls, extremes } = vector;
  if (extremes && covers(range, extremes)) return true;
  if (limbs.length > limbCountFor(range)) {
    const { min, max } = measure(vector);
    return min === null || covers(range, { min, max } as Range);
  }
  // Threads are told of no range in several limbs but a type's, which ends where its first limb does.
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
