// Reads the plainest spellings of numbers, dates and booleans, which are nearly all of most files. It stops at any other,
// and `fields/value-readers.ts` decides what that means.

import { COLON, equalTo, LIMB_BASE, MAX_SAFE, MINUS, POINT, powerOfTen, productError, QUOTE, ZERO } from "./bytes";

const BOOLEAN = 1;
const EXACT = 2;
// 3 is an integer of two limbs.
const DOUBLE = 4;
const DATE = 5;
const TIMESTAMP = 6;

const STOPS_AT_QUOTES = 1;
/** A point must be one that could also stand between thousands. */
const STOPS_AT_SURE_POINTS = 2;
const STOPS_AT_POINTS = 4;

const INVALID: u64 = -1;
const ZEROS: u64 = u64(0x30303030) * 0x1_00000001;
const HIGH_BITS: u64 = u64(0x80808080) * 0x1_00000001;
const SECONDS_PER_DAY = 86_400;

/** The value of eight digits, one in each byte, the first lowest. */
function valueOfDigits(digits: u64): u64 {
  if ((digits | (digits + u64(0x76767676) * 0x1_00000001)) & HIGH_BITS) return INVALID;
  const pairs = (digits * 10 + (digits >> 8)) & (u64(0x00ff00ff) * 0x1_00000001);
  const fours = (pairs * 100 + (pairs >> 16)) & (u64(0x0000ffff) * 0x1_00000001);
  return (fours * 10_000 + (fours >> 32)) & 0xffffffff;
}

/** The value of one to eight digits. */
function shortDigits(start: usize, length: usize): u64 {
  return inline.always(valueOfDigits((load<u64>(start) ^ ZEROS) << (u64(8 - length) << 3)));
}

/** The value of one to nineteen digits. */
function digitsAt(start: usize, length: usize): u64 {
  const head = ((length - 1) & 7) + 1;
  let value = inline.always(shortDigits(start, head));
  for (let done = head; done < length && value !== INVALID; done += 8) {
    const more = inline.always(shortDigits(start + done, 8));
    value = more === INVALID ? INVALID : value * 100_000_000 + more;
  }
  return value;
}

/** How many of the digits that `numberAt` last read came after a point. */
let decimals = 0;

/** As `numberAt`, for up to eight bytes. It closes up the point's gap, wherever that is, with no branch. */
function shortNumberAt(start: usize, length: usize): u64 {
  const word = load<u64>(start) ^ ZEROS;
  const digits = word << (u64(8 - length) << 3);
  // Of the digits and the point, only the point has this bit.
  const mark = (digits >> 4) & (u64(0x01010101) * 0x1_00000001);
  decimals = 0;
  if (mark === 0) return (word & 255) === 0 && length > 1 ? INVALID : inline.always(valueOfDigits(digits));
  const before = mark - 1;
  const closed = ((digits & before) << 8) | (digits & ~(before | (mark * 255)));
  const isPoint =
    i32((digits & (mark * 255)) === mark * u64(POINT ^ ZERO)) & i32(popcnt(mark) <= 1) & i32(mark >> 56 === 0);
  const isPadded = i32((word & 255) === 0) & i32((word & 0x1000) === 0);
  decimals = i32(clz(mark) >> 3);
  return isPoint & ~isPadded & i32((word & 16) === 0) ? inline.always(valueOfDigits(closed)) : INVALID;
}

