// A set of whole numbers within a range. For each 32 possible keys it has two words: a bit for each that is there, and
// how many are there before them. A key is held as its offset from the least.

import { setValue, valueAt } from "./arrays";

function findAs<Value>(
  values: usize,
  picks: usize,
  count: usize,
  least: i64,
  capacity: u64,
  bitmap: usize,
  marks: usize,
): void {
  for (let index: usize = 0; index < count; index++) {
    const row = picks ? valueAt<u32>(picks, index) : index;
    const offset = u32(min(u64(i64(valueAt<Value>(values, row)) - least), capacity));
    store<u8>(marks + index, (load<u32>(bitmap + ((offset >> 5) << 3)) >> offset) & 1);
  }
}

/** Writes 1 for each picked row whose key is in the set, and otherwise 0. The bit after the last possible key is 0. */
export function findKeys(
  values: usize,
  size: i32,
  picks: usize,
  count: usize,
  least: f64,
  capacity: u32,
  bitmap: usize,
  marks: usize,
): void {
  if (size === 1) findAs<u8>(values, picks, count, i64(least), capacity, bitmap, marks);
  else if (size === 2) findAs<u16>(values, picks, count, i64(least), capacity, bitmap, marks);
  else if (size === 8) findAs<f64>(values, picks, count, i64(least), capacity, bitmap, marks);
  else if (picks) findAs<i32>(values, picks, count, i64(least), capacity, bitmap, marks);
  else inline.always(findAs<i32>(values, 0, count, i64(least), capacity, bitmap, marks));
}

function offsetsAs<Value>(values: usize, picks: usize, count: usize, least: i64, offsets: usize): void {
  for (let index: usize = 0; index < count; index++)
    setValue<u32>(offsets, index, u32(i64(valueAt<Value>(values, picks ? valueAt<u32>(picks, index) : index)) - least));
}

/** Writes the offsets of the picked rows' keys. */
export function findOffsets(values: usize, size: i32, picks: usize, count: usize, least: f64, offsets: usize): void {
  if (size === 1) offsetsAs<u8>(values, picks, count, i64(least), offsets);
  else if (size === 2) offsetsAs<u16>(values, picks, count, i64(least), offsets);
  else if (size === 4) offsetsAs<i32>(values, picks, count, i64(least), offsets);
  else offsetsAs<f64>(values, picks, count, i64(least), offsets);
}

/** Fills an empty bitmap of `length` pairs of words, and gives how many different keys it has. */
export function markKeys(offsets: usize, count: usize, bitmap: usize, length: usize): u32 {
  for (let index: usize = 0; index < count; index++) {
    const offset = valueAt<u32>(offsets, index);
    const at = bitmap + ((offset >> 5) << 3);
    store<u32>(at, load<u32>(at) | (1 << offset));
  }
  let keys: u32 = 0;
  for (let at = bitmap, end = bitmap + (length << 3); at < end; at += 8) {
    store<u32>(at, keys, 4);
    keys += popcnt(load<u32>(at));
  }
  return keys;
}

/** Turns the offsets of keys that are in the set into their ranks, in place. */
export function rankKeys(offsets: usize, count: usize, bitmap: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const offset = valueAt<u32>(offsets, index);
    const at = bitmap + ((offset >> 5) << 3);
    setValue<u32>(offsets, index, load<u32>(at, 4) + popcnt(load<u32>(at) & ~(u32(-1) << offset)));
  }
}
