/**
 * Whole numbers beyond 2^53 are held in several arrays, called lanes, most significant first:
 *
 *   value = (lane0 * 10^9 + lane1) * 10^9 + ...      with 0 <= lane < 10^9 after the first
 *
 * Comparing lanes in order compares the values, so sorting, grouping and storing need no BigInt.
 * With this base the two lanes of a timestamp are its seconds and its nanoseconds.
 */

import { add, divideDown, type Exact, isSafe, multiply, type Range, subtract } from "../types/exact";
import { type ArrayKind, allocate, kindFor, type NumberArray } from "./arrays";

export const LANE_BASE = 1e9;

export function laneCountFor({ min, max }: Range): number {
  if (isSafe(min) && isSafe(max)) return 1;
  return 1 + laneCountFor({ min: divideDown(min, LANE_BASE), max: divideDown(max, LANE_BASE) });
}

/** The range of each lane of the values in `range`. */
export function laneRanges(range: Range, count = laneCountFor(range)): Range[] {
  if (count === 1) return [range];
  const upper = { min: divideDown(range.min, LANE_BASE), max: divideDown(range.max, LANE_BASE) };
  return [...laneRanges(upper, count - 1), { min: 0, max: LANE_BASE - 1 }];
}

export function laneKindsFor(range: Range): ArrayKind[] {
  return laneRanges(range).map(kindFor);
}

export function appendLane(upper: Exact, lane: number): Exact {
  return add(multiply(upper, LANE_BASE), lane);
}

export function readLanes(lanes: NumberArray[], row: number): Exact {
  let value: Exact = lanes[0][row];
  for (let lane = 1; lane < lanes.length; lane++) value = appendLane(value, lanes[lane][row]);
  return value;
}

/** Writes `value` across `lanes`, which must be enough for it. */
export function writeLanes(lanes: NumberArray[], row: number, value: Exact): void {
  let rest = value;
  for (let lane = lanes.length - 1; lane > 0; lane--) {
    const upper = divideDown(rest, LANE_BASE);
    lanes[lane][row] = Number(subtract(rest, multiply(upper, LANE_BASE)));
    rest = upper;
  }
  lanes[0][row] = Number(rest);
}

/** The same values in `count` lanes, which must be enough for them. */
export function withLaneCount(lanes: NumberArray[], count: number): NumberArray[] {
  if (lanes.length === count) return lanes;
  const first = lanes[0];
  const upper = allocate(Float64Array, first.length);
  if (lanes.length > count) {
    const second = lanes[1];
    // Borrowing from the second lane keeps a negative product within the safe range.
    for (let row = 0; row < first.length; row++) {
      const borrow = first[row] < 0 ? 1 : 0;
      upper[row] = (first[row] + borrow) * LANE_BASE + (second[row] - borrow * LANE_BASE);
    }
    return withLaneCount([upper, ...lanes.slice(2)], count);
  }
  const lower = allocate(Int32Array, first.length);
  for (let row = 0; row < first.length; row++) {
    const rest = first[row] % LANE_BASE;
    upper[row] = (first[row] - rest) / LANE_BASE - (rest < 0 ? 1 : 0);
    lower[row] = rest < 0 ? rest + LANE_BASE : rest;
  }
  return withLaneCount([upper, lower, ...lanes.slice(1)], count);
}