/** The digits of a number with no sign, no exponent and no leading zero. */
function numberAt(start: usize, end: usize, rules: i32): u64 {
  const length = end - start;
  if (length - 1 < 8 && (rules & (STOPS_AT_POINTS | STOPS_AT_SURE_POINTS)) === 0)
    return inline.always(shortNumberAt(start, length));
  const point = min(length, usize(ctz(i8x16.bitmask(equalTo(v128.load(start), POINT)))));
  if (point === 0 || length > 20 || (point > 1 && load<u8>(start) === ZERO)) return INVALID;
  decimals = 0;
  if (point === length) return length > 19 ? INVALID : inline.always(digitsAt(start, length));
  decimals = i32(length - point - 1);
  if (decimals === 0 || rules & STOPS_AT_POINTS) return INVALID;
  if (rules & STOPS_AT_SURE_POINTS && (decimals !== 3 || point > 3 || load<u8>(start) === ZERO)) return INVALID;
  const whole = inline.always(digitsAt(start, point));
  const fraction = inline.always(digitsAt(start + point + 1, usize(decimals)));
  return whole === INVALID || fraction === INVALID ? INVALID : whole * powerOfTen(decimals) + fraction;
}

/** As `NumberSpelling` divides 16 to 19 digits. NaN unless the double is sure, and would print as them again. */
function divideLong(digits: u64, divisor: f64): f64 {
  const high = f64(digits);
  const guess = high / divisor;
  const rest = high - guess * divisor - productError(guess, divisor) + f64(i64(digits - u64(high)));
  const size = guess + (rest / divisor) * 1.000001;
  const isDecided = size === guess + (rest / divisor) * 0.999999;
  return isDecided && abs(rest - (size - guess) * divisor) < 0.4999 ? size : NaN;
}

/** Negative if they are not digits. */
function twoDigits(at: usize): i32 {
  const tens = i32(load<u8>(at)) - ZERO;
  const ones = i32(load<u8>(at, 1)) - ZERO;
  return (tens * 10 + ones) | ((tens | ones | (9 - tens) | (9 - ones)) >> 31);
}

const NO_DAY = i32.MIN_VALUE;

function dayAt(at: usize): i32 {
  const year = i32(inline.always(shortDigits(at, 4)));
  const month = inline.always(twoDigits(at + 5));
  const day = inline.always(twoDigits(at + 8));
  if (load<u8>(at, 4) !== MINUS || load<u8>(at, 7) !== MINUS || year < 1 || u32(month - 1) > 11 || day < 1)
    return NO_DAY;
  if (day > 28) {
    const isLeap = (year & 3) === 0 && (year % 100 !== 0 || year % 400 === 0);
    if (day > (month === 2 ? 28 + i32(isLeap) : 30 + ((month + (month >> 3)) & 1))) return NO_DAY;
  }
  // Years that start in March have their leap day last.
  const years = u32(year - i32(month <= 2));
  const dayOfYear = (153 * u32(month > 2 ? month - 3 : month + 9) + 2) / 5 + u32(day) - 1;
  return i32(years * 365 + years / 4 - years / 100 + years / 400 + dayOfYear) - 719_468;
}

/** The seconds of ` 09:05:30`, or a negative number. */
function clockAt(at: usize): i32 {
  const hour = inline.always(twoDigits(at + 1));
  const minute = inline.always(twoDigits(at + 4));
  const second = inline.always(twoDigits(at + 7));
  const isMarked =
    (load<u8>(at) === 32 || load<u8>(at) === 84) && load<u8>(at, 3) === COLON && load<u8>(at, 6) === COLON;
  return isMarked && u32(hour) < 24 && u32(minute) < 60 && u32(second) < 60 ? hour * 3600 + minute * 60 + second : -1;
}

function storeTimestamp(start: usize, end: usize, upper: usize, lower: usize): bool {
  const length = end - start - usize(load<u8>(end - 1) === 90);
  const day = inline.always(dayAt(start));
  const clock = end - start === 10 ? 0 : length < 19 ? -1 : inline.always(clockAt(start + 10));
  if (day === NO_DAY || clock < 0) return false;
  let nanos: u64 = 0;
  if (length > 19) {
    if (load<u8>(start, 19) !== POINT || length === 20 || length > 29) return false;
    nanos = digitsAt(start + 20, length - 20);
    if (nanos === INVALID) return false;
    nanos *= powerOfTen(29 - i32(length));
  }
  store<f64>(upper, f64(day) * SECONDS_PER_DAY + f64(clock));
  store<f64>(lower, f64(i64(nanos)));
  return true;
}

