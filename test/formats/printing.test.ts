/** The printing kernel spells every value as `formatValue` does, on any thread. */
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { formatValue } from "../../src/columns/types/format";
import * as types from "../../src/columns/types/types";
import { batchOf } from "../../src/columns/vector/vector";
import { writeCsv } from "../../src/formats/csv/writer";
import type { FormatOptions, Writer } from "../../src/formats/format";
import { writeJsonLines } from "../../src/formats/json/writer";
import { seeded } from "../support/random";
import { Session } from "../support/session";
import { type Column, columnsOf, doubles, valuesOf } from "../support/values";

function printed(writer: Writer, columns: Column[], options: FormatOptions = {}): string {
  const parts: Buffer[] = [];
  const named = columns.map(({ type }, index) => ({ name: `c${index}`, type }));
  const rows = columns[0].values.map((_, row) => columns.map(({ values }) => values[row]));
  const batch = batchOf(
    columns.map(({ type }) => type),
    rows,
  );
  writer((bytes) => parts.push(Buffer.from(bytes)), named, options).rows(batch);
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

const twice = ({ type, values }: Column): Column => ({ type, values: [...values, ...values] });

const EDITED: [FormatOptions, types.Type, types.Value[], string[]][] = [
  [{ decimal: "," }, types.DOUBLE, [-1.5, 2, 1.5e300, null], ['"-1,5"', "2", '"1,5e+300"', ""]],
  [{ decimal: ",", separator: ";" }, types.decimal(6, 2), [250, -5], ["2,50", "-0,05"]],
  [{ decimal: "," }, types.TEXT, ["1.5"], ["1.5"]],
  [{ decimal: "," }, types.TIME, [1_500_000_000], ["00:00:01.5"]],
  [{ nullWord: "NA" }, types.TEXT, [null, "NA", "NAB", "na", ""], ["NA", '"NA"', "NAB", "na", '""']],
  [{ nullWord: "é".repeat(200) }, types.DATE, [null, 0], ["é".repeat(200), "1970-01-01"]],
  [{ spreadsheet: true }, types.TEXT, ["007", "0", "0.5", "07a", "70", "=1"], ["'007", "0", "0.5", "07a", "70", "'=1"]],
  [{ spreadsheet: true }, types.TEXT, ["1".repeat(15), "1".repeat(16)], ["1".repeat(15), `'${"1".repeat(16)}`]],
  [{ spreadsheet: true }, types.BIGINT, [1 - 1e15, -1e15], ["-999999999999999", "'-1000000000000000"]],
  [{ spreadsheet: true }, types.decimal(38, 0), [10n ** 30n], [`'1${"0".repeat(30)}`]],
  [{ spreadsheet: true }, types.DOUBLE, [1e16], ["10000000000000000"]],
];

test.each(EDITED)("CSV with options, case %#", (options, type, values, fields) => {
  for (const [row, value] of values.entries()) {
    const column: Column = { type, values: [value] };
    expect(printed(writeCsv, [column], options)).toBe(`${fields[row]}\n`);
    expect(printed(writeCsv, [twice(column)], options)).toBe(`${fields[row]}\n`.repeat(2));
  }
});

test("the kernel prints a row as it is printed alone, whatever the options", () => {
  const options = fc.record({
    separator: fc.constantFrom(",", ";", ".", "'", "0"),
    decimal: fc.constantFrom<"." | ",">(".", ","),
    nullWord: fc.constantFrom("", "NA", "-", "77"),
    spreadsheet: fc.boolean(),
  });
  const texts = fc.option(fc.string({ unit: fc.constantFrom("0", "7", "12345678", "-", "NA", ","), maxLength: 3 }));
  const agrees = fc.property(columnsOf(1), texts, options, (some, text, options) => {
    const columns: Column[] = [...some, { type: types.TEXT, values: [text] }];
    expect(printed(writeCsv, columns.map(twice), options)).toBe(printed(writeCsv, columns, options).repeat(2));
  });
  fc.assert(agrees, seeded(1000));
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
