/** Selects rows sixteen at a time, through the kernels in `assembly/bitmask.ts`. */

import { arrayKindOf, bytesOf, type NumberArray } from "../vector/arrays";
import { gatherInto } from "./arrays";
import { kernels } from "./kernels";
import { addressOf, scratch, withScratch } from "./scratch";

/** The values from `low` to `high`, both included. */
export interface Interval {
  readonly values: NumberArray;
  readonly low: number;
  readonly high: number;
}

const RANGE_KERNELS = [
  { name: "keepUint8", min: 0, max: 0xff },
  { name: "keepUint16", min: 0, max: 0xffff },
  { name: "keepInt32", min: -(2 ** 31), max: 2 ** 31 - 1 },
  { name: "keepFloat64", min: -Infinity, max: Infinity },
] as const;

/** Room for the marks of `count` rows, in whole words of 64. */
function marksFor(count: number): Uint8Array {
  return scratch(Uint8Array, Math.ceil(count / 64) * 8).fill(0);
}

function listed(marks: Uint8Array, first: number, rows: Int32Array): Int32Array {
  return rows.subarray(0, kernels().listMarked(marks.byteOffset, marks.length / 8, first, rows.byteOffset));
}

/** Those of a batch's `count` rows that lie within every interval, in scratch memory. */
export function rowsWithin(count: number, intervals: readonly Interval[]): Int32Array {
  const rows = scratch(Int32Array, count);
  return withScratch(() => {
    const marks = marksFor(count).fill(0xff, 0, count >> 3);
    marks.fill((1 << (count & 7)) - 1, count >> 3, (count >> 3) + 1);
    for (const { values, low, high } of intervals) {
      const { name, min, max } = RANGE_KERNELS[arrayKindOf(values)];
      const isWhole = !(values instanceof Float64Array);
      const [from, to] = isWhole ? [Math.max(min, Math.ceil(low)), Math.min(max, Math.floor(high))] : [low, high];
      const hasAny =
        from <= to && withScratch(() => kernels()[name](addressOf(values), count, from, to, marks.byteOffset));
      if (!hasAny) return rows.subarray(0, 0);
    }
    return listed(marks, 0, rows);
  });
}

/** The places of the bits that are set, counting from `first`, in scratch memory. */
export function setBits(bits: Int32Array, first: number): Int32Array {
  const marks = marksFor(bits.length * 32);
  marks.set(bytesOf(bits));
  return listed(marks, first, scratch(Int32Array, bits.length * 32));
}

/** Those of the picked rows, or of all, that have a mark of 1 at their index. They are in scratch memory. */
export function markedRows(marks: Uint8Array, picks: Int32Array | null): Int32Array {
  const rows = rowsWithin(marks.length, [{ values: marks, low: 1, high: 1 }]);
  if (picks) gatherInto(picks, rows, rows);
  return rows;
}
