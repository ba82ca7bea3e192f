/** One column of a segment as plain data, from which any thread can take a chunk. */

import { copyTo, scratch, withScratch } from "../../columns/kernels/scratch";
import { type Allocator, allocate, BATCH_ROWS, identity, kindLike } from "../../columns/vector/arrays";
import { entryCount, makeDictionary } from "../../columns/vector/dictionary";
import { withLastingText } from "../../columns/vector/recode";
import { gather, mapArrays, slice, type Vector } from "../../columns/vector/vector";
import { readCompressedText } from "../encoding/compressed-text";
import { readNumbers } from "../encoding/encodings";
import type { ByteReader } from "../io/bytes";
import type { FileSystem } from "../io/file-system";
import { type OpenFile, readBlock } from "../io/framing";
import { restoreVector, type SpilledVector } from "../io/spill";
import { type ChunkEntry, hasTextInChunks, LAYOUTS, readText } from "./segment-format";

/** A column in a file. Its arrays are shared, and each chunk is decoded into them by the first thread to need it. */
export interface StoredVector {
  readonly kind: "stored";
  readonly vector: Vector;
  readonly file: OpenFile;
  readonly chunkRows: number;
  /** If each chunk has its own entries, they lie end to end in the dictionary, with room for one for each row. */
  readonly layout: number;
  /** For each chunk: its offset, its size, 1 if it has NULLs, and where its own text starts and how long that is. */
  readonly chunks: Float64Array;
  /** For each chunk: 0 until it is decoded, and then one more than its own entries. */
  readonly decoded: Int32Array;
}

/** A column in a file that is read without being kept. `vector` has no rows, and shows the kinds of its limbs. */
export interface PassingVector extends Pick<StoredVector, "vector" | "file" | "chunkRows" | "layout" | "chunks"> {
  readonly kind: "passing";
  readonly rows: number;
}

export type LazyVector =
  | StoredVector
  | PassingVector
  | SpilledVector
  | { readonly kind: "ready" | "constant"; readonly vector: Vector }
  | { readonly kind: "counting"; readonly first: number };

const CHUNK_FIELDS = 5;

export function packChunks(entries: ChunkEntry[]): Float64Array {
  const chunks = allocate(Float64Array, entries.length * CHUNK_FIELDS);
  let textStart = 0;
  for (const [chunk, { offset, size, hasNulls, textBytes }] of entries.entries()) {
    chunks.set([offset, size, hasNulls ? 1 : 0, textStart, textBytes], chunk * CHUNK_FIELDS);
    textStart += textBytes;
  }
  return chunks;
}

const FIRST_ROW = new Uint8Array(BATCH_ROWS);

/** Rows `start` to `end`, which lie within one chunk. Given `wanted`, which count from `start`, others may hold anything. */
export function readRows(
  files: FileSystem,
  lazy: LazyVector,
  start: number,
  end: number,
  allocator: Allocator = allocate,
  wanted?: Int32Array | null,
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
      const read = (): Vector =>
        slice(
          decodeChunk(files, lazy, Math.floor(start / lazy.chunkRows), offset === 0 ? wanted : null),
          offset,
          offset + end - start,
        );
      if (allocator === scratch) return read();
      return withScratch(() => {
        const vector = read();
        return withLastingText(mapArrays(vector, (array) => copyTo(allocator, array)));
      });
    }
  }
}

/** In scratch memory. */
function decodeChunk(
  files: FileSystem,
  { vector, file, rows: allRows, chunkRows, layout, chunks }: Omit<PassingVector, "kind">,
  chunk: number,
  wanted?: Int32Array | null,
): Vector {
  const [offset, size, hasNulls, , textBytes] = chunks.subarray(chunk * CHUNK_FIELDS);
  const rows = Math.min(chunkRows, allRows - chunk * chunkRows);
  const nulls = hasNulls ? scratch(Uint8Array, rows) : null;
  const open = (): ByteReader => {
    const reader = readBlock(files, file, { offset, size }, scratch(Uint8Array, size));
    if (nulls) readNumbers(reader, nulls);
    return reader;
  };
  if (layout === LAYOUTS.compressedText) return readCompressedText(open(), rows, nulls, textBytes, wanted);
  if (layout === LAYOUTS.plainText) return { limbs: [identity(rows)], nulls, dictionary: readText(open(), rows) };
  const limbs = vector.limbs.map((limb) => scratch(kindLike(limb), rows));
  withScratch(() => {
    const reader = open();
    for (const limb of limbs) readNumbers(reader, limb);
  });
  return { limbs, nulls, dictionary: vector.dictionary };
}

/** Two statements may decode one chunk at once. They write the same bytes, so neither needs to wait. */
function keepChunk(files: FileSystem, stored: StoredVector, chunk: number): void {
  const [{ limbs, nulls, dictionary }, start] = [stored.vector, chunk * stored.chunkRows];
  const own = decodeChunk(files, { ...stored, rows: limbs[0].length }, chunk);
  for (const [index, limb] of limbs.entries()) limb.set(own.limbs[index], start);
  if (own.nulls) nulls?.set(own.nulls, start);
  const entries = hasTextInChunks(stored.layout) ? own.dictionary : null;
  if (entries) {
    dictionary?.offsets.set(entries.offsets, start + chunk);
    dictionary?.bytes.set(entries.bytes, stored.chunks[chunk * CHUNK_FIELDS + 3]);
  }
  Atomics.store(stored.decoded, chunk, 1 + (entries ? entryCount(entries) : 0));
}

function readStored(files: FileSystem, stored: StoredVector, start: number, end: number): Vector {
  const chunk = Math.floor(start / stored.chunkRows);
  if (Atomics.load(stored.decoded, chunk) === 0) withScratch(() => keepChunk(files, stored, chunk));
  const [, , hasNulls, textStart, textBytes] = stored.chunks.subarray(chunk * CHUNK_FIELDS);
  const { limbs, nulls, dictionary } = slice(stored.vector, start, end);
  if (!dictionary || !hasTextInChunks(stored.layout)) return { limbs, nulls: hasNulls ? nulls : null, dictionary };
  const first = chunk * (stored.chunkRows + 1);
  const offsets = dictionary.offsets.subarray(first, first + stored.decoded[chunk]);
  const entries = makeDictionary(offsets, dictionary.bytes.subarray(textStart, textStart + textBytes), false);
  return { limbs, nulls: hasNulls ? nulls : null, dictionary: entries };
}
