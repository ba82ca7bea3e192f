/** The parts of dates, times and intervals. */

import {
  dateOf,
  dayNumber,
  isLeapYear,
  monthNumber,
  monthStart,
  NANOS_PER_DAY,
  NANOS_PER_SECOND,
  SECONDS_PER_DAY,
} from "../../../columns/types/calendar";
import { add, divide, type Exact, multiply, type Range, remainder } from "../../../columns/types/exact";
import { clockNanosOf, daysOfInterval, monthsOf, nanosOf, timeUnits } from "../../../columns/types/interval";
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  INTERVAL,
  TEXT,
  TIME,
  TIMESTAMP,
  type Type,
} from "../../../columns/types/types";
import {
  type Documentation,
  type FunctionDefinition,
  type Implementation,
  type ScalarFunction,
  scalar,
} from "../../definition";
import { call } from "../../expression/builders";
import { toDouble } from "../../expression/convert";
import { about, macro, taking } from "../../shorthand";
import { unknownWord, wordOf } from "./operands";

export const MONTH_NAMES =
  "January February March April May June July August September October November December".split(" ");
export const DAY_NAMES = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");

export function yearOf(days: number): number {
  return (monthNumber(days) / 12) | 0;
}

export function monthOf(days: number): number {
  return (monthNumber(days) % 12) + 1;
}

export function dayOf(days: number): number {
  return days - monthStart(monthNumber(days)) + 1;
}

export function dayOfYear(days: number): number {
  return days - dayNumber(yearOf(days), 1, 1) + 1;
}

/** Monday is 0, and 1970-01-01 was a Thursday. */
export function weekdayOf(days: number): number {
  return ((days % 7) + 10) % 7;
}

/** An ISO week belongs to the year of its Thursday. */
export function isoYearOf(days: number): number {
  return yearOf(days - weekdayOf(days) + 3);
}

export function isoWeekOf(days: number): number {
  return Math.ceil(dayOfYear(days - weekdayOf(days) + 3) / 7);
}

type FromNumber = (value: number) => number;

/** The overloads of a function of the day. Without a `cycle` to stay within, it never falls as the days go on. */
function onDay(compute: FromNumber, cycle?: readonly [number, number], returns: Type = BIGINT): Implementation[] {
  const range = (min: number, max: number): Range =>
    cycle ? { min: cycle[0], max: cycle[1] } : { min: compute(min), max: compute(max) };
  return [
    { ...taking([DATE], returns, compute), range: ({ min, max }) => range(Number(min), Number(max)) },
    {
      ...taking([TIMESTAMP], returns, (timestamp: Exact) => compute(dateOf(timestamp))),
      range: ({ min, max }) => range(dateOf(min), dateOf(max)),
      onLimbs: () => [(seconds) => compute(Math.floor(seconds / SECONDS_PER_DAY))],
    },
  ];
}

function ofMonths(compute: FromNumber): Implementation {
  return taking([INTERVAL], BIGINT, (interval: Exact) => Math.trunc(compute(monthsOf(interval))));
}

/** Counts units of `unitNanos`, starting again after `count` of them. */
function clockPart(documentation: Documentation, unitNanos: number, count: number): ScalarFunction {
  const cycleNanos = unitNanos * count;
  const ofNanos = (nanos: Exact): number => Math.trunc(Number(remainder(nanos, cycleNanos)) / unitNanos);
  const range = (): Range => ({ min: 0, max: count - 1 });
  // A remainder of doubles is slow, and one of a negative number has the wrong sign.
  const within = (value: string, size: number): string => `(${value} - Math.floor(${value} / ${size}) * ${size})`;
  return scalar(
    documentation,
    {
      ...taking([TIME], BIGINT, ofNanos),
      range,
      inline: (time) => `Math.floor(${within(time, cycleNanos)} / ${unitNanos})`,
    },
    {
      ...taking([TIMESTAMP], BIGINT, (timestamp: Exact) => ofNanos(add(remainder(timestamp, cycleNanos), cycleNanos))),
      range,
      inlineLimbs: (seconds, nanos) =>
        `Math.floor((${within(seconds, cycleNanos / NANOS_PER_SECOND)} * ${NANOS_PER_SECOND} + ${nanos}) / ${unitNanos})`,
    },
    // An interval's hours do not start again: they are all that its clock has.
    taking([INTERVAL], BIGINT, (interval: Exact) =>
      cycleNanos === NANOS_PER_DAY ? divide(clockNanosOf(interval), unitNanos) : ofNanos(clockNanosOf(interval)),
    ),
  );
}

