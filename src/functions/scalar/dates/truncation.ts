/** Cuts time into periods of one length: to find where a timestamp's period starts, or to count periods. */
import {
  dateOf,
  monthNumber,
  monthStart,
  NANOS_PER_SECOND,
  SECONDS_PER_DAY,
  timestampAt,
} from "../../../columns/types/calendar";
import { add, divideDown, type Exact, multiply, type Range, remainder, subtract } from "../../../columns/types/exact";
import { formatValue } from "../../../columns/types/format";
import { monthsOf, nanosOf } from "../../../columns/types/interval";
import { BIGINT, HUGEINT, INTERVAL, TIME, TIMESTAMP } from "../../../columns/types/types";
import { SctError } from "../../../errors";
import { type FunctionDefinition, type LimbFunction, scalar } from "../../definition";
import { call, cast } from "../../expression/builders";
import { constant, type Expression } from "../../expression/expression";
import { about, internal, macro, taking } from "../../shorthand";
import { reinterpret } from "../c-conversions";
import { checkedTimestamp } from "./limits";
import { asTimestamp, hasDate, isTime, unitNamed, unitOf } from "./operands";

/** Periods of months are counted from January 2000, and others from its first Monday, so that weeks start on one. */
const FIRST_MONTH = 2000 * 12;
const FIRST_SECOND = 946_857_600;
const FIRST_NANO = multiply(FIRST_SECOND, NANOS_PER_SECOND);

interface Periods {
  indexOf(timestamp: Exact): Exact;
  startOf(index: Exact): Exact;
  /** The same on whole seconds, if periods start only on those. */
  readonly inSeconds?: { indexOf(second: number): number; startOf(index: number): number };
}

function ofMonths(months: number): Periods {
  const indexOf = (days: number): number => Math.floor((monthNumber(days) - FIRST_MONTH) / months);
  const startOf = (index: number): number => monthStart(index * months + FIRST_MONTH);
  return {
    indexOf: (timestamp) => indexOf(dateOf(timestamp)),
    startOf: (index) => timestampAt(startOf(Number(index)), 0),
    inSeconds: {
      indexOf: (second) => indexOf(Math.floor(second / SECONDS_PER_DAY)),
      startOf: (index) => startOf(index) * SECONDS_PER_DAY,
    },
  };
}

function ofNanos(nanos: Exact): Periods {
  const seconds = Number(divideDown(nanos, NANOS_PER_SECOND));
  const inSeconds: Periods["inSeconds"] = {
    indexOf: (second) => Math.floor((second - FIRST_SECOND) / seconds),
    startOf: (index) => index * seconds + FIRST_SECOND,
  };
  return {
    indexOf: (timestamp) => divideDown(subtract(timestamp, FIRST_NANO), nanos),
    startOf: (index) => add(multiply(index, nanos), FIRST_NANO),
    inSeconds: remainder(nanos, NANOS_PER_SECOND) === 0 ? inSeconds : undefined,
  };
}

function isPeriod(length: Exact): boolean {
  return length > 0 && (monthsOf(length) === 0 || nanosOf(length) === 0);
}

function periodsOf(length: Exact): Periods {
  if (isPeriod(length)) return monthsOf(length) === 0 ? ofNanos(nanosOf(length)) : ofMonths(monthsOf(length));
  throw new SctError("value", `cannot cut time into periods of ${formatValue(INTERVAL, length)}`, {
    hint: "a period must be positive, and either whole months or without months",
  });
}

function periodIndex(timestamp: Exact, length: Exact): Exact {
  return periodsOf(length).indexOf(timestamp);
}

function periodStart(timestamp: Exact, length: Exact): Exact {
  const { indexOf, startOf } = periodsOf(length);
  return startOf(indexOf(timestamp));
}

function rangeBy(compute: typeof periodStart): (timestamps: Range, lengths: Range) => Range | undefined {
  return ({ min, max }, { min: length, max: longest }) =>
    length === longest && isPeriod(length) ? { min: compute(min, length), max: compute(max, length) } : undefined;
}

