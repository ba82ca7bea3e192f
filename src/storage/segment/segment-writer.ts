/** Encodes a batch as a segment file. The layout is in `segment-format.ts`. */

import { basename } from "node:path";
import { asKind, withNullsCovered } from "../../columns/kernels/arrays";
import { rowsWithin } from "../../columns/kernels/bitmask";
import { TextSet } from "../../columns/kernels/hash-tables";
import { scratch, withScratch } from "../../columns/kernels/scratch";
import type { Type } from "../../columns/types/types";
import { physicalType } from "../../columns/types/types";
import { type Bounds, measure } from "../../columns/vector/bounds";
import { EMPTY_DICTIONARY, entryCount, textBytesOf } from "../../columns/vector/dictionary";
import { withSortedText } from "../../columns/vector/sorted-text";
import { type Batch, hasNulls, lengthOf, slice, type Vector } from "../../columns/vector/vector";
import { systemError } from "../../errors";
import { TextCompressor } from "../encoding/compressed-text";
import { writeFloats, writeIntegers } from "../encoding/encodings";
import { ByteWriter } from "../io/bytes";
import { type FileSystem, withFile } from "../io/file-system";
import { type Extent, fileHeader, WORTHWHILE, writeBlock } from "../io/framing";
import { type ChunkEntry, LAYOUTS, writeDirectory, writeFooter, writeText } from "./segment-format";

export interface StoredColumn {
  readonly id: number;
  readonly type: Type;
}

/** What the manifest records of a segment file. */
export interface SegmentFile {
  readonly name: string;
  readonly rows: number;
  readonly sizeBytes: number;
}

/** These are used again for each file: touching fresh memory costs more than encoding does. */
const [payloads, buffer] = [new ByteWriter(), new ByteWriter()];

/** Loading LZ4 takes 2 ms, which a query on small tables, or on columns that it did not shrink, is then spared. */
const LEAST_COMPRESSED_BYTES = 2 ** 14;
const FLUSH_BYTES = 1 << 20;
const NO_DICTIONARY = { dictionary: { offset: 0, size: 0 }, entries: 0, entryBytes: 0 };

class BlockWriter {
  flushedBytes = 0;

  constructor(
    private readonly files: FileSystem,
    private readonly handle: number,
  ) {
    buffer.length = 0;
  }

  /** `worthwhile` is asked once the payload has been written. */
  block(fill: (payload: ByteWriter) => void, worthwhile = (): number => WORTHWHILE.usually): Extent {
    if (buffer.length >= FLUSH_BYTES) this.flush();
    const start = buffer.length;
    payloads.length = 0;
    fill(payloads);
    writeBlock(buffer, payloads.written(), payloads.length < LEAST_COMPRESSED_BYTES ? WORTHWHILE.never : worthwhile());
    return { offset: this.flushedBytes + start, size: buffer.length - start };
  }

  flush(): void {
    this.files.write(this.handle, buffer.written(), this.flushedBytes);
    this.flushedBytes += buffer.length;
    buffer.length = 0;
  }
}

/** Writes a segment into an empty file. */
export function writeSegmentTo(
  files: FileSystem,
  handle: number,
  name: string,
  { columns, batch, chunkRows }: { columns: readonly StoredColumn[]; batch: Batch; chunkRows: number },
): SegmentFile {
  const file = new BlockWriter(files, handle);
  buffer.raw(fileHeader("SCTS"));
  const directories = withScratch(() => {
    const table = new TextSet();
    const write = (type: Type, vector: Vector): Extent =>
      withScratch(() => writeColumn(file, type, vector, chunkRows, table));
    return new Map(columns.map(({ id, type }, index) => [id, write(type, batch.columns[index])]));
  });
  const footer = file.block((payload) => writeFooter(payload, { name, rows: batch.rows, chunkRows, directories }));
  buffer.uint32(footer.size);
  file.flush();
  return { name, rows: batch.rows, sizeBytes: file.flushedBytes };
}

/** Writes and syncs the file. Its entry in the folder is synced by the commit that refers to it. */
export function writeSegment(
  files: FileSystem,
  path: string,
  columns: readonly StoredColumn[],
  batch: Batch,
  chunkRows: number,
): SegmentFile {
  try {
    return withFile(files, path, "create", (handle) => {
      const file = writeSegmentTo(files, handle, basename(path), { columns, batch, chunkRows });
      files.sync(handle);
      return file;
    });
  } catch (error) {
    throw systemError("storage", `write ${path}`, error);
  }
}

/**
 * A scan reads all of a segment's dictionary before its first row, and may merge it with others. So one is kept only if
 * it takes no more than this for each row that is not NULL, or is small.
 */
