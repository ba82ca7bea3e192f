/** Encodes a batch as a segment file. The layout is in `segment-format.ts`. */

import { basename } from "node:path";
import type { Type } from "../../columns/types/types";
import { physicalType } from "../../columns/types/types";
import { identity, type NumberArray } from "../../columns/vector/arrays";
import { type Bounds, measure } from "../../columns/vector/bounds";
import { entryCount, TextList } from "../../columns/vector/dictionary";
import { spellOut, storableText } from "../../columns/vector/recode";
import { type Batch, lengthOf, slice, type Vector } from "../../columns/vector/vector";
import { systemError } from "../../errors";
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
const [payloads, buffer, texts] = [new ByteWriter(), new ByteWriter(), new TextList()];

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

  block(fill: (payload: ByteWriter) => void, worthwhile?: number): Extent {
    if (buffer.length >= FLUSH_BYTES) this.flush();
    const start = buffer.length;
    payloads.length = 0;
    fill(payloads);
    writeBlock(buffer, payloads.written(), worthwhile);
    return { offset: this.flushedBytes + start, size: buffer.length - start };
  }

  flush(): void {
    this.files.write(this.handle, buffer.written(), this.flushedBytes);
    this.flushedBytes += buffer.length;
    buffer.length = 0;
  }
}

/** Writes and syncs the file. Its entry in the folder is synced by the commit that refers to it. */
export function writeSegment(
  files: FileSystem,
  path: string,
  columns: readonly StoredColumn[],
  batch: Batch,
  chunkRows: number,
): SegmentFile {
  const name = basename(path);
  try {
    return withFile(files, path, "create", (handle) => {
      const file = new BlockWriter(files, handle);
      buffer.raw(fileHeader("SCTS"));
      const directories = new Map(
        columns.map(({ id, type }, index) => [id, writeColumn(file, type, batch.columns[index], chunkRows)]),
      );
      const footer = file.block((payload) => writeFooter(payload, { name, rows: batch.rows, chunkRows, directories }));
      buffer.uint32(footer.size);
      file.flush();
      files.sync(handle);
      return { name, rows: batch.rows, sizeBytes: file.flushedBytes };
    });
  } catch (error) {
    throw systemError("storage", `write ${path}`, error);
  }
}

function layoutOf(type: Type, { dictionary }: Vector): number {
  if (dictionary) return dictionary.sorted ? LAYOUTS.dictionary : LAYOUTS.plainText;
  return physicalType(type) === "float" ? LAYOUTS.floats : LAYOUTS.integers;
}

function writeColumn(file: BlockWriter, type: Type, given: Vector, chunkRows: number): Extent {
  if (given.nulls && !given.nulls.includes(0)) {
    return file.block((payload) =>
      writeDirectory(payload, { layout: LAYOUTS.nulls, limbs: 0, ...NO_DICTIONARY, chunks: [] }),
    );
  }
  const vector = storableText(given);
  const layout = layoutOf(type, vector);
  let text = NO_DICTIONARY;
  if (vector.dictionary?.sorted) {
    const { offsets, bytes } = vector.dictionary;
    const count = entryCount(vector.dictionary);
    const dictionary = file.block((payload) => {
      payload.uint32(count);
      writeText(payload, offsets, bytes);
    });
    text = { dictionary, entries: count, entryBytes: offsets[count] - offsets[0] };
  }
  const chunks: ChunkEntry[] = [];
  const scratch = new Float64Array(Math.min(chunkRows, lengthOf(vector)));
  for (let start = 0; start < lengthOf(vector); start += chunkRows) {
    chunks.push(writeChunk(file, layout, slice(vector, start, Math.min(start + chunkRows, lengthOf(vector))), scratch));
  }
  return file.block((payload) => writeDirectory(payload, { layout, limbs: vector.limbs.length, ...text, chunks }));
}

function writeChunk(file: BlockWriter, layout: number, chunk: Vector, scratch: Float64Array): ChunkEntry {
  const rows = lengthOf(chunk);
  texts.clear();
  const text = layout === LAYOUTS.plainText ? spellOut([chunk], texts).peek() : null;
  const bounds = shortened(measure(text ? { ...chunk, limbs: [identity(rows)], dictionary: text } : chunk));
  const nulls = bounds.hasNulls ? chunk.nulls : null;
  const values = scratch.subarray(0, rows);
  const fill = (payload: ByteWriter): void => {
    if (nulls) writeIntegers(payload, copyOver(nulls, null, values));
    if (text) writeText(payload, text.offsets, text.bytes);
    else if (layout === LAYOUTS.floats) writeFloats(payload, copyOver(chunk.limbs[0], nulls, values));
    else for (const limb of chunk.limbs) writeIntegers(payload, copyOver(limb, nulls, values));
  };
  const extent = file.block(fill, text ? WORTHWHILE.usually : WORTHWHILE.forNumbers);
  return { ...extent, ...bounds, textBytes: text?.offsets[rows] ?? 0 };
}

/** Copies `source`, putting a neighbour's value under each NULL so that it costs no bits. */
function copyOver(source: NumberArray, nulls: Uint8Array | null, target: Float64Array): Float64Array {
  target.set(source);
  if (!nulls) return target;
  let previous = target[nulls.indexOf(0)] ?? 0;
  for (let row = 0; row < target.length; row++) {
    if (nulls[row] === 0) previous = target[row];
    else target[row] = previous;
  }
  return target;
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
