/** Random columns of every type, with the patterns that encodings and sorts treat specially. */
import fc from "fast-check";
import { normalize } from "../../src/columns/types/exact";
import * as types from "../../src/columns/types/types";

export interface Column {
  readonly type: types.Type;
  readonly values: types.Value[];
}

const TYPES: types.Type[] = [
  types.BOOLEAN,
  types.integer(8),
  types.integer(16, false),
  types.integer(32),
  types.BIGINT,
  types.UBIGINT,
  types.decimal(18, 2),
  types.FLOAT,
  types.DOUBLE,
  types.TEXT,
  types.DATE,
  types.TIME,
  types.TIMESTAMP,
];

/** The engine has no NaN, and does not tell -0 from 0. */
export const doubles = fc
  .oneof(
    fc.double({ noNaN: true }),
    fc.integer().map((cents) => cents / 100),
  )
  .map((value) => value + 0);

const texts = fc.oneof(
  fc.string({ unit: fc.constantFrom("a", "b", "\0", "é", "～", "😀", "\ufeff") }),
  fc.string({ unit: "binary" }).map((end) => `${"a long shared start ".repeat(4)}${end}`),
);

export function valuesOf(type: types.Type): fc.Arbitrary<types.Value> {
  if (type.kind === "text") return texts;
  if (type.kind === "float") return type.bits === 32 ? fc.float({ noNaN: true }).map((value) => value + 0) : doubles;
  const { min, max } = types.rangeOfType(type);
  return fc.bigInt(BigInt(min), BigInt(max)).map(normalize);
}

/** Values that are all different, or drawn from a few, with or without NULLs. */
export function columnOf(rows: number): fc.Arbitrary<Column> {
  const exactly = { minLength: rows, maxLength: rows };
  return fc.tuple(fc.constantFrom(...TYPES), fc.boolean()).chain(([type, hasNulls]) => {
    const value = hasNulls ? fc.option(valuesOf(type)) : valuesOf(type);
    const repeating = fc.array(value, { minLength: 1 }).chain((few) => fc.array(fc.constantFrom(...few), exactly));
    return fc.oneof(fc.array(value, exactly), repeating).map((values) => ({ type, values }));
  });
}

/** One to three columns of one length. */
export function columnsOf(maxRows: number): fc.Arbitrary<Column[]> {
  return fc.integer({ min: 1, max: maxRows }).chain((rows) => fc.array(columnOf(rows), { minLength: 1, maxLength: 3 }));
}

/** Ascending, with NULL first and text by code point. */
export function compareValues(left: types.Value, right: types.Value): number {
  if (left === null || right === null) return Number(left !== null) - Number(right !== null);
  if (typeof left === "string" || typeof right === "string")
    return Buffer.compare(Buffer.from(String(left)), Buffer.from(String(right)));
  return left < right ? -1 : left > right ? 1 : 0;
}
