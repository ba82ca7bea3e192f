/** Reads numbers straight from bytes, for files and for conversions from text. */

import { appendLimb, LIMB_BASE } from "../vector/limbs";
import { DOUBLE_POWERS, divideRounding, type Exact, multiply, normalize, powerOfTen, remainder } from "./exact";
import { decodeText, encodeText } from "./text";

const [PLUS, MINUS, POINT, ZERO, LOWER_E] = [43, 45, 46, 48, 101];
const LOWER_CASE_BIT = 32;
const SAFE_DIGITS = 15;
/** As many digits as two limbs hold. */
const LIMB_DIGITS = 24;
const MAX_EXPONENT = 9999;
const MIN_NORMAL_DOUBLE = 2 ** -1022;

/**
 * One number's spelling, taken apart: its value is `digits * 10^-scale`.
 * An instance is reused from field to field, so that reading allocates nothing.
 */
export class NumberSpelling {
  negative = false;
  /** It has a point or an exponent. */
  fractional = false;
  /** It starts as codes and telephone numbers do: `007`, or `+` and many digits. */
  codeLike = false;
  scale = 0;
  /** How many digits there are after any leading zeros. */
  digitCount = 0;
  /** Set by `toDouble`: the double, written with as many digits, gives this number again. */
  survivesDouble = true;
  /** The digits are `head * 10^tailDigits + tail`, while there are at most `LIMB_DIGITS`. */
  private head = 0;
  private tail = 0;
  private bytes: Uint8Array = new Uint8Array(0);
  private start = 0;
  private end = 0;

  /** Says whether the bytes spell a number. */
  read(bytes: Uint8Array, start: number, end: number): boolean {
    const sign = bytes[start];
    const first = sign === MINUS || sign === PLUS ? start + 1 : start;
    let head = 0;
    let tail = 0;
    let digitCount = 0;
    let point = -1;
    let at = first;
    for (; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        if (digitCount < SAFE_DIGITS) head = head * 10 + digit;
        else tail = tail * 10 + digit;
        if (head !== 0) digitCount++;
      } else if (digit === POINT - ZERO && point < 0) point = at;
      else break;
    }
    if (at - first <= (point < 0 ? 0 : 1)) return false;
    const exponent = at < end ? readExponent(bytes, at, end) : 0;
    if (Number.isNaN(exponent)) return false;
    this.negative = sign === MINUS;
    this.fractional = point >= 0 || at < end;
    this.codeLike =
      (bytes[first] === ZERO && (point < 0 ? at : point) > first + 1) ||
      (sign === PLUS && !this.fractional && digitCount > 6);
    this.scale = (point < 0 ? 0 : at - point - 1) - exponent;
    this.digitCount = digitCount;
    this.head = head;
    this.tail = tail;
    if (digitCount > SAFE_DIGITS || Math.abs(this.scale) >= DOUBLE_POWERS.length) {
      [this.bytes, this.start, this.end] = [bytes, start, end];
    }
    return true;
  }

  /** The same for text, around which there may be spaces. */
  readText(text: string): boolean {
    const bytes = encodeText(text.trim());
    return this.read(bytes, 0, bytes.length);
  }

  /** The digits as a signed whole number, whatever the point's place. */
  digits(): Exact {
    if (this.digitCount <= SAFE_DIGITS) return this.negative ? -this.head : this.head;
    if (this.digitCount <= LIMB_DIGITS) return appendLimb(this.upperLimb(), this.lowerLimb());
    return normalize(BigInt(this.text().replace(/\.|e.*/gi, "")));
  }

  /** The first of the two limbs of `digits()`, which has at most `LIMB_DIGITS`. */
  upperLimb(): number {
    const upper = Math.floor(this.head / DOUBLE_POWERS[9 - this.tailDigits()]);
    return this.negative ? -upper - (this.lowerLimb() === 0 ? 0 : 1) : upper;
  }

  lowerLimb(): number {
    const tailDigits = this.tailDigits();
    const lower = (this.head % DOUBLE_POWERS[9 - tailDigits]) * DOUBLE_POWERS[tailDigits] + this.tail;
    return this.negative && lower !== 0 ? LIMB_BASE - lower : lower;
  }

  /** The value times `10^scale`, with halves rounded away from zero. */
  toScaled(scale: number): Exact {
    if (scale >= this.scale) return multiply(this.digits(), powerOfTen(scale - this.scale));
    return divideRounding(this.digits(), powerOfTen(this.scale - scale));
  }

  /** Says whether `toScaled` loses nothing. */
  fitsScale(scale: number): boolean {
    return scale >= this.scale || remainder(this.digits(), powerOfTen(this.scale - scale)) === 0;
  }

  /** The nearest double. */
  toDouble(): number {
    const { scale, digitCount } = this;
    this.survivesDouble = true;
    let size = Number.NaN;
    // Both operands are exact here, so the one rounding is the right one.
    if (digitCount <= SAFE_DIGITS && Math.abs(scale) < DOUBLE_POWERS.length) {
      size = scale >= 0 ? this.head / DOUBLE_POWERS[scale] : this.head * DOUBLE_POWERS[-scale];
    } else if (digitCount <= 19 && scale >= 0 && scale < DOUBLE_POWERS.length) {
      size = this.divideLong();
    }
    if (Number.isNaN(size)) return this.toDoubleSlowly();
    return this.negative ? -size : size;
  }

  /**
   * Programs print doubles with 16 or 17 digits, which no longer fit one. This divides with twice the precision,
   * and gives NaN when the result is too close to call or does not plainly survive.
   */
  private divideLong(): number {
    const shift = DOUBLE_POWERS[this.tailDigits()];
    const divisor = DOUBLE_POWERS[this.scale];
    const high = this.head * shift;
    const low = productError(this.head, shift) + this.tail;
    const guess = high / divisor;
    const rest = high - guess * divisor - productError(guess, divisor) + low;
    const size = guess + (rest / divisor) * 1.000001;
    const isDecided = size === guess + (rest / divisor) * 0.999999;
    return isDecided && Math.abs(rest - (size - guess) * divisor) < 0.4999 ? size : Number.NaN;
  }

  private toDoubleSlowly(): number {
    const value = Number(this.text());
    const size = Math.abs(value);
    if (this.digitCount > 0) {
      const written = significantDigits(this.text());
      const printed = [String(size), size.toPrecision(Math.min(100, this.digitCount))].map(significantDigits);
      this.survivesDouble = (written.length <= SAFE_DIGITS && size >= MIN_NORMAL_DOUBLE) || printed.includes(written);
      if (size === Infinity) this.survivesDouble = false;
    }
    return value;
  }

  private tailDigits(): number {
    return Math.max(0, this.digitCount - SAFE_DIGITS);
  }

  private text(): string {
    return decodeText(this.bytes, this.start, this.end);
  }
}

