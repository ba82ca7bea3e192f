/**
 * Memory for arrays that live only while one chunk passes through a pipeline. Touching fresh memory costs more than
 * most loops do, so each thread hands out the same bytes again and again.
 */
import type { ArrayKind, NumberArray } from "../columns/arrays";

let buffer = new ArrayBuffer(0);
let usedBytes = 0;

/** An array that holds anything, and is good until the enclosing `withScratch` ends. */
export function scratch<Kind extends NumberArray>(kind: ArrayKind<Kind>, length: number): Kind {
  const offset = usedBytes;
  usedBytes += Math.ceil((length * kind.BYTES_PER_ELEMENT) / 8) * 8;
  if (usedBytes > buffer.byteLength) buffer = new ArrayBuffer(usedBytes * 2);
  return new kind(buffer, offset, length);
}

export function withScratch<Result>(work: () => Result): Result {
  const before = usedBytes;
  try {
    return work();
  } finally {
    usedBytes = before;
  }
}
