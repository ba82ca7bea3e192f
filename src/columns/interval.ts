/**
 * An interval is some months and some nanoseconds, held as one whole number:
 *
 *   value = (months * 30 days + nanoseconds) * 10^12 + months
 *
 * This is linear in both, so intervals add, negate and sum as their values do. They order by their length with a month
 * as 30 days, and then by their months: `1 month` lies between `30 days` and `30 days 1 nanosecond`.
 */
import { NANOS_PER_DAY, NANOS_PER_SECOND } from "./calendar";
import { add, divide, divideRounding, type Exact, multiply, normalize, powerOfTen, remainder, subtract } from "./exact";

const MONTHS_FIELD = 1e12;
const NANOS_PER_MONTH = 30 * NANOS_PER_DAY;

/** These leave room in the months' field, and in 38 digits, for sums of many intervals. */
export const MAX_INTERVAL_YEARS = 1_000_000;
const MAX_MONTHS = MAX_INTERVAL_YEARS * 12;
const MAX_NANOS = MAX_INTERVAL_YEARS * 366 * NANOS_PER_DAY;

function pack(months: Exact, nanos: Exact): Exact {
  return add(multiply(add(multiply(months, NANOS_PER_MONTH), nanos), MONTHS_FIELD), months);
}

/** Undefined if either part is too large. */
export function intervalOf(months: Exact, nanos: Exact): Exact | undefined {
  return Math.abs(Number(months)) <= MAX_MONTHS && Math.abs(Number(nanos)) <= MAX_NANOS
    ? pack(months, nanos)
    : undefined;
}

export function monthsOf(interval: Exact): number {
  const field = Number(remainder(interval, MONTHS_FIELD));
  return field - Math.round(field / MONTHS_FIELD) * MONTHS_FIELD;
}

export function nanosOf(interval: Exact): Exact {
  return subtract(divideRounding(interval, MONTHS_FIELD), multiply(monthsOf(interval), NANOS_PER_MONTH));
}

export function addIntervals(left: Exact, right: Exact): Exact | undefined {
  return intervalOf(monthsOf(left) + monthsOf(right), add(nanosOf(left), nanosOf(right)));
}

/** Multiplies by a fraction whose denominator is positive. Part of a month becomes part of 30 days. */
export function scaleInterval(interval: Exact, numerator: Exact, denominator: Exact): Exact | undefined {
  const months = multiply(monthsOf(interval), numerator);
  const nanos = add(multiply(nanosOf(interval), numerator), multiply(remainder(months, denominator), NANOS_PER_MONTH));
  return intervalOf(divide(months, denominator), divideRounding(nanos, denominator));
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
      const unit: Unit = { name: names[0], interval: pack(months, nanos) };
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
    return intervalOf(0, add(multiply(wholeSeconds, NANOS_PER_SECOND), Number(nanos.padEnd(9, "0"))));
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
