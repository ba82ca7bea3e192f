// Bit-packing: each value is `base` plus a `width`-bit number, least significant bit first. Widths go up to 56,
// so one unaligned 8-byte access covers any value. Up to eight values' worth past either end may be touched.

import { storeDoubles } from "./arrays";

export function pack(source: usize, count: i32, base: f64, width: i32, target: usize): void {
  let word: u64 = 0;
  let bits = 0;
  let out = target;
  for (let index = 0; index < count; index++) {
    word |= u64(i64(load<f64>(source + (usize(index) << 3)) - base)) << u64(bits);
    bits += width;
    store<u64>(out, word);
    out += usize(bits >> 3);
    word >>= u64(bits & 56);
    bits &= 7;
  }
}

function unpackWide<Value>(source: usize, count: i32, base: f64, width: i32, target: usize): void {
  const mask = (u64(1) << u64(width)) - 1;
  const first = i64(base);
  let bit: usize = 0;
  for (let index = 0; index < count; index++) {
    const packed = (load<u64>(source + (bit >> 3)) >> u64(bit & 7)) & mask;
    store<Value>(target + usize(index) * sizeof<Value>(), (first + i64(packed)) as Value);
    bit += usize(width);
  }
}

/** A value of up to this many bits lies within four bytes, wherever in the first it starts. */
const NARROW_BITS = 25;

/** For four values that start at bit `phase`: which bytes each lane takes. */
function bytesOfFour(phase: i32, width: i32): v128 {
  const starts = i32x4(phase, phase + width, phase + 2 * width, phase + 3 * width);
  return i32x4.add(i32x4.mul(i32x4.shr_u(starts, 3), i32x4.splat(0x01010101)), i32x4.splat(0x03020100));
}

function liftOf(bit: i32, width: i32): i32 {
  return 1 << (32 - width - (bit & 7));
}

/** What moves each value to the top of its lane. Lanes cannot be shifted by different amounts, but can be multiplied. */
function liftsOfFour(phase: i32, width: i32): v128 {
  return i32x4(
    liftOf(phase, width),
    liftOf(phase + width, width),
    liftOf(phase + 2 * width, width),
    liftOf(phase + 3 * width, width),
  );
}

/** Eight values take `width` whole bytes, so each eight are found in the same way. */
function unpackNarrow<Value>(source: usize, count: i32, base: f64, width: i32, target: usize): void {
  const half = usize(width >> 1);
  const lowerBytes = bytesOfFour(0, width);
  const upperBytes = bytesOfFour((width & 1) << 2, width);
  const lowerLifts = liftsOfFour(0, width);
  const upperLifts = liftsOfFour((width & 1) << 2, width);
  const drop = 32 - width;
  const first = isFloat<Value>() ? f64x2.splat(base) : v128.splat<Value>(i64(base) as Value);
  const end = target + usize(count) * sizeof<Value>();
  for (let from = source, to = target; to < end; from += usize(width), to += 8 * sizeof<Value>()) {
    const lower = i32x4.shr_u(i32x4.mul(i8x16.swizzle(v128.load(from), lowerBytes), lowerLifts), drop);
    const upper = i32x4.shr_u(i32x4.mul(i8x16.swizzle(v128.load(from + half), upperBytes), upperLifts), drop);
    if (sizeof<Value>() === 8) {
      storeDoubles(to, lower, first);
      storeDoubles(to + 32, upper, first);
    } else if (sizeof<Value>() === 4) {
      v128.store(to, i32x4.add(lower, first));
      v128.store(to, i32x4.add(upper, first), 16);
    } else {
      const eight = i16x8.narrow_i32x4_u(lower, upper);
      if (sizeof<Value>() === 2) v128.store(to, i16x8.add(eight, first));
      else v128.store64_lane(to, i8x16.add(i8x16.narrow_i16x8_u(eight, eight), first), 0);
    }
  }
}

function unpackAs<Value>(source: usize, count: i32, base: f64, width: i32, target: usize): void {
  if (width <= min(NARROW_BITS, i32(8 * sizeof<Value>()))) unpackNarrow<Value>(source, count, base, width, target);
  else unpackWide<Value>(source, count, base, width, target);
}

/** Values of `size` 8 are doubles. Smaller ones are whole numbers, which wrap around. */
export function unpack(source: usize, count: i32, base: f64, width: i32, target: usize, size: i32): void {
  if (size === 1) unpackAs<u8>(source, count, base, width, target);
  else if (size === 2) unpackAs<u16>(source, count, base, width, target);
  else if (size === 4) unpackAs<i32>(source, count, base, width, target);
  else unpackAs<f64>(source, count, base, width, target);
}
