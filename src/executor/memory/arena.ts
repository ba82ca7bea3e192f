/**
 * Shared memory for a join's hash table and build side, which are of no use once their query ends. One thread builds those
 * while the others wait, and touching fresh pages would be most of that time, so later queries use the same bytes.
 */
import { type ArrayKind, allocateShared, type NumberArray } from "../../columns/vector/arrays";

const MAX_BYTES = 2 ** 26;
/** A smaller array is quicker to copy to a thread than the whole arena is to share. */
const LEAST_BYTES = 2 ** 14;

let bytes: Uint8Array | undefined;
let roomBytes = 0;
let usedBytes = 0;
let queries = 0;
/** A command's only query has no use for it, and so much memory would bring the first garbage collection on. */
let isFirst = true;

/** A zeroed array, whose writes other threads see, that is good until the enclosing `withArena` ends. */
export function arena<Kind extends NumberArray>(kind: ArrayKind<Kind>, length: number): Kind {
  const sizeBytes = Math.ceil((length * kind.BYTES_PER_ELEMENT) / 64) * 64;
  if (queries === 0 || sizeBytes < LEAST_BYTES || usedBytes + sizeBytes > roomBytes)
    return allocateShared(kind, length);
  usedBytes += sizeBytes;
  if (isFirst) return allocateShared(kind, length);
  bytes ??= allocateShared(Uint8Array, MAX_BYTES);
  return new kind(bytes.fill(0, usedBytes - sizeBytes, usedBytes).buffer, usedBytes - sizeBytes, length);
}

/** The bytes are used again only once no query at all is running. */
export async function withArena<Result>(mostBytes: number, work: () => Promise<Result>): Promise<Result> {
  roomBytes = Math.min(MAX_BYTES, mostBytes);
  queries++;
  try {
    return await work();
  } finally {
    if (--queries === 0) [isFirst, usedBytes] = [isFirst && usedBytes === 0, 0];
  }
}
