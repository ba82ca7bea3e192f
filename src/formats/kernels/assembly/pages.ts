// Decodes Parquet's pages. A kernel that gives the end of what it read gives 0 if the page is damaged.

import { copyBytes } from "../../../columns/kernels/assembly/bytes";
import { MAX_SAFE } from "./bytes";

/** Where `readVarint` reads. */
let next: usize = 0;

function readVarint(): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; shift < 70; shift += 7) {
    const byte = load<u8>(next++);
    value |= u64(byte & 127) << shift;
    if (byte < 128) break;
  }
  return value;
}

function readSigned(): i64 {
  const value = readVarint();
  return i64(value >> 1) ^ -i64(value & 1);
}

/** For widths at which eight numbers fit one load. Gives the greatest. */
function unpackNarrow(source: usize, width: u32, target: usize, end: usize): u32 {
  const mask = i32x4.splat((1 << width) - 1);
  // Multiplying brings each lane's own number to the same place, since lanes cannot be shifted by different amounts.
  const factors = i32x4(1 << (3 * width), 1 << (2 * width), 1 << width, 1);
  let greatest = i32x4.splat(0);
  for (let at = source, out = target; out < end; at += width, out += 32) {
    const bits = load<u64>(at);
    for (let half: usize = 0; half < 32; half += 16) {
      const four = i32x4.splat(i32(bits >> (u64(half >> 2) * u64(width))));
      const isOwn = i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(i32(end - out - half)));
      const values = v128.and(i32x4.shr_u(i32x4.mul(four, factors), 3 * width), v128.and(mask, isOwn));
      greatest = i32x4.max_u(greatest, values);
      v128.store(out + half, values);
    }
  }
  const lower = max(i32x4.extract_lane(greatest, 0), i32x4.extract_lane(greatest, 1));
  return max(lower, max(i32x4.extract_lane(greatest, 2), i32x4.extract_lane(greatest, 3)));
}

/** Reads `count` numbers below `limit` from runs that are repeated or bit-packed. */
export function readRuns(source: usize, end: usize, width: u32, count: usize, limit: u32, target: usize): usize {
  const mask = (u64(1) << u64(width)) - 1;
  const last = target + (count << 2);
  let greatest: u32 = 0;
  next = source;
  for (let out = target; out < last; ) {
    if (next >= end) return 0;
    const header = readVarint();
    const claimed = header & 1 ? min(header >> 1, u64(1) << 32) << 3 : header >> 1;
    const stop = out + (usize(min(claimed, u64((last - out) >> 2))) << 2);
    const from = next;
    const size = header & 1 ? usize((u64((stop - out) >> 2) * u64(width) + 7) >> 3) : usize(width + 7) >> 3;
    if (from > end || size > end - from) return 0;
    next += size;
    if (header & 1 && width <= 8) {
      greatest = max(greatest, inline.always(unpackNarrow(from, width, out, stop)));
      out = stop;
    } else if (header & 1) {
      for (let bit: u64 = 0; out < stop; out += 4, bit += u64(width)) {
        const value = u32((load<u64>(from + usize(bit >> 3)) >> (bit & 7)) & mask);
        greatest = max(greatest, value);
        store<u32>(out, value);
      }
    } else {
      const value = u32(load<u64>(from) & mask);
      if (out < stop) greatest = max(greatest, value);
      for (; out < stop; out += 16) v128.store(out, i32x4.splat(value));
      out = stop;
    }
  }
  return count > 0 && greatest >= limit ? 0 : next;
}

/** Marks the levels that are below `defined`, and counts the others. */
export function markNulls(levels: usize, count: usize, defined: i32, nulls: usize): i32 {
  const least = i32x4.splat(defined);
  let present = i32(count);
  for (let row: usize = 0; row < count; row += 8) {
    const at = levels + (row << 2);
    const words = i16x8.narrow_i32x4_s(i32x4.lt_s(v128.load(at), least), i32x4.lt_s(v128.load(at, 16), least));
    v128.store(nulls + row, i8x16.neg(i8x16.narrow_i16x8_s(words, words)));
    present -= popcnt(i16x8.bitmask(words) & ((1 << i32(min(count - row, 8))) - 1));
  }
  return present;
}

/** Gives each row, and one more, the number of values before it; or, given their `codes`, its code or 0. */
export function spreadOver(nulls: usize, count: usize, codes: usize, target: usize): void {
  let rank: usize = 0;
  for (let row: usize = 0; row < count; row++) {
    const isNull = usize(load<u8>(nulls + row));
    store<usize>(target + (row << 2), codes === 0 ? rank : load<usize>(codes + (rank << 2)) & (isNull - 1));
    rank += 1 - isNull;
  }
  store<usize>(target + (count << 2), rank);
}

