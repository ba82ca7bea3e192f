// A stable radix sort of row numbers. Each row's keys are a series of words of 64 bits, which order as the keys do.
// Rows are sorted by their first word, and each run of ties by the next, so later words are read only for the rows
// that need them.
//
// A source of words is six numbers of 32 bits: packed words and their width; or, for text, codes, 0, offsets, bytes,
// NULL marks and 1 if it descends.

import { setValue, valueAt } from "./arrays";

const SOURCE_BYTES: usize = 24;
const INSERTION_ROWS: usize = 20;
const MAX_DIGIT_BITS: u32 = 11;
/** A text's word has this many of its bytes, and then how many it has left, up to one more. */
const TEXT_BYTES: u32 = 7;
/** In the place of a depth: the run's words have been read. */
const FILLED: u32 = 1 << 31;

let order: usize = 0;
let words: usize = 0;
let sourcesEnd: usize = 0;
/** The top of a stack of runs that are still to be sorted: from, to, source, and the depth in its text. */
let pending: usize = 0;

function push(from: usize, to: usize, source: usize, depth: u32): void {
  v128.store(pending, i32x4(from, to, source, depth));
  pending += 16;
}

function wordOf(source: usize, row: u32, depth: u32): u64 {
  const values = load<u32>(source);
  const width = load<u32>(source, 4);
  if (width > 0) return valueAt<u64>(values, row * width);
  const offsets = load<u32>(source, 8);
  const nulls = load<u32>(source, 16);
  const flip = -u64(load<u32>(source, 20));
  if (nulls && load<u8>(nulls + row) !== 0) return flip;
  const code = valueAt<u32>(values, row);
  const start = valueAt<u32>(offsets, code) + depth;
  const left = min(valueAt<u32>(offsets, code + 1) - start, TEXT_BYTES + 1);
  const mask = ~(u64(-1) >> (min(left, TEXT_BYTES) << 3));
  return ((bswap<u64>(load<u64>(load<u32>(source, 12) + start)) & mask) | left) ^ flip;
}

/** Whether a word is part of a text that has more. */
function goesOn(source: usize, word: u64): bool {
  return load<u32>(source, 4) === 0 && ((u32(word) ^ -load<u32>(source, 20)) & 255) > TEXT_BYTES;
}

function fillWords(from: usize, to: usize, source: usize, depth: u32): void {
  for (let index = from; index < to; index++)
    setValue<u64>(words, index, inline.always(wordOf(source, valueAt<u32>(order, index), depth)));
}

function pushTies(from: usize, to: usize, source: usize, depth: u32): void {
  if (goesOn(source, valueAt<u64>(words, from))) push(from, to, source, depth + TEXT_BYTES);
  else if (source + SOURCE_BYTES < sourcesEnd) push(from, to, source + SOURCE_BYTES, 0);
}

function sortByInsertion(from: usize, to: usize, source: usize, depth: u32): void {
  const rows = order;
  const keys = words;
  for (let index = from + 1; index < to; index++) {
    const word = valueAt<u64>(keys, index);
    const row = valueAt<u32>(rows, index);
    let place = index;
    for (; place > from && valueAt<u64>(keys, place - 1) > word; place--) {
      setValue<u64>(keys, place, valueAt<u64>(keys, place - 1));
      setValue<u32>(rows, place, valueAt<u32>(rows, place - 1));
    }
    setValue<u64>(keys, place, word);
    setValue<u32>(rows, place, row);
  }
  if (load<u32>(source, 4) > 0 && source + SOURCE_BYTES === sourcesEnd) return;
  for (let start = from, end = from + 1; end < to; start = end++) {
    while (end < to && valueAt<u64>(keys, end) === valueAt<u64>(keys, start)) end++;
    if (end - start > 1) pushTies(start, end, source, depth);
  }
}

