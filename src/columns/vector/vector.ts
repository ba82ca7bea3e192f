/** A run of one column's values. Vectors are plain data, so they pass between threads without being copied. */

import { gatherInto } from "../kernels/arrays";
import { copyTo } from "../kernels/scratch";
import { type Exact, rangeOver } from "../types/exact";
import type { Type, Value } from "../types/types";
import { physicalType } from "../types/types";
import { type Allocator, allocate, identity, isShared, kindFor, kindLike, type NumberArray, resized } from "./arrays";
import { type Dictionary, EMPTY_DICTIONARY, entryText, makeDictionary, TextList, textBytesOf } from "./dictionary";
import { limbKindsFor, readLimbs, writeLimbs } from "./limbs";

export interface Vector {
  /** One array of numbers, or of codes for text. Whole numbers beyond 2^53 take more: see `limbs.ts`. */
  readonly limbs: NumberArray[];
  /** 1 marks a NULL, under which the limbs may hold anything. */
  readonly nulls: Uint8Array | null;
  readonly dictionary: Dictionary | null;
}

export interface Batch {
  readonly rows: number;
  readonly columns: Vector[];
}

export function lengthOf(vector: Vector): number {
  return vector.limbs[0].length;
}

export function valueAt({ limbs, nulls, dictionary }: Vector, row: number): Value {
  if (nulls?.[row]) return null;
  return dictionary ? entryText(dictionary, limbs[0][row]) : readLimbs(limbs, row);
}

export function rowAt(batch: Batch, row: number): Value[] {
  return batch.columns.map((column) => valueAt(column, row));
}

export function vectorOf(type: Type, values: Value[]): Vector {
  const { length } = values;
  const nulls = values.includes(null) ? allocate(Uint8Array, length) : null;
  if (nulls) for (let row = 0; row < length; row++) nulls[row] = values[row] === null ? 1 : 0;
  if (physicalType(type) === "text") {
    const list = new TextList();
    for (const value of values) list.appendText((value ?? "") as string);
    return { limbs: [identity(length)], nulls, dictionary: list.finish() };
  }
  const numbers = (nulls ? values.map((value) => value ?? 0) : values) as Exact[];
  const kinds = physicalType(type) === "float" || length === 0 ? [Float64Array] : limbKindsFor(rangeOver(numbers));
  const limbs = kinds.map((kind) => allocate(kind, length));
  for (let row = 0; row < length; row++) writeLimbs(limbs, row, numbers[row]);
  return { limbs, nulls, dictionary: null };
}

export function numbers(values: NumberArray, nulls: Uint8Array | null = null): Vector {
  return { limbs: [values], nulls, dictionary: null };
}

/** Infinities can cancel to NaN, which no vector holds. */
export function floats(values: Float64Array, nulls: Uint8Array | null): Vector {
  if (!values.includes(Number.NaN)) return numbers(values, nulls);
  return numbers(
    values,
    Uint8Array.from(values, (value, row) => nulls?.[row] || +Number.isNaN(value)),
  );
}

export function batchOf(types: Type[], rows: Value[][]): Batch {
  const columns = types.map((type, index) =>
    vectorOf(
      type,
      rows.map((row) => row[index]),
    ),
  );
  return { rows: rows.length, columns };
}

/** `length` copies of one value. */
export function repeated(type: Type, value: Value, length: number, allocator: Allocator = allocate): Vector {
  const one = vectorOf(type, [value]);
  const dictionary = one.dictionary && (value === null ? EMPTY_DICTIONARY : { ...one.dictionary, sorted: true });
  return {
    limbs: one.limbs.map((limb) => allocator(dictionary ? Uint8Array : kindLike(limb), length).fill(limb[0])),
    nulls: value === null ? allocator(Uint8Array, length).fill(1) : null,
    dictionary,
  };
}

export function mapArrays(vector: Vector, change: (array: NumberArray) => NumberArray): Vector {
  const nulls = vector.nulls && (change(vector.nulls) as Uint8Array);
  return { limbs: vector.limbs.map(change), nulls, dictionary: vector.dictionary };
}

export function slice(vector: Vector, start: number, end: number): Vector {
  return start === 0 && end === lengthOf(vector) ? vector : mapArrays(vector, (array) => array.subarray(start, end));
}

export function sliceBatch(batch: Batch, start: number, end: number): Batch {
  return { rows: end - start, columns: batch.columns.map((column) => slice(column, start, end)) };
}

export function gather(vector: Vector, rows: NumberArray, allocator: Allocator = allocate): Vector {
  return mapArrays(vector, (array) => {
    const target = allocator(kindLike(array), rows.length);
    gatherInto(array, rows, target);
    return target;
  });
}

export function gatherBatch(batch: Batch, rows: NumberArray): Batch {
  return { rows: rows.length, columns: batch.columns.map((column) => gather(column, rows)) };
}

/** The vector and one more row, which is NULL. */
export function withNullRow(vector: Vector): Vector {
  const length = lengthOf(vector) + 1;
  const nulls = resized(vector.nulls ?? new Uint8Array(0), length).fill(1, length - 1);
  return { limbs: vector.limbs.map((limb) => resized(limb, length)), nulls, dictionary: vector.dictionary };
}

/** Shared arrays are never overwritten, but others may be an operator's scratch space: those are copied. */
export function lasting(vector: Vector): Vector {
  return mapArrays(vector, (array) => (isShared(array) ? array : resized(array, array.length)));
}

export function codeKindFor(entries: number): ReturnType<typeof kindFor> {
  return kindFor({ min: 0, max: entries - 1 });
}

export function hasNulls(vector: Vector): boolean {
  return vector.nulls?.includes(1) ?? false;
}

/** About what a vector's objects take beside its values. It matters in a wide batch of few rows. */
export const VECTOR_BYTES = 256;

/** An estimate, which counts a dictionary only as far as the rows could use it. */
export function sizeBytesOf(vector: Vector): number {
  const { limbs, dictionary } = vector;
  const entries = dictionary ? Math.max(1, dictionary.offsets.length - 1) : 1;
  const textBytes = dictionary ? textBytesOf(dictionary) : 0;
  return limbs.reduce((sum, limb) => sum + limb.byteLength, 0) + textBytes * Math.min(1, lengthOf(vector) / entries);
}

export function batchBytes({ columns }: Batch): number {
  return columns.reduce((sum, column) => sum + sizeBytesOf(column), 0);
}

/** A copy of a vector and of its dictionary, which is borrowed unless its memory is its own. */
export function copyOf(vector: Vector, allocator: Allocator): Vector {
  const copy = <Kind extends NumberArray>(array: Kind): Kind => copyTo(allocator, array);
  const { dictionary } = vector;
  return {
    ...mapArrays(vector, copy),
    dictionary: dictionary && {
      ...makeDictionary(copy(dictionary.offsets), copy(dictionary.bytes), false),
      isBorrowed: allocator !== allocate,
    },
  };
}

const ROWS_AT_ONCE = 8192;

/** Takes the rows a few at a time, since as values they are many times larger than in a batch. */
export function* batchesOfRows(types: Type[], rows: IteratorObject<Value[]>): Generator<Batch> {
  let pending: Value[][] = [];
  for (const row of rows) {
    if (pending.push(row) < ROWS_AT_ONCE) continue;
    yield batchOf(types, pending);
    pending = [];
  }
  if (pending.length > 0) yield batchOf(types, pending);
}
