/** Packs a row's keys into as few 32-bit words as their ranges allow. Equal keys, NULLs included, give equal words. */

import { perArrayKind } from "../../columns/kernels/compile";
import type { Range } from "../../columns/types/exact";
import { physicalType } from "../../columns/types/types";
import { type Allocator, kindFor, type NumberArray } from "../../columns/vector/arrays";
import { limbRanges } from "../../columns/vector/limbs";
import type { Vector } from "../../columns/vector/vector";
import type { ColumnStats } from "../pipeline/column-layout";
import type { Kernel } from "./kernel";
import { asLimbs, limbCountOf, NEVER_NULL, type Operand } from "./operand";

/** Code for a whole number from 0 up to `capacity`, or for any 32 bits if that is infinite. */
export interface Word {
  readonly code: string;
  readonly capacity: number;
}

const WORD_CAPACITY = 2 ** 31;

/** This goes through memory, which makes a hash table several times slower, so whole numbers do without it. */
function halvesOfDouble(kernel: Kernel, value: string): string[] {
  const double = new Float64Array(1);
  const halves = kernel.parameter(new Int32Array(double.buffer));
  kernel.emit(`${kernel.parameter(double)}[0] = ${value};`);
  return [`${halves}[0]`, `${halves}[1]`];
}

/** `| 0` takes a slow path for a number that is outside 32 bits, so the lower half is brought within them first. */
function halvesOfWhole(kernel: Kernel, value: string): string[] {
  const upper = kernel.define(`Math.floor(${value} * ${2 ** -32})`);
  return [`${value} - ${upper} * ${2 ** 32} - ${2 ** 31} | 0`, `${upper} | 0`];
}

function fieldsOfLimb(kernel: Kernel, limb: string, range: Range | null, isNull: string): Word[] {
  const nullable = isNull !== NEVER_NULL;
  const capacity = range ? Number(range.max) - Number(range.min) + (nullable ? 2 : 1) : Infinity;
  if (range && capacity <= WORD_CAPACITY) {
    const offset = `(${limb} - ${kernel.parameter(Number(range.min) - (nullable ? 1 : 0))} | 0)`;
    return [{ code: nullable ? `(${offset} & ${isNull} - 1)` : offset, capacity }];
  }
  // Adding zero turns -0 into 0, whose bits differ.
  const value = kernel.define(`${isNull} ? 0 : ${limb} + 0`);
  const halves = range ? halvesOfWhole(kernel, value) : halvesOfDouble(kernel, value);
  const bits = halves.map((half) => ({ code: kernel.define(half), capacity: Infinity }));
  return nullable ? [...bits, { code: isNull, capacity: 2 }] : bits;
}

function fieldsOf(kernel: Kernel, key: Operand): Word[] {
  if (physicalType(key.type) === "float") return fieldsOfLimb(kernel, key.parts[0], null, key.isNull);
  const limbs = key.form === "entry" ? key.parts : asLimbs(kernel, key, limbCountOf(key.type, key.range));
  return limbRanges(key.range).flatMap((range, limb) => fieldsOfLimb(kernel, limbs[limb], range, key.isNull));
}

/** Whether some keys make one word from which `unpackKey` can get them back. */
export function isReversible(keys: readonly Operand[], words: readonly Word[]): boolean {
  const isOneField = ({ type, range, dictionary }: Operand): boolean =>
    dictionary ? dictionary.fixed !== null : physicalType(type) !== "text" && limbCountOf(type, range) === 1;
  return words.length === 1 && words[0].capacity < WORD_CAPACITY && keys.every(isOneField);
}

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

/** The values of one of some reversible keys. */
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

/** Text keys must be entries of a fixed dictionary, or interned. */
export function keyWords(kernel: Kernel, keys: readonly Operand[]): Word[] {
  const words: Word[] = [];
  for (const field of keys.flatMap((key) => fieldsOf(kernel, key))) {
    const index = words.findIndex(({ capacity }) => capacity * field.capacity <= WORD_CAPACITY);
    if (index < 0) words.push(field);
    else {
      const { code, capacity } = words[index];
      words[index] = {
        code: `(Math.imul(${code}, ${kernel.parameter(field.capacity)}) + ${field.code} | 0)`,
        capacity: capacity * field.capacity,
      };
    }
  }
  return words.map(({ code, capacity }) => ({ code: kernel.define(code), capacity }));
}