function secondsOf(nanos: Exact): number {
  const fraction = Number(remainder(nanos, NANOS_PER_SECOND));
  const whole = Number(divide(nanos, NANOS_PER_SECOND));
  // The same sum as that of a timestamp's limbs, so that both round alike.
  return fraction < 0
    ? whole - 1 + (fraction + NANOS_PER_SECOND) / NANOS_PER_SECOND
    : whole + fraction / NANOS_PER_SECOND;
}

/** A whole year counts as 365.25 days, and each other month as 30. */
function lengthInSeconds(interval: Exact): number {
  const months = monthsOf(interval);
  const days = Math.trunc(months / 12) * 365.25 + (months % 12) * 30;
  return toDouble(add(multiply(days * SECONDS_PER_DAY, NANOS_PER_SECOND), nanosOf(interval)), 9);
}

function named(documentation: Documentation, name: (days: number) => string): ScalarFunction {
  return scalar(
    documentation,
    taking([DATE], TEXT, name),
    taking([TIMESTAMP], TEXT, (timestamp: Exact) => name(dateOf(timestamp))),
  );
}

/** The documentation of a part, with its value at one moment. */
function part(name: string, help: string, result: string, ...aliases: string[]): Documentation {
  return about(`${name}(x)`, help, [`${name}(timestamp '2024-02-29 18:59:31.25')`, result], ...aliases);
}

