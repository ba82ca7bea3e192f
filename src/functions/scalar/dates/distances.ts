/** Moves dates and times, and measures between them. */
import { dateOf, monthNumber, monthStart, NANOS_PER_DAY, timeOf } from "../../../columns/types/calendar";
import { type Exact, multiply, subtract } from "../../../columns/types/exact";
import { intervalOf, monthsOf, nanosOf, type Unit } from "../../../columns/types/interval";
import { BIGINT, BOOLEAN, DATE, HUGEINT, INTERVAL, isWhole, TIME, TIMESTAMP } from "../../../columns/types/types";
import { type Documentation, type FunctionDefinition, scalar } from "../../definition";
import { call, cast } from "../../expression/builders";
import { constant, type Expression } from "../../expression/expression";
import { about, internal, macro, taking } from "../../shorthand";
import { checkedInterval } from "./limits";
import { hasDate, intervalFrom, isTime, unitNamed, unitOf } from "./operands";
import { shifted } from "./operators";
import { dayOf } from "./parts";

type Sign = "+" | "-";

function moved(sign: Sign, value: Expression, distance: Expression | undefined): Expression | undefined {
  if (!distance || (!hasDate(value) && !isTime(value))) return undefined;
  if (value.type.kind === "date" && isWhole(distance.type)) return call(sign, value, distance);
  return call(sign, isTime(value) ? value : cast(value, TIMESTAMP), cast(distance, INTERVAL));
}

function movedByUnits(sign: Sign, value: Expression, count: Expression, unit: Unit): Expression | undefined {
  const staysDate = value.type.kind === "date" && unit.name === "day" && isWhole(count.type);
  return moved(sign, value, staysDate ? count : intervalFrom(count, unit));
}

function stepping(documentation: Documentation, sign: Sign, unitName: string): FunctionDefinition {
  return macro(documentation, [2], ([value, count]) => movedByUnits(sign, value, count, unitNamed(unitName)));
}

/** Subtracts field by field. Days are borrowed from the month of `start`. */
function age(end: Exact, start: Exact): Exact {
  if (end < start) return -age(start, end);
  const [lastDay, firstDay] = [dateOf(end), dateOf(start)];
  const month = monthNumber(firstDay);
  const nanos = (dayOf(lastDay) - dayOf(firstDay)) * NANOS_PER_DAY + timeOf(end) - timeOf(start);
  const borrowed = nanos < 0 ? (monthStart(month + 1) - monthStart(month)) * NANOS_PER_DAY : 0;
  return checkedInterval(intervalOf(monthNumber(lastDay) - month - +(nanos < 0), nanos + borrowed));
}

/** The Gregorian calendar repeats after 146,097 days, which are 4,800 months. */
const NANOS_PER_MEAN_MONTH = (146_097 / 4800) * NANOS_PER_DAY;

/** The length of `generate_series` over times, whose steps may be months and so not all alike. */
function seriesLength(start: Exact, end: Exact, step: Exact, includesEnd: number): number {
  const [months, nanos] = [monthsOf(step), nanosOf(step)];
  const meanStep = months * NANOS_PER_MEAN_MONTH + Number(nanos);
  // The calendar is never half a month from its mean, so only the nearest step is in doubt.
  const steps = Math.round(Number(subtract(end, start)) / meanStep);
  if (!Number.isFinite(steps) || steps < 0) return 0;
  const left = Number(subtract(end, shifted(start, months * steps, multiply(nanos, steps)))) * Math.sign(meanStep);
  return steps + (left === 0 ? includesEnd : +(left > 0));
}

export function dateDistances(): FunctionDefinition[] {
  return [
    stepping(about("add_day(x, n)", "n days later.", ["add_day(date '2024-02-28', 2)", "2024-03-01"]), "+", "day"),
    stepping(about("sub_day(x, n)", "n days earlier.", ["sub_day(date '2024-03-01', 1)", "2024-02-29"]), "-", "day"),
    stepping(
      about("add_nanosec(x, n)", "n nanoseconds later. A time goes round at midnight.", [
        "add_nanosec(time '23:59:59', 1500000000)",
        "00:00:00.5",
      ]),
      "+",
      "nanosecond",
    ),
    stepping(
      about("sub_nanosec(x, n)", "n nanoseconds earlier. A time goes round at midnight.", [
        "sub_nanosec(time '00:00:01', 1)",
        "00:00:00.999999999",
      ]),
      "-",
      "nanosecond",
    ),
    macro(
      about(
        "date_add(x, interval), or date_add(unit, n, x)",
        "Some time later. A day that the new month lacks becomes its last.",
        ["date_add(date '2024-01-31', '1 month')", "2024-02-29 00:00:00"],
      ),
      [2, 3],
      ([first, second, third]) => (third ? movedByUnits("+", third, second, unitOf(first)) : moved("+", first, second)),
    ),
    macro(
      about("date_sub(x, interval)", "Some time earlier.", [
        "date_sub(date '2024-03-01', '1 hour')",
        "2024-02-29 23:00:00",
      ]),
      [2],
      ([value, distance]) => moved("-", value, distance),
    ),
    macro(
      about("day_diff(a, b)", "The date of a minus the date of b, in days.", [
        "day_diff(date '2024-03-01', date '2024-02-01')",
        "29",
      ]),
      [2],
      (ends) => (ends.every(hasDate) ? call("-", ...ends.map((end) => cast(end, DATE))) : undefined),
    ),
    scalar(
      about("nanosec_diff(a, b)", "a minus b in nanoseconds, for two times or two timestamps.", [
        "nanosec_diff(time '00:00:02', time '00:00:00.5')",
        "1500000000",
      ]),
      taking([TIMESTAMP, TIMESTAMP], HUGEINT, subtract),
      taking([TIME, TIME], BIGINT, subtract),
    ),
    macro(
      about("age([end, ]start)", "The years, months, days and time from start to end, or to the start of today.", [
        "age(date '2001-04-10', date '1957-06-13')",
        "43 years 9 months 27 days",
      ]),
      [1, 2],
      (ends, context) => {
        if (!ends.every(hasDate)) return undefined;
        return call("age between", ...(ends.length === 1 ? [constant(DATE, dateOf(context.now))] : []), ...ends);
      },
    ),
    scalar(internal("age between"), taking([TIMESTAMP, TIMESTAMP], INTERVAL, age)),
    scalar(internal("series length"), taking([TIMESTAMP, TIMESTAMP, INTERVAL, BOOLEAN], BIGINT, seriesLength)),
  ];
}
