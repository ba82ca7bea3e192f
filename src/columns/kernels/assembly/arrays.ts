// Loops over arrays of any kind. Values of `size` 8 are doubles, and smaller ones are whole numbers. An address of 0
// stands for an array that is not given.

export function valueAt<Value>(values: usize, index: usize): Value {
  return load<Value>(values + index * sizeof<Value>());
}

export function setValue<Value>(values: usize, index: usize, value: Value): void {
  store<Value>(values + index * sizeof<Value>(), value);
}

function gatherAs<Source, Target>(source: usize, length: usize, rows: usize, count: usize, target: usize): void {
  for (let index: usize = 0; index < count; index++) {
    // The code under a NULL may be anything.
    const row = rows ? min<usize>(valueAt<u32>(rows, index), length) : index;
    setValue<Target>(target, index, valueAt<Source>(source, row) as Target);
  }
}

function gatherFrom<Source>(source: usize, length: usize, rows: usize, count: usize, target: usize, size: i32): void {
  if (size === 1) gatherAs<Source, u8>(source, length, rows, count, target);
  else if (size === 2) gatherAs<Source, u16>(source, length, rows, count, target);
  else if (size === 4) gatherAs<Source, i32>(source, length, rows, count, target);
  else gatherAs<Source, f64>(source, length, rows, count, target);
}

/** Copies the values of some rows, or of all, to an array of any kind. `source` has `length` values. */
export function gather(
  source: usize,
  size: i32,
  length: usize,
  rows: usize,
  count: usize,
  target: usize,
  targetSize: i32,
): void {
  if (size === 1) gatherFrom<u8>(source, length, rows, count, target, targetSize);
  else if (size === 2) gatherFrom<u16>(source, length, rows, count, target, targetSize);
  else if (size === 4) gatherFrom<i32>(source, length, rows, count, target, targetSize);
  else gatherFrom<f64>(source, length, rows, count, target, targetSize);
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
  for (let index: usize = 0; index < count; index++) setValue<i32>(values, index, valueAt<i32>(values, index) + by);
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