const [DICTIONARY_BYTES_PER_ROW, SMALL_DICTIONARY_BYTES, ENTRY_BYTES] = [4, 2 ** 18, 8];

function countPresent({ limbs, nulls }: Vector): number {
  return nulls
    ? withScratch(() => rowsWithin(nulls.length, [{ values: nulls, low: 0, high: 0 }]).length)
    : limbs[0].length;
}

function writeColumn(file: BlockWriter, type: Type, given: Vector, chunkRows: number, table: TextSet): Extent {
  if (given.nulls && !given.nulls.includes(0)) {
    return file.block((payload) =>
      writeDirectory(payload, { layout: LAYOUTS.nulls, limbs: 0, ...NO_DICTIONARY, chunks: [] }),
    );
  }
  const [rows, present] = [lengthOf(given), given.dictionary ? countPresent(given) : 0];
  const isTooLarge = (entries: number, sizeBytes: number): boolean =>
    sizeBytes + entries * ENTRY_BYTES > Math.max(SMALL_DICTIONARY_BYTES, present * DICTIONARY_BYTES_PER_ROW);
  const vector = withSortedText(given, isTooLarge, table);
  const { dictionary } = vector;
  let [layout, text] = [physicalType(type) === "float" ? LAYOUTS.floats : LAYOUTS.integers, NO_DICTIONARY];
  if (dictionary?.sorted && !isTooLarge(entryCount(dictionary), textBytesOf(dictionary))) {
    const extent = file.block((payload) => {
      payload.uint32(entryCount(dictionary));
      writeText(payload, dictionary);
    });
    [layout, text] = [
      LAYOUTS.dictionary,
      { dictionary: extent, entries: entryCount(dictionary), entryBytes: textBytesOf(dictionary) },
    ];
  } else if (dictionary) layout = LAYOUTS.compressedText;
  const compressor = layout === LAYOUTS.compressedText ? new TextCompressor(vector, table) : undefined;
  const chunks = Array.from({ length: Math.ceil(rows / chunkRows) }, (_, index) => {
    const some = slice(vector, index * chunkRows, Math.min((index + 1) * chunkRows, rows));
    const chunk = hasNulls(some) ? some : { ...some, nulls: null };
    return withScratch(() => (compressor ? writeTexts(file, chunk, compressor) : writeNumbers(file, chunk, layout)));
  });
  return file.block((payload) => writeDirectory(payload, { layout, limbs: vector.limbs.length, ...text, chunks }));
}

function writeNumbers(file: BlockWriter, chunk: Vector, layout: number): ChunkEntry {
  const { limbs, nulls } = chunk;
  const fill = (payload: ByteWriter): void => {
    if (nulls) writeIntegers(payload, nulls);
    for (const limb of limbs) {
      // A neighbour's value under a NULL costs no bits.
      const values =
        nulls?.includes(0) === false ? scratch(Uint8Array, limb.length).fill(0) : withNullsCovered(limb, nulls);
      if (layout === LAYOUTS.floats) writeFloats(payload, asKind(Float64Array, values));
      else writeIntegers(payload, values);
    }
  };
  return { ...file.block(fill, () => WORTHWHILE.forNumbers), ...shortened(measure(chunk)), textBytes: 0 };
}

function writeTexts(file: BlockWriter, chunk: Vector, compressor: TextCompressor): ChunkEntry {
  let written = { distinct: chunk, isCompressed: false };
  const fill = (payload: ByteWriter): void => {
    if (chunk.nulls) writeIntegers(payload, chunk.nulls);
    written = compressor.write(payload, chunk);
  };
  const extent = file.block(fill, () => (written.isCompressed ? WORTHWHILE.forNumbers : WORTHWHILE.usually));
  const { distinct } = written;
  return {
    ...extent,
    ...shortened(measure(distinct)),
    textBytes: textBytesOf(distinct.dictionary ?? EMPTY_DICTIONARY),
  };
}

const BOUND_LENGTH = 64;
const LAST_CHARACTER = "\u{10ffff}";

/** Long text is bounded by its first characters, to keep the directory small. */
function shortened(bounds: Bounds): Bounds {
  const { min, max } = bounds;
  if (typeof min !== "string" || typeof max !== "string") return bounds;
  const prefix = (text: string): string => text.slice(0, BOUND_LENGTH).replace(/[\ud800-\udbff]$/, "");
  const canCutMax = max.length > BOUND_LENGTH && !max.startsWith(LAST_CHARACTER, prefix(max).length);
  return { ...bounds, min: prefix(min), max: canCutMax ? prefix(max) + LAST_CHARACTER : max };
}