/** Distributes a run over buckets, by the leading digit in which its words differ. */
function split(from: usize, to: usize, source: usize, depth: u32, spare: usize, counts: usize): void {
  const rows = order;
  const keys = words;
  let least = u64(-1);
  let greatest: u64 = 0;
  for (let index = from; index < to; index++) {
    least = min(least, valueAt<u64>(keys, index));
    greatest = max(greatest, valueAt<u64>(keys, index));
  }
  if (least === greatest) {
    pushTies(from, to, source, depth);
    return;
  }
  const bits = min(MAX_DIGIT_BITS, 32 - clz(u32(to - from)));
  const shift = u64(max(0, 64 - i32(clz(greatest - least)) - i32(bits)));
  const digits = usize((greatest - least) >> shift) + 1;
  memory.fill(counts, 0, digits << 2);
  for (let index = from; index < to; index++) {
    const digit = usize((valueAt<u64>(keys, index) - least) >> shift);
    setValue<u32>(counts, digit, valueAt<u32>(counts, digit) + 1);
  }
  for (let digit: usize = 0, place: u32 = 0; digit < digits; digit++) {
    const count = valueAt<u32>(counts, digit);
    setValue<u32>(counts, digit, place);
    place += count;
  }
  const spareRows = spare + ((to - from) << 3);
  for (let index = from; index < to; index++) {
    const word = valueAt<u64>(keys, index);
    const digit = usize((word - least) >> shift);
    const place = valueAt<u32>(counts, digit);
    setValue<u32>(counts, digit, place + 1);
    setValue<u64>(spare, place, word);
    setValue<u32>(spareRows, place, valueAt<u32>(rows, index));
  }
  memory.copy(keys + (from << 3), spare, (to - from) << 3);
  memory.copy(rows + (from << 2), spareRows, (to - from) << 2);
  // Small buckets that follow one another are finished in one go, since no row moves beyond its own.
  let small = from;
  for (let digit: usize = 0, start = from; digit < digits; digit++) {
    const end = from + valueAt<u32>(counts, digit);
    if (end - start > INSERTION_ROWS) {
      if (start - small > 1) sortByInsertion(small, start, source, depth);
      push(start, end, source, depth | FILLED);
      small = end;
    }
    start = end;
  }
  if (to - small > 1) sortByInsertion(small, to, source, depth);
}

/** Writes the numbers of `count` rows in their order. `room` has 28 bytes for each, and 8 kB more. */
export function sortRows(sources: usize, sourceCount: usize, count: usize, target: usize, room: usize): void {
  const counts = room;
  const spare = counts + (4 << MAX_DIGIT_BITS) + (count << 3);
  const bottom = spare + count * 12;
  order = target;
  words = spare - (count << 3);
  sourcesEnd = sources + sourceCount * SOURCE_BYTES;
  pending = bottom;
  for (let row: usize = 0; row < count; row++) setValue<u32>(target, row, row);
  if (count > 1 && sourceCount > 0) push(0, count, sources, 0);
  while (pending > bottom) {
    pending -= 16;
    const from = load<u32>(pending);
    const to = load<u32>(pending, 4);
    const source = load<u32>(pending, 8);
    const depth = load<u32>(pending, 12) & ~FILLED;
    if ((load<u32>(pending, 12) & FILLED) === 0) fillWords(from, to, source, depth);
    if (to - from <= INSERTION_ROWS) sortByInsertion(from, to, source, depth);
    else split(from, to, source, depth, spare, counts);
  }
}

function isBefore(sources: usize, end: usize, left: u32, right: u32): bool {
  for (let source = sources, depth: u32 = 0; source < end; ) {
    const word = inline.always(wordOf(source, left, depth));
    const other = inline.always(wordOf(source, right, depth));
    if (word !== other) return word < other;
    depth = goesOn(source, word) ? depth + TEXT_BYTES : 0;
    if (depth === 0) source += SOURCE_BYTES;
  }
  return false;
}

/** The first rows are `splitters`, in order, one less than a power of two. Writes for each other row how many are before it. */
export function rankRows(
  sources: usize,
  sourceCount: usize,
  splitters: u32,
  count: u32,
  ranks: usize,
  room: usize,
): void {
  const end = sources + sourceCount * SOURCE_BYTES;
  for (let row: u32 = 0; row < splitters; row++) setValue<u64>(room, row, wordOf(sources, row, 0));
  for (let row = splitters; row < count; row++) {
    const word = inline.always(wordOf(sources, row, 0));
    let rank: u32 = 0;
    for (let step = (splitters + 1) >> 1; step > 0; step >>= 1) {
      const other = valueAt<u64>(room, rank + step - 1);
      rank += step & -u32(other === word ? isBefore(sources, end, rank + step - 1, row) : other < word);
    }
    setValue<u32>(ranks, row - splitters, rank);
  }
}
