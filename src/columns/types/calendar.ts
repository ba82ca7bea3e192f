/** The proleptic Gregorian calendar, on days counted from 1970-01-01. */
import { add, divideDown, type Exact, multiply, subtract } from "./exact";

export const NANOS_PER_SECOND = 1e9;
export const SECONDS_PER_DAY = 86_400;
export const NANOS_PER_DAY = SECONDS_PER_DAY * NANOS_PER_SECOND;

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const DAYS_BEFORE_1970 = 719_162;

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

function daysBeforeMonth(year: number, month: number): number {
  return DAYS_BEFORE_MONTH[month - 1] + (month > 2 && isLeapYear(year) ? 1 : 0);
}

export function daysInMonth(year: number, month: number): number {
  return daysBeforeMonth(year, month + 1) - daysBeforeMonth(year, month);
}

export function dayNumber(year: number, month: number, day: number): number {
  const past = year - 1;
  const leapDays = Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400);
  return past * 365 + leapDays + daysBeforeMonth(year, month) + day - 1 - DAYS_BEFORE_1970;
}

export const FIRST_DAY = dayNumber(1, 1, 1);
export const LAST_DAY = dayNumber(9999, 12, 31);

export function civilDate(days: number): CivilDate {
  // The mean year's length gives the right year or the one before it.
  let year = Math.floor((days + DAYS_BEFORE_1970) / 365.2425) + 1;
  if (days >= dayNumber(year + 1, 1, 1)) year++;
  const dayOfYear = days - dayNumber(year, 1, 1);
  let month = (dayOfYear >> 5) + 1;
  if (dayOfYear >= daysBeforeMonth(year, month + 1)) month++;
  return { year, month, day: dayOfYear - daysBeforeMonth(year, month) + 1 };
}

const DAYS_FROM_MARCH_OF_YEAR_0 = 719_468;
const DAYS_PER_400_YEARS = 146_097;

/**
 * Counts months from January of the year 0, allocating nothing. Years that start in March have their leap day last,
 * and their months' lengths repeat every 153 days.
 */
export function monthNumber(days: number): number {
  const quarterDays = 4 * (days + DAYS_FROM_MARCH_OF_YEAR_0) + 3;
  const century = (quarterDays / DAYS_PER_400_YEARS) | 0;
  const inCentury = (quarterDays - century * DAYS_PER_400_YEARS) | 3;
  const year = (inCentury / 1461) | 0;
  const dayOfYear = (inCentury - year * 1461) >> 2;
  return (century * 100 + year) * 12 + (((5 * dayOfYear + 2) / 153) | 0) + 2;
}

/** The first day of a month that `monthNumber` counted. */
export function monthStart(month: number): number {
  const year = Math.floor(month / 12);
  return dayNumber(year, month - year * 12 + 1, 1);
}

/** A day that the new month lacks becomes its last. */
export function addMonths(days: number, months: number): number {
  const month = monthNumber(days);
  return Math.min(monthStart(month + months) + days - monthStart(month), monthStart(month + months + 1) - 1);
}

export function timestampAt(days: number, nanosOfDay: number): Exact {
  return add(multiply(days, NANOS_PER_DAY), nanosOfDay);
}

export function dateOf(timestamp: Exact): number {
  return Number(divideDown(timestamp, NANOS_PER_DAY));
}

export function timeOf(timestamp: Exact): number {
  return Number(subtract(timestamp, multiply(dateOf(timestamp), NANOS_PER_DAY)));
}

/** Nanoseconds, rounded to some decimals of a second. The last moment of a day or of the calendar rounds down. */
export function roundedTime(nanos: Exact, digits: number, max: Exact): Exact {
  const unit = 10 ** (9 - digits);
  const nearest = multiply(divideDown(add(nanos, Math.floor(unit / 2)), unit), unit);
  return nearest > max ? subtract(nearest, unit) : nearest;
}

/** The local time, as a timestamp. */
export function readClock(): Exact {
  const now = new Date();
  return multiply(now.getTime() - now.getTimezoneOffset() * 60_000, 1e6);
}
