/** Reads a segment file lazily: its footer when first used, then each column's directory, then chunks. */

import { scratch, withScratch } from "../../columns/kernels/scratch";
import { copyEntries } from "../../columns/kernels/texts";
import type { Exact } from "../../columns/types/exact";
import type { Type } from "../../columns/types/types";
import { type ArrayKind, allocate, allocateShared, viewOf } from "../../columns/vector/arrays";
import { type Bounds, NO_ROWS, uniteBounds } from "../../columns/vector/bounds";
import { type Dictionary, makeDictionary } from "../../columns/vector/dictionary";
import { limbKindsFor, limbRanges } from "../../columns/vector/limbs";
import { withLastingText } from "../../columns/vector/recode";
import { codeKindFor, gather, type Vector } from "../../columns/vector/vector";
import type { FileSystem } from "../io/file-system";
import { checkHeader, DamagedFile, HEADER_BYTES, NOT_OPEN, type OpenFile, readBlock, readExtent } from "../io/framing";
import type { ColumnCache } from "./column-cache";
import { type PassingVector, packChunks, readRows, type StoredVector } from "./lazy-vector";
import { constantColumn, type Segment, type SegmentColumn } from "./segment";
import {
  type ChunkEntry,
  type ColumnDirectory,
  type Footer,
  hasTextInChunks,
  LAYOUTS,
  readDirectory,
  readFooter,
  readText,
} from "./segment-format";
import type { SegmentFile } from "./segment-writer";

const FOOTER_SIZE_BYTES = 4;
/** About what a footer takes in memory for each column, and a directory for each chunk. */
const LISTED_BYTES = 128;

const MOST_PASSES = 4;

/** What has been read of a segment's layout. It stays in the cache, since a wide table's outweighs its values. */
interface Outline {
  readonly directories: Footer["directories"];
  readonly columns: Map<number, SegmentColumn>;
}

export function footerOf(files: FileSystem, opened: OpenFile, sizeBytes: number): Footer {
  const end = Math.max(0, sizeBytes - FOOTER_SIZE_BYTES);
  const size = viewOf(readExtent(files, opened, { offset: end, size: FOOTER_SIZE_BYTES })).getUint32(0, true);
  if (size > end) throw new DamagedFile(opened.path, "its last bytes do not lead to a footer");
  return readFooter(readBlock(files, opened, { offset: end - size, size }));
}

export class StoredSegment implements Segment {
  readonly rows: number;
  readonly sizeBytes: number;
  /** By column id. Kept when the cache forgets a dictionary, so that maps from its codes apply once it is read again. */
  readonly dictionaryIds = new Map<number, number>();
  private chunkRowsRead = 0;

  /** `keepOpen` is asked before each use of a file that is not open. */
  constructor(
    readonly file: SegmentFile,
    readonly opened: OpenFile,
    readonly files: FileSystem,
    readonly cache: ColumnCache,
    private readonly keepOpen?: (segment: StoredSegment) => void,
  ) {
    this.rows = file.rows;
    this.sizeBytes = file.sizeBytes;
  }

  get chunkRows(): number {
    if (this.chunkRowsRead === 0) this.outline();
    return this.chunkRowsRead;
  }

  column(id: number, type: Type): SegmentColumn | undefined {
    const { directories, columns } = this.outline();
    let column = columns.get(id);
    const extent = directories.get(id);
    if (!column && extent) {
      const directory = readDirectory(readBlock(this.files, this.opened, extent));
      column =
        directory.layout === LAYOUTS.nulls ? constantColumn(this, type, null) : new StoredColumn(this, id, directory);
      columns.set(id, column);
      this.cache.grow(this, extent.size + directory.chunks.length * LISTED_BYTES);
    }
    return column;
  }

  /** Reads and decodes every block, past the cache. */
  verify(): void {
    const { directories, chunkRows } = this.readFooter();
    for (const [id, extent] of directories) {
      const directory = readDirectory(readBlock(this.files, this.opened, extent));
      if (directory.layout === LAYOUTS.nulls) continue;
      const values = new StoredColumn(this, id, directory).values(true);
      for (let start = 0; start < this.rows; start += chunkRows) readRows(this.files, values, start, start + 1);
    }
  }

  close(): void {
    for (const column of this.cache.forget<Outline>(this)?.columns.values() ?? [])
      if (column instanceof StoredColumn) column.forget();
    if (this.opened.handle !== NOT_OPEN) this.files.close(this.opened.handle);
    this.opened.handle = NOT_OPEN;
  }

  private outline(): Outline {
    if (this.opened.handle === NOT_OPEN) this.keepOpen?.(this);
    let listed = 0;
    const outline = this.cache.get(this, 0, false, (): Outline => {
      const { directories, chunkRows } = this.readFooter();
      [this.chunkRowsRead, listed] = [chunkRows, directories.size];
      return { directories, columns: new Map() };
    });
    if (listed > 0) this.cache.grow(this, listed * LISTED_BYTES);
    return outline;
  }

  protected readFooter(): Footer {
    const { files, opened } = this;
    checkHeader(readExtent(files, opened, { offset: 0, size: HEADER_BYTES }), "SCTS", opened.path);
    const footer = footerOf(files, opened, this.sizeBytes);
    if (footer.name !== this.file.name) throw new DamagedFile(opened.path, `it holds the contents of ${footer.name}`);
    return footer;
  }
}

class StoredColumn implements SegmentColumn {
  readonly dictionaryBytes: number;
  private readonly whole: Bounds;
  private kinds?: ArrayKind[];
  private passes = 0;
  private passedFor?: WeakRef<object>;

