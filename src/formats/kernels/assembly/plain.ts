// Encodes Parquet's pages. Values are first laid out plainly: `width` bytes each, or their length and their bytes if that
// is 0. A function that writes gives the end of what it wrote.

import { copyBytes, hashBytes, sameBytes } from "../../../columns/kernels/assembly/bytes";
import { LIMB_BASE } from "./bytes";

const BYTE = 0;
const INT32 = 1;
const FLOAT = 3;
const DOUBLE = 4;
const MICROS = 5;
// 2 is a whole number of 64 bits.
const NANOS = 6;

/** The values that are not NULL. For a time that its unit cannot hold, it gives the complement of the row instead. */
export function writeNumbers(
  kind: i32,
  uppers: usize,
  lowers: usize,
  nulls: usize,
  count: usize,
  target: usize,
): usize {
  let out = target;
  for (let row: usize = 0; row < count; row++) {
    if (nulls !== 0 && load<u8>(nulls + row) !== 0) continue;
    const upper = load<f64>(uppers + (row << 3));
    if (kind === DOUBLE) store<f64>(out, upper);
    else if (kind === FLOAT) store<f32>(out, f32(upper));
    else {
      const whole = lowers === 0 ? 0 : i64(upper);
      const rest = i64(lowers === 0 ? upper : load<f64>(lowers + (row << 3)));
      const value = kind === MICROS ? whole * 1_000_000 + rest / 1000 : whole * LIMB_BASE + rest;
      if (kind === MICROS ? rest % 1000 !== 0 : kind === NANOS && abs(f64(whole) * 1e9 + f64(rest) - f64(value)) > 1e18)
        return ~row;
      store<i64>(out, value);
    }
    out += kind === BYTE ? 1 : kind === INT32 || kind === FLOAT ? 4 : 8;
  }
  return out;
}

/** With no `target`, it only gives their size. */
export function writeTexts(codes: usize, offsets: usize, bytes: usize, nulls: usize, count: usize, target: usize): f64 {
  let size: u64 = 0;
  for (let row: usize = 0; row < count; row++) {
    if (nulls !== 0 && load<u8>(nulls + row) !== 0) continue;
    const entry = offsets + (load<usize>(codes + (row << 2)) << 2);
    const length = load<usize>(entry, 4) - load<usize>(entry);
    if (target !== 0) {
      store<usize>(target + usize(size), length);
      inline.always(copyBytes(bytes + load<usize>(entry), length, target + usize(size) + 4));
    }
    size += u64(length) + 4;
  }
  return f64(size);
}

/**
 * Gives each value a code, and says whether no more than `most` entries were needed. The new ones are added, plainly
 * laid out, to a dictionary. `state` has its end and its count. A slot is an entry's address and its code.
 */
export function codeValues(
  start: usize,
  end: usize,
  width: usize,
  codes: usize,
  slots: usize,
  slotBits: u32,
  most: i32,
  state: usize,
): bool {
  let out = load<usize>(state);
  let entries = load<i32>(state, 4);
  let code = codes;
  for (let at = start; at < end; code += 4) {
    const size = width === 0 ? load<usize>(at) + 4 : width;
    let slot = inline.always(hashBytes(at, size)) >> (32 - slotBits);
    let entry = load<usize>(slots + (usize(slot) << 3));
    while (entry !== 0 && !inline.always(sameBytes(entry, at, size))) {
      slot = (slot + 1) & ((1 << slotBits) - 1);
      entry = load<usize>(slots + (usize(slot) << 3));
    }
    if (entry === 0) {
      if (entries >= most) return false;
      store<usize>(slots + (usize(slot) << 3), out);
      store<i32>(slots + (usize(slot) << 3), entries++, 4);
      inline.always(copyBytes(at, size, out));
      out += size;
    }
    store<i32>(code, load<i32>(slots + (usize(slot) << 3), 4));
    at += size;
  }
  store<usize>(state, out);
  store<i32>(state, entries, 4);
  return true;
}

const SIGNED = 0;
// 1 is unsigned.
const FLOATING = 2;
/** Bytes, or with a width a signed number whose first byte is its most significant. */
const BYTEWISE = 3;

