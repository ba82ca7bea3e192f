/** What both kinds of a join's hash table share. Each numbers its distinct keys. */

import { rowsWithin } from "../../columns/kernels/bitmask";
import { scratch } from "../../columns/kernels/scratch";
import { applyMap } from "../../columns/vector/recode";
import type { Vector } from "../../columns/vector/vector";
import { numbers } from "../../columns/vector/vector";
import { pickedFrom } from "../pipeline/chunk";

/** The build rows of each key's number. */
export interface Matches {
  /** As in `Buckets`. Null if no key has two rows, so that a key's row is at its number. */
  readonly starts: Int32Array | null;
  readonly rows: Int32Array;
  /** The most rows that one key has. */
  readonly fanOut: number;
}

/** The probe rows whose keys are in a table, and the keys' numbers, in scratch memory. */
export interface Hits {
  readonly rows: Int32Array;
  readonly found: Int32Array;
}

/** Searches for the picked rows of some keys, or for all `length` of them. */
export type Finder = (keys: readonly Vector[], length: number, picks: Int32Array | null) => Hits;

/** Those of some rows, or of all, in which no key has a NULL that matches nothing. */
export function presentRows(
  keys: readonly Vector[],
  dropsNull: readonly boolean[],
  rows: number,
  picks: Int32Array | null,
): Int32Array | null {
  const marks = keys.flatMap(({ nulls }, key) =>
    nulls && dropsNull[key] ? [pickedFrom(numbers(nulls), picks, scratch).limbs[0]] : [],
  );
  if (marks.length === 0) return picks;
  const present = rowsWithin(
    picks?.length ?? rows,
    marks.map((values) => ({ values, low: 0, high: 0 })),
  );
  return picks ? (applyMap(present, picks, scratch) as Int32Array) : present;
}
