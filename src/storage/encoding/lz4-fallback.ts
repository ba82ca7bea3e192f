/**
 * LZ4 without native code. A block is a series of sequences, and the last one stops after its literals:
 *
 *   u8        the count of literals in the high half, and the match's length less 4 in the low
 *   u8...     if the count is 15, more to add to it, up to a byte that is not 255
 *   literals
 *   u16       how far back the match starts
 *   u8...     more of its length, in the same way
 */
import { viewOf } from "../../columns/vector/arrays";

const SIZE_BYTES = 4;
const [LEAST_MATCH, MOST_DISTANCE, LONG] = [4, 0xffff, 15];
/** The format keeps matches from starting, and from ending, this near the end. */
const [START_MARGIN, END_MARGIN] = [12, 5];
const HASH_BITS = 14;
/** Fewer bytes than this are copied sooner by a loop than by a call. */
const SHORT_COPY = 48;

function copy(source: Uint8Array, from: number, target: Uint8Array, to: number, count: number): void {
  if (count >= SHORT_COPY) target.set(source.subarray(from, from + count), to);
  else for (let index = 0; index < count; index++) target[to + index] = source[from + index];
}

function writeLength(block: Uint8Array, start: number, length: number): number {
  if (length < LONG) return start;
  const end = start + Math.floor((length - LONG) / 255);
  block.fill(255, start, end)[end] = (length - LONG) % 255;
  return end + 1;
}

export function compressSync(bytes: Uint8Array): Uint8Array {
  const block = new Uint8Array(SIZE_BYTES + bytes.length + Math.ceil(bytes.length / 255) + 16);
  const [source, target, latest] = [viewOf(bytes), viewOf(block), new Int32Array(1 << HASH_BITS)];
  target.setUint32(0, bytes.length, true);
  let [written, done] = [SIZE_BYTES, 0];
  const writeLiterals = (count: number, extraLength: number): void => {
    block[written] = (Math.min(count, LONG) << 4) | Math.min(extraLength, LONG);
    written = writeLength(block, written + 1, count);
    copy(bytes, done, block, written, count);
    written += count;
  };
  for (let at = 1, misses = 0; at < bytes.length - START_MARGIN; ) {
    const word = source.getInt32(at, true);
    const slot = Math.imul(word, 0x9e3779b1) >>> (32 - HASH_BITS);
    const earlier = latest[slot];
    latest[slot] = at;
    if (at - earlier > MOST_DISTANCE || source.getInt32(earlier, true) !== word) {
      // Strides lengthen over bytes that do not compress.
      at += 1 + (misses++ >> 6);
      continue;
    }
    let length = LEAST_MATCH;
    while (at + length < bytes.length - END_MARGIN && bytes[at + length] === bytes[earlier + length]) length++;
    writeLiterals(at - done, length - LEAST_MATCH);
    target.setUint16(written, at - earlier, true);
    written = writeLength(block, written + 2, length - LEAST_MATCH);
    at += length;
    done = at;
    misses = 0;
  }
  writeLiterals(bytes.length - done, 0);
  return block.subarray(0, written);
}

/** Throws if the block is malformed, as one in a user's file may be. */
export function uncompressSync(block: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(viewOf(block).getUint32(0, true));
  let [at, done] = [SIZE_BYTES, 0];
  const readLength = (half: number): number => {
    let length = half;
    if (half === LONG)
      do length += block[at];
      while (block[at++] === 255);
    return length;
  };
  // Past the block's end a length is NaN, which fails these tests as they are written.
  while (at < block.length) {
    const token = block[at++];
    const count = readLength(token >> 4);
    if (!(at + count <= block.length && done + count <= bytes.length)) break;
    copy(block, at, bytes, done, count);
    at += count;
    done += count;
    if (at === block.length) return bytes.subarray(0, done);
    const from = done - (block[at] | (block[at + 1] << 8));
    at += 2;
    const end = done + readLength(token & LONG) + LEAST_MATCH;
    if (!(from >= 0 && from < done && end <= bytes.length)) break;
    // A match may run on into its own copy, so each step takes only what is there already.
    for (let step = 0; done < end; done += step) {
      step = Math.min(end - done, done - from);
      copy(bytes, from, bytes, done, step);
    }
  }
  throw new Error("an LZ4 block is malformed");
}
