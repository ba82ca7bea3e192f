/** A scan of a table's parts, or of the result of an earlier pipeline. Each chunk is a split, and knows its bounds. */

import { encodeText } from "../../columns/types/text";
import type { Type } from "../../columns/types/types";
import { physicalType } from "../../columns/types/types";
import { BATCH_ROWS, identity } from "../../columns/vector/arrays";
import { type Bounds, NO_ROWS, uniteBounds } from "../../columns/vector/bounds";
import { type Dictionary, entryCount, entryText, placeOf } from "../../columns/vector/dictionary";
import {
  distinctDictionaries,
  type MergedDictionaries,
  mergeDictionaries,
  mergeMerged,
} from "../../columns/vector/recode";
import { VECTOR_BYTES, type Vector } from "../../columns/vector/vector";
import type { Candidates } from "../../storage/index/index-search";
import { isSpilled, type SpillableBatch } from "../../storage/io/spill";
import type { LazyVector } from "../../storage/segment/lazy-vector";
import { MemorySegment, type SegmentColumn, SpilledSegment } from "../../storage/segment/segment";
import { lowerBound } from "../../storage/table/patch";
import { type ColumnDefinition, plainColumn, ROW_ID, ROW_POSITION } from "../../storage/table/schema";
import { columnOfPart, type Part } from "../../storage/table/table";
import { type ChunkTest, endOfSpan, Scan } from "../scan";
import { CHUNK_FIELDS, type Recoding, recode, type StoredSplits, type TaskColumn, type TaskPart } from "./splits";

interface ChunkRange {
  readonly part: number;
  readonly index: number;
  readonly start: number;
  readonly end: number;
  /** How many of its rows may be wanted. */
  readonly rows: number;
  /** Its place in the order of the rows, once the chunks have been put in another. */
  readonly number?: number;
}

export interface ReadingOptions {
  /** For some segments, the only positions that can matter, ascending. An index has found them. */
  readonly candidates?: Candidates;
  /** Stands for the statement that is reading. */
  readonly statement?: object;
  /** What is decoded must not stay in the cache. */
  readonly isUncached?: boolean;
  /** The most that the dictionaries of one column may take to be merged. */
  readonly dictionaryBytes?: number;
}

/** Past this, one dictionary for a whole column takes too long to make, and too much memory. */
const MAX_SHARED_ENTRIES = 4_000_000;
/** Up to this many entries are merged however they differ. More are only if the first two parts mostly have the same. */
const [FEW_ENTRIES, SAMPLES, ALIKE_SHARE] = [50_000, 32, 0.7];
/** Larger dictionaries than this for each row are not even read to find out. */
const MAX_BYTES_PER_ROW = 8;

/** The last merge that started with each dictionary. It lasts as long as that dictionary stays cached. */
const merges = new WeakMap<Dictionary, { key: string; merged: MergedDictionaries | null }>();

/** One thread merges while the others wait, so it is left to their hash tables unless it is quick. */
function mergeIfQuick(dictionaries: Dictionary[]): MergedDictionaries | null {
  const [first, second] = dictionaries;
  const isInSecond = (sample: number): boolean =>
    Number.isInteger(placeOf(second, encodeText(entryText(first, Math.floor((sample * entryCount(first)) / SAMPLES)))));
  const isQuick =
    dictionaries.reduce((sum, each) => sum + entryCount(each), 0) <= FEW_ENTRIES ||
    identity(SAMPLES).filter(isInSecond).length >= SAMPLES * ALIKE_SHARE;
  return isQuick ? mergeDictionaries(dictionaries) : null;
}

function mergeRemembering(dictionaries: Dictionary[]): MergedDictionaries | null {
  if (dictionaries.length < 2) return mergeDictionaries(dictionaries);
  const key = dictionaries.map(({ id }) => id).join();
  let last = merges.get(dictionaries[0]);
  if (last?.key !== key) {
    last = { key, merged: mergeIfQuick(dictionaries) };
    merges.set(dictionaries[0], last);
  }
  return last.merged;
}

export class StoredScan extends Scan {
  private chunks: ChunkRange[] = [];
  private readonly firstPositions: number[] = [];
  private readonly rowBytes: number[] = [];
  private readonly passing = new Map<SegmentColumn, LazyVector | undefined>();
  private candidates?: Candidates;
  private isSplit = false;
  private readonly shared = new Map<number, MergedDictionaries | null>();

