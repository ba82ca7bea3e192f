// What the kernels share. Any of them may read, and some may write, up to 64 bytes past the end of what it is given.

export const LINE_FEED: u8 = 10;
export const RETURN: u8 = 13;
export const QUOTE: u8 = 34;
export const MINUS: u8 = 45;
export const POINT: u8 = 46;
export const ZERO: u8 = 48;
export const COLON: u8 = 58;
export const BACKSLASH: u8 = 92;

export const LIMB_BASE: i64 = 1_000_000_000;
export const MAX_SAFE: i64 = 9_007_199_254_740_991;

const POWERS = memory.data<u64>([
  1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000, 10_000_000_000, 100_000_000_000,
  1_000_000_000_000, 10_000_000_000_000, 100_000_000_000_000, 1_000_000_000_000_000, 10_000_000_000_000_000,
  100_000_000_000_000_000, 1_000_000_000_000_000_000, 10_000_000_000_000_000_000,
]);

/** Up to the 19th. */
export function powerOfTen(exponent: i32): u64 {
  return load<u64>(POWERS + (usize(exponent) << 3));
}

export function equalTo(bytes: v128, byte: u8): v128 {
  return i8x16.eq(bytes, i8x16.splat(byte));
}

/** The LFs, and the CRs that no LF follows. */
export function countLineEnds(start: usize, end: usize): i32 {
  let count = 0;
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    const lone = v128.andnot(equalTo(bytes, RETURN), equalTo(v128.load(at + 1), LINE_FEED));
    const bits = i8x16.bitmask(v128.or(equalTo(bytes, LINE_FEED), lone));
    count += popcnt(end - at < 16 ? bits & ((1 << i32(end - at)) - 1) : bits);
  }
  return count;
}

function upperHalf(value: f64): f64 {
  return value * 134_217_729 - (value * 134_217_729 - value);
}

/** What `left * right` loses to rounding, by Dekker's split of each factor into two halves. */
export function productError(left: f64, right: f64): f64 {
  const leftHigh = upperHalf(left);
  const rightHigh = upperHalf(right);
  const rightLow = right - rightHigh;
  return (
    leftHigh * rightHigh -
    left * right +
    leftHigh * rightLow +
    (left - leftHigh) * rightHigh +
    (left - leftHigh) * rightLow
  );
}