/** The functions that `date_part` can name. */
function namedParts(): ScalarFunction[] {
  return [
    scalar(
      part("year", "The year.", "2024", "year_of"),
      ...onDay(yearOf),
      ofMonths((months) => months / 12),
    ),
    scalar(part("quarter", "The quarter, from 1 to 4.", "1"), ...onDay((days) => Math.ceil(monthOf(days) / 3), [1, 4])),
    scalar(
      part("month", "The month, from 1 to 12.", "2", "month_of"),
      ...onDay(monthOf, [1, 12]),
      ofMonths((months) => months % 12),
    ),
    scalar(
      part("day", "The day of the month.", "29", "day_of", "dayofmonth"),
      ...onDay(dayOf, [1, 31]),
      taking([INTERVAL], BIGINT, daysOfInterval),
    ),
    scalar(part("dayofyear", "The day of the year, from 1.", "60", "doy"), ...onDay(dayOfYear, [1, 366])),
    scalar(
      part("dayofweek", "The day of the week, from 0 for Sunday.", "4", "dow"),
      ...onDay((days) => (weekdayOf(days) + 1) % 7, [0, 6]),
    ),
    scalar(
      part("isodow", "The day of the week, from 1 for Monday.", "4"),
      ...onDay((days) => weekdayOf(days) + 1, [1, 7]),
    ),
    scalar(part("week", "The ISO week, from 1 to 53.", "9", "weekofyear"), ...onDay(isoWeekOf, [1, 53])),
    scalar(part("isoyear", "The year to which the ISO week belongs.", "2024"), ...onDay(isoYearOf)),
    scalar(
      part("yearweek", "The ISO year times 100, plus the ISO week.", "202409"),
      ...onDay((days) => isoYearOf(days) * 100 + isoWeekOf(days)),
    ),
    scalar(
      part("decade", "The year divided by 10.", "202"),
      ...onDay((days) => Math.floor(yearOf(days) / 10)),
      ofMonths((months) => months / 120),
    ),
    scalar(
      part("century", "The century. The 21st began with 2001.", "21"),
      ...onDay((days) => Math.ceil(yearOf(days) / 100)),
      ofMonths((months) => months / 1200),
    ),
    scalar(
      part("millennium", "The millennium. The third began with 2001.", "3"),
      ...onDay((days) => Math.ceil(yearOf(days) / 1000)),
      ofMonths((months) => months / 12_000),
    ),
    clockPart(
      part("hour", "The hour, from 0 to 23. An interval may have more.", "18", "hour_of"),
      3600 * NANOS_PER_SECOND,
      24,
    ),
    clockPart(part("minute", "The minute, from 0 to 59.", "59", "minute_of"), 60 * NANOS_PER_SECOND, 60),
    clockPart(part("second", "The whole seconds, from 0 to 59.", "31", "second_of"), NANOS_PER_SECOND, 60),
    clockPart(part("millisecond", "The milliseconds since the minute began.", "31250"), 1e6, 60e3),
    clockPart(part("microsecond", "The microseconds since the minute began.", "31250000"), 1e3, 60e6),
    clockPart(part("nanosecond", "The nanoseconds since the minute began.", "31250000000"), 1, 60e9),
    scalar(
      part("epoch", "The seconds since 1970-01-01, or in a time or an interval, as a double.", "1709233171.25"),
      {
        ...taking([TIMESTAMP], DOUBLE, secondsOf),
        range: ({ min, max }) => ({ min: secondsOf(min), max: secondsOf(max) }),
        inlineLimbs: (seconds, nanos) => `${seconds} + ${nanos} / ${NANOS_PER_SECOND}`,
      },
      taking([TIME], DOUBLE, (time: number) => time / NANOS_PER_SECOND),
      taking([INTERVAL], DOUBLE, lengthInSeconds),
    ),
  ];
}

function partNamed(word: string, parts: readonly ScalarFunction[]): string {
  const name = timeUnits().get(word)?.name ?? word;
  const found = parts.find((each) => each.name === name || each.aliases?.includes(name));
  if (found) return found.name;
  const known = parts.map((each) => each.name);
  throw unknownWord(word, "date part", known);
}

export function dateParts(): FunctionDefinition[] {
  const parts = namedParts();
  return [
    macro(
      about(
        "date_part(part, x)",
        "One part of a date, a time or an interval, named as its function is: year, doy, epoch.",
        ["date_part('doy', date '2024-12-31')", "366"],
      ),
      [2],
      ([name, value]) => call(partNamed(wordOf(name, "date part"), parts), value),
    ),
    ...parts,
    clockPart(part("nanosec_of", "The nanoseconds since the second began.", "250000000"), 1, NANOS_PER_SECOND),
    scalar(part("weekday", "The day of the week, from 0 for Monday.", "3"), ...onDay(weekdayOf, [0, 6])),
    named(
      part("weekday_name", "The day of the week in English.", "Thursday", "dayname"),
      (days) => DAY_NAMES[weekdayOf(days)],
    ),
    named(
      part("weekday_cname", "The day of the week in Chinese.", "星期四"),
      (days) => `星期${"一二三四五六日"[weekdayOf(days)]}`,
    ),
    named(part("monthname", "The month in English.", "February"), (days) => MONTH_NAMES[monthOf(days) - 1]),
    scalar(
      part("is_leap", "Whether the year is a leap year.", "true"),
      ...onDay((days) => +isLeapYear(yearOf(days)), [0, 1], BOOLEAN),
    ),
    scalar(
      part("last_day", "The last day of the month.", "2024-02-29"),
      ...onDay((days) => monthStart(monthNumber(days) + 1) - 1, undefined, DATE),
    ),
  ];
}
