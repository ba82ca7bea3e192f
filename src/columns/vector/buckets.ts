/** Lists rows by the number of the group that each is in, keeping their order within a group. */
import { type Allocator, allocate } from "./arrays";

export interface Buckets {
  /** Group `g` has `rows` from `starts[g]` up to `starts[g + 1]`. */
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  /** The most rows that one group has. */
  readonly largest: number;
}

// Each loop has a function of its own. Code that is optimised during one loop is thrown away at the start of the next.

/** Counting two places on leaves each group's start one place on, where filling then moves it to the next group's. */
function count(groupOfRow: Int32Array, starts: Int32Array): void {
  for (let row = 0; row < groupOfRow.length; row++) starts[groupOfRow[row] + 2]++;
}

/** Gives the size of the largest group. */
function accumulate(starts: Int32Array): number {
  let largest = 0;
  for (let group = 2; group < starts.length; group++) {
    largest = Math.max(largest, starts[group]);
    starts[group] += starts[group - 1];
  }
  return largest;
}

function place(groupOfRow: Int32Array, starts: Int32Array, rows: Int32Array): void {
  for (let row = 0; row < groupOfRow.length; row++) rows[starts[groupOfRow[row] + 1]++] = row;
}

export function bucketed(groupOfRow: Int32Array, groups: number, allocator: Allocator = allocate): Buckets {
  const [starts, rows] = [allocator(Int32Array, groups + 2).fill(0), allocator(Int32Array, groupOfRow.length)];
  count(groupOfRow, starts);
  const largest = accumulate(starts);
  place(groupOfRow, starts, rows);
  return { starts: starts.subarray(0, groups + 1), rows, largest };
}
