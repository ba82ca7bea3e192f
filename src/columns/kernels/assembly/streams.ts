// Undoes the encodings that nest a stream in a stream. Values of `size` 8 are doubles, and smaller ones are whole
// numbers, which wrap around. Up to 32 bytes past the last value may be overwritten.

function addUpAs<Value>(values: usize, count: i32): void {
  let total = load<Value>(values);
  const end = values + usize(count) * sizeof<Value>();
  for (let at = values + sizeof<Value>(); at < end; at += sizeof<Value>()) {
    total += load<Value>(at);
    store<Value>(at, total);
  }
}

function addUpInFours(values: usize, count: i32): void {
  const none = i32x4.splat(0);
  let total = none;
  for (let at = values, end = values + (usize(count) << 2); at < end; at += 16) {
    const steps = v128.load(at);
    const pairs = i32x4.add(steps, i32x4.shuffle(steps, none, 4, 0, 1, 2));
    const sums = i32x4.add(pairs, i32x4.shuffle(pairs, none, 4, 4, 0, 1));
    v128.store(at, i32x4.add(sums, total));
    total = i32x4.add(total, i32x4.shuffle(sums, sums, 3, 3, 3, 3));
  }
}

/** Turns a first value and the steps from it into the values, in place. */
export function addUp(values: usize, count: i32, size: i32): void {
  if (size === 1) addUpAs<u8>(values, count);
  else if (size === 2) addUpAs<u16>(values, count);
  else if (size === 4) addUpInFours(values, count);
  else addUpAs<f64>(values, count);
}

/** A run is written 32 bytes at a time and the next overwrites the excess, so a short one takes no branch. */
function spreadRunsAs<Value>(values: usize, lengths: usize, runs: i32, target: usize): void {
  let start = target;
  for (let run: usize = 0; run < usize(runs); run++) {
    const copies = v128.splat<Value>(load<Value>(values + run * sizeof<Value>()));
    const end = start + usize(load<i32>(lengths + (run << 2))) * sizeof<Value>();
    do {
      v128.store(start, copies);
      v128.store(start, copies, 16);
      start += 32;
    } while (start < end);
    start = end;
  }
}

export function spreadRuns(values: usize, lengths: usize, runs: i32, target: usize, size: i32): void {
  if (size === 1) spreadRunsAs<u8>(values, lengths, runs, target);
  else if (size === 2) spreadRunsAs<u16>(values, lengths, runs, target);
  else if (size === 4) spreadRunsAs<i32>(values, lengths, runs, target);
  else spreadRunsAs<f64>(values, lengths, runs, target);
}

/** Divides doubles in place. */
export function divide(values: usize, count: i32, divisor: f64): void {
  const divisors = f64x2.splat(divisor);
  for (let at = values, end = values + (usize(count) << 3); at < end; at += 16)
    v128.store(at, f64x2.div(v128.load(at), divisors));
}

/** For one or more doubles, writes five: the least and greatest, the same of the steps between them, and the count of runs. */
export function surveyNumbers(values: usize, count: usize, found: usize): void {
  let least = v128.load64_splat(values);
  let greatest = least;
  let leastStep = f64x2.splat(Infinity);
  let greatestStep = f64x2.splat(-Infinity);
  let runs: u32 = 1;
  for (let index: usize = 1; index < count; index += 2) {
    const at = values + (index << 3);
    const isPair = index + 1 < count;
    const two = isPair ? v128.load(at) : v128.load64_splat(at);
    const steps = f64x2.sub(two, isPair ? v128.load(at - 8) : v128.load64_splat(at - 8));
    least = f64x2.pmin(least, two);
    greatest = f64x2.pmax(greatest, two);
    leastStep = f64x2.pmin(leastStep, steps);
    greatestStep = f64x2.pmax(greatestStep, steps);
    const changes = i64x2.bitmask(f64x2.ne(steps, f64x2.splat(0)));
    runs += (changes & 1) + ((changes >> 1) & i32(isPair));
  }
  store<f64>(found, min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1)));
  store<f64>(found, max(f64x2.extract_lane(greatest, 0), f64x2.extract_lane(greatest, 1)), 8);
  store<f64>(found, min(f64x2.extract_lane(leastStep, 0), f64x2.extract_lane(leastStep, 1)), 16);
  store<f64>(found, max(f64x2.extract_lane(greatestStep, 0), f64x2.extract_lane(greatestStep, 1)), 24);
  store<f64>(found, f64(runs), 32);
}
