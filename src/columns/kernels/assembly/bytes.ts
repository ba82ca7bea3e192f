// Runs of bytes, for the kernels of columns and of files. Each may read, or write, up to 16 bytes past the end of one.

/** The two runs must be at least sixteen bytes apart. */
export function copyBytes(source: usize, length: usize, target: usize): void {
  v128.store(target, v128.load(source));
  for (let done: usize = 16; done < length; done += 16) v128.store(target + done, v128.load(source + done));
}

export function sameBytes(left: usize, right: usize, length: usize): bool {
  let done: usize = 0;
  let differing = ~i8x16.bitmask(i8x16.eq(v128.load(left), v128.load(right)));
  while (differing === -65536 && done + 16 < length) {
    done += 16;
    differing = ~i8x16.bitmask(i8x16.eq(v128.load(left + done), v128.load(right + done)));
  }
  return done + usize(ctz(differing)) >= length;
}

export const MULTIPLIER: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;

export function longHashOf(start: usize, length: usize): u64 {
  let hash = u64(length);
  let done: usize = 0;
  for (; done + 8 < length; done += 8) hash = rotl((hash ^ load<u64>(start + done)) * MULTIPLIER, 29);
  const last = length === 0 ? 0 : load<u64>(start + done) << (u64(8 - (length - done)) << 3);
  return (hash ^ last ^ (last >> 32)) * MULTIPLIER;
}

export function hashBytes(start: usize, length: usize): u32 {
  return u32(inline.always(longHashOf(start, length)) >> 32);
}
