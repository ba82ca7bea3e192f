/** Packs keys of few possible values into one number, which is then the address of their group. NULLs pack alike. */

import { perArrayKind } from "../../columns/kernels/compile";
import { type Allocator, kindFor, type NumberArray } from "../../columns/vector/arrays";
import type { Vector } from "../../columns/vector/vector";
import type { ColumnStats } from "../pipeline/column-layout";
import type { Kernel } from "./kernel";
import { asLimbs, type Operand, statsOf } from "./operand";

/** How many values a column of whole numbers or codes can have, NULL among them. */
export function capacityOf({ range, nullable }: ColumnStats): number {
  return Number(range.max) - Number(range.min) + (nullable ? 2 : 1);
}

const unpackField = perArrayKind(
  (words: Int32Array, values: NumberArray, nulls: Uint8Array | null, stride: number, capacity: number, min: number) => {
    // Multiplying is far quicker than dividing, and the added half keeps its rounding from mattering.
    const [perStride, perCycle] = [1 / stride, 1 / (stride * capacity)];
    for (let row = 0; row < words.length; row++) {
      const word = words[row] + 0.5;
      const field = (((word * perStride) | 0) - Math.imul((word * perCycle) | 0, capacity)) | 0;
      if (nulls === null) values[row] = min + field;
      else {
        nulls[row] = +(field === 0);
        values[row] = min + Math.max(0, field - 1);
      }
    }
  },
);

/** The values of one of some packed keys. */
export function unpackKey(
  allStats: readonly ColumnStats[],
  key: number,
  words: Int32Array,
  allocator: Allocator,
): Vector {
  const { range, nullable, dictionary } = allStats[key];
  const stride = allStats.slice(key + 1).reduce((product, stats) => product * capacityOf(stats), 1);
  const [values, nulls] = [
    allocator(kindFor(range), words.length),
    nullable ? allocator(Uint8Array, words.length) : null,
  ];
  unpackField(words, values, nulls, stride, capacityOf(allStats[key]), Number(range.min));
  return { limbs: [values], nulls, dictionary };
}

/** Code for a number from 0 up to `capacity`, which must be within 32 bits. Text must be under a fixed dictionary. */
export function packKeys(kernel: Kernel, keys: readonly Operand[]): { code: string; capacity: number } {
  let [code, capacity] = ["0", 1];
  for (const key of keys) {
    const [stats, [value]] = [statsOf(key), key.form === "entry" ? key.parts : asLimbs(kernel, key, 1)];
    const offset = `(${value} - ${kernel.parameter(Number(key.range.min) - +stats.nullable)} | 0)`;
    const field = stats.nullable ? `(${offset} & ${key.isNull} - 1)` : offset;
    code = code === "0" ? field : `(Math.imul(${code}, ${kernel.parameter(capacityOf(stats))}) + ${field} | 0)`;
    capacity *= capacityOf(stats);
  }
  return { code: kernel.define(code), capacity };
}
