/** One column of a segment as plain data, from which any thread can take a chunk. */
import {
  type Allocator,
  type ArrayKind,
  allocate,
  BATCH_ROWS,
  identity,
  kindLike,
  type NumberArray,
} from "../../columns/vector/arrays";
import { makeDictionary } from "../../columns/vector/dictionary";
import { gather, slice, type Vector } from "../../columns/vector/vector";
import { readNumbers } from "../encoding/encodings";
import type { FileSystem } from "../io/file-system";
import { type OpenFile, outlastingReads, readBlock } from "../io/framing";
import { restoreVector, type SpilledVector } from "../io/spill";
import { type ChunkEntry, readText } from "./segment-format";

/** A column in a file. Its arrays are shared, and each chunk is decoded into them by the first thread to need it. */
export interface StoredVector {
  readonly kind: "stored";
  readonly vector: Vector;
  readonly file: OpenFile;
  readonly chunkRows: number;
  /** Plain text has no limbs: each row has its own entry in the dictionary. */
  readonly isPlainText: boolean;
  /** Four numbers for each chunk: its offset, its size, 1 if it has NULLs, and where its plain text starts. */
  readonly chunks: Float64Array;
  readonly decoded: Int32Array;
}

/** A column in a file that is read without being kept. `vector` has no rows, and shows the kinds of its limbs. */
export interface PassingVector extends Pick<StoredVector, "vector" | "file" | "chunkRows" | "isPlainText" | "chunks"> {
  readonly kind: "passing";
  readonly rows: number;
}

export type LazyVector =
  | StoredVector
  | PassingVector
  | SpilledVector
  | { readonly kind: "ready" | "constant"; readonly vector: Vector }
  | { readonly kind: "counting"; readonly first: number };

const CHUNK_FIELDS = 4;

export function packChunks(entries: ChunkEntry[]): Float64Array {
  const chunks = allocate(Float64Array, entries.length * CHUNK_FIELDS);
  let textStart = 0;
  for (const [chunk, { offset, size, hasNulls, textBytes }] of entries.entries()) {
    chunks.set([offset, size, hasNulls ? 1 : 0, textStart], chunk * CHUNK_FIELDS);
    textStart += textBytes;
  }
  return chunks;
}

const FIRST_ROW = new Uint8Array(BATCH_ROWS);

/** Rows `start` to `end`, which lie within one chunk. */
export function readRows(
  files: FileSystem,
  lazy: LazyVector,
  start: number,
  end: number,
  allocator: Allocator = allocate,
): Vector {
  switch (lazy.kind) {
    case "ready":
      return slice(lazy.vector, start, end);
    case "constant":
      return gather(lazy.vector, FIRST_ROW.subarray(0, end - start));
    case "counting": {
      const values = allocator(Float64Array, end - start);
      for (let row = start; row < end; row++) values[row - start] = lazy.first + row;
      return { limbs: [values], nulls: null, dictionary: null };
    }
    case "spilled":
      return slice(restoreVector(lazy), start, end);
    case "stored":
      return readStored(files, lazy, start, end);
    case "passing": {
      const offset = start % lazy.chunkRows;
      return slice(
        readPassing(files, lazy, Math.floor(start / lazy.chunkRows), allocator),
        offset,
        offset + end - start,
      );
    }
  }
}

function readPassing(files: FileSystem, passing: PassingVector, chunk: number, allocator: Allocator): Vector {
  const [offset, size, hasNulls] = passing.chunks.subarray(chunk * CHUNK_FIELDS);
  const reader = readBlock(files, passing.file, { offset, size });
  const rows = Math.min(passing.chunkRows, passing.rows - chunk * passing.chunkRows);
  const read = <Kind extends NumberArray>(kind: ArrayKind<Kind>): Kind => {
    const values = allocator(kind, rows);
    readNumbers(reader, values);
    return values;
  };
  const nulls = hasNulls ? read(Uint8Array) : null;
  if (passing.isPlainText) {
    const offsets = new Int32Array(rows + 1);
    const bytes = outlastingReads(readText(reader, offsets, 0));
    return { limbs: [identity(rows)], nulls, dictionary: makeDictionary(offsets, bytes, false) };
  }
  return {
    limbs: passing.vector.limbs.map((limb) => read(kindLike(limb))),
    nulls,
    dictionary: passing.vector.dictionary,
  };
}

function readStored(files: FileSystem, stored: StoredVector, start: number, end: number): Vector {
  const { limbs, nulls, dictionary } = stored.vector;
  const chunk = Math.floor(start / stored.chunkRows);
  // Two statements may decode one chunk at once. They write the same bytes, so neither needs to wait.
  if (Atomics.load(stored.decoded, chunk) === 0) {
    decodeChunk(files, stored, chunk);
    Atomics.store(stored.decoded, chunk, 1);
  }
  const rowNulls = stored.chunks[chunk * CHUNK_FIELDS + 2] ? (nulls?.subarray(start, end) ?? null) : null;
  if (!stored.isPlainText || !dictionary) {
    return { limbs: limbs.map((limb) => limb.subarray(start, end)), nulls: rowNulls, dictionary };
  }
  const entries = makeDictionary(dictionary.offsets.subarray(start, end + 1), dictionary.bytes, false);
  return { limbs: [identity(end - start)], nulls: rowNulls, dictionary: entries };
}

function decodeChunk(files: FileSystem, stored: StoredVector, chunk: number): void {
  const { limbs, nulls, dictionary } = stored.vector;
  const [offset, size, hasNulls, textStart] = stored.chunks.subarray(chunk * CHUNK_FIELDS);
  const reader = readBlock(files, stored.file, { offset, size });
  const [start, end] = [chunk * stored.chunkRows, (chunk + 1) * stored.chunkRows];
  if (hasNulls && nulls) readNumbers(reader, nulls.subarray(start, end));
  if (stored.isPlainText && dictionary) {
    dictionary.bytes.set(readText(reader, dictionary.offsets.subarray(start, end + 1), textStart), textStart);
  }
  for (const limb of limbs) readNumbers(reader, limb.subarray(start, end));
}
