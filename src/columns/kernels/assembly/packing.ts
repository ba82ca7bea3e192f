// Packs keys into words of 64 bits, which are equal, and in order, as the keys are. A row's words lie together, `width`
// of them. A field of 64 bits is a double, and any other is a whole number less the least that it can be.

import { setValue, valueAt } from "./arrays";

const SIGN: u64 = u64(1) << 63;

function packAs<Value>(
  values: usize,
  count: usize,
  least: i64,
  bits: u64,
  flip: u64,
  words: usize,
  stride: usize,
): void {
  for (
    let at = values, end = values + count * sizeof<Value>(), out = words;
    at < end;
    at += sizeof<Value>(), out += stride
  )
    store<u64>(out, (load<u64>(out) << bits) | (((i64(load<Value>(at)) - least) ^ flip) & ((u64(1) << bits) - 1)));
}

function packDoubles(values: usize, count: usize, flip: u64, words: usize, stride: usize): void {
  for (let row: usize = 0; row < count; row++) {
    // Adding zero turns -0 into 0.
    const signed = reinterpret<i64>(valueAt<f64>(values, row) + 0);
    store<u64>(words + row * stride, signed ^ ((signed >> 63) | SIGN) ^ flip);
  }
}

/** Shifts a field into the low end of each row's word. A NULL's is 0. */
export function packField(
  values: usize,
  size: i32,
  nulls: usize,
  count: usize,
  least: f64,
  bits: u32,
  isDescending: bool,
  words: usize,
  width: usize,
): void {
  const mask = u64(-1) >> (64 - bits);
  const flip = isDescending ? mask : 0;
  const stride = width << 3;
  if (bits === 64) packDoubles(values, count, flip, words, stride);
  else if (size === 1) packAs<u8>(values, count, i64(least), bits, flip, words, stride);
  else if (size === 2) packAs<u16>(values, count, i64(least), bits, flip, words, stride);
  else if (size === 4) packAs<i32>(values, count, i64(least), bits, flip, words, stride);
  else packAs<f64>(values, count, i64(least), bits, flip, words, stride);
  for (let row: usize = 0; nulls && row < count; row++)
    store<u64>(words + row * stride, load<u64>(words + row * stride) & ~(mask & -u64(load<u8>(nulls + row))));
}

function unpackAs<Value>(
  words: usize,
  width: usize,
  count: usize,
  least: i64,
  bits: u64,
  shift: u64,
  target: usize,
): void {
  const mask = (u64(1) << bits) - 1;
  for (let row: usize = 0; row < count; row++) {
    const word = valueAt<i64>(words, row * width);
    // A NULL's field would be NaN.
    if (bits === 64) setValue<i64>(target, row, word === 0 ? 0 : word ^ (~(word >> 63) | SIGN));
    else setValue<Value>(target, row, (least + ((word >>> shift) & mask)) as Value);
  }
}

/** Gets an ascending field back. */
export function unpackField(
  words: usize,
  width: usize,
  count: usize,
  least: f64,
  bits: u32,
  shift: u32,
  target: usize,
  size: i32,
): void {
  if (size === 1) unpackAs<u8>(words, width, count, i64(least), bits, shift, target);
  else if (size === 2) unpackAs<u16>(words, width, count, i64(least), bits, shift, target);
  else if (size === 4) unpackAs<i32>(words, width, count, i64(least), bits, shift, target);
  else unpackAs<f64>(words, width, count, i64(least), bits, shift, target);
}
