// Hash tables, which number keys in the order that they first come, and the hashes that rows are partitioned by.
//
// A table is open addressing. The low bits of a hash choose a slot, which holds the hash's other bits and, in their
// place, the key's number plus one.

import { setValue, valueAt } from "./arrays";
import { copyBytes, hashBytes, longHashOf, MULTIPLIER, sameBytes } from "./bytes";

function mix(hash: u32, word: u64): u32 {
  const product = (word + hash) * MULTIPLIER;
  return u32(((product ^ (product >> 32)) * MULTIPLIER) >> 32);
}

/** Hashes rows of packed words. */
export function hashWords(words: usize, width: usize, count: usize, hashes: usize): void {
  for (let row: usize = 0; row < count; row++) {
    let hash = inline.always(mix(0, valueAt<u64>(words, row * width)));
    for (let word: usize = 1; word < width; word++)
      hash = inline.always(mix(hash * 0x85ebca6b, valueAt<u64>(words, row * width + word)));
    setValue<u32>(hashes, row, hash);
  }
}

/** Puts the first `count` keys of a table into new slots, which are empty. */
export function rehash(hashes: usize, count: usize, slots: usize, mask: u32): void {
  for (let number: usize = 0; number < count; number++) {
    const hash = valueAt<u32>(hashes, number);
    let slot = hash & mask;
    while (valueAt<u32>(slots, slot) !== 0) slot = (slot + 1) & mask;
    setValue<u32>(slots, slot, (hash & ~mask) | (number + 1));
  }
}

function differ(left: usize, right: usize, width: usize): bool {
  let differing = load<u64>(left) ^ load<u64>(right);
  for (let word: usize = 1; word < width; word++) differing |= valueAt<u64>(left, word) ^ valueAt<u64>(right, word);
  return differing !== 0;
}

/** Rows are taken this many at a time. */
const BLOCK_ROWS: usize = 512;

function numberWordsOf(
  words: usize,
  width: usize,
  count: usize,
  hashes: usize,
  numbers: usize,
  slots: usize,
  mask: u32,
  kept: usize,
  known: u32,
  missed: usize,
): u32 {
  let next = known;
  for (let first: usize = 0; first < count; first += BLOCK_ROWS) {
    // Whether a key is new cannot be predicted, so loops with no branch set apart those that are not in their first slot.
    const last = min(count, first + BLOCK_ROWS);
    for (let row = first; row < last; row++)
      setValue<u32>(numbers, row, valueAt<u32>(slots, valueAt<u32>(hashes, row) & mask) & mask);
    for (let row = first; row < last; row++) {
      const held = valueAt<u32>(numbers, row);
      const number = held - u32(held !== 0);
      const isOther = inline.always(differ(kept + ((number * width) << 3), words + ((row * width) << 3), width));
      setValue<u32>(numbers, row, (held - 1) | -u32(isOther));
    }
    let end = missed;
    for (let row = first; row < last; row++) {
      store<u32>(end, row);
      end += (valueAt<u32>(numbers, row) >> 31) << 2;
    }
    for (let at = missed; at < end; at += 4) {
      const row = load<u32>(at);
      const own = words + ((row * width) << 3);
      const hash = valueAt<u32>(hashes, row);
      let slot = hash & mask;
      let held = valueAt<u32>(slots, slot);
      while (
        held !== 0 &&
        ((held ^ hash) > mask || inline.always(differ(kept + ((((held & mask) - 1) * width) << 3), own, width)))
      ) {
        slot = (slot + 1) & mask;
        held = valueAt<u32>(slots, slot);
      }
      if (held === 0) {
        for (let word: usize = 0; word < width; word++)
          setValue<u64>(kept, next * width + word, valueAt<u64>(own, word));
        held = (hash & ~mask) | ++next;
        setValue<u32>(slots, slot, held);
      }
      setValue<u32>(numbers, row, (held & mask) - 1);
    }
  }
  return next;
}

/** Writes each row's number, and gives how many keys `kept` then has. It had `known`. `room` is 2 kB. */
export function numberWords(
  words: usize,
  width: usize,
  count: usize,
  hashes: usize,
  numbers: usize,
  slots: usize,
  mask: u32,
  kept: usize,
  known: u32,
  room: usize,
): u32 {
  if (width > 1) return numberWordsOf(words, width, count, hashes, numbers, slots, mask, kept, known, room);
  return inline.always(numberWordsOf(words, 1, count, hashes, numbers, slots, mask, kept, known, room));
}

/** Marks in `firsts` each row that is the first to use its entry. A NULL's code becomes `entries`. */
export function markFirstUses(
  codes: usize,
  nulls: usize,
  count: usize,
  entries: u32,
  marks: usize,
  firsts: usize,
): void {
  memory.fill(marks, 0, entries + 1);
  for (let row: usize = 0; row < count; row++) {
    const code = select<u32>(entries, valueAt<u32>(codes, row), nulls ? load<u8>(nulls + row) : 0);
    setValue<u32>(codes, row, code);
    store<u8>(firsts + row, load<u8>(marks + code) ^ 1);
    store<u8>(marks + code, 1);
  }
}

