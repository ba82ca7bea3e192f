/** Every function's `range`, `inline`, `inlineLimbs`, `onLimbs` and `onEntries` against its own `evaluate`. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { withScratch } from "../../src/columns/kernels/scratch";
import { type Exact, normalize } from "../../src/columns/types/exact";
import { readInterval } from "../../src/columns/types/interval";
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  FLOAT,
  INTERVAL,
  integer,
  rangeOfType,
  TEXT,
  TIME,
  TIMESTAMP,
  type Type,
  typeName,
  UBIGINT,
  type Value,
} from "../../src/columns/types/types";
import { measure } from "../../src/columns/vector/bounds";
import { valueAt, vectorOf } from "../../src/columns/vector/vector";
import { SctError } from "../../src/errors";
import { statsFrom } from "../../src/executor/codegen/operand";
import { Chunk } from "../../src/executor/pipeline/chunk";
import { compileValues } from "../../src/executor/pipeline/stages";
import type { Implementation, ScalarFunction } from "../../src/functions/definition";
import { evaluate } from "../../src/functions/expression/evaluate";
import { column, constant, type Expression } from "../../src/functions/expression/expression";
import "../../src/functions/builtins";
import { allFunctions } from "../../src/functions/registry";
import { seeded } from "../support/random";

const TYPES = [
  BOOLEAN,
  integer(8),
  BIGINT,
  UBIGINT,
  decimal(18, 3),
  FLOAT,
  DOUBLE,
  TEXT,
  DATE,
  TIME,
  TIMESTAMP,
  INTERVAL,
];
const OPERAND_TYPES = [
  ...TYPES.flatMap((first) => [[first], ...TYPES.map((second) => [first, second])]),
  [TEXT, BIGINT, BIGINT],
  [TEXT, TEXT, BIGINT],
];
const INTERVALS =
  "0s,1 ns,7 ns,1 ms,1.5 s,-0.25 s,1 s,15 min,1 day,1 week,1 month,-1 month,1 quarter,1 year,1 century,1 month -36 hours"
    .split(",")
    .map((text) => readInterval(text) as Exact);
const ROWS = 6;

/** Values of about one size, since the code that is generated depends on their range. */
function valuesOf(type: Type): fc.Arbitrary<Value[]> {
  const rowsOf = (value: fc.Arbitrary<Value>): fc.Arbitrary<Value[]> =>
    fc.array(fc.option(value, { freq: 8 }), { minLength: ROWS, maxLength: ROWS });
  if (type.kind === "text")
    return fc
      .tuple(fc.constantFrom("ab%_é😀1", "aB ", "aÉéßİΣσжЖ𐐨"), fc.constantFrom(1, 4, 40))
      .chain(([units, maxLength]) => rowsOf(fc.string({ unit: fc.constantFrom(...units), maxLength, size: "max" })));
  if (type.kind === "interval") return rowsOf(fc.constantFrom(...INTERVALS));
  if (type.kind === "float")
    return fc
      .constantFrom(4, 1e10, 1e30, Infinity)
      .chain((size) =>
        rowsOf(
          fc
            .double({ min: -size, max: size, noNaN: true })
            .map((value) => (type.bits === 32 ? Math.fround(value) : value)),
        ),
      );
  const [min, max] = [BigInt(rangeOfType(type).min), BigInt(rangeOfType(type).max)];
  return fc
    .tuple(fc.constantFrom(1n, 3n, 9n, 15n, 31n, 33n, 52n, 54n, 61n, 70n), fc.boolean())
    .chain(([bits, isSigned]) => {
      const least = isSigned ? -(2n ** bits) : 0n;
      return rowsOf(fc.bigInt(least > min ? least : min, 2n ** bits < max ? 2n ** bits : max).map(normalize));
    });
}

/** The implementations with a fast path, each once, on the types that it asks for. */
function fastImplementations(definition: ScalarFunction): Implementation[] {
  const isConversion = definition.resolve([BIGINT]) === undefined && definition.resolve([BIGINT], DOUBLE) !== undefined;
  const all = isConversion
    ? TYPES.flatMap((from) => TYPES.map((to) => definition.resolve([from], to)))
    : OPERAND_TYPES.map((types) => definition.resolve(types));
  const fast = all.flatMap((each) => (each && (each.range || each.onEntries) ? [each] : []));
  return [...new Map(fast.map((each) => [[...each.parameters, each.returns].map(typeName).join(), each])).values()];
}

function outcome(compute: () => Value[]): Value[] | "fails" {
  try {
    // Adding zero turns -0 into 0, which nothing tells apart.
    return compute().map((value) => (typeof value === "number" ? value + 0 : value));
  } catch (error) {
    if (error instanceof SctError) return "fails";
    throw error;
  }
}

function onColumns(expression: Expression, types: readonly Type[], columns: Value[][]): Value[] {
  const vectors = columns.map((values, id) => vectorOf(types[id], values));
  const inputs = new Map(
    vectors.map((vector, id) => [id, { position: id, stats: statsFrom(types[id], measure(vector), null) }]),
  );
  return withScratch(() => {
    const [result] = compileValues({ inputs, expressions: [expression] }).evaluate(
      new Chunk(ROWS, (position) => vectors[position]),
    );
    return Array.from({ length: ROWS }, (_, row) => valueAt(result, row));
  });
}

for (const [name, definition] of allFunctions()) {
  if (name !== definition.name) continue;
  const implementations = definition.kind === "scalar" ? fastImplementations(definition) : [];
  if (implementations.length === 0) continue;
  test(`${definition.name} gives the same on columns as on single values`, () => {
    for (const { parameters, returns } of implementations) {
      const callOn = (operands: Expression[]): Expression => ({
        kind: "call",
        name: definition.name,
        type: returns,
        operands,
      });
      const property = fc.property(fc.tuple(...parameters.map(valuesOf)), fc.boolean(), (columns, restAreConstant) => {
        const isFixed = (id: number): boolean => id > 0 && restAreConstant;
        const inRow = (row: number): Expression[] =>
          parameters.map((type, id) => constant(type, columns[id][isFixed(id) ? 0 : row]));
        const operands = inRow(0).map((operand, id) => (isFixed(id) ? operand : column({ id, type: operand.type })));
        const expected = outcome(() => columns[0].map((_, row) => evaluate(callOn(inRow(row)))));
        const types = [...parameters, returns].map(typeName);
        expect([types, outcome(() => onColumns(callOn(operands), parameters, columns))]).toEqual([types, expected]);
      });
      fc.assert(property, seeded(implementations.length > 4 ? 25 : 100));
    }
  });
}
