/** Each thread's memory for arrays that live only while one chunk passes through a pipeline. */

import { type Allocator, allocate } from "../../columns/vector/arrays";
import { BumpAllocator } from "../../columns/vector/bump-allocator";

const MAX_ROWS = 2 ** 18;
const SPOILED = 0x5a;

const memory = new BumpAllocator();
let era = 0;
let isSpoiling = false;

/** For tests: overwrites what is given back, so that whatever still reads it goes wrong at once. */
export function spoilReleasedScratch(): void {
  isSpoiling = true;
}

/** An array that holds anything, and is good until the enclosing `withScratch` ends. */
export const scratch: Allocator = memory.allocate;

/** Scratch memory is never given back, so it is not for arrays of very many rows. */
export function scratchFor(rows: number): Allocator {
  return rows <= MAX_ROWS ? scratch : allocate;
}

/** Changes whenever a `withScratch` ends. An array that is remembered from another era may have been overwritten. */
export function scratchEra(): number {
  return era;
}

export function withScratch<Result>(work: () => Result): Result {
  const before = memory.usedBytes;
  try {
    return work();
  } finally {
    if (isSpoiling) new Uint8Array(memory.buffer).fill(SPOILED, before, memory.usedBytes);
    memory.usedBytes = before;
    era++;
  }
}
