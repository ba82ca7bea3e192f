// Marks are one bit for each row, least significant first. Rows are taken sixteen at a time, so values may be read,
// and marks changed, up to that far past the last.

/** Clears the marks of the rows whose bit in `inside` is 0, and gives those that are left. */
function keep(marks: usize, row: i32, inside: i32): i32 {
  const at = marks + usize(row >> 3);
  const left = i32(load<u16>(at)) & inside;
  store<u16>(at, u16(left));
  return left;
}

// Each of these keeps the marks of the values from `low` to `high`, and gives 0 if no mark is left.

export function keepUint8(values: usize, count: i32, low: f64, high: f64, marks: usize): i32 {
  const first = i8x16.splat(i8(i32(low)));
  const span = i8x16.splat(i8(i32(high - low)));
  let left = 0;
  for (let row = 0; row < count; row += 16)
    left |= keep(marks, row, i8x16.bitmask(i8x16.le_u(i8x16.sub(v128.load(values + usize(row)), first), span)));
  return left;
}

export function keepUint16(values: usize, count: i32, low: f64, high: f64, marks: usize): i32 {
  const first = i16x8.splat(i16(i32(low)));
  const span = i16x8.splat(i16(i32(high - low)));
  let left = 0;
  for (let row = 0; row < count; row += 16) {
    const at = values + (usize(row) << 1);
    const lower = i16x8.le_u(i16x8.sub(v128.load(at), first), span);
    const upper = i16x8.le_u(i16x8.sub(v128.load(at, 16), first), span);
    left |= keep(marks, row, i8x16.bitmask(i8x16.narrow_i16x8_s(lower, upper)));
  }
  return left;
}

export function keepInt32(values: usize, count: i32, low: f64, high: f64, marks: usize): i32 {
  const first = i32x4.splat(i32(low));
  const span = i32x4.splat(i32(i64(high - low)));
  let left = 0;
  for (let row = 0; row < count; row += 16) {
    let inside = 0;
    for (let part = 0; part < 16; part += 4) {
      const four = v128.load(values + (usize(row + part) << 2));
      inside |= i32x4.bitmask(i32x4.le_u(i32x4.sub(four, first), span)) << part;
    }
    left |= keep(marks, row, inside);
  }
  return left;
}

export function keepFloat64(values: usize, count: i32, low: f64, high: f64, marks: usize): i32 {
  const first = f64x2.splat(low);
  const last = f64x2.splat(high);
  let left = 0;
  for (let row = 0; row < count; row += 16) {
    let inside = 0;
    for (let part = 0; part < 16; part += 2) {
      const two = v128.load(values + (usize(row + part) << 3));
      inside |= i64x2.bitmask(v128.and(f64x2.ge(two, first), f64x2.le(two, last))) << part;
    }
    left |= keep(marks, row, inside);
  }
  return left;
}

/** Writes the numbers of the marked rows, counting from `first`, and gives how many there are. */
export function listMarked(marks: usize, words: i32, first: i32, target: usize): i32 {
  let out = target;
  for (let word = 0; word < words; word++) {
    const base = first + (word << 6);
    let bits = load<u64>(marks + (usize(word) << 3));
    const end = out + (usize(popcnt(bits)) << 2);
    if (bits === u64(-1)) {
      for (
        let four = i32x4.add(i32x4.splat(base), i32x4(0, 1, 2, 3));
        out < end;
        out += 16, four = i32x4.add(four, i32x4.splat(4))
      )
        v128.store(out, four);
    }
    // Four at a time, of which the last few may be overwritten, so that the loop's end is easier to predict.
    for (; out < end; out += 16) {
      store<i32>(out, base + i32(ctz(bits)));
      bits &= bits - 1;
      store<i32>(out, base + i32(ctz(bits)), 4);
      bits &= bits - 1;
      store<i32>(out, base + i32(ctz(bits)), 8);
      bits &= bits - 1;
      store<i32>(out, base + i32(ctz(bits)), 12);
      bits &= bits - 1;
    }
    out = end;
  }
  return i32((out - target) >> 2);
}