/** Hashes the listed entries, or the first `count`. */
export function hashEntries(
  bytes: usize,
  offsets: usize,
  entries: u32,
  list: usize,
  count: usize,
  hashes: usize,
): void {
  for (let index: usize = 0; index < count; index++) {
    const code = list ? valueAt<u32>(list, index) : index;
    if (code === entries) continue;
    const start = valueAt<u32>(offsets, code);
    setValue<u32>(hashes, code, inline.always(hashBytes(bytes + start, valueAt<u32>(offsets, code + 1) - start)));
  }
}

/** The hash of the empty text is 0, so no search takes NULL's empty entry for it. */
const HASH_OF_NULL: u32 = u32(-1);

/** Writes the number of each listed entry in `numbers`, and gives how many texts the table then has. It had `known`. */
export function numberEntries(
  bytes: usize,
  offsets: usize,
  entries: u32,
  hashes: usize,
  list: usize,
  count: usize,
  numbers: usize,
  slots: usize,
  mask: u32,
  keptBytes: usize,
  keptOffsets: usize,
  keptHashes: usize,
  known: u32,
): u32 {
  let next = known;
  for (let index: usize = 0; index < count; index++) {
    const code = valueAt<u32>(list, index);
    const start = bytes + valueAt<u32>(offsets, code);
    const length = code === entries ? 0 : bytes + valueAt<u32>(offsets, code + 1) - start;
    const hash = code === entries ? HASH_OF_NULL : valueAt<u32>(hashes, code);
    let number = next;
    let slot = hash & mask;
    for (let held = valueAt<u32>(slots, slot); held !== 0; held = valueAt<u32>(slots, slot)) {
      if ((held ^ hash) <= mask) {
        const other = (held & mask) - 1;
        const offset = valueAt<u32>(keptOffsets, other);
        const isAsLong = valueAt<u32>(keptOffsets, other + 1) - offset === length;
        if (isAsLong && inline.always(sameBytes(start, keptBytes + offset, length))) {
          number = other;
          break;
        }
      }
      slot = (slot + 1) & mask;
    }
    setValue<u32>(numbers, code, number);
    if (number < next) continue;
    const offset = valueAt<u32>(keptOffsets, next);
    inline.always(copyBytes(start, length, keptBytes + offset));
    setValue<u32>(keptHashes, next++, hash);
    setValue<u32>(keptOffsets, next, offset + length);
    setValue<u32>(slots, slot, (hash & ~mask) | next);
  }
  return next;
}

function foldAs<Value>(values: usize, count: usize, totals: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const value = valueAt<Value>(values, row);
    const isWhole = !isFloat<Value>() || f64(i64(value)) === f64(value);
    const term = isWhole ? i64(value) : reinterpret<i64>(f64(value));
    setValue<i64>(totals, row, valueAt<i64>(totals, row) * 1_000_000_000 + term);
  }
}

/** Takes in the next limb of a number, so that its total is the same in any number of limbs, of any kind. */
export function foldLimb(values: usize, size: i32, count: usize, totals: usize): void {
  if (size === 1) foldAs<u8>(values, count, totals);
  else if (size === 2) foldAs<u16>(values, count, totals);
  else if (size === 4) foldAs<i32>(values, count, totals);
  else foldAs<f64>(values, count, totals);
}

/** Mixes one key's totals into the hashes of its rows. */
export function mixTotals(totals: usize, nulls: usize, count: usize, hashes: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const total = valueAt<u64>(totals, row) & (nulls ? u64(load<u8>(nulls + row)) - 1 : u64(-1));
    setValue<u32>(hashes, row, inline.always(mix(valueAt<u32>(hashes, row) * 0x85ebca6b, total)));
  }
}

/** Writes a hash of 64 bits for each entry. */
export function hashEntriesLong(bytes: usize, offsets: usize, count: usize, hashes: usize): void {
  for (let code: usize = 0; code < count; code++) {
    const start = valueAt<u32>(offsets, code);
    setValue<u64>(hashes, code, inline.always(longHashOf(bytes + start, valueAt<u32>(offsets, code + 1) - start)));
  }
}

/** Mixes one key's totals into a word for each row. The first key's totals become the words as they are. */
export function mixWords(totals: usize, nulls: usize, count: usize, words: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const total = valueAt<u64>(totals, row) & (nulls ? u64(load<u8>(nulls + row)) - 1 : u64(-1));
    const product = valueAt<u64>(words, row) * MULTIPLIER;
    setValue<u64>(words, row, (product ^ (product >> 29)) * MULTIPLIER + total);
  }
}
