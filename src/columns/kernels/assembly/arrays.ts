// Loops over arrays of any kind. Values of `size` 8 are doubles, and smaller ones are whole numbers. An address of 0
// stands for an array that is not given.

export function valueAt<Value>(values: usize, index: usize): Value {
  return load<Value>(values + index * sizeof<Value>());
}

export function setValue<Value>(values: usize, index: usize, value: Value): void {
  store<Value>(values + index * sizeof<Value>(), value);
}

function gatherAs<Value>(source: usize, length: u32, rows: usize, count: usize, target: usize): void {
  // The code under a NULL may be anything.
  for (let at = rows, end = rows + (count << 2), out = target; at < end; at += 8, out += 2 * sizeof<Value>()) {
    store<Value>(out, valueAt<Value>(source, min(load<u32>(at), length)));
    if (at + 4 < end) store<Value>(out, valueAt<Value>(source, min(load<u32>(at, 4), length)), sizeof<Value>());
  }
}

/** Copies the values of some rows. `source` has `length` values. */
export function gather(source: usize, size: i32, length: u32, rows: usize, count: usize, target: usize): void {
  if (size === 1) gatherAs<u8>(source, length, rows, count, target);
  else if (size === 2) gatherAs<u16>(source, length, rows, count, target);
  else if (size === 4) gatherAs<u32>(source, length, rows, count, target);
  else gatherAs<u64>(source, length, rows, count, target);
}

/** Four values as whole numbers of 32 bits. */
function loadFour(at: usize, size: i32): v128 {
  if (size === 4) return v128.load(at);
  if (size === 2) return v128.load16x4_u(at);
  if (size === 1) return i32x4.extend_low_i16x8_u(v128.load8x8_u(at));
  return i32x4.shuffle(
    i32x4.trunc_sat_f64x2_s_zero(v128.load(at)),
    i32x4.trunc_sat_f64x2_s_zero(v128.load(at, 16)),
    0,
    1,
    4,
    5,
  );
}

export function storeDoubles(target: usize, four: v128, base: v128): void {
  v128.store(target, f64x2.add(f64x2.convert_low_i32x4_s(four), base));
  v128.store(target, f64x2.add(f64x2.convert_low_i32x4_s(i32x4.shuffle(four, four, 2, 3, 2, 3)), base), 16);
}

/** Copies whole numbers to an array of another kind, which can hold them. */
export function convert(source: usize, size: i32, count: usize, target: usize, targetSize: i32): void {
  for (let index: usize = 0; index < count; index += 4) {
    const four = inline.always(loadFour(source + index * size, size));
    const out = target + index * targetSize;
    if (targetSize === 4) v128.store(out, four);
    else if (targetSize === 8) inline.always(storeDoubles(out, four, f64x2.splat(0)));
    else {
      const narrow = i16x8.narrow_i32x4_u(four, four);
      v128.store64_lane(out, targetSize === 2 ? narrow : i8x16.narrow_i16x8_u(narrow, narrow), 0);
    }
  }
}

/** Copies values, and puts a neighbour's in the place of each NULL's. Some row must not be NULL. */
function coverAs<Value>(source: usize, nulls: usize, count: usize, target: usize): void {
  let known: usize = 0;
  while (load<u8>(nulls + known) !== 0) known++;
  for (let row: usize = 0; row < count; row++) {
    known = select<usize>(known, row, load<u8>(nulls + row));
    setValue<Value>(target, row, valueAt<Value>(source, known));
  }
}

export function coverNulls(source: usize, size: i32, nulls: usize, count: usize, target: usize): void {
  if (size === 1) coverAs<u8>(source, nulls, count, target);
  else if (size === 2) coverAs<u16>(source, nulls, count, target);
  else if (size === 4) coverAs<u32>(source, nulls, count, target);
  else coverAs<u64>(source, nulls, count, target);
}

function extremesAs<Value>(values: usize, count: usize, found: usize): void {
  const lanes: usize = 16 / sizeof<Value>();
  let least = v128.splat<Value>(load<Value>(values));
  let greatest = least;
  for (let index: usize = 0; index < count; index += lanes) {
    // The last few values overlap those before them. If there are none before, they are taken one by one below.
    if (count < lanes) break;
    const some = v128.load(values + min(index, count - lanes) * sizeof<Value>());
    least = isFloat<Value>() ? f64x2.pmin(least, some) : v128.min<Value>(least, some);
    greatest = isFloat<Value>() ? f64x2.pmax(greatest, some) : v128.max<Value>(greatest, some);
  }
  v128.store(found, least, 16);
  v128.store(found, greatest, 32);
  const rest = count < lanes ? values : found + 16;
  let low = f64(load<Value>(rest));
  let high = low;
  for (let index: usize = 0; index < (count < lanes ? count : 2 * lanes); index++) {
    low = min(low, f64(valueAt<Value>(rest, index)));
    high = max(high, f64(valueAt<Value>(rest, index)));
  }
  store<f64>(found, low);
  store<f64>(found, high, 8);
}

/** Writes the least and the greatest of one or more values, as doubles. `found` has room for six. */
export function findExtremes(values: usize, size: i32, count: usize, found: usize): void {
  if (size === 1) extremesAs<u8>(values, count, found);
  else if (size === 2) extremesAs<u16>(values, count, found);
  else if (size === 4) extremesAs<i32>(values, count, found);
  else extremesAs<f64>(values, count, found);
}

/** Adds to whole numbers of 32 bits, in place. */
export function shiftValues(values: usize, count: usize, by: i32): void {
  let index: usize = 0;
  for (; index + 4 <= count; index += 4)
    setValue<v128>(values, index >> 2, i32x4.add(valueAt<v128>(values, index >> 2), i32x4.splat(by)));
  for (; index < count; index++) setValue<i32>(values, index, valueAt<i32>(values, index) + by);
}

/** Lists rows by their group, which is what is left of their number after a shift. Gives the most that one group has. */
export function bucket(numbers: usize, count: usize, shift: u32, groups: usize, starts: usize, rows: usize): u32 {
  // Counting two places on leaves each group's start one place on, where filling then moves it to the next group's.
  memory.fill(starts, 0, (groups + 2) << 2);
  for (let row: usize = 0; row < count; row++) {
    const at = starts + ((valueAt<u32>(numbers, row) >> shift) << 2);
    store<u32>(at, load<u32>(at, 8) + 1, 8);
  }
  let largest: u32 = 0;
  for (let group: usize = 2, total: u32 = 0; group < groups + 2; group++) {
    largest = max(largest, valueAt<u32>(starts, group));
    total += valueAt<u32>(starts, group);
    setValue<u32>(starts, group, total);
  }
  for (let row: usize = 0; row < count; row++) {
    const at = starts + ((valueAt<u32>(numbers, row) >> shift) << 2);
    const place = load<u32>(at, 4);
    store<u32>(at, place + 1, 4);
    setValue<u32>(rows, place, row);
  }
  return largest;
}

/** `target[places[i]] = values[i]`, or `i` if there are no values. */
export function scatter(values: usize, places: usize, count: usize, target: usize): void {
  for (let index: usize = 0; index < count; index++)
    setValue<u32>(target, valueAt<u32>(places, index), values ? valueAt<u32>(values, index) : index);
}
