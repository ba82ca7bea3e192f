// Loops over the entries of a dictionary. An entry's text is at `bytes` plus its offset.

import { setValue, valueAt } from "./arrays";
import { copyBytes } from "./bytes";

/** Writes where the entry of each code starts and ends, and gives their bytes in all. A NULL's is empty. */
export function findSpans(offsets: usize, codes: usize, nulls: usize, count: usize, spans: usize): f64 {
  let total: u64 = 0;
  for (let row: usize = 0; row < count; row++) {
    const isNull = nulls ? load<u8>(nulls + row) : 0;
    const code = select<u32>(0, valueAt<u32>(codes, row), isNull);
    const start = valueAt<u32>(offsets, code);
    const end = select<u32>(start, valueAt<u32>(offsets, code + 1), isNull);
    setValue<u64>(spans, row, (u64(end) << 32) | start);
    total += end - start;
  }
  return f64(total);
}

/** Makes an entry of each span. */
export function copySpans(bytes: usize, spans: usize, count: usize, newBytes: usize, newOffsets: usize): void {
  let offset: u32 = 0;
  store<u32>(newOffsets, 0);
  for (let index: usize = 0; index < count; index++) {
    const start = valueAt<u32>(spans, index << 1);
    const length = valueAt<u32>(spans, (index << 1) + 1) - start;
    inline.always(copyBytes(bytes + start, length, newBytes + offset));
    offset += length;
    setValue<u32>(newOffsets, index + 1, offset);
  }
}

export function countCharacters(bytes: usize, offsets: usize, count: usize, lengths: usize): void {
  const firstLead = i8x16.splat(i8(0xc0));
  for (let code: usize = 0; code < count; code++) {
    let at = bytes + valueAt<u32>(offsets, code);
    let left = i32(bytes + valueAt<u32>(offsets, code + 1) - at);
    let length = left;
    for (; left > 0; left -= 16, at += 16)
      length -= popcnt(i8x16.bitmask(i8x16.lt_s(v128.load(at), firstLead)) & ((1 << min(left, 16)) - 1));
    setValue<i32>(lengths, code, length);
  }
}

/** Copies bytes, and changes the case of the 26 letters from `first`. Lists where other characters than ASCII's start, and gives how many. */
export function changeCase(source: usize, length: usize, first: i32, target: usize, places: usize): u32 {
  let listed: u32 = 0;
  for (let done: usize = 0; done < length; done += 16) {
    const bytes = v128.load(source + done);
    const isLetter = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(i8(first))), i8x16.splat(26));
    v128.store(target + done, v128.xor(bytes, v128.and(isLetter, i8x16.splat(32))));
    const leads = i8x16.bitmask(i8x16.ge_u(bytes, i8x16.splat(i8(0xc0))));
    for (let bits = leads & ((1 << i32(min<usize>(length - done, 16))) - 1); bits !== 0; bits &= bits - 1)
      setValue<u32>(places, listed++, done + ctz(bits));
  }
  return listed;
}

function isBefore(bytes: usize, spans: usize, left: usize, right: usize): bool {
  const leftStart = valueAt<u32>(spans, left << 1);
  const rightStart = valueAt<u32>(spans, right << 1);
  const leftLength = valueAt<u32>(spans, (left << 1) + 1) - leftStart;
  const rightLength = valueAt<u32>(spans, (right << 1) + 1) - rightStart;
  const length = min(leftLength, rightLength);
  for (let done: u32 = 0; done < length; done += 16) {
    const same = i8x16.bitmask(i8x16.eq(v128.load(bytes + leftStart + done), v128.load(bytes + rightStart + done)));
    const at = done + ctz(~same);
    if (same !== 0xffff && at < length) return load<u8>(bytes + leftStart + at) < load<u8>(bytes + rightStart + at);
  }
  return leftLength < rightLength;
}

/** The row with the least text, or the greatest. Some row must not be NULL. */
export function findExtremeSpan(bytes: usize, spans: usize, nulls: usize, count: usize, isGreatest: bool): u32 {
  let best: usize = 0;
  while (nulls && load<u8>(nulls + best) !== 0) best++;
  for (let row = best + 1; row < count; row++) {
    if (nulls && load<u8>(nulls + row) !== 0) continue;
    if (inline.always(isBefore(bytes, spans, isGreatest ? best : row, isGreatest ? row : best))) best = row;
  }
  return best;
}

/** For codes that are numbered as they first come: marks the rows that repeat one, and lists theirs. Gives how many. */
export function splitRepeats(codes: usize, nulls: usize, count: usize, marks: usize, repeats: usize): u32 {
  let next: u32 = 0;
  let listed: u32 = 0;
  for (let row: usize = 0; row < count; row++) {
    const code = valueAt<u32>(codes, row);
    const isRepeat = u32(code !== next) & (nulls ? load<u8>(nulls + row) ^ 1 : 1);
    store<u8>(marks + row, isRepeat);
    setValue<u32>(repeats, listed, code);
    listed += isRepeat;
    next += u32(code === next);
  }
  return listed;
}

/** Undoes `splitRepeats`, for codes of 16 bits. A NULL's code becomes that of the first row. */
export function joinRepeats(marks: usize, repeats: usize, nulls: usize, count: usize, codes: usize): void {
  let next: u32 = 0;
  let listed: usize = 0;
  let hasNullEntry: u32 = 0;
  for (let row: usize = 0; row < count; row++) {
    const isRepeat = u32(load<u8>(marks + row));
    const isNull = nulls ? u32(load<u8>(nulls + row)) : 0;
    setValue<u16>(codes, row, u16(select<u32>(valueAt<u16>(repeats, listed), next & (isNull - 1), isRepeat)));
    listed += isRepeat;
    next += (isRepeat | (isNull & hasNullEntry)) ^ 1;
    hasNullEntry |= isNull;
  }
}
