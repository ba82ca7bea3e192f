/**
 * The rows of one segment that have been updated or deleted. They keep their positions, and the segment is untouched.
 *
 * A patch is itself a segment, whose `ROW_POSITION` column holds positions in the patched one: first the updated rows,
 * with all their new values, and then the deleted rows, each group in ascending order.
 */

import { allocate, resized } from "../../columns/vector/arrays";
import type { Bounds } from "../../columns/vector/bounds";
import { concat } from "../../columns/vector/recode";
import { withSortedText } from "../../columns/vector/sorted-text";
import { type Batch, gather, numbers, repeated, slice, type Vector } from "../../columns/vector/vector";
import type { FileSystem } from "../io/file-system";
import { readRows } from "../segment/lazy-vector";
import { columnOrBackfill, MemorySegment, type Segment } from "../segment/segment";
import { type ColumnDefinition, ROW_POSITION } from "./schema";

/** The first index at which an ascending array holds `value` or more. */
export function lowerBound(sorted: Int32Array, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function holds(sorted: Int32Array, value: number): boolean {
  return sorted[lowerBound(sorted, value)] === value;
}

export class Patch {
  private positions?: Int32Array;
  private readonly vectors = new Map<number, Vector>();

  constructor(
    readonly segment: Segment,
    readonly deletedRows: number,
    private readonly files: FileSystem,
  ) {}

  /** `values` has a vector for each of `columns`, with a row for each of `updated`. */
  static of(
    files: FileSystem,
    columns: readonly ColumnDefinition[],
    updated: Int32Array,
    values: Vector[],
    deleted: Int32Array,
  ): Patch {
    const positions = resized(updated, updated.length + deleted.length);
    positions.set(deleted, updated.length);
    const stored = updated.length > 0 ? columns : [];
    const padded = stored.map(({ type }, index) =>
      deleted.length > 0 ? concat([values[index], repeated(type, null, deleted.length)]) : values[index],
    );
    const batch = { rows: positions.length, columns: [numbers(positions), ...padded] };
    return new Patch(new MemorySegment([ROW_POSITION.id, ...stored.map(({ id }) => id)], batch), deleted.length, files);
  }

  get updatedRows(): number {
    return this.segment.rows - this.deletedRows;
  }

  updated(): Int32Array {
    return this.allPositions().subarray(0, this.updatedRows);
  }

  deleted(): Int32Array {
    return this.allPositions().subarray(this.updatedRows);
  }

  touches(position: number): boolean {
    return holds(this.updated(), position) || holds(this.deleted(), position);
  }

  /** A column's new values, one for each of `updated()`. */
  values(column: ColumnDefinition): Vector {
    const read = (): Vector => withSortedText(slice(this.read(column), 0, this.updatedRows));
    return this.vectors.getOrInsertComputed(column.id, read);
  }

  /** Of a column's new values. */
  bounds(column: ColumnDefinition): Bounds {
    return columnOrBackfill(this.segment, column).bounds();
  }

  /** The patch as it is written to a file. */
  contents(columns: readonly ColumnDefinition[]): { columns: ColumnDefinition[]; batch: Batch } {
    const stored = [ROW_POSITION, ...(this.updatedRows > 0 ? columns : [])];
    return { columns: stored, batch: { rows: this.segment.rows, columns: stored.map((column) => this.read(column)) } };
  }

  /** One patch with the effect of this one followed by `later`. */
  followedBy(later: Patch, columns: readonly ColumnDefinition[]): Patch {
    const [ours, theirs] = [this.updated(), later.updated()];
    const positions = allocate(Int32Array, ours.length + theirs.length);
    const picks = new Int32Array(positions.length);
    let count = 0;
    for (let our = 0, their = 0; our < ours.length || their < theirs.length; ) {
      const takeOurs = their === theirs.length || (our < ours.length && ours[our] < theirs[their]);
      positions[count] = takeOurs ? ours[our] : theirs[their];
      picks[count] = takeOurs ? our++ : ours.length + their++;
      if (!takeOurs || !later.touches(positions[count])) count++;
    }
    const sources = [this, later].filter((patch) => patch.updatedRows > 0);
    const values =
      count === 0
        ? []
        : columns.map((column) =>
            gather(concat(sources.map((patch) => patch.values(column))), picks.subarray(0, count)),
          );
    const deleted = resized(this.deleted(), this.deletedRows + later.deletedRows);
    deleted.set(later.deleted(), this.deletedRows);
    return Patch.of(this.files, columns, positions.subarray(0, count), values, deleted.sort());
  }

  private allPositions(): Int32Array {
    if (!this.positions) {
      // Read first: if that fails, the next call must fail too.
      const [stored] = this.read(ROW_POSITION).limbs;
      this.positions = allocate(Int32Array, this.segment.rows);
      this.positions.set(stored);
    }
    return this.positions;
  }

  private read(column: ColumnDefinition): Vector {
    const { rows, chunkRows } = this.segment;
    const values = columnOrBackfill(this.segment, column).values();
    const chunks: Vector[] = [];
    for (let start = 0; start < rows; start += chunkRows)
      chunks.push(readRows(this.files, values, start, Math.min(rows, start + chunkRows)));
    return concat(chunks);
  }
}
