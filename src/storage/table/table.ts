/** One version of a table. A change makes a new version, so whoever holds this one keeps seeing the same rows. */

import type { Value } from "../../columns/types/types";
import { withSortedText } from "../../columns/vector/sorted-text";
import { type Vector, vectorOf } from "../../columns/vector/vector";
import type { Coverage, IndexRun } from "../index/index-run";
import type { FileSystem } from "../io/file-system";
import { columnOrBackfill, countingColumn, MemorySegment, type Segment, type SegmentColumn } from "../segment/segment";
import { DeltaStore, type RowChange } from "./delta-store";
import { Patch } from "./patch";
import { type ColumnDefinition, ROW_ID, ROW_POSITION, type Schema } from "./schema";

/** A segment and what has happened to its rows since. */
export interface Part {
  readonly segment: Segment;
  /** Null when the ids are not consecutive, and so are a column of the segment. */
  readonly firstRowId: number | null;
  /** Applied in order. A part on disk has at most one. */
  readonly patches: readonly Patch[];
  /** The index runs that have entries for its rows. */
  readonly indexes?: readonly Coverage[];
}

/** One version of a database. `catalog/` keeps its other entries here too, as tables with no rows. */
export type Tables = ReadonlyMap<string, Table>;

export function liveRows({ segment, patches }: Part): number {
  return patches.reduce((rows, patch) => rows - patch.deletedRows, segment.rows);
}

/** Deleted rows count too. */
export function storedRows(pieces: readonly { readonly segment: Segment }[]): number {
  return pieces.reduce((sum, { segment }) => sum + segment.rows, 0);
}

export function runsOf(parts: readonly Part[]): IndexRun[] {
  return [...new Set(parts.flatMap(({ indexes = [] }) => indexes.map(({ run }) => run)))];
}

/** Those of the rows, the patches and the indexes. */
export function segmentsOfParts(parts: readonly Part[]): Segment[] {
  const own = parts.flatMap(({ segment, patches }) => [segment, ...patches.map((patch) => patch.segment)]);
  return [...own, ...runsOf(parts).flatMap(({ segments }) => segments)];
}

/** A column as it was written, before any patch. `firstPlace` is the number of rows in the parts before. */
export function columnOfPart(part: Part, column: ColumnDefinition, firstPosition: number): SegmentColumn {
  if (column === ROW_POSITION) return countingColumn(firstPosition, part.segment);
  if (column === ROW_ID && part.firstRowId !== null) return countingColumn(part.firstRowId, part.segment);
  return columnOrBackfill(part.segment, column);
}

export class Table {
  private current?: readonly Part[];

  constructor(
    readonly schema: Schema,
    /** The rows before the delta store. */
    readonly parts: readonly Part[] = [],
    /** The id of the first row that the delta store inserts. */
    readonly deltaRowId = 1,
    private readonly partRows = storedRows(parts),
    readonly delta = DeltaStore.after(partRows),
    /** The position that the next inserted row takes. */
    readonly nextPosition = partRows,
  ) {}

  get nextRowId(): number {
    return this.deltaRowId + this.nextPosition - this.partRows;
  }

  /** Whether this version's delta store has been turned into columns, which costs as much as the delta store is long. */
  get wasScanned(): boolean {
    return this.current !== undefined;
  }

  /** Whether nothing has changed since `earlier`, even if this version was read anew from a later manifest. */
  isSameAs(earlier: Table): boolean {
    if (this === earlier) return true;
    const [ours, theirs] = [this, earlier].map(({ parts }) => segmentsOfParts(parts));
    return (
      this.deltaRowId === earlier.deltaRowId &&
      ours.length === theirs.length &&
      ours.every((segment, index) => segment === theirs[index]) &&
      Bun.deepEquals(this.schema, earlier.schema) &&
      Bun.deepEquals(this.delta.entries(), earlier.delta.entries())
    );
  }

  withSchema(schema: Schema): Table {
    return new Table(schema, this.parts, this.deltaRowId, this.partRows, this.delta, this.nextPosition);
  }

  withEntries(entries: readonly RowChange[]): Table {
    let { nextPosition } = this;
    for (const { position } of entries) if (position === nextPosition) nextPosition++;
    return new Table(this.schema, this.parts, this.deltaRowId, this.partRows, this.delta.append(entries), nextPosition);
  }

  /** The table with `parts` for all of its rows, and an empty delta store. */
  withParts(parts: readonly Part[], nextRowId = this.nextRowId): Table {
    return new Table(this.schema, parts, nextRowId);
  }

  /** All the rows: the parts with the delta store's changes as a further patch, and its insertions as a last part. */
  currentParts(files: FileSystem): readonly Part[] {
    this.current ??= this.delta.length === 0 ? this.parts : this.applyDelta(files);
    return this.current;
  }

  countRows(files: FileSystem): number {
    return this.currentParts(files).reduce((sum, part) => sum + liveRows(part), 0);
  }

  private applyDelta(files: FileSystem): Part[] {
    const changed = new Map<number, Value[] | null>();
    const inserted: (Value[] | null)[] = [];
    for (const { position, values } of this.delta.entries()) {
      if (position < this.partRows) changed.set(position, values);
      else inserted[position - this.partRows] = values;
    }
    const positions = Float64Array.from(changed.keys()).sort();
    let [next, firstPosition] = [0, 0];
    const parts = this.parts.map((part) => {
      const entries: RowChange[] = [];
      for (; next < positions.length && positions[next] < firstPosition + part.segment.rows; next++) {
        entries.push({ position: positions[next] - firstPosition, values: changed.get(positions[next]) ?? null });
      }
      firstPosition += part.segment.rows;
      return this.patched(files, part, entries);
    });
    if (inserted.length === 0) return parts;
    const ids = this.schema.columns.map(({ id }) => id);
    const segment = new MemorySegment(ids, { rows: inserted.length, columns: this.vectorsOf(inserted) });
    const gone = inserted.includes(null)
      ? inserted.flatMap((values, position) => (values ? [] : [{ position, values }]))
      : [];
    return [...parts, this.patched(files, { segment, firstRowId: this.deltaRowId, patches: [] }, gone)];
  }

  private patched(files: FileSystem, part: Part, entries: RowChange[]): Part {
    if (entries.length === 0) return part;
    const updates = entries.filter(({ values }) => values);
    const deletions = entries.filter(({ values }) => !values);
    const [updated, deleted] = [updates, deletions].map((some) => Int32Array.from(some, ({ position }) => position));
    const values = this.vectorsOf(updates.map((entry) => entry.values));
    return { ...part, patches: [...part.patches, Patch.of(files, this.schema.columns, updated, values, deleted)] };
  }

  private vectorsOf(rows: (Value[] | null)[]): Vector[] {
    return this.schema.columns.map(({ type, backfill }, index) => {
      const values = rows.map((row) => (row ? (index < row.length ? row[index] : backfill) : null));
      return withSortedText(vectorOf(type, values));
    });
  }
}
