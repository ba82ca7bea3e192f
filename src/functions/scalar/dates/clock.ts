import { type Exact, multiply } from "../../../columns/types/exact";

/** The local time, as a timestamp. */
export function readClock(): Exact {
  const now = new Date();
  return multiply(now.getTime() - now.getTimezoneOffset() * 60_000, 1e6);
}