/** Reads `count` numbers of `size` bytes from blocks of packed differences. They wrap around, as they did when written. */
export function readDeltas(source: usize, end: usize, count: usize, size: usize, target: usize): usize {
  next = source;
  const blockValues = readVarint();
  const miniblocks = readVarint();
  const total = readVarint();
  let value = readSigned();
  if (next > end || total < u64(count) || miniblocks === 0 || blockValues > 1 << 30 || blockValues < miniblocks)
    return 0;
  const perMiniblock = usize(blockValues / miniblocks);
  const last = target + count * size;
  store<i64>(target, value);
  for (let out = target + size; out < last; ) {
    const least = readSigned();
    const widths = next;
    if (next > end || miniblocks > u64(end - next)) return 0;
    next += usize(miniblocks);
    for (let miniblock: usize = 0; miniblock < usize(miniblocks) && out < last; miniblock++) {
      const width = u64(load<u8>(widths + miniblock));
      const taken = min(perMiniblock, (last - out) / size);
      if (width > 64 || (u64(taken) * width + 7) >> 3 > u64(end - next)) return 0;
      const mask = width === 64 ? u64(-1) : (u64(1) << width) - 1;
      const stop = out + taken * size;
      for (let bit: u64 = 0; out < stop; out += size, bit += width) {
        const at = next + usize(bit >> 3);
        const packed = (load<u64>(at) >> (bit & 7)) | ((u64(load<u8>(at, 8)) << 1) << (63 - (bit & 7)));
        value += least + i64(packed & mask);
        store<i64>(out, value);
      }
      next += usize(min((u64(perMiniblock) * width) >> 3, u64(end - next)));
    }
  }
  return next;
}

/** Copies `count` runs of bytes to `target`, without the length before each. With no `target` it only passes over them. */
export function readByteArrays(source: usize, end: usize, count: usize, offsets: usize, target: usize): usize {
  let at = source;
  let size: usize = 0;
  store<usize>(offsets, 0);
  for (let index: usize = 1; index <= count; index++) {
    const length = load<usize>(at);
    at += 4;
    if (at > end || length > end - at) return 0;
    if (target > 0) inline.always(copyBytes(at, length, target + size));
    at += length;
    size += length;
    store<usize>(offsets + (index << 2), size);
  }
  return at;
}

/** Entries that are UTF-8 when put together are so apart, unless one starts inside a character. */
export function splitsCharacter(offsets: usize, count: usize, bytes: usize): bool {
  const size = load<usize>(offsets + (count << 2));
  let found = 0;
  for (let index: usize = 0; index < count; index++) {
    const offset = load<usize>(offsets + (index << 2));
    found |= i32(offset < size) & i32((load<u8>(bytes + offset) & 0xc0) === 0x80);
  }
  return found !== 0;
}

/** Makes doubles of 64-bit integers, and says whether all are exact. The least and the greatest follow them. */
export function narrowLongs(source: usize, count: usize, isUnsigned: bool, target: usize): bool {
  let least = i64.MAX_VALUE;
  let greatest = i64.MIN_VALUE;
  for (let at: usize = 0; at < count << 3; at += 8) {
    const value = load<i64>(source + at);
    least = min(least, value);
    greatest = max(greatest, value);
    store<f64>(target + at, f64(value));
  }
  store<f64>(target + (count << 3), f64(least));
  store<f64>(target + (count << 3), f64(greatest), 8);
  return least >= (isUnsigned ? 0 : -MAX_SAFE) && greatest <= MAX_SAFE;
}

/** Makes two limbs of 64-bit integers, of which `unit` make one of the upper limb. */
export function splitLongs(
  source: usize,
  count: usize,
  isUnsigned: bool,
  unit: i32,
  uppers: usize,
  lowers: usize,
): void {
  const factor = 1_000_000_000 / unit;
  const reciprocal = 1 / f64(unit);
  for (let index: usize = 0; index < count; index++) {
    const value = load<i64>(source + (index << 3));
    // A guess by multiplying is off by a few at most, and far quicker than dividing.
    let upper = i64((isUnsigned ? f64(u64(value)) : f64(value)) * reciprocal);
    let rest = value - upper * i64(unit);
    for (; rest < 0; rest += i64(unit)) upper--;
    for (; rest >= i64(unit); rest -= i64(unit)) upper++;
    store<f64>(uppers + (index << 3), f64(upper));
    store<i32>(lowers + (index << 2), i32(rest) * factor);
  }
}
