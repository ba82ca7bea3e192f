/** A segment that is read as far as it can be: past a bad header, and without its footer. */
import { physicalType, rangeOfType, type Type, type Value } from "../../columns/types/types";
import { ByteReader, ByteWriter } from "../io/bytes";
import { type FileSystem, readFile } from "../io/file-system";
import { CHECKSUM_BYTES, DamagedFile, type Extent, HEADER_BYTES, NOT_OPEN, openBlock, readBlock } from "../io/framing";
import type { ColumnCache } from "../segment/column-cache";
import { chunkCount, type SegmentColumn } from "../segment/segment";
import { type ColumnDirectory, type Footer, LAYOUTS, readDirectory } from "../segment/segment-format";
import type { SegmentFile } from "../segment/segment-writer";
import { footerOf, StoredSegment } from "../segment/stored-segment";
import type { Schema } from "../table/schema";

/** How far into a directory's block the offset of its dictionary is, and that of its first chunk. */
const OFFSET_FIELDS = [3, 23];

/** The work's result, or the damage that stopped it. */
export function orDamage<Result>(work: () => Result): Result | DamagedFile {
  try {
    return work();
  } catch (error) {
    if (error instanceof DamagedFile) return error;
    throw error;
  }
}

function directoryAt(bytes: Buffer, offset: number, chunks: number): Extent | undefined {
  const reader = new ByteReader(bytes.subarray(offset + 1));
  try {
    readDirectory(reader, chunks);
  } catch {
    // These are other bytes, which may lead anywhere.
    return undefined;
  }
  const size = 1 + reader.position + CHECKSUM_BYTES;
  return openBlock(bytes.subarray(offset, offset + size)) && { offset, size };
}

/** The directory of the column whose blocks begin at `start`. Unless it has no chunks, it holds that number. */
function findDirectory(bytes: Buffer, start: number, chunks: number): Extent | undefined {
  let found = bytes[start + 1] === LAYOUTS.nulls ? directoryAt(bytes, start, 0) : undefined;
  const writer = new ByteWriter();
  writer.double(start);
  const sought = writer.written();
  for (let at = bytes.indexOf(sought, start); at >= 0 && !found; at = bytes.indexOf(sought, at + 1))
    for (const field of OFFSET_FIELDS)
      found ??= at - field > start ? directoryAt(bytes, at - field, chunks) : undefined;
  return found;
}

/** Whether a stored value could be of a type. */
export function suits(type: Type, value: Value): boolean {
  const kind = physicalType(type);
  if (value === null) return true;
  if (typeof value === "string" || kind !== "whole") return typeof value === (kind === "text" ? "string" : "number");
  const { min, max } = rangeOfType(type);
  return (typeof value === "bigint" || Number.isInteger(value)) && value >= min && value <= max;
}

function suitsColumn(type: Type, { layout, chunks }: ColumnDirectory): boolean {
  const isSameKind = layout === LAYOUTS.nulls || (layout === LAYOUTS.floats) === (physicalType(type) === "float");
  return isSameKind && chunks.every(({ min, max }) => suits(type, min) && suits(type, max));
}

export class SalvagedSegment extends StoredSegment {
  /** What is wrong with the whole file. Any column that it still gives was known only by its place. */
  damage?: DamagedFile;
  /** For a table's rows: what tells their columns apart without a footer. */
  owner?: { readonly schema: Schema; readonly storesRowIds: boolean };
  private footer?: Footer;

  constructor(
    file: SegmentFile,
    path: string,
    files: FileSystem,
    cache: ColumnCache,
    private readonly usualChunkRows: number,
  ) {
    super(file, { path, handle: NOT_OPEN }, files, cache);
  }

  override column(id: number, type: Type): SegmentColumn | undefined {
    const column = super.column(id, type);
    if (!column && this.damage) throw this.damage;
    return column;
  }

  protected override readFooter(): Footer {
    if (this.footer) return this.footer;
    const { name, rows, sizeBytes } = this.file;
    const footer = orDamage(() => footerOf(this.files, this.opened, sizeBytes));
    if (footer instanceof DamagedFile) this.damage = footer;
    else if (footer.name === name) this.footer = footer;
    else this.damage = new DamagedFile(this.opened.path, `it holds the contents of ${footer.name}`);
    this.footer ??= { name, rows, chunkRows: this.usualChunkRows, directories: this.findColumns() };
    return this.footer;
  }

  /** A guess: up to the first that was dropped, columns are in their table's order, unless a loaded file had another. */
  private findColumns(): Map<number, Extent> {
    const [{ files, opened, owner, rows }, columns] = [this, new Map<number, Extent>()];
    const contents = owner && readFile(files, opened.path);
    // A sound footer shows that this is some other segment's file.
    if (!contents || !(orDamage(() => footerOf(files, opened, contents.length)) instanceof DamagedFile)) return columns;
    const bytes = Buffer.from(contents.buffer, contents.byteOffset, contents.length);
    const chunks = chunkCount({ rows, chunkRows: this.usualChunkRows });
    const extents: Extent[] = [];
    for (let next = findDirectory(bytes, HEADER_BYTES, chunks); next; ) {
      extents.push(next);
      next = findDirectory(bytes, next.offset + next.size, chunks);
    }
    if (owner.storesRowIds) extents.pop();
    for (const [place, { id, type }] of owner.schema.columns.slice(0, extents.length).entries()) {
      const directory = readDirectory(readBlock(files, opened, extents[place]));
      if (id !== place + 1 || !suitsColumn(type, directory)) break;
      columns.set(id, extents[place]);
    }
    return columns;
  }
}