  constructor(
    private readonly parts: readonly Part[],
    private readonly columns: readonly ColumnDefinition[],
    private readonly options: ReadingOptions = {},
  ) {
    super(columns.map(({ type }) => type));
    let place = 0;
    for (const [part, { segment }] of parts.entries()) {
      this.firstPositions.push(place);
      place += segment.rows;
      for (let start = 0, index = 0; start < segment.rows; start += segment.chunkRows, index++) {
        const end = Math.min(segment.rows, start + segment.chunkRows);
        this.chunks.push({ part, index, start, end, rows: end - start });
      }
    }
    if (options.candidates) this.narrowTo(options.candidates);
  }

  get isNarrowed(): boolean {
    return this.candidates !== undefined;
  }

  narrowTo(candidates: Candidates): void {
    this.candidates = candidates;
    this.chunks = this.chunks.flatMap((chunk) => {
      const only = candidates.get(this.parts[chunk.part].segment);
      const rows = only ? lowerBound(only, chunk.end) - lowerBound(only, chunk.start) : chunk.rows;
      return rows > 0 ? [{ ...chunk, rows }] : [];
    });
  }

  static ofBatches(types: readonly Type[], batches: readonly SpillableBatch[]): StoredScan {
    const columns = types.map((type, index) => plainColumn(index + 1, "", type));
    const ids = columns.map(({ id }) => id);
    return new StoredScan(
      batches.map((batch) => ({
        segment: isSpilled(batch) ? new SpilledSegment(batch) : new MemorySegment(ids, batch),
        firstRowId: null,
        patches: [],
      })),
      columns,
    );
  }

  get chunkCount(): number {
    return this.chunks.length;
  }

  /** Counts deleted rows too, but not skipped chunks. */
  get rows(): number {
    return this.chunks.reduce((sum, { rows }) => sum + rows, 0);
  }

  get sizeBytes(): number {
    return this.chunks.reduce((sum, chunk) => sum + this.bytesOf(chunk), 0);
  }

  has(split: number): boolean {
    return split < this.chunks.length;
  }

  spanFrom(first: number, rows: number, sizeBytes: number): number {
    return endOfSpan(
      this.chunks,
      first,
      { rows, sizeBytes },
      (chunk) => chunk.rows,
      (chunk) => this.bytesOf(chunk),
    );
  }

  /** Of text they say only whether it has NULLs, since generated code has no use for its least and greatest. */
  bounds(position: number): Bounds {
    const ownBounds = (column: SegmentColumn): Bounds =>
      physicalType(this.columns[position].type) === "text" && column.hasNulls
        ? { ...NO_ROWS, hasNulls: column.hasNulls() }
        : column.bounds();
    const boundsOf = (part: number): Bounds[] => [
      ownBounds(this.column(part, position)),
      ...this.updates(part, position).map(({ bounds }) => bounds()),
    ];
    return this.partsLeft().flatMap(boundsOf).reduce(uniteBounds, NO_ROWS);
  }

  override keepChunks(mayMatch: ChunkTest): void {
    const before = this.chunks.length;
    this.chunks = this.chunks.filter((chunk) => mayMatch((position) => this.boundsIn(chunk, position)));
    this.skippedChunks += before - this.chunks.length;
  }

  chunkBounds(chunk: number, position: number): Bounds {
    return this.boundsIn(this.chunks[chunk], position);
  }

  /** Keeps the chunks that `order` lists, in that order. They keep their numbers, which ordinals are made from. */
  reorder(order: readonly number[]): void {
    this.chunks = order.map((at) => ({ number: at, ...this.chunks[at] }));
  }

  splitChunks(rows: number): void {
    this.isSplit ||= rows < BATCH_ROWS / 4;
    this.chunks = this.chunks.flatMap((chunk) =>
      Array.from({ length: Math.ceil((chunk.end - chunk.start) / rows) }, (_, piece) => {
        const start = chunk.start + piece * rows;
        const end = Math.min(chunk.end, start + rows);
        return { ...chunk, start, end, rows: Math.min(chunk.rows, end - start) };
      }),
    );
  }

  override sharedDictionary(position: number): Dictionary | null {
    return this.shared.get(position)?.dictionary ?? null;
  }

