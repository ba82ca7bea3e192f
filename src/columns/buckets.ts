/** Lists rows by the number of the group that each is in, keeping their order within a group. */
import { type Allocator, allocate } from "./arrays";

export interface Buckets {
  /** Group `g` has `rows` from `starts[g]` up to `starts[g + 1]`. */
  readonly starts: Int32Array;
  readonly rows: Int32Array;
}

export function bucketed(groupOfRow: Int32Array, groups: number, allocator: Allocator = allocate): Buckets {
  const [starts, rows] = [allocator(Int32Array, groups + 2).fill(0), allocator(Int32Array, groupOfRow.length)];
  // Counting two places on leaves each group's start one place on, where filling then moves it to the next group's.
  for (let row = 0; row < groupOfRow.length; row++) starts[groupOfRow[row] + 2]++;
  for (let group = 2; group < starts.length; group++) starts[group] += starts[group - 1];
  for (let row = 0; row < groupOfRow.length; row++) rows[starts[groupOfRow[row] + 1]++] = row;
  return { starts: starts.subarray(0, groups + 1), rows };
}
