/** Reducers that pick one row of each range, or count ranges. */
import { allocate } from "../../../columns/vector/arrays";
import { compareRows } from "../../../columns/vector/bounds";
import { numbers, type Vector } from "../../../columns/vector/vector";
import { picked, presentBefore, type Reducer, type Reduction, summaries } from "./ranges";

/** The first operand in the earliest row where the last operand is least (`sign` -1) or greatest (1). */
export function extreme(sign: number): Reducer {
  return ({ operands, ranges }) => {
    const key = operands[operands.length - 1];
    const offer = (state: Float64Array, at: number, row: number): void => {
      if (row < 0 || key.nulls?.[row]) return;
      const lead = state[at] < 0 ? 1 : sign * compareRows(key, row, state[at]) || state[at] - row;
      if (lead > 0) state[at] = row;
    };
    const rows = summaries(ranges, {
      empty: [-1],
      add: offer,
      merge: (state, at, other, from) => offer(state, at, other[from]),
    });
    return [picked(operands[0], new Int32Array(rows))];
  };
}

/** Takes a value, a guard and n: the value in the nth row whose guard is not NULL. A negative n counts from the end. */
export function nth({ operands: [value, guard, position], ranges: { starts, ends } }: Reduction): Vector[] {
  const before = presentBefore(guard);
  const present = guard.nulls ? new Int32Array(before[before.length - 1]) : before;
  if (guard.nulls)
    for (let row = 0; row < guard.nulls.length; row++) if (guard.nulls[row] === 0) present[before[row]] = row;
  const rows = new Int32Array(starts.length).fill(-1);
  for (let range = 0; range < rows.length; range++) {
    const first = before[starts[range]];
    const end = before[ends[range]];
    if (first === end) continue;
    const wanted = position.limbs[0][present[first]];
    const index = wanted > 0 ? first + wanted - 1 : end + wanted;
    if (index >= first && index < end) rows[range] = present[index];
  }
  return [picked(value, rows)];
}

/** How many different ranges, up to each one, have had its start. */
export function growths({ ranges: { starts, ends } }: Reduction): Vector[] {
  const counts = allocate(Int32Array, starts.length);
  for (let range = 0; range < counts.length; range++) {
    const goesOn = range > 0 && starts[range] === starts[range - 1];
    counts[range] = goesOn ? counts[range - 1] + +(ends[range] !== ends[range - 1]) : 1;
  }
  return [numbers(counts)];
}
