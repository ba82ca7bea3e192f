/** Packs keys into words of 64 bits, through the kernels in `assembly/packing.ts`. */

import type { ArrayKind, NumberArray } from "../vector/arrays";
import { asKind } from "./arrays";
import { kernels } from "./kernels";
import { addressOf, filled, scratch, withScratch } from "./scratch";

/** One limb of a key, or its NULL marks. */
export interface Field {
  readonly min: number;
  readonly bits: number;
  readonly isDescending?: boolean;
}

export const FLOAT_FIELD: Field = { min: 0, bits: 64 };
export const MARK_FIELD: Field = { min: 0, bits: 1 };

export function bitsFor(spread: number): number {
  return spread < 2 ** 32 ? 32 - Math.clz32(spread) : 64 - Math.clz32(spread / 2 ** 32);
}

export function wholeField(min: number, max: number): Field {
  return { min, bits: bitsFor(Math.max(0, max - min)) };
}

export interface FieldValues {
  readonly values: NumberArray;
  readonly nulls: Uint8Array | null;
}

/** Lays some fields out in a row's words, the first in the highest bits. Words are held in arrays of doubles. */
export class Packing {
  /** The words of one row. */
  readonly width: number;
  readonly bits: number;
  private readonly wordOf: number[] = [];

  constructor(private readonly fields: readonly Field[]) {
    let [word, used] = [0, 0];
    for (const { bits } of fields) {
      [word, used] = used + bits > 64 ? [word + 1, bits] : [word, used + bits];
      this.wordOf.push(word);
    }
    [this.width, this.bits] = [word + 1, word * 64 + used];
  }

  /** In scratch memory. */
  pack(columns: readonly FieldValues[], rows: number): Float64Array {
    const { width } = this;
    const words = scratch(Float64Array, rows * width).fill(0);
    for (const [index, { min, bits, isDescending = false }] of this.fields.entries()) {
      if (bits === 0) continue;
      const [{ values: given, nulls }, target] = [columns[index], words.byteOffset + this.wordOf[index] * 8];
      const values = bits === FLOAT_FIELD.bits ? asKind(Float64Array, given) : given;
      const size = values.BYTES_PER_ELEMENT;
      withScratch(() =>
        kernels().packField(addressOf(values), size, addressOf(nulls), rows, min, bits, isDescending, target, width),
      );
    }
    return words;
  }

  /** One field's values, in scratch memory. */
  unpack<Kind extends NumberArray>(words: Float64Array, index: number, kind: ArrayKind<Kind>): Kind {
    const [{ width, fields, wordOf }, rows] = [this, words.length / this.width];
    const shift = fields.reduce(
      (sum, { bits }, at) => sum + (at > index && wordOf[at] === wordOf[index] ? bits : 0),
      0,
    );
    const [{ min, bits }, source] = [fields[index], addressOf(words) + wordOf[index] * 8];
    return filled(scratch(kind, rows), (target) =>
      kernels().unpackField(source, width, rows, min, bits, shift, target, kind.BYTES_PER_ELEMENT),
    );
  }
}
