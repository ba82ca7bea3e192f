// Snappy's block format: the length as a varint, and then literals and copies of what came before.

import { copyBytes } from "../../../columns/kernels/assembly/bytes";

/**
 * Goes on from the tag at the address in `place`, and the output at the one after it, until that reaches `stop`. It
 * leaves them there for the next time, and says whether all was sound.
 */
export function unsnap(place: usize, sourceEnd: usize, target: usize, end: usize, stop: usize): bool {
  let at = load<usize>(place);
  let out = load<usize>(place, 4);
  // A tag takes or makes at most 64 bytes unchecked, so running over either end is harmless, and is found below.
  while (out < stop && at < sourceEnd) {
    const tag = usize(load<u8>(at));
    if ((tag & 3) === 0) {
      let size = (tag >> 2) + 1;
      if (size <= 16) v128.store(out, v128.load(at, 1));
      else {
        if (size > 60) {
          const lengthBytes = size - 60;
          size = (load<usize>(at, 1) & (usize(-1) >> ((4 - lengthBytes) << 3))) + 1;
          at += lengthBytes;
          if (at >= sourceEnd || size - 1 >= min(sourceEnd - at, end - out)) return false;
        }
        inline.always(copyBytes(at + 1, size, out));
      }
      at += size + 1;
      out += size;
      continue;
    }
    const following = load<usize>(at, 1);
    const isShort = (tag & 3) === 1;
    const size = select<usize>(((tag >> 2) & 7) + 4, (tag >> 2) + 1, isShort);
    let distance = select<usize>(((tag >> 5) << 8) | (following & 255), following & 65535, isShort);
    at += (tag & 3) + 1;
    if ((tag & 3) === 3) {
      distance = following;
      at++;
    }
    if (distance - 1 >= out - target) return false;
    if (distance >= size || distance >= 16) {
      v128.store(out, v128.load(out - distance));
      if (size > 16) {
        v128.store(out, v128.load(out - distance, 16), 16);
        v128.store(out, v128.load(out - distance, 32), 32);
        v128.store(out, v128.load(out - distance, 48), 48);
      }
    } else for (let done: usize = 0; done < size; done++) store<u8>(out + done, load<u8>(out + done - distance));
    out += size;
  }
  store<usize>(place, at);
  store<usize>(place, out, 4);
  return out < end ? at < sourceEnd : at === sourceEnd && out === end;
}

function storeLiteral(start: usize, size: usize, target: usize): usize {
  const extra: usize = size <= 60 ? 0 : (39 - usize(clz(u32(size - 1)))) >> 3;
  store<u8>(target, u8((extra === 0 ? size - 1 : 59 + extra) << 2));
  store<usize>(target, size - 1, 1);
  inline.always(copyBytes(start, size, target + 1 + extra));
  return target + 1 + extra + size;
}

function storeCopy(distance: usize, length: usize, target: usize): usize {
  let out = target;
  let left = length;
  for (; left > 64; out += 3) {
    store<usize>(out, (59 << 2) | 2 | (distance << 8));
    left -= 60;
  }
  const isShort = i32(left < 12) & i32(distance < 2048);
  const short = 1 | ((left - 4) << 2) | ((distance >> 8) << 5) | (distance << 8);
  store<usize>(out, select<usize>(short, 2 | ((left - 1) << 2) | (distance << 8), isShort));
  return out + 3 - usize(isShort);
}

const SLOT_BITS = 14;

function slotOf(at: usize, slots: usize): usize {
  return slots + (usize((load<u32>(at) * 0x1e35a7bd) >> (32 - SLOT_BITS)) << 1);
}

/** Gives the end of what it wrote, which may be a sixth longer than the source. `slots` must have room for 32 kB. */
export function snap(source: usize, length: usize, target: usize, slots: usize): usize {
  const end = source + length;
  let out = target;
  let rest = length;
  for (; rest > 127; rest >>= 7) store<u8>(out++, u8(rest | 128));
  store<u8>(out++, u8(rest));
  // A slot keeps only the low bits of a place. What is there is compared in any case, so they may be any.
  memory.fill(slots, 0, 2 << SLOT_BITS);
  let written = source;
  let misses: usize = 32;
  for (let at = source + 1; at + 20 < end; ) {
    const slot = inline.always(slotOf(at, slots));
    const distance = (at - usize(load<u16>(slot))) & 65535;
    store<u16>(slot, u16(at));
    if (distance - 1 >= at - source || load<u32>(at - distance) !== load<u32>(at)) {
      // The longer nothing matches, the longer the steps.
      at += min(misses++ >> 5, 32);
      continue;
    }
    let stop = at + 4;
    for (let same: usize = 16; same === 16 && stop + 16 <= end; stop += same)
      same = usize(ctz(~i8x16.bitmask(i8x16.eq(v128.load(stop), v128.load(stop - distance)))));
    if (at > written) out = inline.always(storeLiteral(written, at - written, out));
    out = inline.always(storeCopy(distance, stop - at, out));
    store<u16>(inline.always(slotOf(stop - 1, slots)), u16(stop - 1));
    at = stop;
    written = stop;
    misses = 32;
  }
  return end > written ? storeLiteral(written, end - written, out) : out;
}
