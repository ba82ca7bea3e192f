/** The ways in which a page may be compressed. Each works from one part of the workspace to another. */

import { viewOf } from "../../columns/vector/arrays";
import { releasePages } from "../../columns/vector/page-release";
import { SctError } from "../../errors";
import { lz4 } from "../../storage/encoding/lz4";
import { LONG_BYTES } from "../fields/faults";
import type { Workspace } from "../kernels/workspace";
import { Damage } from "./thrift";

/** By their numbers in a file. `lz4` is the raw block, and `framed lz4` is what older writers meant by it. */
export const CODECS = ["uncompressed", "snappy", "gzip", "lzo", "brotli", "framed lz4", "zstd", "lz4"];

/** Some bytes of the workspace. */
export interface Stretch {
  readonly at: number;
  readonly end: number;
  /** If they are decompressed only as they are needed: makes those before an address, and says how far they now go. */
  reach?(address: number): number;
}

/** The end of what is there, once all before `address` is, or all that there will be. */
export function reach(stretch: Stretch, address = stretch.end): number {
  return stretch.reach?.(Math.min(address, stretch.end)) ?? stretch.end;
}

const zlib = (): typeof import("node:zlib") => require("node:zlib") as typeof import("node:zlib");

/** No block of Snappy or LZ4 can grow more, so a size that says so is not worth making room for. */
const MOST_GROWTH = 256;

function rawLz4(bytes: Uint8Array, size: number): Uint8Array {
  if (size > bytes.length * MOST_GROWTH) throw new Damage("a page's size is wrong");
  const sized = Buffer.concat([new Uint8Array(4), bytes]);
  sized.writeUInt32LE(size);
  return lz4().uncompressSync(sized);
}

/** Hadoop puts both sizes before each block. Others wrote one raw block under the same name. */
function framedLz4(bytes: Uint8Array, size: number): Uint8Array {
  const [view, blocks]: [DataView, [Uint8Array, number][]] = [viewOf(bytes), []];
  let [at, total] = [0, 0];
  for (; at + 8 <= bytes.length && total < size; at += 8 + view.getUint32(at + 4)) {
    blocks.push([bytes.subarray(at + 8, at + 8 + view.getUint32(at + 4)), view.getUint32(at)]);
    total += view.getUint32(at);
  }
  return at === bytes.length && total === size
    ? Buffer.concat(blocks.map((block) => rawLz4(...block)))
    : rawLz4(bytes, size);
}

const MOST_DEFLATE_GROWTH = 1032;
/** A page that is larger than it says is found out before it has taken this much more. */
const SPARE_BYTES = 64 * 2 ** 20;

/** These make no more than `size` bytes, and in one piece. */
function bounded(size: number): { maxOutputLength: number; chunkSize: number } {
  return { maxOutputLength: size, chunkSize: size + 64 };
}

function gunzip(bytes: Uint8Array<ArrayBuffer>, size: number): Uint8Array {
  // A page of several members ends with the size of only the last, and Bun's own function would stop after the first.
  const isOneMember = bytes.length > 4 && viewOf(bytes).getUint32(bytes.length - 4, true) === size;
  // Nor can it be told where to stop.
  return isOneMember && bytes.length * MOST_DEFLATE_GROWTH < size + SPARE_BYTES
    ? Bun.gunzipSync(bytes)
    : zlib().gunzipSync(bytes, bounded(size));
}

const [ZSTD_MAGIC, ZSTD_BLOCK_BYTES] = [0xfd2fb528, 2 ** 17];

/** The most that one frame can hold, by the number of its blocks; or Infinity for anything else. */
function mostZstdBytes(bytes: Uint8Array): number {
  if (bytes.length < 6 || viewOf(bytes).getUint32(0, true) !== ZSTD_MAGIC) return Infinity;
  const [flags, isOneSegment] = [bytes[4], (bytes[4] >> 5) & 1];
  let at = 6 - isOneSegment + [0, 1, 2, 4][flags & 3] + [isOneSegment, 2, 4, 8][flags >> 6];
  for (let blocks = 1; at + 3 <= bytes.length; blocks++) {
    const header = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);
    const [isLast, isRun] = [header & 1, (header & 6) === 2];
    at += 3 + (isRun ? 1 : header >> 3);
    // A checksum of four bytes may follow.
    if (isLast) return at + (flags & 4) === bytes.length ? blocks * ZSTD_BLOCK_BYTES : Infinity;
  }
  return Infinity;
}