function startLimbs(length: Exact): LimbFunction[] | undefined {
  const { inSeconds } = periodsOf(length);
  if (inSeconds) return [(second) => inSeconds.startOf(inSeconds.indexOf(second)), () => 0];
  const nanos = Number(nanosOf(length));
  return NANOS_PER_SECOND % nanos === 0 ? [(second) => second, (_, nano) => nano - (nano % nanos)] : undefined;
}

function indexLimbs(length: Exact): LimbFunction[] | undefined {
  const { inSeconds } = periodsOf(length);
  if (inSeconds) return [inSeconds.indexOf];
  const nanos = Number(nanosOf(length));
  if (NANOS_PER_SECOND % nanos !== 0) return undefined;
  // Within a second of the safe integers' end, the product alone could round.
  const perSecond = NANOS_PER_SECOND / nanos;
  return [(second, nano) => Number(add(multiply(second - FIRST_SECOND, perSecond), Math.floor(nano / nanos)))];
}

function truncated(value: Expression, length: Expression): Expression | undefined {
  if (!hasDate(value) && !isTime(value)) return undefined;
  const start = call("period start", asTimestamp(value), cast(length, INTERVAL));
  return isTime(value) ? cast(start, TIME) : start;
}

function boundariesBetween(unitName: string, start: Expression, end: Expression): Expression {
  if (unitName === "week") return call("/", boundariesBetween("day", start, end), constant(BIGINT, 7));
  const length = constant(INTERVAL, unitNamed(unitName).interval);
  const [first, last] = [start, end].map((value) => call("period index", asTimestamp(value), length));
  return cast(call("-", last, first), BIGINT);
}

function sinceEpoch(name: string, unitName: string, result: string): FunctionDefinition {
  const example = [`${name}(timestamp '1970-01-01 00:01:00.5')`, result] as const;
  return macro(about(`${name}(x)`, `The whole ${unitName}s since 1970-01-01.`, example), [1], ([value]) =>
    hasDate(value) || isTime(value)
      ? boundariesBetween(unitName, reinterpret(constant(BIGINT, 0), TIMESTAMP), value)
      : undefined,
  );
}

export function dateTruncation(): FunctionDefinition[] {
  return [
    macro(
      about(
        "date_trunc(unit, x)",
        "The start of the year, month, hour or other unit that x is in. Weeks start on Monday.",
        ["date_trunc('month', date '2024-02-29')", "2024-02-01 00:00:00"],
        "datetrunc",
      ),
      [2],
      ([unit, value]) => truncated(value, constant(INTERVAL, unitOf(unit).interval)),
    ),
    macro(
      about(
        "time_bucket(interval, x)",
        "The start of the period that x is in. Periods count from 2000-01-03, or from 2000-01-01 if they are months.",
        ["time_bucket('15 minutes', timestamp '2024-02-29 18:59:31')", "2024-02-29 18:45:00"],
      ),
      [2],
      ([length, value]) => truncated(value, length),
    ),
    macro(
      about(
        "date_diff(unit, start, end)",
        "How many times a new year, day or other unit begins from start to end. Weeks are days divided by 7.",
        ["date_diff('month', date '2024-01-31', date '2024-02-01')", "1"],
      ),
      [3],
      ([unit, ...ends]) =>
        ends.every(hasDate) || ends.every(isTime) ? boundariesBetween(unitOf(unit).name, ends[0], ends[1]) : undefined,
    ),
    sinceEpoch("unixepoch", "second", "60"),
    sinceEpoch("epoch_ms", "millisecond", "60500"),
    sinceEpoch("epoch_us", "microsecond", "60500000"),
    sinceEpoch("epoch_ns", "nanosecond", "60500000000"),
    scalar(internal("period start"), {
      ...taking([TIMESTAMP, INTERVAL], TIMESTAMP, (timestamp: Exact, length: Exact) =>
        checkedTimestamp(periodStart(timestamp, length)),
      ),
      range: rangeBy(periodStart),
      onLimbs: startLimbs,
    }),
    scalar(internal("period index"), {
      ...taking([TIMESTAMP, INTERVAL], HUGEINT, periodIndex),
      range: rangeBy(periodIndex),
      onLimbs: indexLimbs,
    }),
  ];
}
