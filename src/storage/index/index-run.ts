/**
 * An ordered index is a few runs, each over some of a table's parts. A run is segments whose rows, called entries,
 * are in the order of the indexed columns. An entry also has `ROW_POSITION`: its row's position, counted on through the
 * run's parts. Rows whose first indexed column is NULL have no entry.
 *
 * A run never changes. The entries of a part that has since been rewritten are passed over, and a row that a patch
 * has changed is found in the patch.
 */

import type { Value } from "../../columns/types/types";
import { firstWhere } from "../../columns/vector/arrays";
import { type Bounds, compareValues } from "../../columns/vector/bounds";
import { type Vector, valueAt } from "../../columns/vector/vector";
import { chunkCount, columnOrBackfill, type Segment, type SegmentColumn } from "../segment/segment";
import { type ColumnDefinition, ROW_POSITION } from "../table/schema";

export interface IndexRun {
  readonly columnIds: readonly number[];
  readonly segments: readonly Segment[];
  /** The rows of all the parts that it was built over. */
  readonly coveredRows: number;
}

/** A part's share of a run. */
export interface Coverage {
  readonly run: IndexRun;
  readonly firstPosition: number;
}

/** A position in an index's order: just before or just after the entries that start with `values`. NULL is the least. */
export interface IndexPoint {
  readonly values: readonly Value[];
  readonly isAfter: boolean;
}

/** A chunk of one of a run's segments. Its bounds in the segment's directory are the level above it. */
interface Page {
  readonly segment: number;
  readonly chunk: number;
  readonly firstEntry: number;
}

function order(left: Value, right: Value): number {
  return left === null || right === null ? +(left !== null) - +(right !== null) : compareValues(left, right);
}

export function compareKeys(left: readonly Value[], right: readonly Value[]): number {
  return left.reduce<number>((sign, value, index) => sign || order(value, right[index]), 0);
}

const readers = new WeakMap<IndexRun, RunReader>();

export class RunReader {
  readonly entries: number;
  private readonly pages: Page[] = [];
  private readonly opened: SegmentColumn[][] = [];
  /** The pages that may stay in the cache. */
  private readonly cached = new Set<number>();
  private cachedEntries = 0;
  private mostCachedEntries = Infinity;
  /** The page last read, and those of its columns that have been. */
  private current = { page: -1, vectors: [] as Vector[] };

  private constructor(
    private readonly run: IndexRun,
    private readonly columns: readonly ColumnDefinition[],
  ) {
    let firstEntry = 0;
    for (const [segment, each] of run.segments.entries()) {
      for (let chunk = 0; chunk < chunkCount(each); chunk++)
        this.pages.push({ segment, chunk, firstEntry: firstEntry + chunk * each.chunkRows });
      firstEntry += each.rows;
    }
    this.entries = firstEntry;
  }

  /** `level` is the table's in the cache's policy: as many entries stay in memory as a tree of that height has. */
  static of(run: IndexRun, columns: readonly ColumnDefinition[], level: number): RunReader {
    const reader = readers.getOrInsertComputed(run, () => new RunReader(run, [...columns, ROW_POSITION]));
    reader.mostCachedEntries = 2 ** level - 1;
    return reader;
  }

  /** The number of the first entry after a point. */
  entryAt({ values, isAfter }: IndexPoint): number {
    const { pages } = this;
    const [first] = values;
    if (first === undefined || first === null) return first === undefined && isAfter ? this.entries : 0;
    const boundsOf = (page: number): Bounds => this.columnsOf(pages[page].segment)[0].chunkBounds(pages[page].chunk);
    const low = firstWhere(0, pages.length, (page) => compareValues(boundsOf(page).max, first) >= 0);
    const isBeyond = (page: number): boolean => page >= pages.length || compareValues(boundsOf(page).min, first) > 0;
    const high = isBeyond(low + 1) ? low + 1 : firstWhere(low, pages.length, isBeyond);
    return firstWhere(this.startOf(low), this.startOf(high), (entry) => {
      for (let column = 0; column < values.length; column++) {
        const sign = order(this.valueOf(entry, column), values[column]);
        if (sign !== 0) return sign > 0;
      }
      return !isAfter;
    });
  }

  valueOf(entry: number, column: number): Value {
    let { page } = this.current;
    if (page < 0 || entry < this.startOf(page) || entry >= this.startOf(page + 1)) {
      page = firstWhere(0, this.pages.length, (each) => this.pages[each].firstEntry > entry) - 1;
      this.current = { page, vectors: [] };
    }
    const { segment, chunk, firstEntry } = this.pages[page];
    this.current.vectors[column] ??= this.columnsOf(segment)[column].chunk(chunk, !this.mayCache(page));
    return valueAt(this.current.vectors[column], entry - firstEntry);
  }

  placeOf(entry: number): number {
    return this.valueOf(entry, this.columns.length - 1) as number;
  }

  /** The places of the entries that have exactly these values. */
  positionsOf(values: readonly Value[]): number[] {
    const positions: number[] = [];
    const isMatch = (entry: number): boolean =>
      entry < this.entries && values.every((value, column) => this.valueOf(entry, column) === value);
    for (let entry = this.entryAt({ values, isAfter: false }); isMatch(entry); entry++)
      positions.push(this.placeOf(entry));
    return positions;
  }

  /** Reads evenly spaced pages, as many as hold `entries` entries, pausing after each. */
  *warm(entries: number): Generator<void> {
    const step = Math.max(1, this.entries / entries);
    for (let page = 0; page < this.pages.length && this.mayCache(Math.floor(page)); page += step) {
      for (const column of this.columns.keys()) this.valueOf(this.startOf(Math.floor(page)), column);
      yield;
    }
  }

  private startOf(page: number): number {
    return page < this.pages.length ? this.pages[page].firstEntry : this.entries;
  }

  private mayCache(page: number): boolean {
    const entries = this.startOf(page + 1) - this.startOf(page);
    if (!this.cached.has(page) && this.cachedEntries + entries <= this.mostCachedEntries) {
      this.cached.add(page);
      this.cachedEntries += entries;
    }
    return this.cached.has(page);
  }

  private columnsOf(segment: number): SegmentColumn[] {
    this.opened[segment] ??= this.columns.map((column) => columnOrBackfill(this.run.segments[segment], column));
    return this.opened[segment];
  }
}
