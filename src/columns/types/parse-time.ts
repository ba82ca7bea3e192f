/** Reads ISO 8601 dates and times straight from bytes, for files and for conversions from text. */
import { dayNumber, daysInMonth, FIRST_DAY, LAST_DAY, NANOS_PER_SECOND, SECONDS_PER_DAY } from "./calendar";
import { DOUBLE_POWERS } from "./exact";
import { readDigits } from "./parse-number";

const [SPACE, PLUS, MINUS, POINT, COLON, UPPER_T, UPPER_Z] = [32, 43, 45, 46, 58, 84, 90];
const DATE_LENGTH = 10;

/** The fields of the last date or time read. An instance is reused, so that reading allocates nothing. */
export class TimeSpelling {
  /** Since 1970-01-01 in UTC, or since midnight for a time alone. */
  seconds = 0;
  nanos = 0;
  /** A time of day was written. */
  hasClock = false;

  get days(): number {
    return Math.floor(this.seconds / SECONDS_PER_DAY);
  }

  get nanosOfDay(): number {
    return (this.seconds - this.days * SECONDS_PER_DAY) * NANOS_PER_SECOND + this.nanos;
  }

  /** Reads `2024-02-29`, perhaps followed by a time and an offset. */
  readTimestamp(bytes: Uint8Array, start: number, end: number): boolean {
    if (end - start < DATE_LENGTH || bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return false;
    const year = readDigits(bytes, start, start + 4);
    const month = readDigits(bytes, start + 5, start + 7);
    const day = readDigits(bytes, start + 8, start + 10);
    if (year < 1 || month < 1 || month > 12 || day < 1 || (day > 28 && day > daysInMonth(year, month))) return false;
    const midnight = dayNumber(year, month, day) * SECONDS_PER_DAY;
    const at = start + DATE_LENGTH;
    this.hasClock = at < end;
    if (at === end) {
      this.seconds = midnight;
      this.nanos = 0;
      return true;
    }
    if (bytes[at] !== SPACE && bytes[at] !== UPPER_T) return false;
    const clockEnd = this.readClock(bytes, at + 1, end);
    if (clockEnd < 0) return false;
    this.seconds += midnight - (clockEnd < end ? readOffsetSeconds(bytes, clockEnd, end) : 0);
    return this.days >= FIRST_DAY && this.days <= LAST_DAY;
  }

  /** Reads `9:05`, `09:05:30` or `09:05:30.25`. */
  readTime(bytes: Uint8Array, start: number, end: number): boolean {
    return this.readClock(bytes, start, end) === end;
  }

  /** Returns where the time ends, or -1. */
  private readClock(bytes: Uint8Array, start: number, end: number): number {
    const colon = bytes[start + 1] === COLON ? start + 1 : start + 2;
    if (colon + 3 > end || bytes[colon] !== COLON) return -1;
    const hour = readDigits(bytes, start, colon);
    const minute = readDigits(bytes, colon + 1, colon + 3);
    let at = colon + 3;
    let second = 0;
    this.nanos = 0;
    if (at + 3 <= end && bytes[at] === COLON) {
      second = readDigits(bytes, at + 1, at + 3);
      at += 3;
      if (at < end && bytes[at] === POINT) {
        const first = ++at;
        while (at < end && at - first < 9 && readDigits(bytes, at, at + 1) >= 0) at++;
        if (at === first) return -1;
        this.nanos = readDigits(bytes, first, at) * DOUBLE_POWERS[9 - (at - first)];
      }
    }
    if (hour < 0 || hour > 23 || minute < 0 || minute > 59 || second < 0 || second > 59) return -1;
    this.seconds = hour * 3600 + minute * 60 + second;
    return at;
  }
}

/** Reads `Z`, `+02`, `+0200` or `+02:00`, perhaps after a space; otherwise NaN. */
function readOffsetSeconds(bytes: Uint8Array, from: number, end: number): number {
  const start = bytes[from] === SPACE ? from + 1 : from;
  const sign = bytes[start];
  const length = end - start;
  if (length === 1 && sign === UPPER_Z) return 0;
  const hasMinutes = length === 5 || (length === 6 && bytes[start + 3] === COLON);
  if ((sign !== PLUS && sign !== MINUS) || (length !== 3 && !hasMinutes)) return Number.NaN;
  const hours = readDigits(bytes, start + 1, start + 3);
  const minutes = hasMinutes ? readDigits(bytes, end - 2, end) : 0;
  if (hours < 0 || hours > 23 || minutes < 0 || minutes > 59) return Number.NaN;
  return (sign === MINUS ? -60 : 60) * (hours * 60 + minutes);
}
