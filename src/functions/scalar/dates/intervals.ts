/** The functions by which intervals are compared and summed. */
import type { Exact } from "../../../columns/types/exact";
import { daysOfInterval, intervalOf, lengthOfInterval, monthsOf, nanosOf } from "../../../columns/types/interval";
import { HUGEINT, INTERVAL } from "../../../columns/types/types";
import { type ScalarFunction, scalar } from "../../definition";
import { internal, taking } from "../../shorthand";
import { checkedInterval } from "./limits";

/** The functions that take an interval apart, in the order that "interval of parts" takes their results. */
export const INTERVAL_PARTS = ["months of interval", "nanoseconds of interval", "days of interval"];

export function intervalFunctions(): ScalarFunction[] {
  const parts = [monthsOf, nanosOf, daysOfInterval];
  const ofParts = (months: Exact, nanos: Exact, days: Exact): Exact => checkedInterval(intervalOf(months, nanos, days));
  return [
    scalar(internal("interval length"), taking([INTERVAL], INTERVAL, lengthOfInterval)),
    scalar(internal("interval of parts"), taking([HUGEINT, HUGEINT, HUGEINT], INTERVAL, ofParts)),
    ...INTERVAL_PARTS.map((name, index) => scalar(internal(name), taking([INTERVAL], HUGEINT, parts[index]))),
  ];
}