  constructor(
    private readonly segment: StoredSegment,
    private readonly id: number,
    private readonly directory: ColumnDirectory,
  ) {
    this.whole = directory.chunks.reduce(uniteBounds, NO_ROWS);
    this.dictionaryBytes = directory.entries * 4 + directory.entryBytes;
  }

  get diskBytes(): number {
    return this.directory.chunks.reduce((sum, { size }) => sum + size, this.directory.dictionary.size);
  }

  get dictionaryEntries(): number {
    return this.directory.entries;
  }

  get hasTextInChunks(): boolean {
    return hasTextInChunks(this.directory.layout);
  }

  bounds(): Bounds {
    return this.whole;
  }

  chunkBounds(chunk: number): Bounds {
    return this.directory.chunks[chunk];
  }

  sizeBytes(): number {
    return this.bytesFor(this.segment.rows, this.directory.chunks) + this.dictionaryBytes;
  }

  sortedDictionary(isUncached = false): Dictionary | null {
    if (this.directory.layout !== LAYOUTS.dictionary) return null;
    return this.segment.cache.get(this.directory, this.dictionaryBytes, isUncached, () => this.readDictionary());
  }

  values(isUncached = false): StoredVector {
    const { rows, cache } = this.segment;
    return cache.get(this, this.sizeBytes(), isUncached, () => this.allocate(rows, this.directory.chunks, isUncached));
  }

  /** Filling the cache takes longer than decoding does, so it waits for a second statement, or for one that loops. */
  passingValues(statement: object | undefined, isUncached = false): PassingVector | undefined {
    if (this.segment.cache.has(this)) return undefined;
    const isAgain = this.passes > 0 && (this.passedFor?.deref() !== statement || this.passes >= MOST_PASSES);
    [this.passes, this.passedFor] =
      isAgain || isUncached ? [0, undefined] : [this.passes + 1, statement && new WeakRef(statement)];
    if (isAgain && !isUncached) return undefined;
    return this.passing(isUncached);
  }

  sample(rows: Int32Array): Vector {
    const { files, chunkRows, rows: allRows } = this.segment;
    const read = (): Vector => readRows(files, this.passing(false), 0, Math.min(chunkRows, allRows), scratch, rows);
    return withScratch(() => withLastingText(gather(read(), rows)));
  }

  chunk(index: number, isUncached = false): Vector {
    const { chunkRows, cache, files } = this.segment;
    const [entry, rows] = [this.directory.chunks[index], Math.min(chunkRows, this.segment.rows - index * chunkRows)];
    return cache.get(entry, this.bytesFor(rows, [entry]), isUncached, () =>
      readRows(files, this.allocate(rows, [entry], isUncached), 0, rows),
    );
  }

  forget(): void {
    for (const owner of [this, this.directory, ...this.directory.chunks]) this.segment.cache.forget(owner);
  }

  private passing(isUncached: boolean): PassingVector {
    const [{ rows, chunkRows, opened }, { layout, chunks }] = [this.segment, this.directory];
    const vector = {
      limbs: this.limbKinds().map((kind) => new kind(0)),
      nulls: null,
      dictionary: this.sortedDictionary(isUncached),
    };
    return { kind: "passing", vector, file: opened, rows, chunkRows, layout, chunks: packChunks(chunks) };
  }

  private bytesFor(rows: number, chunks: readonly ChunkEntry[]): number {
    const rowBytes = this.limbKinds().reduce((sum, kind) => sum + kind.BYTES_PER_ELEMENT, +this.whole.hasNulls);
    return this.hasTextInChunks
      ? chunks.reduce((sum, chunk) => sum + chunk.textBytes, rows * (rowBytes + 4))
      : rows * rowBytes;
  }

  /** Room for some chunks. The system gives it pages only as they are decoded. */
  private allocate(rows: number, chunks: ChunkEntry[], isUncached: boolean): StoredVector {
    const { chunkRows, opened } = this.segment;
    const { layout } = this.directory;
    const textBytes = chunks.reduce((sum, chunk) => sum + chunk.textBytes, 0);
    const vector: Vector = {
      limbs: this.limbKinds().map((kind) => allocateShared(kind, rows)),
      nulls: this.whole.hasNulls ? allocateShared(Uint8Array, rows) : null,
      dictionary: this.hasTextInChunks
        ? makeDictionary(allocateShared(Int32Array, rows + chunks.length), allocateShared(Uint8Array, textBytes), false)
        : this.sortedDictionary(isUncached),
    };
    const decoded = allocateShared(Int32Array, chunks.length);
    return { kind: "stored", vector, file: opened, chunkRows, layout, chunks: packChunks(chunks), decoded };
  }

  private limbKinds(): ArrayKind[] {
    const { layout, limbs, entries } = this.directory;
    if (this.hasTextInChunks) return [Uint16Array];
    if (layout !== LAYOUTS.integers) return [layout === LAYOUTS.floats ? Float64Array : codeKindFor(entries)];
    this.kinds ??= limbRanges({ min: this.whole.min as Exact, max: this.whole.max as Exact }, limbs).flatMap(
      limbKindsFor,
    );
    return this.kinds;
  }

  private readDictionary(): Dictionary {
    const reader = readBlock(this.segment.files, this.segment.opened, this.directory.dictionary);
    const read = withScratch(() => copyEntries(readText(reader, reader.uint32()), allocate));
    const id = this.segment.dictionaryIds.get(this.id) ?? read.id;
    this.segment.dictionaryIds.set(this.id, id);
    return { ...read, id, sorted: true };
  }
}
