// Finds some bytes in many texts at once.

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
