// Finds some bytes in many texts at once.

import { setValue, valueAt } from "./arrays";
import { sameBytes } from "./bytes";

function standsAt(at: usize, wanted: usize, length: usize): bool {
  for (let done: usize = 1; done + 1 < length; done++)
    if (load<u8>(at + done) !== load<u8>(wanted + done)) return false;
  return true;
}

/** Sets the mark of each of `count` entries that holds the `length` bytes at `wanted`. Its text is at `bytes` plus its offset. */
export function markHolders(
  bytes: usize,
  offsets: usize,
  count: usize,
  wanted: usize,
  length: usize,
  marks: usize,
): void {
  const first = v128.load8_splat(wanted);
  const middle = v128.load8_splat(wanted + (length >> 1));
  const last = v128.load8_splat(wanted + length - 1);
  const end = bytes + load<usize>(offsets + (count << 2));
  let entry: usize = 0;
  memory.fill(marks, 0, count);
  for (let at = bytes + load<usize>(offsets); at + length <= end; at += 16) {
    const ends = v128.and(i8x16.eq(v128.load(at), first), i8x16.eq(v128.load(at + length - 1), last));
    let bits = i8x16.bitmask(v128.and(ends, i8x16.eq(v128.load(at + (length >> 1)), middle)));
    for (; bits !== 0; bits &= bits - 1) {
      const start = at + usize(ctz(bits));
      if (start + length > end || !inline.always(standsAt(start, wanted, length))) continue;
      while (bytes + load<usize>(offsets + (entry << 2), 4) <= start) entry++;
      if (start + length <= bytes + load<usize>(offsets + (entry << 2), 4)) store<u8>(marks + entry, 1);
    }
  }
}

/** Writes the span of each entry's piece between separators. Its position counts from 1, or back from -1. */
export function findPieces(
  bytes: usize,
  offsets: usize,
  count: usize,
  separator: usize,
  length: usize,
  position: i32,
  spans: usize,
): void {
  const first = v128.load8_splat(separator);
  for (let code: usize = 0; code < count; code++) {
    const end = bytes + valueAt<u32>(offsets, code + 1);
    let from = bytes + valueAt<u32>(offsets, code);
    let to = end;
    let left = position;
    if (position < 0) {
      left += 2;
      for (let at = from; at < end; at += 16) left += popcnt(marksOf(at, end, first));
    }
    for (let at = from; at < end && left > 0; at += 16) {
      for (let bits = inline.always(marksOf(at, end, first)); bits !== 0 && left > 0; bits &= bits - 1) {
        const found = at + usize(ctz(bits));
        if (length > 1 && (found < from || found + length > end || !sameBytes(found, separator, length))) continue;
        if (--left === 0) to = found;
        else from = found + length;
      }
    }
    const isThere = left === 1 || to < end;
    setValue<u32>(spans, code << 1, isThere ? from - bytes : 0);
    setValue<u32>(spans, (code << 1) + 1, isThere ? to - bytes : 0);
  }
}

/** A bit for each of sixteen bytes that is before `end`, and is the one wanted. */
function marksOf(at: usize, end: usize, wanted: v128): i32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), wanted)) & ((1 << i32(min<usize>(end - at, 16))) - 1);
}
