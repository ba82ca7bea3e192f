/**
 * Whole numbers beyond 2^53 are held in several arrays, called limbs, most significant first:
 *
 *   value = (limb0 * 10^9 + limb1) * 10^9 + ...      with 0 <= limb < 10^9 after the first
 *
 * Comparing limbs in order compares the values, so sorting, grouping and storing need no BigInt.
 * With this base the two limbs of a timestamp are its seconds and its nanoseconds.
 */

import { add, divideDown, type Exact, isSafe, multiply, type Range, subtract } from "../types/exact";
import { type ArrayKind, allocate, kindFor, type NumberArray } from "./arrays";

export const LIMB_BASE = 1e9;

export function limbCountFor({ min, max }: Range): number {
  if (isSafe(min) && isSafe(max)) return 1;
  return 1 + limbCountFor({ min: divideDown(min, LIMB_BASE), max: divideDown(max, LIMB_BASE) });
}

/** The range of each limb of the values in `range`. */
export function limbRanges(range: Range, count = limbCountFor(range)): Range[] {
  if (count === 1) return [range];
  const upper = { min: divideDown(range.min, LIMB_BASE), max: divideDown(range.max, LIMB_BASE) };
  return [...limbRanges(upper, count - 1), { min: 0, max: LIMB_BASE - 1 }];
}

export function limbKindsFor(range: Range): ArrayKind[] {
  return limbRanges(range).map(kindFor);
}

export function appendLimb(upper: Exact, limb: number): Exact {
  return add(multiply(upper, LIMB_BASE), limb);
}

export function readLimbs(limbs: NumberArray[], row: number): Exact {
  let value: Exact = limbs[0][row];
  for (let limb = 1; limb < limbs.length; limb++) value = appendLimb(value, limbs[limb][row]);
  return value;
}

/** Writes `value` across `limbs`, which must be enough for it. */
export function writeLimbs(limbs: NumberArray[], row: number, value: Exact): void {
  let rest = value;
  for (let limb = limbs.length - 1; limb > 0; limb--) {
    const upper = divideDown(rest, LIMB_BASE);
    limbs[limb][row] = Number(subtract(rest, multiply(upper, LIMB_BASE)));
    rest = upper;
  }
  limbs[0][row] = Number(rest);
}

/** The same values in `count` limbs, which must be enough for them. */
export function withLimbCount(limbs: NumberArray[], count: number): NumberArray[] {
  if (limbs.length === count) return limbs;
  const first = limbs[0];
  const upper = allocate(Float64Array, first.length);
  if (limbs.length > count) {
    const second = limbs[1];
    // Borrowing from the second limb keeps a negative product within the safe range.
    for (let row = 0; row < first.length; row++) {
      const borrow = first[row] < 0 ? 1 : 0;
      upper[row] = (first[row] + borrow) * LIMB_BASE + (second[row] - borrow * LIMB_BASE);
    }
    return withLimbCount([upper, ...limbs.slice(2)], count);
  }
  const lower = allocate(Int32Array, first.length);
  for (let row = 0; row < first.length; row++) {
    const rest = first[row] % LIMB_BASE;
    upper[row] = (first[row] - rest) / LIMB_BASE - (rest < 0 ? 1 : 0);
    lower[row] = rest < 0 ? rest + LIMB_BASE : rest;
  }
  return withLimbCount([upper, lower, ...limbs.slice(1)], count);
}
