/**
 * What every file has in common.
 *
 *   header   4 bytes of magic, u32 format version, u32 CRC-32 of those eight
 *   block    u8 compression (0 none, 1 LZ4), the payload, u32 CRC-32 of both
 */

import { basename } from "node:path";
import { encodeText } from "../../columns/types/text";
import { viewOf } from "../../columns/vector/arrays";
import { SctError, SQL_STATES, systemCode, systemError } from "../../errors";
import { lz4 } from "../encoding/lz4";
import { ByteReader, ByteWriter } from "./bytes";
import { type FileSystem, readFile, withFile } from "./file-system";

export const FORMAT_VERSION = 2;
export const HEADER_BYTES = 12;
export const CHECKSUM_BYTES = 4;

export type Magic = "SCTM" | "SCTL" | "SCTS";

export const NOT_OPEN = -1;

/** A file that any thread can read. While it is `NOT_OPEN`, each read opens it by its path. */
export interface OpenFile {
  handle: number;
  readonly path: string;
  /** The manifest that named it, if one did. */
  readonly manifestPath?: string;
}

/** Where a block is in its file. */
export interface Extent {
  readonly offset: number;
  readonly size: number;
}

export const REMEDY = "restore a backup, or copy all that is sound with `sct salvage --db DIR NEW`";

export class DamagedFile extends SctError {
  constructor(path: string, what: string) {
    super("storage", `the database file ${path} is damaged: ${what}`, {
      hint: `\`sct check\` lists all the damage; ${REMEDY}`,
    });
  }
}

export function checksum(bytes: Uint8Array): number {
  return Bun.hash.crc32(bytes);
}

function checksumHolds(bytes: Uint8Array): boolean {
  const end = bytes.length - CHECKSUM_BYTES;
  return end > 0 && checksum(bytes.subarray(0, end)) === viewOf(bytes).getUint32(end, true);
}

export function fileHeader(magic: Magic): Uint8Array {
  const writer = new ByteWriter();
  writer.raw(encodeText(magic));
  writer.uint32(FORMAT_VERSION);
  writer.uint32(checksum(writer.written()));
  return writer.written();
}

export function hasSoundHeader(bytes: Uint8Array): boolean {
  return checksumHolds(bytes.subarray(0, HEADER_BYTES));
}

/** Gives the format version. */
export function checkHeader(bytes: Uint8Array, magic: Magic, path: string): number {
  const header = bytes.subarray(0, HEADER_BYTES);
  if (header.length < HEADER_BYTES || String.fromCharCode(...header.subarray(0, 4)) !== magic) {
    throw new DamagedFile(path, "it does not start as a file of this kind does");
  }
  const version = viewOf(header).getUint32(4, true);
  if (version > FORMAT_VERSION) {
    const [doubt, remedy] = hasSoundHeader(bytes) ? ["", ""] : [", or is damaged", ", or else try `sct salvage`"];
    throw new SctError("storage", `${path} has the newer format version ${version}${doubt}`, {
      hint: `this sct reads versions up to ${FORMAT_VERSION}; upgrade it to open the database${remedy}`,
    });
  }
  if (!hasSoundHeader(bytes)) throw new DamagedFile(path, "its header fails its checksum");
  return version;
}

const [STORED, LZ4] = [0, 1];
/** Smaller payloads gain too little to be worth loading the compressor. */
const COMPRESS_FROM_BYTES = 512;
/**
 * Compression is kept when it shrinks a payload below this share, which pays for undoing it on every read. A small gain
 * on packed numbers comes of many short matches, and those take ten times as long to undo as the packing does.
 */
export const WORTHWHILE = { usually: 0.92, forNumbers: 0.5, never: 0 };

export function writeBlock(writer: ByteWriter, payload: Uint8Array, worthwhile = WORTHWHILE.usually): void {
  const start = writer.length;
  const packed =
    worthwhile > 0 && payload.length >= COMPRESS_FROM_BYTES
      ? lz4().compressSync(Buffer.from(payload.buffer, payload.byteOffset, payload.length))
      : payload;
  const shrank = packed.length < payload.length * worthwhile;
  writer.uint8(shrank ? LZ4 : STORED);
  writer.raw(shrank ? packed : payload);
  writer.uint32(checksum(writer.written().subarray(start)));
}

/** The payload of a block, or undefined if it fails its checksum. */
export function openBlock(block: Uint8Array): Uint8Array | undefined {
  if (!checksumHolds(block)) return undefined;
  const payload = block.subarray(1, -CHECKSUM_BYTES);
  return block[0] === LZ4 ? lz4().uncompressSync(payload) : payload;
}

const MAX_REUSED_BYTES = 2 ** 22;
let reused: Uint8Array = new Uint8Array(0);

function roomFor(size: number): Uint8Array {
  if (size > reused.length && size <= MAX_REUSED_BYTES) reused = Buffer.allocUnsafeSlow(size * 2);
  return size <= reused.length ? reused.subarray(0, size) : Buffer.allocUnsafe(size);
}

/** A file that the manifest no longer names was removed on purpose. */
function missing(files: FileSystem, { path, manifestPath }: OpenFile): SctError {
  const manifest = manifestPath && readFile(files, manifestPath);
  if (!manifest || Buffer.from(manifest).includes(basename(path))) return new DamagedFile(path, "it is missing");
  return new SctError("transaction", `the snapshot is too old: another process has since removed ${path}`, {
    hint: "run the transaction again; with a higher `ulimit -n`, all of a snapshot's files are kept open",
    sqlState: SQL_STATES.couldNotSerialize,
  });
}

/** Unless they are given a place, the bytes are good until this thread's next read. */
export function readExtent(
  files: FileSystem,
  file: OpenFile,
  { offset, size }: Extent,
  bytes = roomFor(size),
): Uint8Array {
  try {
    const read = (handle: number): number => files.read(handle, bytes, offset);
    if ((file.handle === NOT_OPEN ? withFile(files, file.path, "read", read) : read(file.handle)) === size)
      return bytes;
  } catch (error) {
    throw systemCode(error) === "ENOENT" ? missing(files, file) : systemError("storage", `read ${file.path}`, error);
  }
  throw new DamagedFile(file.path, "it is cut short");
}

/** The reader is good for as long as the bytes of `readExtent` are. */
export function readBlock(files: FileSystem, file: OpenFile, extent: Extent, room?: Uint8Array): ByteReader {
  const payload = openBlock(readExtent(files, file, extent, room));
  if (!payload) throw new DamagedFile(file.path, `the block at byte ${extent.offset} fails its checksum`);
  return new ByteReader(payload);
}
