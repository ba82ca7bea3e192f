// Spells numbers, dates and times as `columns/types/format.ts` does. Each function gives the end of what it wrote.

import { COLON, MINUS, POINT, powerOfTen, productError, ZERO } from "./bytes";

const ZEROS: u64 = u64(0x30303030) * 0x1_00000001;

/** The eight digits of a number below 10^8, one in each byte, the first lowest. */
function eightDigits(value: u64): u64 {
  const upper = value / 10_000;
  const fours = upper | ((value - upper * 10_000) << 32);
  const hundreds = ((fours * 10_486) >> 20) & (u64(0x7f) * 0x1_00000001);
  const pairs = ((fours - 100 * hundreds) << 16) | hundreds;
  const tens = ((pairs * 103) >> 10) & (u64(0x000f000f) * 0x1_00000001);
  return tens | ((pairs - 10 * tens) << 8);
}

/** Exactly `count` digits, with zeros before them as needed. */
function printPadded(value: u64, count: usize, target: usize): usize {
  if (count <= 8) store<u64>(target, (inline.always(eightDigits(value)) | ZEROS) >> (u64(8 - count) << 3));
  else
    store<u64>(
      printPadded(value / 100_000_000, count - 8, target),
      inline.always(eightDigits(value % 100_000_000)) | ZEROS,
    );
  return target + count;
}

function digitCount(value: u64): i32 {
  const guess = ((64 - i32(clz(value | 1))) * 1233) >> 12;
  return guess + i32((value | 1) >= powerOfTen(guess));
}

/** `scale` of the digits come after a point. It may be up to 38. */
export function printExact(isNegative: bool, digits: u64, scale: i32, target: usize): usize {
  store<u8>(target, MINUS);
  const start = target + usize(isNegative);
  const count = usize(max(inline.always(digitCount(digits)), scale + 1));
  const end = printPadded(digits, count, start);
  if (scale === 0) return end;
  const point = end - usize(scale);
  if (scale <= 16) v128.store(point + 1, v128.load(point));
  else memory.copy(point + 1, point, usize(scale));
  store<u8>(point, POINT);
  return end + 1;
}

function withoutZeros(end: usize): usize {
  let at = end;
  while (load<u8>(at - 1) === ZERO) at--;
  return at - usize(load<u8>(at - 1) === POINT);
}

/**
 * The fewest digits that read back as the same double: it tries 15, 16 and 17, in twice the precision. Gives 0 for a
 * number that needs an exponent, or that is too close to call.
 */
export function printDouble(value: f64, target: usize): usize {
  const size = abs(value);
  if (size < 1e15 && size === floor(size)) return printExact(value < 0, u64(size), 0, target);
  if (!(size >= 1.000001e-6 && size < 1e15)) return 0;
  const bits = reinterpret<u64>(size);
  const halfStep = reinterpret<f64>(((bits >> 52) - 53) << 52);
  let scale = 15 - inline.always(digitCount(u64(size)));
  if (size < 1) for (scale = 15; size * f64(powerOfTen(scale - 15)) < 0.1; ) scale++;
  for (const last = min(22, scale + 2); scale <= last; scale++) {
    const power = f64(i64(powerOfTen(min(scale, 18)))) * f64(i64(powerOfTen(max(0, scale - 18))));
    const whole = nearest(size * power);
    const rest = size * power - whole + inline.always(productError(size, power));
    const miss = abs(rest - nearest(rest));
    const room = halfStep * power;
    // Beneath a power of two the doubles are closer together.
    if (miss > 0 && bits << 12 === 0) return 0;
    if (miss > room * 1.000001) continue;
    if (miss > room * 0.999999 || miss > 0.499999) return 0;
    return withoutZeros(printExact(value < 0, u64(i64(whole) + i64(nearest(rest))), scale, target));
  }
  return 0;
}

function printPair(mark: u8, value: u32, target: usize): usize {
  store<u32>(target, u32(mark) | ((value / 10 + ZERO) << 8) | (((value % 10) + ZERO) << 16));
  return target + 3;
}

/** Years that start in March have their leap day last, and their months' lengths repeat every 153 days. */
export function printDate(days: i32, target: usize): usize {
  const quarterDays = 4 * u32(days + 719_468) + 3;
  const inCentury = (quarterDays % 146_097) | 3;
  const dayOfYear = (inCentury % 1461) >> 2;
  const month = (5 * dayOfYear + 2) / 153;
  const year = (quarterDays / 146_097) * 100 + inCentury / 1461 + u32(month >= 10);
  const monthAt = printPadded(u64(year), 4, target);
  const dayAt = inline.always(printPair(MINUS, month < 10 ? month + 3 : month - 9, monthAt));
  return inline.always(printPair(MINUS, dayOfYear - (153 * month + 2) / 5 + 1, dayAt));
}

export function printClock(seconds: u32, nanos: u32, target: usize): usize {
  const minuteAt = printPadded(u64(seconds / 3600), 2, target);
  const secondAt = inline.always(printPair(COLON, (seconds / 60) % 60, minuteAt));
  const end = inline.always(printPair(COLON, seconds % 60, secondAt));
  if (nanos === 0) return end;
  store<u8>(end, POINT);
  return withoutZeros(printPadded(u64(nanos), 9, end + 1));
}