const DECOMPRESSORS: Record<string, ((bytes: Uint8Array<ArrayBuffer>, size: number) => Uint8Array) | undefined> = {
  gzip: gunzip,
  brotli: (bytes, size) => zlib().brotliDecompressSync(bytes, bounded(size)),
  zstd: (bytes, size) =>
    mostZstdBytes(bytes) < size + SPARE_BYTES
      ? Bun.zstdDecompressSync(bytes)
      : zlib().zstdDecompressSync(bytes, bounded(size)),
  lz4: rawLz4,
  "framed lz4": framedLz4,
};

function unsnapping(workspace: Workspace, source: Stretch, size: number, failure: () => Damage): Stretch {
  const [place, at] = [workspace.take(8), workspace.take(size)];
  let firstTag = source.at;
  while (firstTag < source.end && workspace.bytes[firstTag++] > 127);
  workspace.words.set([firstTag, at], place / 4);
  return {
    at,
    end: at + size,
    reach(address) {
      if (!workspace.kernels.unsnap(place, source.end, at, at + size, address)) throw failure();
      return workspace.words[place / 4 + 1];
    },
  };
}

export function decompress(workspace: Workspace, codec: number, { at, end }: Stretch, size: number): Stretch {
  const name = CODECS[codec] ?? `method ${codec}`;
  if (name === "uncompressed" || size === 0) return { at, end: name === "uncompressed" ? end : at };
  const failure = (): Damage => new Damage(`a page cannot be decompressed with ${name}`);
  if (name === "snappy") {
    if (size > (end - at) * MOST_GROWTH) throw failure();
    return unsnapping(workspace, { at, end }, size, failure);
  }
  const decompressor = DECOMPRESSORS[name];
  if (!decompressor) throw new Damage(`the pages are compressed with ${name}, which cannot be read`);
  const target = workspace.take(size);
  let plain: Uint8Array;
  try {
    plain = decompressor(workspace.bytes.subarray(at, end), size);
  } catch (error) {
    throw error instanceof SctError ? error : failure();
  }
  if (plain.length !== size) throw failure();
  workspace.bytes.set(plain, target);
  // Its memory serves the next page if it is freed now, and not whenever the collector comes.
  if (size > LONG_BYTES) releasePages(plain);
  else if (name === "zstd" && plain.buffer instanceof ArrayBuffer) plain.buffer.transfer(0);
  return { at: target, end: target + size };
}

const COMPRESSORS: Record<string, (bytes: Uint8Array<ArrayBuffer>) => Uint8Array> = {
  uncompressed: (bytes) => bytes,
  gzip: (bytes) => Bun.gzipSync(bytes),
  // Its usual quality takes a minute for what this does in a second.
  brotli: (bytes) => zlib().brotliCompressSync(bytes, { params: { [zlib().constants.BROTLI_PARAM_QUALITY]: 5 } }),
  zstd: (bytes) => Bun.zstdCompressSync(bytes),
  lz4: (bytes) =>
    lz4()
      .compressSync(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length))
      .subarray(4),
};

/** The result may be in the workspace. */
export function compress(workspace: Workspace, codec: number, { at, end }: Stretch): Uint8Array {
  if (CODECS[codec] !== "snappy") return COMPRESSORS[CODECS[codec]](workspace.bytes.subarray(at, end));
  const [slots, target] = [workspace.take(2 ** 15), workspace.take((end - at) * 1.2 + 32)];
  return workspace.bytes.subarray(target, workspace.kernels.snap(at, end - at, target, slots));
}