function significantDigits(text: string): string {
  const digits = text.replace(/e.*|\D/gi, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(digits.search(/[1-9]|$/), end);
}

/** What `left * right` loses to rounding, by Dekker's split of each factor into two halves. */
function productError(left: number, right: number): number {
  const leftHigh = left * 134_217_729 - (left * 134_217_729 - left);
  const rightHigh = right * 134_217_729 - (right * 134_217_729 - right);
  const leftLow = left - leftHigh;
  const rightLow = right - rightHigh;
  return leftHigh * rightHigh - left * right + leftHigh * rightLow + leftLow * rightHigh + leftLow * rightLow;
}

/** NaN unless the bytes are `e`, perhaps a sign, and digits. */
function readExponent(bytes: Uint8Array, start: number, end: number): number {
  if ((bytes[start] | LOWER_CASE_BIT) !== LOWER_E) return Number.NaN;
  const sign = bytes[start + 1];
  const first = sign === MINUS || sign === PLUS ? start + 2 : start + 1;
  const size = first < end ? readDigits(bytes, first, end) : -1;
  if (size < 0 || size > MAX_EXPONENT) return Number.NaN;
  return sign === MINUS ? -size : size;
}

/** The value of a run of digits, or -1 if there is anything else in it. */
export function readDigits(bytes: Uint8Array, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

/** Infinity, minus infinity, or undefined. */
export function readInfinity(bytes: Uint8Array, start: number, end: number): number | undefined {
  const word = end - start <= 9 ? /^([-+]?)inf(?:inity)?$/i.exec(decodeText(bytes, start, end)) : null;
  return word ? (word[1] === "-" ? -Infinity : Infinity) : undefined;
}

/** 1 for `true` and 0 for `false`, in any case; otherwise -1. */
export function readBoolean(bytes: Uint8Array, start: number, end: number): number {
  const word = end - start === 4 ? "true" : "false";
  if (end - start !== word.length) return -1;
  for (let index = 0; index < word.length; index++) {
    if ((bytes[start + index] | LOWER_CASE_BIT) !== word.charCodeAt(index)) return -1;
  }
  return word.length === 4 ? 1 : 0;
}