function bytesPrecede(left: usize, right: usize, width: usize): bool {
  const skip: usize = width === 0 ? 4 : 0;
  const leftSize = width === 0 ? load<usize>(left) : width;
  const rightSize = width === 0 ? load<usize>(right) : width;
  let same: usize = 0;
  for (let step: usize = 16; step === 16 && same < min(leftSize, rightSize); same += step)
    step = usize(ctz(~i8x16.bitmask(i8x16.eq(v128.load(left + skip + same), v128.load(right + skip + same)))));
  if (same >= min(leftSize, rightSize)) return leftSize < rightSize;
  const sign: u8 = width > 0 && same === 0 ? 128 : 0;
  return (load<u8>(left + skip + same) ^ sign) < (load<u8>(right + skip + same) ^ sign);
}

function precedes(left: usize, right: usize, order: i32, width: usize): bool {
  if (order === BYTEWISE) return inline.always(bytesPrecede(left, right, width));
  if (order === FLOATING) return width === 4 ? load<f32>(left) < load<f32>(right) : load<f64>(left) < load<f64>(right);
  const spare = u64(8 - width) << 3;
  const flip = u64(order === SIGNED) << 63;
  return ((load<u64>(left) << spare) ^ flip) < ((load<u64>(right) << spare) ^ flip);
}

/** `found` has the addresses of the least and the greatest value so far. */
export function findExtremes(start: usize, end: usize, width: usize, order: i32, found: usize): void {
  let least = load<usize>(found);
  let greatest = load<usize>(found, 4);
  for (let at = start; at < end; at += width === 0 ? load<usize>(at) + 4 : width) {
    if (inline.always(precedes(at, least, order, width))) least = at;
    if (inline.always(precedes(greatest, at, order, width))) greatest = at;
  }
  store<usize>(found, least);
  store<usize>(found, greatest, 4);
}

function numberAt(values: usize, index: usize, size: usize): u32 {
  return size === 1 ? u32(load<u8>(values + index)) : load<u32>(values + (index << 2));
}

/** Packs numbers of `size` bytes into `width` bits each, and fills up the last eight with zeros. */
export function packBits(values: usize, size: usize, count: usize, width: u32, target: usize): usize {
  let word: u64 = 0;
  let bits: u32 = 0;
  let out = target;
  for (let index: usize = 0; index < ((count + 7) & ~7); index++) {
    word |= u64(index < count ? inline.always(numberAt(values, index, size)) : 0) << u64(bits);
    bits += width;
    store<u64>(out, word);
    out += usize(bits >> 3);
    word >>= u64(bits & 56);
    bits &= 7;
  }
  return out;
}

function writeVarint(value: usize, target: usize): usize {
  let out = target;
  let rest = value;
  for (; rest > 127; rest >>= 7) store<u8>(out++, u8(rest | 128));
  store<u8>(out, u8(rest));
  return out + 1;
}

/** Writes numbers as runs that are repeated or bit-packed. Only the last packed run may be other than eights. */
export function writeRuns(values: usize, size: usize, count: usize, width: u32, target: usize): usize {
  // A shorter repeat would take more room, with the headers around it, than it saves.
  const least = usize(max<u32>(8, 48 / max<u32>(1, width)));
  let out = target;
  let packedFrom: usize = 0;
  for (let at: usize = 0; packedFrom < count; ) {
    const value = inline.always(numberAt(values, at, size));
    let end = at;
    while (end < count && inline.always(numberAt(values, end, size)) === value) end++;
    if (at < count && end - at < least && !(at === packedFrom && end === count)) {
      at = min(count, at + 8);
      continue;
    }
    if (at > packedFrom)
      out = packBits(
        values + packedFrom * size,
        size,
        at - packedFrom,
        width,
        writeVarint((((at - packedFrom + 7) >> 3) << 1) | 1, out),
      );
    if (end > at) {
      out = writeVarint((end - at) << 1, out);
      store<u32>(out, value);
      out += usize(width + 7) >> 3;
    }
    at = end;
    packedFrom = end;
  }
  return out;
}

/** Makes definition levels of NULL marks, and counts the values. */
export function markPresent(nulls: usize, count: usize, target: usize): i32 {
  let present = 0;
  for (let row: usize = 0; row < count; row++) {
    const level = i32(load<u8>(nulls + row) === 0);
    store<u8>(target + row, u8(level));
    present += level;
  }
  return present;
}
