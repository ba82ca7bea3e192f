/**
 * Memory for arrays that live only while one chunk passes through a pipeline. Touching fresh memory costs more than
 * most loops do, so each thread hands out the same bytes again and again.
 */
import { type Allocator, type ArrayKind, allocate, type NumberArray } from "../../columns/vector/arrays";
import { onLargePages } from "../../columns/vector/large-pages";

const MAX_ROWS = 2 ** 18;
const SPOILED = 0x5a;

let buffer = new ArrayBuffer(0);
let usedBytes = 0;
let era = 0;
let isSpoiling = false;

/** For tests: overwrites what is given back, so that whatever still reads it goes wrong at once. */
export function spoilReleasedScratch(): void {
  isSpoiling = true;
}

/** An array that holds anything, and is good until the enclosing `withScratch` ends. */
export function scratch<Kind extends NumberArray>(kind: ArrayKind<Kind>, length: number): Kind {
  const offset = usedBytes;
  usedBytes += Math.ceil((length * kind.BYTES_PER_ELEMENT) / 8) * 8;
  if (usedBytes > buffer.byteLength) buffer = onLargePages(new Uint8Array(usedBytes * 2)).buffer;
  return new kind(buffer, offset, length);
}

/** Scratch memory is never given back, so it is not for arrays of very many rows. */
export function scratchFor(rows: number): Allocator {
  return rows <= MAX_ROWS ? scratch : allocate;
}

/** Changes whenever a `withScratch` ends. An array that is remembered from another era may have been overwritten. */
export function scratchEra(): number {
  return era;
}

export function withScratch<Result>(work: () => Result): Result {
  const before = usedBytes;
  try {
    return work();
  } finally {
    if (isSpoiling) new Uint8Array(buffer).fill(SPOILED, before, usedBytes);
    usedBytes = before;
    era++;
  }
}
