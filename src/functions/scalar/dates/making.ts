/** Makes dates, times and intervals: from the clock, from their parts, or from one another. */

import { dayNumber, daysInMonth, NANOS_PER_SECOND, timestampAt } from "../../../columns/types/calendar";
import type { Exact } from "../../../columns/types/exact";
import {
  BIGINT,
  DATE,
  DOUBLE,
  decimal,
  INTERVAL,
  isNumeric,
  MAX_PRECISION,
  TIME,
  TIMESTAMP,
  type Type,
} from "../../../columns/types/types";
import { SctError } from "../../../errors";
import { type Documentation, type FunctionDefinition, type MacroContext, scalar } from "../../definition";
import { call, cast } from "../../expression/builders";
import { constant, type Expression, isConstant } from "../../expression/expression";
import { type Arity, about, macro, taking } from "../../shorthand";
import { hasDate, intervalFrom, isTime, unitNamed, unitOf } from "./operands";

/** Undefined if there is no such day. */
export function dateFrom(year: number, month: number, day: number): number | undefined {
  const exists = year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  return exists ? dayNumber(year, month, day) : undefined;
}

/** `nanos` are those since the minute began. */
export function timeFrom(hour: number, minute: number, nanos: number): number | undefined {
  const exists = hour >= 0 && hour < 24 && minute >= 0 && minute < 60 && nanos >= 0 && nanos < 60 * NANOS_PER_SECOND;
  return exists ? (hour * 60 + minute) * 60 * NANOS_PER_SECOND + nanos : undefined;
}

function makeDate(year: Exact, month: Exact, day: Exact): number {
  const days = dateFrom(Number(year), Number(month), Number(day));
  if (days !== undefined) return days;
  throw new SctError("value", `there is no date with year ${year}, month ${month} and day ${day}`);
}

function makeTime(hour: Exact, minute: Exact, seconds: number): number {
  const time = timeFrom(Number(hour), Number(minute), Math.round(seconds * NANOS_PER_SECOND));
  if (time !== undefined) return time;
  throw new SctError("value", `there is no time with hour ${hour}, minute ${minute} and second ${seconds}`);
}

/** The text 'now' stands for the clock, as it does in SQLite. */
export function orNow(value: Expression | undefined, context: MacroContext): Expression {
  return !value || (isConstant(value) && value.value === "now") ? constant(TIMESTAMP, context.now) : value;
}

function converted(value: Expression, type: Type): Expression | undefined {
  if (!hasDate(value) && !(isTime(value) && type === TIME)) return undefined;
  return cast(value.type.kind === "date" && type === TIME ? cast(value, TIMESTAMP) : value, type);
}

/** Converts its operand, or else the statement's time. */
function reading(documentation: Documentation, operands: Arity, type: Type): FunctionDefinition {
  return macro(documentation, operands, ([value], context) => converted(orNow(value, context), type));
}

function counting(unitName: string, result: string): FunctionDefinition {
  const name = `to_${unitName}s`;
  return macro(about(`${name}(n)`, `An interval of n ${unitName}s.`, [`${name}(2)`, result]), [1], ([count]) =>
    intervalFrom(count, unitNamed(unitName)),
  );
}

const INTERVAL_FIELDS = ["year", "month", "week", "day", "hour", "minute", "second"];

function makeInterval(counts: readonly Expression[]): Expression | undefined {
  const terms = counts.map((count, index) => intervalFrom(count, unitNamed(INTERVAL_FIELDS[index])));
  return terms.reduce((total, term) => total && term && call("+", total, term), constant(INTERVAL, 0));
}

function fromEpoch(seconds: Expression): Expression | undefined {
  if (!isNumeric(seconds.type)) return undefined;
  // A double of today's size holds no more than microseconds.
  const exact = seconds.type.kind === "float" ? cast(seconds, decimal(MAX_PRECISION, 6)) : seconds;
  const distance = intervalFrom(exact, unitNamed("second"));
  return distance && call("+", constant(TIMESTAMP, 0), distance);
}

export function dateMaking(): FunctionDefinition[] {
  return [
    reading(
      about(
        "now()",
        "The local date and time. It is the same throughout a statement.",
        ["year(now()) > 2000", "true"],
        "current_timestamp",
        "localtimestamp",
        "getdate",
      ),
      [0],
      TIMESTAMP,
    ),
    reading(
      about("current_date()", "The date of now().", ["current_date() = date_of(now())", "true"], "today"),
      [0],
      DATE,
    ),
    reading(
      about("current_time()", "The time of now().", ["current_time() = time_of(now())", "true"], "localtime"),
      [0],
      TIME,
    ),
    reading(
      about(
        "date([x])",
        "The date of x, or of now().",
        ["date('2024-02-29 18:59:31')", "2024-02-29"],
        "date_of",
        "cdate",
      ),
      [0, 1],
      DATE,
    ),
    reading(
      about("time([x])", "The time of day of x, or of now().", ["time('2024-02-29 18:59:31')", "18:59:31"], "time_of"),
      [0, 1],
      TIME,
    ),
    reading(
      about("datetime([x])", "x as a timestamp, or now().", ["datetime('2024-02-29')", "2024-02-29 00:00:00"]),
      [0, 1],
      TIMESTAMP,
    ),
    scalar(
      about("make_date(year, month, day)", "A date from its parts.", ["make_date(2024, 2, 29)", "2024-02-29"]),
      taking([BIGINT, BIGINT, BIGINT], DATE, makeDate),
    ),
    scalar(
      about("make_time(hour, minute, seconds)", "A time from its parts.", ["make_time(8, 5, 1.5)", "08:05:01.5"]),
      taking([BIGINT, BIGINT, DOUBLE], TIME, makeTime),
    ),
    scalar(
      about("make_timestamp(year, month, day, hour, minute, seconds)", "A timestamp from its parts.", [
        "make_timestamp(2024, 2, 29, 8, 5, 0)",
        "2024-02-29 08:05:00",
      ]),
      taking(
        [BIGINT, BIGINT, BIGINT, BIGINT, BIGINT, DOUBLE],
        TIMESTAMP,
        (year: Exact, month: Exact, day: Exact, hour: Exact, minute: Exact, seconds: number) =>
          timestampAt(makeDate(year, month, day), makeTime(hour, minute, seconds)),
      ),
    ),
    macro(
      about(
        "to_timestamp(seconds), or to_timestamp(s, pattern)",
        "The time in UTC some seconds after 1970-01-01, or text read by a pattern of to_char.",
        ["to_timestamp(86400.5)", "1970-01-02 00:00:00.5"],
      ),
      [1, 2],
      ([value, pattern]) => (pattern ? call("read by pattern", value, pattern) : fromEpoch(value)),
    ),
    macro(
      about("to_interval(n, unit)", "An interval of n units. Part of a month is part of 30 days.", [
        "to_interval(90, 'minutes')",
        "01:30:00",
      ]),
      [2],
      ([count, unit]) => intervalFrom(count, unitOf(unit)),
    ),
    macro(
      about(
        "make_interval(years, months, weeks, days, hours, minutes, seconds)",
        "An interval from its parts, of which the last ones may be left out.",
        ["make_interval(1, 2, 0, 3)", "1 year 2 months 3 days"],
      ),
      [0, INTERVAL_FIELDS.length],
      makeInterval,
    ),
    counting("year", "2 years"),
    counting("month", "2 months"),
    counting("week", "14 days"),
    counting("day", "2 days"),
    counting("hour", "02:00:00"),
    counting("minute", "00:02:00"),
    counting("second", "00:00:02"),
    counting("millisecond", "00:00:00.002"),
  ];
}
