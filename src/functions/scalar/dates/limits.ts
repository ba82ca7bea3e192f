/** Keeps computed dates and intervals within their types. */
import type { Exact } from "../../../columns/types/exact";
import { MAX_INTERVAL_YEARS } from "../../../columns/types/interval";
import { rangeOfType, TIMESTAMP } from "../../../columns/types/types";
import { plural, SctError } from "../../../errors";

const TIMESTAMPS = rangeOfType(TIMESTAMP);

export function checkedTimestamp(value: Exact): Exact {
  if (value >= TIMESTAMPS.min && value <= TIMESTAMPS.max) return value;
  throw new SctError("value", "overflow: the result is out of range for timestamp", {
    hint: "dates run from the year 1 to 9999",
  });
}

export function checkedInterval(value: Exact | undefined): Exact {
  if (value !== undefined) return value;
  throw new SctError("value", "overflow: the result is out of range for interval", {
    hint: `an interval can be up to ${plural(MAX_INTERVAL_YEARS, "year")} long`,
  });
}
