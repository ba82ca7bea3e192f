/** The printing kernel spells every value as `formatValue` does, on any thread. */
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { formatValue } from "../../src/columns/types/format";
import * as types from "../../src/columns/types/types";
import { batchOf } from "../../src/columns/vector/vector";
import { writeCsv } from "../../src/formats/csv/writer";
import type { Writer } from "../../src/formats/format";
import { writeJsonLines } from "../../src/formats/json/writer";
import { seeded } from "../support/random";
import { Session } from "../support/session";
import { type Column, columnsOf, doubles, valuesOf } from "../support/values";

function printed(writer: Writer, columns: Column[]): string {
  const parts: Buffer[] = [];
  const named = columns.map(({ type }, index) => ({ name: `c${index}`, type }));
  const rows = columns[0].values.map((_, row) => columns.map(({ values }) => values[row]));
  const batch = batchOf(
    columns.map(({ type }) => type),
    rows,
  );
  writer((bytes) => parts.push(Buffer.from(bytes)), named, {}).rows(batch);
  return Buffer.concat(parts).toString();
}

function csvField(type: types.Type, value: types.Value): string {
  if (value === null) return "";
  const text = formatValue(type, value);
  return /^$|[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function jsonField(type: types.Type, value: types.Value): string {
  if (value === null) return "null";
  const text = formatValue(type, value);
  const isBare = type.kind === "boolean" || (types.isNumeric(type) && Number.isFinite(Number(value)));
  return isBare ? text : JSON.stringify(text);
}

function expectSpelled(columns: Column[]): void {
  // One row alone is printed without the kernel.
  if (columns[0].values.length === 1)
    expectSpelled(columns.map(({ type, values }) => ({ type, values: [...values, ...values] })));
  const lines = (line: (row: number) => string) => columns[0].values.map((_, row) => `${line(row)}\n`).join("");
  expect(printed(writeCsv, columns)).toBe(
    lines((row) => columns.map(({ type, values }) => csvField(type, values[row])).join()),
  );
  expect(printed(writeJsonLines, columns)).toBe(
    lines((row) => `{${columns.map(({ type, values }, at) => `"c${at}":${jsonField(type, values[row])}`)}}`),
  );
}

/** Batches are short, since one value that the kernel cannot spell takes its whole column from it. */
function expectAllSpelled(type: types.Type, value: fc.Arbitrary<types.Value>, runs: number): void {
  const values = fc.array(value, { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(values, (values) => expectSpelled([{ type, values }])),
    seeded(runs),
  );
}

test("columns of any types", () => {
  fc.assert(fc.property(columnsOf(20), expectSpelled), seeded(200));
});

test("doubles of all sizes and lengths", () => {
  const digits = fc.integer({ min: 1, max: 17 }).chain((count) => fc.bigInt(1n, 10n ** BigInt(count)));
  const written = fc
    .tuple(digits, fc.integer({ min: -30, max: 25 }))
    .map(([whole, power]) => Number(`${whole}e${power}`));
  const quotients = fc.tuple(fc.integer(), fc.integer({ min: 1 })).map(([above, below]) => above / below);
  expectAllSpelled(types.DOUBLE, fc.oneof(doubles, written, quotients), 5000);
});

test("doubles at and beside the powers of two and ten", () => {
  for (let power = -80; power <= 80; power++)
    for (const middle of [2 ** power, Number(`1e${power}`)])
      for (const factor of [1, -1, 1 + 2 ** -52, 1 - 2 ** -53])
        expectSpelled([{ type: types.DOUBLE, values: [middle * factor] }]);
});

const EXACT_TYPES = [
  ...[types.BIGINT, types.UBIGINT, types.integer(32), types.DATE, types.TIME, types.TIMESTAMP],
  ...[types.decimal(4, 4), types.decimal(15, 3), types.decimal(18, 0), types.decimal(18, 18), types.decimal(38, 10)],
];
for (const type of EXACT_TYPES)
  test(`values of ${types.typeName(type)}`, () => expectAllSpelled(type, fc.option(valuesOf(type)), 200));

test("text that needs quotes or escapes, at any place", () => {
  const unit = fc.oneof(fc.constant("plain text"), fc.constantFrom(...'a,"\\\n\r\t\b\f\0\x1f\x7f é\u2028😀'));
  expectAllSpelled(types.TEXT, fc.string({ unit }), 500);
  expectSpelled([{ type: types.TEXT, values: ["a", '"\x01'.repeat(200_000), "b"] }]);
});

test("output that threads encode equals output from one", async () => {
  const outputs = async (threads: number, parallelRows: number) => {
    using session = new Session({ onDisk: false, options: { threads, tuning: { parallelRows, chunkRows: 500 } } });
    await session.run("create table t as select seq(20000) as n; set dialect = 'sql'");
    const [path, texts] = [session.folder.pathOf("out"), [] as string[]];
    for (const format of ["csv", "jsonl", "json"]) {
      for (const condition of ["n % 11 > 0", "n > 19000", "n % 2 = 2"]) {
        await session.run(`select n, cast(n as double) / 7 as d, n * 0.25 as m, nullif('a,"' || n % 9, 'a,"0') as s,
          date '2020-01-01' + n as day from t where ${condition} export as ${format} path='${path}'`);
        texts.push(readFileSync(path, "utf8"));
      }
    }
    return texts;
  };
  const alone = await outputs(1, Infinity);
  expect(alone.slice(-3).map((text) => JSON.parse(text).length)).toEqual([18_181, 999, 0]);
  expect(await outputs(2, 1)).toEqual(alone);
});
