/** What `+`, `-`, `*` and `/` do with intervals, timestamps and times. */
import {
  addMonths,
  dateOf,
  NANOS_PER_DAY,
  NANOS_PER_SECOND,
  SECONDS_PER_DAY,
  timeOf,
  timestampAt,
} from "../../../columns/types/calendar";
import { add, divideDown, type Exact, powerOfTen, remainder, subtract } from "../../../columns/types/exact";
import { addIntervals, intervalOf, monthsOf, nanosOf, scaleInterval } from "../../../columns/types/interval";
import {
  DATE,
  decimal,
  HUGEINT,
  INTERVAL,
  isDay,
  isNumeric,
  isWhole,
  MAX_PRECISION,
  scaleOf,
  TIME,
  TIMESTAMP,
  type Type,
} from "../../../columns/types/types";
import type { Implementation, LimbFunction, ScalarFunction } from "../../definition";
import { generic, internal, partial, taking } from "../../shorthand";
import { checkedInterval, checkedTimestamp } from "./limits";

/** A float is read to this many places before it scales an interval. */
const FACTOR_SCALE = 18;

/** The months come first, and then the rest. The result may be out of range. */
export function shifted(timestamp: Exact, months: number, nanos: Exact): Exact {
  return add(months === 0 ? timestamp : timestampAt(addMonths(dateOf(timestamp), months), timeOf(timestamp)), nanos);
}

function shiftLimbs(interval: Exact): LimbFunction[] {
  const months = monthsOf(interval);
  const seconds = Number(divideDown(nanosOf(interval), NANOS_PER_SECOND));
  const nanos = timeOf(nanosOf(interval)) % NANOS_PER_SECOND;
  const upper: LimbFunction = (second, nano) => {
    const days = Math.floor(second / SECONDS_PER_DAY);
    const daysMoved = months === 0 ? 0 : addMonths(days, months) - days;
    return second + daysMoved * SECONDS_PER_DAY + seconds + +(nano + nanos >= NANOS_PER_SECOND);
  };
  return [upper, (_, nano) => (nano + nanos) % NANOS_PER_SECOND];
}

function shiftTimestamp(signed: (interval: Exact) => Exact): Implementation {
  const shift = (timestamp: Exact, interval: Exact): Exact =>
    shifted(timestamp, monthsOf(signed(interval)), nanosOf(signed(interval)));
  return {
    ...taking([TIMESTAMP, INTERVAL], TIMESTAMP, (timestamp: Exact, interval: Exact) =>
      checkedTimestamp(shift(timestamp, interval)),
    ),
    range({ min, max }, interval) {
      if (interval.min !== interval.max) return undefined;
      // Several days can land on one month's last, so only whole days keep their order.
      const [first, last] = [timestampAt(dateOf(min), 0), timestampAt(dateOf(max), NANOS_PER_DAY - 1)];
      return { min: shift(first, interval.min), max: shift(last, interval.min) };
    },
    onLimbs: (interval: Exact) => shiftLimbs(signed(interval)),
  };
}

function shift(type: Type, signed: (interval: Exact) => Exact): Implementation | undefined {
  if (isDay(type)) return shiftTimestamp(signed);
  if (type.kind === "time")
    return taking([TIME, INTERVAL], TIME, (time: number, interval: Exact) =>
      timeOf(add(time, remainder(nanosOf(signed(interval)), NANOS_PER_DAY))),
    );
  if (type.kind !== "interval" && type.kind !== "null") return undefined;
  return taking([INTERVAL, INTERVAL], INTERVAL, (left: Exact, right: Exact) =>
    checkedInterval(addIntervals(left, signed(right))),
  );
}

/** A timestamp or a time, and then an interval, as a number that may be beyond their type. */
export function nanosecondsAfter(): ScalarFunction {
  return generic(internal("nanoseconds after"), ([type]) => {
    const evaluate = (value: Exact, interval: Exact): Exact => shifted(value, monthsOf(interval), nanosOf(interval));
    const { range, onLimbs } = shiftTimestamp((interval) => interval);
    return { ...taking([type, INTERVAL], HUGEINT, evaluate), ...(type.kind === "timestamp" && { range, onLimbs }) };
  });
}

function isIntervalOrNull({ kind }: Type): boolean {
  return kind === "interval" || kind === "null";
}

function plus(left: Type, right: Type): Implementation | undefined {
  if (left.kind === "date" && right.kind === "time") return taking([DATE, TIME], TIMESTAMP, timestampAt);
  return isIntervalOrNull(right) ? shift(left, (interval) => interval) : undefined;
}

function minus(left: Type, right: Type): Implementation | undefined {
  if (isIntervalOrNull(right)) return shift(left, (interval) => -interval);
  const type = right.kind === "time" ? TIME : TIMESTAMP;
  const fits = ({ kind }: Type): boolean =>
    kind === type.kind || kind === "null" || (kind === "date" && type === TIMESTAMP);
  if (!fits(left) || !fits(right)) return undefined;
  return taking([type, type], INTERVAL, (end: Exact, start: Exact) =>
    checkedInterval(intervalOf(0, subtract(end, start))),
  );
}

function scaled(left: Type, right: Type, divides: boolean): Implementation | undefined {
  if (left.kind !== "interval" || !isNumeric(right)) return undefined;
  const type = isWhole(right) ? HUGEINT : right.kind === "float" ? decimal(MAX_PRECISION, FACTOR_SCALE) : right;
  const unit = powerOfTen(scaleOf(type));
  return partial([INTERVAL, type], INTERVAL, (interval: Exact, factor: Exact) => {
    if (!divides) return checkedInterval(scaleInterval(interval, factor, unit));
    if (factor === 0) return null;
    return checkedInterval(
      factor < 0 ? scaleInterval(interval, -unit, -factor) : scaleInterval(interval, unit, factor),
    );
  });
}

function swapped(implementation: Implementation | undefined): Implementation | undefined {
  if (!implementation) return undefined;
  const { parameters, returns, evaluate } = implementation;
  return partial(parameters.toReversed(), returns, (left: never, right: never) => evaluate(right, left));
}

export function onTimes(symbol: string, [left, right]: readonly Type[]): Implementation | undefined {
  if (symbol === "+") return plus(left, right) ?? swapped(plus(right, left));
  if (symbol === "-") return minus(left, right);
  if (symbol === "*") return scaled(left, right, false) ?? swapped(scaled(right, left, false));
  return symbol === "/" ? scaled(left, right, true) : undefined;
}
