/** Counts, sums and co-moments over ranges of rows. */

import { extremesOf } from "../../../columns/kernels/arrays";
import { add, type Exact, MAX_SAFE, subtract } from "../../../columns/types/exact";
import type { Value } from "../../../columns/types/types";
import { physicalType } from "../../../columns/types/types";
import { allocate } from "../../../columns/vector/arrays";
import { readLimbs } from "../../../columns/vector/limbs";
import { floats, lengthOf, numbers, type Vector, valueAt, vectorOf } from "../../../columns/vector/vector";
import { checkInterruptSometimes } from "../../../interrupt";
import { overflowCheck } from "../../scalar/arithmetic";
import { doublesOf, nearbyOrder, presentBefore, type Ranges, type Reduction, summaries } from "./ranges";

function countsOf({ starts, ends }: Ranges, operand?: Vector): Int32Array {
  const counts = allocate(Int32Array, starts.length);
  const before = operand?.nulls && presentBefore(operand);
  for (let range = 0; range < counts.length; range++)
    counts[range] = before ? before[ends[range]] - before[starts[range]] : ends[range] - starts[range];
  return counts;
}

/** The rows, or those in which the operand is not NULL. */
export function count({ operands, ranges }: Reduction): Vector[] {
  return [numbers(countsOf(ranges, operands[0]))];
}

/** The distinct values that are not NULL. Only the rows by which a range differs from the one before are looked at. */
export function distinctCount({ operands: [operand], ranges: { starts, ends } }: Reduction): Vector[] {
  const numberOf = new Map<Value, number>([[null, 0]]);
  const codes = Int32Array.from({ length: lengthOf(operand) }, (_, row) => {
    const value = valueAt(operand, row);
    if (!numberOf.has(value)) numberOf.set(value, numberOf.size);
    return numberOf.get(value) as number;
  });
  const [held, counts] = [new Int32Array(numberOf.size), allocate(Int32Array, starts.length)];
  let [start, end, present] = [0, 0, 0];
  for (const range of nearbyOrder({ starts, ends })) {
    checkInterruptSometimes();
    // Moving to an empty range, which may lie anywhere, would be in vain.
    const isEmpty = starts[range] === ends[range];
    if (!isEmpty) {
      while (end < ends[range]) present += +(held[codes[end++]]++ === 0);
      while (start > starts[range]) present += +(held[codes[--start]]++ === 0);
      while (end > ends[range]) present -= +(--held[codes[--end]] === 0);
      while (start < starts[range]) present -= +(--held[codes[start++]] === 0);
    }
    counts[range] = isEmpty ? 0 : present - +(held[0] > 0);
  }
  return [numbers(counts)];
}

function exactSums({ operands: [{ limbs, nulls }], ranges: { starts, ends }, types: [type] }: Reduction): Vector {
  const before: Exact[] = [0];
  for (let row = 0; row < limbs[0].length; row++)
    before.push(add(before[row], nulls?.[row] ? 0 : readLimbs(limbs, row)));
  const check = overflowCheck(type, "sum");
  return vectorOf(
    type,
    Array.from(starts, (start, range) => check(subtract(before[ends[range]], before[start]))),
  );
}

export function sum(reduction: Reduction): Vector[] {
  const { operands, ranges, types } = reduction;
  const { limbs, nulls } = operands[0];
  const counts = countsOf(ranges, operands[0]);
  const empties = counts.includes(0) ? Uint8Array.from(counts, (rows) => +(rows === 0)) : null;
  const largest = Math.max(...extremesOf(limbs[0], nulls).map(Math.abs));
  if (physicalType(types[0]) !== "float" && (limbs.length > 1 || largest * limbs[0].length > MAX_SAFE))
    return [{ ...exactSums(reduction), nulls: empties }];
  const values = new Float64Array(limbs[0]);
  if (nulls) for (let row = 0; row < values.length; row++) if (nulls[row] === 1) values[row] = 0;
  const sums = summaries(ranges, {
    empty: [0],
    add(state, at, row) {
      state[at] += values[row];
    },
    merge(state, at, other, otherAt) {
      state[at] += other[otherAt];
    },
  });
  return [floats(sums, empties)];
}

/** Chan's formula. A state is a count, the two means, and the sum of the products of the deviations from them. */
function mergeMoments(state: Float64Array, at: number, rows: number, x: number, y: number, products: number): void {
  if (rows === 0) return;
  const share = rows / (state[at] + rows);
  const xStep = x - state[at + 1];
  const yStep = y - state[at + 2];
  state[at + 3] += products + xStep * yStep * state[at] * share;
  state[at + 1] += xStep * share;
  state[at + 2] += yStep * share;
  state[at] += rows;
}

/** Takes such a state for each row, which for a single one is (1, x, y, 0), and gives one for each range. */
export function comoment({ operands, ranges }: Reduction): Vector[] {
  const [counts, xs, ys, products] = operands.map(({ limbs }) => doublesOf(limbs[0]));
  const [, { nulls: xNulls }, { nulls: yNulls }] = operands;
  const states = summaries(ranges, {
    empty: [0, 0, 0, 0],
    add: (state, at, row) =>
      mergeMoments(state, at, xNulls?.[row] || yNulls?.[row] ? 0 : counts[row], xs[row], ys[row], products[row]),
    merge: (state, at, other, from) =>
      mergeMoments(state, at, other[from], other[from + 1], other[from + 2], other[from + 3]),
  });
  return [0, 1, 2, 3].map((part) =>
    floats(
      Float64Array.from(ranges.starts, (_, range) => states[range * 4 + part]),
      null,
    ),
  );
}
