/** Numbers rows by their keys, which may be any columns. Equal keys, NULLs included, get equal numbers. */

import type { Range } from "../types/exact";
import { physicalType, type Type } from "../types/types";
import { BATCH_ROWS, identity, kindFor, type NumberArray } from "../vector/arrays";
import type { Dictionary } from "../vector/dictionary";
import { limbRanges, withLimbCount } from "../vector/limbs";
import type { Vector } from "../vector/vector";
import { sliceBatch } from "../vector/vector";
import { TextSet, WordSet } from "./hash-tables";
import { type Field, type FieldValues, FLOAT_FIELD, MARK_FIELD, Packing, wholeField } from "./packing";
import { scratch, withScratch } from "./scratch";

/** What every vector of a key has in common. */
export interface KeyShape {
  readonly type: Type;
  readonly nullable: boolean;
  /** Of the values, or of the codes under `dictionary`. */
  readonly range: Range;
  /** Without one, texts are numbered first. */
  readonly dictionary: Dictionary | null;
}

const TEXT_NUMBERS = { min: 0, max: 2 ** 31 - 1 };

/** The tables make room for every row to have a new key, so they are given no more at once. */
const MOST_ROWS = 2 * BATCH_ROWS;

function isNumbered({ type, dictionary }: KeyShape): boolean {
  return physicalType(type) === "text" && !dictionary;
}

/** The range of each limb; null for a float. */
function rangesOf(shape: KeyShape): (Range | null)[] {
  return physicalType(shape.type) === "float" ? [null] : isNumbered(shape) ? [TEXT_NUMBERS] : limbRanges(shape.range);
}

export function packingOf(shapes: readonly KeyShape[]): Packing {
  const fieldOf = (range: Range | null): Field =>
    range ? wholeField(Number(range.min), Number(range.max)) : FLOAT_FIELD;
  return new Packing(
    shapes.flatMap((shape) => [...rangesOf(shape).map(fieldOf), ...(shape.nullable ? [MARK_FIELD] : [])]),
  );
}

/** One key's values for each of its fields. */
export function fieldValues(shape: KeyShape, { limbs, nulls }: Vector): FieldValues[] {
  const fields = withLimbCount(limbs, rangesOf(shape).length).map((values) => ({ values, nulls }));
  if (!shape.nullable) return fields;
  return [...fields, { values: nulls ?? scratch(Uint8Array, limbs[0].length).fill(0), nulls: null }];
}

export class KeyTable {
  private readonly texts: (TextSet | null)[];
  private readonly packing: Packing;
  private readonly words: WordSet;
  /** If the only key is text that is numbered, its numbers are the result. */
  private readonly lone: TextSet | null;
  private nullNumber = -1;

  constructor(private readonly shapes: readonly KeyShape[]) {
    this.texts = shapes.map((shape) => (isNumbered(shape) ? new TextSet() : null));
    this.lone = shapes.length === 1 ? this.texts[0] : null;
    this.packing = packingOf(shapes);
    this.words = new WordSet(this.packing.width);
  }

  get count(): number {
    return (this.lone ?? this.words).count;
  }

  get textBytes(): number {
    return this.texts.reduce((sum, table) => sum + (table?.sizeBytes ?? 0), 0);
  }

  /** Gives each row's number, in scratch memory. */
  add(keys: readonly Vector[], rows: number): Int32Array {
    if (rows > MOST_ROWS) return this.addInSlices(keys, rows);
    if (this.lone) {
      const [numbers, firstNull] = [this.lone.add(keys[0]), keys[0].nulls?.indexOf(1) ?? -1];
      if (firstNull >= 0) this.nullNumber = numbers[firstNull];
      return numbers;
    }
    const numbers = scratch(Int32Array, rows);
    withScratch(() => {
      const columns = keys.flatMap((vector, key) => {
        const codes = this.texts[key]?.add(vector);
        return fieldValues(this.shapes[key], codes ? { ...vector, limbs: [codes] } : vector);
      });
      numbers.set(this.words.add(this.packing.pack(columns, rows)));
    });
    return numbers;
  }

  /** The keys by their numbers, in scratch memory and the table's own: good until it is next added to. */
  keys(): Vector[] {
    const { lone, count, nullNumber, packing } = this;
    if (lone) {
      const nulls =
        nullNumber < 0
          ? null
          : scratch(Uint8Array, count)
              .fill(0)
              .fill(1, nullNumber, nullNumber + 1);
      return [{ limbs: [identity(count)], nulls, dictionary: lone.entries }];
    }
    const { words } = this.words;
    let field = 0;
    return this.shapes.map((shape, key) => ({
      limbs: rangesOf(shape).map((range) =>
        packing.unpack<NumberArray>(words, field++, range ? kindFor(range) : Float64Array),
      ),
      nulls: shape.nullable ? packing.unpack(words, field++, Uint8Array) : null,
      dictionary: this.texts[key]?.entries ?? shape.dictionary,
    }));
  }

  clear(): void {
    for (const table of [this.words, ...this.texts]) table?.clear();
    this.nullNumber = -1;
  }

  private addInSlices(keys: readonly Vector[], rows: number): Int32Array {
    const numbers = scratch(Int32Array, rows);
    for (let start = 0; start < rows; start += BATCH_ROWS) {
      const { columns, rows: count } = sliceBatch(
        { rows, columns: [...keys] },
        start,
        Math.min(rows, start + BATCH_ROWS),
      );
      withScratch(() => numbers.set(this.add(columns, count), start));
    }
    return numbers;
  }
}
