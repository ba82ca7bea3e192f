/** Selects rows sixteen at a time, through the kernels in `assembly/bitmask.ts`. */
import { type Allocator, arrayKindOf, bytesOf, type NumberArray } from "../vector/arrays";
import { batchKernels, REGION_BYTES } from "./kernels";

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

const BITMASK = REGION_BYTES;

function listed(count: number, first: number, allocator: Allocator): Int32Array {
  const { kernels, memory } = batchKernels();
  memory[BITMASK + (count >> 3)] &= (1 << (count & 7)) - 1;
  memory.fill(0, BITMASK + (count >> 3) + 1, BITMASK + (count >> 3) + 8);
  const rows = allocator(Int32Array, kernels.listMarked(BITMASK, Math.ceil(count / 64), first, 0));
  bytesOf(rows).set(memory.subarray(0, rows.byteLength));
  return rows;
}

/** Those of a batch's `count` rows that lie within every interval. */
export function rowsWithin(count: number, intervals: readonly Interval[], allocator: Allocator): Int32Array {
  const { kernels, memory } = batchKernels();
  memory.fill(0xff, BITMASK, BITMASK + Math.ceil(count / 8));
  for (const interval of intervals) {
    const { name, min, max } = RANGE_KERNELS[arrayKindOf(interval.values)];
    const [low, high] = [Math.max(min, Math.ceil(interval.low)), Math.min(max, Math.floor(interval.high))];
    const [from, to] = interval.values instanceof Float64Array ? [interval.low, interval.high] : [low, high];
    if (!(from <= to)) return allocator(Int32Array, 0);
    memory.set(bytesOf(interval.values));
    if (kernels[name](0, count, from, to, BITMASK) === 0) return allocator(Int32Array, 0);
  }
  return listed(count, 0, allocator);
}

/** The places of the bits that are set, counting from `first`. There are at most a batch of bits. */
export function setBits(bits: Int32Array, first: number, allocator: Allocator): Int32Array {
  batchKernels().memory.set(bytesOf(bits), BITMASK);
  return listed(bits.length * 32, first, allocator);
}
