/** The length of `generate_series` over times, whose steps may be months and so not all alike. */
import { NANOS_PER_DAY } from "../../../columns/types/calendar";
import { type Exact, multiply, subtract } from "../../../columns/types/exact";
import { monthsOf, nanosOf } from "../../../columns/types/interval";
import { BIGINT, BOOLEAN, INTERVAL, TIMESTAMP } from "../../../columns/types/types";
import { type ScalarFunction, scalar } from "../../definition";
import { internal, taking } from "../../shorthand";
import { shifted } from "./operators";

/** The Gregorian calendar repeats after 146,097 days, which are 4,800 months. */
const NANOS_PER_MEAN_MONTH = (146_097 / 4800) * NANOS_PER_DAY;

function seriesLength(start: Exact, end: Exact, step: Exact, includesEnd: number): number {
  const [months, nanos] = [monthsOf(step), nanosOf(step)];
  const meanStep = months * NANOS_PER_MEAN_MONTH + Number(nanos);
  // The calendar is never half a month from its mean, so only the nearest step is in doubt.
  const steps = Math.round(Number(subtract(end, start)) / meanStep);
  if (!Number.isFinite(steps) || steps < 0) return 0;
  const left = Number(subtract(end, shifted(start, months * steps, multiply(nanos, steps)))) * Math.sign(meanStep);
  return steps + (left === 0 ? includesEnd : +(left > 0));
}

export function timeSeries(): ScalarFunction {
  return scalar(internal("series length"), taking([TIMESTAMP, TIMESTAMP, INTERVAL, BOOLEAN], BIGINT, seriesLength));
}
