/**
 * A segment file holds some rows of a table, column by column, and never changes. `docs/internals/file-format.md` gives
 * every byte. In outline:
 *
 *   header
 *   for each column: a dictionary block, if it has one; a block for each chunk; a directory block
 *   footer block: the rows, the rows in a chunk, and where each column's directory is
 *   u32 size of the footer block
 */
import { BATCH_ROWS } from "../../columns/vector/arrays";
import type { Bounds } from "../../columns/vector/bounds";
import { readNumbers, writeIntegers } from "../encoding/encodings";
import type { ByteReader, ByteWriter } from "../io/bytes";
import type { Extent } from "../io/framing";

/** A column that is NULL throughout has no chunks, and so suits any type. */
export const LAYOUTS = { nulls: 0, integers: 1, floats: 2, dictionary: 3, plainText: 4 };

export interface ChunkEntry extends Extent, Bounds {
  /** The bytes of text in a plain text chunk. */
  readonly textBytes: number;
}

export interface ColumnDirectory {
  readonly layout: number;
  readonly limbs: number;
  readonly dictionary: Extent;
  /** The dictionary's entries, and their bytes. */
  readonly entries: number;
  readonly entryBytes: number;
  readonly chunks: ChunkEntry[];
}

export interface Footer {
  readonly name: string;
  readonly rows: number;
  readonly chunkRows: number;
  /** By column id. */
  readonly directories: Map<number, Extent>;
}

function writeExtent(writer: ByteWriter, { offset, size }: Extent): void {
  writer.double(offset);
  writer.uint32(size);
}

function readExtentOf(reader: ByteReader): Extent {
  return { offset: reader.double(), size: reader.uint32() };
}

export function writeDirectory(writer: ByteWriter, directory: ColumnDirectory): void {
  writer.uint8(directory.layout);
  writer.uint8(directory.limbs);
  writeExtent(writer, directory.dictionary);
  writer.uint32(directory.entries);
  writer.uint32(directory.entryBytes);
  for (const chunk of directory.chunks) {
    writeExtent(writer, chunk);
    writer.uint32(chunk.textBytes);
    writer.uint8(chunk.hasNulls ? 1 : 0);
    writer.value(chunk.min);
    writer.value(chunk.max);
  }
}

export function readDirectory(reader: ByteReader): ColumnDirectory {
  const [layout, limbs, dictionary] = [reader.uint8(), reader.uint8(), readExtentOf(reader)];
  const [entries, entryBytes] = [reader.uint32(), reader.uint32()];
  const chunks: ChunkEntry[] = [];
  while (!reader.atEnd) {
    const [{ offset, size }, textBytes, hasNulls] = [readExtentOf(reader), reader.uint32(), reader.uint8() === 1];
    chunks.push({ offset, size, textBytes, hasNulls, min: reader.value(), max: reader.value() });
  }
  return { layout, limbs, dictionary, entries, entryBytes, chunks };
}

export function writeFooter(writer: ByteWriter, footer: Footer): void {
  writer.text(footer.name);
  writer.uint32(footer.rows);
  writer.uint32(footer.chunkRows);
  for (const [id, extent] of footer.directories) {
    writer.uint32(id);
    writeExtent(writer, extent);
  }
}

export function readFooter(reader: ByteReader): Footer {
  const footer: Footer = {
    name: reader.text(),
    rows: reader.uint32(),
    chunkRows: reader.uint32(),
    directories: new Map(),
  };
  while (!reader.atEnd) footer.directories.set(reader.uint32(), readExtentOf(reader));
  return footer;
}

/** Text is the length of each entry, in streams of `BATCH_ROWS`, and then all their bytes. */
export function writeText(writer: ByteWriter, offsets: Int32Array, bytes: Uint8Array): void {
  const count = offsets.length - 1;
  for (let first = 0; first < count; first += BATCH_ROWS) {
    const lengths = new Float64Array(Math.min(BATCH_ROWS, count - first));
    for (let index = 0; index < lengths.length; index++)
      lengths[index] = offsets[first + index + 1] - offsets[first + index];
    writeIntegers(writer, lengths);
  }
  writer.raw(bytes.subarray(offsets[0], offsets[count]));
}

/** Fills `offsets`, counting from `firstOffset`, and returns the entries' bytes. */
export function readText(reader: ByteReader, offsets: Int32Array, firstOffset: number): Uint8Array {
  const count = offsets.length - 1;
  let offset = firstOffset;
  offsets[0] = offset;
  for (let first = 0; first < count; first += BATCH_ROWS) {
    const lengths = new Int32Array(Math.min(BATCH_ROWS, count - first));
    readNumbers(reader, lengths);
    for (let index = 0; index < lengths.length; index++) {
      offset += lengths[index];
      offsets[first + index + 1] = offset;
    }
  }
  return reader.raw(offset - firstOffset);
}
