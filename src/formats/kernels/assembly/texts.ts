// Makes dictionaries: of a column's fields as a file is read, and of a row group's values as Parquet is written.

import { copyBytes, hashBytes, sameBytes } from "../../../columns/kernels/assembly/bytes";
import { QUOTE } from "./bytes";

/** The slots of a table that stays within the processor's first cache, and the most entries that it takes. */
const SLOT_BITS = 13;
const MOST_ENTRIES = 4096;
/** Text that is this varied in its first rows is only copied. */
const TRIAL_ROWS = 512;
const MOST_TRIAL_ENTRIES = 400;

/**
 * Gives each row the code of an entry, and returns the number of entries. Equal fields share one while they are few.
 * `slots` must have room for 2^13 numbers of 16 bits.
 */
export function readTexts(
  bounds: usize,
  count: i32,
  codes: usize,
  nulls: usize,
  offsets: usize,
  entries: usize,
  slots: usize,
): i32 {
  let entryCount = 0;
  let out = entries;
  let isSharing = true;
  memory.fill(slots, 0, 2 << SLOT_BITS);
  store<i32>(offsets, 0);
  for (let row: usize = 0; row < usize(count); row++) {
    const start = load<usize>(bounds + (row << 3));
    const length = load<usize>(bounds + (row << 3), 4) - start;
    const isNull = i32(length === 0) & i32(load<u8>(start - 1) !== QUOTE);
    let code = entryCount;
    store<u8>(nulls + row, u8(isNull));
    if (isSharing) {
      let slot = inline.always(hashBytes(start, length)) >> (32 - SLOT_BITS);
      for (; ; slot = (slot + 1) & ((1 << SLOT_BITS) - 1)) {
        const known = usize(load<u16>(slots + (usize(slot) << 1)));
        if (known === 0) {
          store<u16>(slots + (usize(slot) << 1), u16(entryCount + 1));
          isSharing = entryCount < (i32(row) < TRIAL_ROWS ? MOST_TRIAL_ENTRIES : MOST_ENTRIES);
          break;
        }
        const offset = load<usize>(offsets + (known << 2) - 4);
        if (load<usize>(offsets + (known << 2)) - offset !== length) continue;
        if (!inline.always(sameBytes(start, entries + offset, length))) continue;
        code = i32(known) - 1;
        break;
      }
    }
    store<i32>(codes + (row << 2), code);
    if (code < entryCount) continue;
    inline.always(copyBytes(start, length, out));
    out += length;
    store<usize>(offsets + (usize(++entryCount) << 2), out - entries);
  }
  return entryCount;
}