function storeBoolean(start: usize, end: usize, upper: usize): bool {
  const word = load<u32>(start) | 0x20202020;
  const isTrue = i32(end - start === 4) & i32(word === 0x65757274);
  const isFalse = i32(end - start === 5) & i32(word === 0x736c6166) & i32((load<u8>(start, 4) | 32) === 101);
  store<f64>(upper, f64(isTrue));
  return (isTrue | isFalse) !== 0;
}

function readRows(
  kind: i32,
  rules: i32,
  scale: i32,
  least: f64,
  most: f64,
  bounds: usize,
  from: i32,
  count: i32,
  uppers: usize,
  lowers: usize,
  nulls: usize,
): i32 {
  let row = usize(from);
  for (; row < usize(count); row++) {
    const start = load<usize>(bounds + (row << 3));
    const end = load<usize>(bounds + (row << 3), 4);
    const upper = uppers + (row << 3);
    const lower = lowers + (row << 3);
    if ((start === end || rules & STOPS_AT_QUOTES) && load<u8>(start - 1) === QUOTE) break;
    store<u8>(nulls + row, u8(start === end));
    if (start === end) {
      store<f64>(upper, 0);
      store<f64>(lower, 0);
    } else if (kind >= EXACT && kind <= DOUBLE) {
      const isNegative = load<u8>(start) === MINUS;
      const digits = inline.always(numberAt(start + usize(isNegative), end, rules));
      if (i64(digits) < 0) break;
      const signed = isNegative ? -i64(digits) : i64(digits);
      if (kind === DOUBLE) {
        const divisor = f64(i64(powerOfTen(decimals)));
        let size = f64(i64(digits)) / divisor;
        if (digits >= 1_000_000_000_000_000) size = decimals > 0 ? divideLong(digits, divisor) : NaN;
        if (!(size >= 0)) break;
        store<f64>(upper, isNegative ? -size : size);
      } else if (decimals > scale) break;
      else if (kind === EXACT) {
        const value = scale === 0 ? f64(signed) : f64(signed) * f64(i64(powerOfTen(scale - decimals)));
        if (value < least || value > most || abs(value) > f64(MAX_SAFE)) break;
        store<f64>(upper, value);
      } else {
        if (f64(signed) < least) break;
        const rest = signed % LIMB_BASE;
        store<f64>(upper, f64(signed / LIMB_BASE - i64(rest < 0)));
        store<f64>(lower, f64(rest < 0 ? rest + LIMB_BASE : rest));
      }
    } else if (kind === TIMESTAMP) {
      if (!inline.always(storeTimestamp(start, end, upper, lower))) break;
    } else if (kind === DATE) {
      const day = end - start === 10 ? dayAt(start) : NO_DAY;
      if (day === NO_DAY) break;
      store<f64>(upper, f64(day));
    } else if (kind !== BOOLEAN || !inline.always(storeBoolean(start, end, upper))) break;
  }
  return i32(row);
}

/** Reads the rows from `from` on, and gives the first that it cannot. Exact values must be from `least` to `most`. */
export function readValues(
  kind: i32,
  rules: i32,
  scale: i32,
  least: f64,
  most: f64,
  bounds: usize,
  from: i32,
  count: i32,
  uppers: usize,
  lowers: usize,
  nulls: usize,
): i32 {
  // The commonest kinds each get a copy of the loop, which then keeps its numbers in registers.
  if (kind === EXACT)
    return inline.always(readRows(EXACT, rules, scale, least, most, bounds, from, count, uppers, lowers, nulls));
  if (kind === DOUBLE)
    return inline.always(readRows(DOUBLE, rules, scale, least, most, bounds, from, count, uppers, lowers, nulls));
  return readRows(kind, rules, scale, least, most, bounds, from, count, uppers, lowers, nulls);
}
