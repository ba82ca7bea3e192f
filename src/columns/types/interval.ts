/**
 * An interval is some months, some days and a clock time, held as one whole number:
 *
 *   value = (months * 30 days + nanoseconds) * 10^12 + clockDays * 25 * 10^6 + months
 *
 * The nanoseconds are those of the days and the clock together. `clockDays` are the whole days among them that are
 * on the clock, as one is in `36 hours`. Values negate as their intervals do, and order by their length, with a month
 * as 30 days. Intervals of one length are equal, so they are compared as their `lengthOfInterval`.
 */
import { NANOS_PER_DAY, NANOS_PER_SECOND } from "./calendar";
import { add, divide, divideRounding, type Exact, multiply, normalize, powerOfTen, remainder, subtract } from "./exact";

const LENGTH_UNIT = 1e12;
const CLOCK_DAY_UNIT = 25e6;
/** A clock of more days than this, which is 54 years, is counted in days. */
const MAX_CLOCK_DAYS = 19_999;
const NANOS_PER_MONTH = 30 * NANOS_PER_DAY;

export const MAX_INTERVAL_YEARS = 1_000_000;
const MAX_MONTHS = MAX_INTERVAL_YEARS * 12;
const MAX_NANOS = MAX_INTERVAL_YEARS * 366 * NANOS_PER_DAY;

function pack(months: Exact, nanos: Exact, days: Exact): Exact {
  const clockDays = Number(subtract(divide(nanos, NANOS_PER_DAY), days));
  const rest = (Math.abs(clockDays) <= MAX_CLOCK_DAYS ? clockDays * CLOCK_DAY_UNIT : 0) + Number(months);
  return add(multiply(add(multiply(months, NANOS_PER_MONTH), nanos), LENGTH_UNIT), rest);
}

/** `nanos` include the `days`, which are as many as fit unless they are given. Undefined if a part is too large. */
export function intervalOf(months: Exact, nanos: Exact, days = divide(nanos, NANOS_PER_DAY)): Exact | undefined {
  return Math.abs(Number(months)) <= MAX_MONTHS && Math.abs(Number(nanos)) <= MAX_NANOS
    ? pack(months, nanos, days)
    : undefined;
}

/** What is left of a number beyond the nearest multiple of `unit`. */
function signedRemainder(value: Exact, unit: number): number {
  const rest = Number(remainder(value, unit));
  return rest - Math.round(rest / unit) * unit;
}

export function monthsOf(interval: Exact): number {
  return signedRemainder(interval, CLOCK_DAY_UNIT);
}

/** Those of the days and of the clock. */
export function nanosOf(interval: Exact): Exact {
  return subtract(divideRounding(interval, LENGTH_UNIT), multiply(monthsOf(interval), NANOS_PER_MONTH));
}

export function daysOfInterval(interval: Exact): Exact {
  const clockDays = Math.round(signedRemainder(interval, LENGTH_UNIT) / CLOCK_DAY_UNIT);
  return subtract(divide(nanosOf(interval), NANOS_PER_DAY), clockDays);
}

export function clockNanosOf(interval: Exact): Exact {
  return subtract(nanosOf(interval), multiply(daysOfInterval(interval), NANOS_PER_DAY));
}

/** The interval of the same length that has only days, and less than a day on its clock. */
export function lengthOfInterval(interval: Exact): Exact {
  return multiply(divideRounding(interval, LENGTH_UNIT), LENGTH_UNIT);
}

export function addIntervals(left: Exact, right: Exact): Exact | undefined {
  const days = add(daysOfInterval(left), daysOfInterval(right));
  return intervalOf(monthsOf(left) + monthsOf(right), add(nanosOf(left), nanosOf(right)), days);
}

/** Multiplies by a fraction whose denominator is positive. Part of a month becomes part of 30 days. */
export function scaleInterval(interval: Exact, numerator: Exact, denominator: Exact): Exact | undefined {
  const months = multiply(monthsOf(interval), numerator);
  const daysOfMonths = multiply(remainder(months, denominator), 30);
  const nanos = add(multiply(nanosOf(interval), numerator), multiply(daysOfMonths, NANOS_PER_DAY));
  const days = add(multiply(daysOfInterval(interval), numerator), daysOfMonths);
  return intervalOf(divide(months, denominator), divideRounding(nanos, denominator), divide(days, denominator));
}

/** Each unit's months, nanoseconds and spellings. */
const UNITS: readonly (readonly [number, number, string])[] = [
  [12_000, 0, "millennium millennia millenniums"],
  [1200, 0, "century centuries"],
  [120, 0, "decade decades"],
  [12, 0, "year years yr yrs y"],
  [3, 0, "quarter quarters"],
  [1, 0, "month months mon mons"],
  [0, 7 * NANOS_PER_DAY, "week weeks w"],
  [0, NANOS_PER_DAY, "day days d"],
  [0, 3600 * NANOS_PER_SECOND, "hour hours hr hrs h"],
  [0, 60 * NANOS_PER_SECOND, "minute minutes min mins m"],
  [0, NANOS_PER_SECOND, "second seconds sec secs s"],
  [0, 1e6, "millisecond milliseconds msec msecs ms"],
  [0, 1e3, "microsecond microseconds usec usecs us"],
  [0, 1, "nanosecond nanoseconds nsec nsecs ns"],
];

export interface Unit {
  readonly name: string;
  readonly interval: Exact;
}

let units: Map<string, Unit> | undefined;

/** The units of time by every spelling, in lower case. */
export function timeUnits(): ReadonlyMap<string, Unit> {
  units ??= new Map(
    UNITS.flatMap(([months, nanos, spellings]) => {
      const names = spellings.split(" ");
      const unit: Unit = { name: names[0], interval: pack(months, nanos, divide(nanos, NANOS_PER_DAY)) };
      return names.map((name) => [name, unit] as const);
    }),
  );
  return units;
}

const TERM =
  /([+-]?)(?:(\d{1,30}):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?(?!\d)|(\d{1,30})(?:\.(\d{1,30}))?\s*([a-z]+))[\s,]*/y;

function readTerm([, , hours, minutes, seconds = "0", nanos = "", whole, fraction = "", unitName]: string[]):
  | Exact
  | undefined {
  if (hours !== undefined) {
    const wholeSeconds = add(normalize(BigInt(hours) * 3600n), Number(minutes) * 60 + Number(seconds));
    return intervalOf(0, add(multiply(wholeSeconds, NANOS_PER_SECOND), Number(nanos.padEnd(9, "0"))), 0);
  }
  const unit = timeUnits().get(unitName);
  return unit && scaleInterval(unit.interval, normalize(BigInt(whole + fraction)), powerOfTen(fraction.length));
}

/** Reads `1 year 2 months`, `1.5 hours`, `-1 day 02:00:00` or `3 weeks ago`. Each term has its own sign. */
export function readInterval(written: string): Exact | undefined {
  const whole = written.trim().toLowerCase();
  const isAgo = whole.endsWith(" ago");
  const text = isAgo ? whole.slice(0, -"ago".length) : whole;
  let total: Exact | undefined = 0;
  TERM.lastIndex = 0;
  do {
    const match = TERM.exec(text);
    const term = match ? readTerm(match) : undefined;
    if (!match || term === undefined) return undefined;
    total = addIntervals(total, (match[1] === "-") === isAgo ? term : -term);
  } while (total !== undefined && TERM.lastIndex < text.length);
  return total;
}
