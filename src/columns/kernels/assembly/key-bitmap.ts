// A set of whole numbers within a range. For each 32 possible keys it has two words: a bit for each that is there, and
// how many are there before them. A key is held as its offset from the least.

import { setValue, valueAt } from "./arrays";

function findAs<Value>(
  values: usize,
  nulls: usize,
  picks: usize,
  count: usize,
  least: i64,
  capacity: u64,
  bitmap: usize,
  rows: usize,
  offsets: usize,
): u32 {
  let hits: u32 = 0;
  for (let index: usize = 0; index < count; index++) {
    const row = picks ? valueAt<u32>(picks, index) : index;
    const distance = u64(i64(valueAt<Value>(values, row)) - least);
    let isThere = u32(distance < capacity);
    if (nulls) isThere &= load<u8>(nulls + row) ^ 1;
    const offset = u32(distance) & -isThere;
    if (bitmap) isThere &= load<u32>(bitmap + ((offset >> 5) << 3)) >> offset;
    setValue<u32>(rows, hits, row);
    setValue<u32>(offsets, hits, offset);
    hits += isThere;
  }
  return hits;
}

/** Lists the picked rows whose keys are in the set, and the keys' offsets. With no bitmap, all of the range is. Gives how many. */
export function findKeys(
  values: usize,
  size: i32,
  nulls: usize,
  picks: usize,
  count: usize,
  least: f64,
  capacity: u32,
  bitmap: usize,
  rows: usize,
  offsets: usize,
): u32 {
  if (size === 1) return findAs<u8>(values, nulls, picks, count, i64(least), capacity, bitmap, rows, offsets);
  if (size === 2) return findAs<u16>(values, nulls, picks, count, i64(least), capacity, bitmap, rows, offsets);
  if (size === 4) return findAs<i32>(values, nulls, picks, count, i64(least), capacity, bitmap, rows, offsets);
  return findAs<f64>(values, nulls, picks, count, i64(least), capacity, bitmap, rows, offsets);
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
