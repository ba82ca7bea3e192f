/**
 * A segment file holds some rows of a table, column by column, and never changes. `docs/internals/file-format.md` gives
 * every byte. In outline:
 *
 *   header
 *   for each column: a dictionary block, if it has one; a block for each chunk; a directory block
 *   footer block: the rows, the rows in a chunk, and where each column's directory is
 *   u32 size of the footer block
 */

import { kernels } from "../../columns/kernels/kernels";
import { scratch } from "../../columns/kernels/scratch";
import { borrowed, byteLengths } from "../../columns/kernels/texts";
import { BATCH_ROWS } from "../../columns/vector/arrays";
import type { Bounds } from "../../columns/vector/bounds";
import type { Dictionary } from "../../columns/vector/dictionary";
import { readNumbers, writeIntegers } from "../encoding/encodings";
import type { ByteReader, ByteWriter } from "../io/bytes";
import type { Extent } from "../io/framing";

/** A column that is NULL throughout has no chunks, and so suits any type. */
export const LAYOUTS = { nulls: 0, integers: 1, floats: 2, dictionary: 3, plainText: 4, compressedText: 5 };

/** Whether each chunk has its own entries. Plain text is only read, from version 1. */
export function hasTextInChunks(layout: number): boolean {
  return layout === LAYOUTS.plainText || layout === LAYOUTS.compressedText;
}

export interface ChunkEntry extends Extent, Bounds {
  /** The bytes of the chunk's own entries, as text. */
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

/** `mostChunks` is for a reader that does not end where the directory does. */
export function readDirectory(reader: ByteReader, mostChunks = Infinity): ColumnDirectory {
  const [layout, limbs, dictionary] = [reader.uint8(), reader.uint8(), readExtentOf(reader)];
  const [entries, entryBytes] = [reader.uint32(), reader.uint32()];
  const chunks: ChunkEntry[] = [];
  while (!reader.atEnd && chunks.length < mostChunks) {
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
export function writeText(writer: ByteWriter, dictionary: Dictionary): void {
  const [{ offsets, bytes }, lengths] = [dictionary, byteLengths(dictionary)];
  for (let first = 0; first < lengths.length; first += BATCH_ROWS)
    writeIntegers(writer, lengths.subarray(first, first + BATCH_ROWS));
  writer.raw(bytes.subarray(offsets[0], offsets[lengths.length]));
}

/** Its offsets are in scratch memory, and its bytes are the reader's. */
export function readText(reader: ByteReader, count: number): Dictionary {
  const offsets = scratch(Int32Array, count + 1).fill(0, 0, 1);
  for (let first = 1; first <= count; first += BATCH_ROWS)
    readNumbers(reader, offsets.subarray(first, first + BATCH_ROWS));
  kernels().addUp(offsets.byteOffset, offsets.length, offsets.BYTES_PER_ELEMENT);
  return borrowed(offsets, reader.raw(offsets[count]));
}