  /** Puts all of a text column under one sorted dictionary, if its parts have them and that is cheap enough. */
  override shareDictionary(position: number): void {
    if (this.shared.has(position)) return;
    const pieces = this.partsLeft().map((part) => this.column(part, position));
    const sizeBytes = pieces.reduce((sum, { dictionaryBytes }) => sum + dictionaryBytes, 0);
    const mostBytes = Math.min(
      this.options.dictionaryBytes ?? Infinity,
      pieces.length > 1 ? (this.rows + FEW_ENTRIES) * MAX_BYTES_PER_ROW : Infinity,
    );
    if (sizeBytes > mostBytes || pieces.some(({ hasTextInChunks }) => hasTextInChunks))
      return void this.shared.set(position, null);
    const stored: (Dictionary | null)[] = [];
    const recent: (Dictionary | null)[] = [];
    for (const part of this.partsLeft()) {
      (this.parts[part].segment.file ? stored : recent).push(
        this.column(part, position).sortedDictionary(this.options.isUncached),
      );
      for (const { vector } of this.updates(part, position))
        recent.push(vector.dictionary?.sorted ? vector.dictionary : null);
    }
    const groups = [stored, recent].map((group) => distinctDictionaries(group.filter((each) => each !== null)));
    const entries = groups.flat().reduce((sum, dictionary) => sum + entryCount(dictionary), 0);
    const isCheap = groups.flat().length <= 1 || entries <= Math.min(MAX_SHARED_ENTRIES, this.rows * 2);
    const isPossible = !stored.includes(null) && !recent.includes(null);
    // The stored parts are merged apart, so that a small change does not undo that work.
    const merged = isCheap && isPossible ? groups.map(mergeRemembering) : [null];
    this.shared.set(position, merged.every((each) => each !== null) ? mergeMerged(merged) : null);
  }

  describe(from = 0, to = this.chunks.length): StoredSplits {
    const some = this.chunks.slice(from, to);
    const places = new Map([...new Set(some.map(({ part }) => part))].map((part, place) => [part, place]));
    const chunks = new Int32Array(some.length * CHUNK_FIELDS);
    for (const [at, { part, start, end, number = from + at }] of some.entries())
      chunks.set([places.get(part) ?? 0, start, end, number], at * CHUNK_FIELDS);
    return { kind: "stored", count: some.length, parts: [...places.keys()].map((part) => this.taskPart(part)), chunks };
  }

  private boundsIn({ part, index, start, end }: ChunkRange, position: number): Bounds {
    return this.updates(part, position)
      .filter(({ positions }) => lowerBound(positions, start) < lowerBound(positions, end))
      .reduce((all, { bounds }) => uniteBounds(all, bounds()), this.column(part, position).chunkBounds(index));
  }

  private bytesOf({ part, start, end }: ChunkRange): number {
    this.rowBytes[part] ??=
      this.columns.reduce((sum, _, position) => sum + VECTOR_BYTES + this.column(part, position).sizeBytes(), 0) /
      this.parts[part].segment.rows;
    return this.rowBytes[part] * (end - start);
  }

  private partsLeft(): number[] {
    return [...new Set(this.chunks.map(({ part }) => part))];
  }

  private column(part: number, position: number): SegmentColumn {
    return columnOfPart(this.parts[part], this.columns[position], this.firstPositions[part]);
  }

  private updates(part: number, position: number): { positions: Int32Array; vector: Vector; bounds: () => Bounds }[] {
    const column = this.columns[position];
    if (column === ROW_POSITION || column === ROW_ID) return [];
    const patches = this.parts[part].patches.filter((patch) => patch.updatedRows > 0);
    return patches.map((patch) => ({
      positions: patch.updated(),
      vector: patch.values(column),
      bounds: () => patch.bounds(column),
    }));
  }

  private taskPart(part: number): TaskPart {
    const columnAt = (position: number): TaskColumn => {
      const merged = this.shared.get(position);
      const recodingOf = (own: Dictionary | null): Recoding | null =>
        merged && own ? { map: merged.maps.get(own.id) ?? null, dictionary: merged.dictionary } : null;
      const column = this.column(part, position);
      if (!this.passing.has(column))
        this.passing.set(
          column,
          this.isSplit ? undefined : column.passingValues?.(this.options.statement, this.options.isUncached),
        );
      const values = this.passing.get(column) ?? column.values(this.options.isUncached);
      return {
        values,
        recoding: recodingOf("vector" in values ? values.vector.dictionary : null),
        updates: this.updates(part, position).map(({ positions, vector }) => ({
          positions,
          vector: recode(vector, recodingOf(vector.dictionary)),
        })),
      };
    };
    return {
      columns: this.columns.map((_, position) => columnAt(position)),
      candidates: this.candidates?.get(this.parts[part].segment) ?? null,
      deletions: this.parts[part].patches.filter((patch) => patch.deletedRows > 0).map((patch) => patch.deleted()),
    };
  }
}
