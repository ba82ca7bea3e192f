/** Exporting a table and loading the file gives the same table. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { formatValue } from "../../src/columns/types/format";
import { TEXT, typeName, type Value } from "../../src/columns/types/types";
import { seeded } from "../support/random";
import { Session } from "../support/session";
import { type Column, columnsOf } from "../support/values";

const awkward = fc.oneof(
  fc.constantFrom(null, "", "NA", "NULL", "\\N", "007", " 1 "),
  fc.string({ unit: fc.constantFrom(",", '"', "'", "\n", "\r", "\t", " ", ";", "\\", "x", "中"), maxLength: 5 }),
);

const tables = columnsOf(12).chain((columns) => {
  const { length } = columns[0].values;
  const texts = fc.array(awkward, { minLength: length, maxLength: length });
  return texts.map((values): Column[] => [...columns, { type: TEXT, values }]);
});

function literalOf({ type }: Column, value: Value): string {
  return value === null ? "null" : `'${formatValue(type, value).replaceAll("'", "''")}'`;
}

for (const format of ["csv", "csvs"]) {
  test(`a table survives a ${format} file`, async () => {
    using session = new Session();
    const separators = fc.constantFrom(",", "\t", ";", "|", " ", "-", ":", ".", "1");
    const survives = fc.asyncProperty(tables, separators, async (columns, separator) => {
      const definitions = columns.map(({ type }, index) => `[c ${index}, "x"] ${typeName(type)}`);
      const rows = columns[0].values.map((_, row) => `(${columns.map((each) => literalOf(each, each.values[row]))})`);
      const file = `${format} split by '${separator}' path='${session.folder.pathOf("file")}'`;
      await session.run(`create or replace table t (${definitions}); insert into t values ${rows}`);
      await session.run(`select * from t export as ${file}; truncate t; load t from ${file} keep_empty=true`);
      const expected = columns[0].values.map((_, row) => columns.map(({ values }) => values[row]));
      expect(await session.values("select * from t")).toEqual(expected);
    });
    await fc.assert(survives, seeded(100));
  });
}

test("a decimal comma and a word for NULL read back with the same options", async () => {
  using session = new Session();
  const [path, options] = [session.folder.pathOf("file.csv"), "decimal=',' null='NA'"];
  await session.run(`create table t (country text, price decimal(6,2));
    insert into t values ('NA', 1.25), (null, null), ('', -1000);
    select * from t export as csv path='${path}' ${options}; truncate t; load t from csv path='${path}' ${options}`);
  expect(await session.values("select * from t")).toEqual([
    ["NA", 125],
    [null, null],
    ["", -100_000],
  ]);
});

test.each([
  ["null='a,b'", '"a,b" cannot stand for NULL'],
  ["null='=A1' spreadsheet=true", 'a spreadsheet would take "=A1" for a formula'],
])("an export refuses %s", async (options, message) => {
  using session = new Session();
  const path = session.folder.pathOf("file.csv");
  await expect(session.run(`select 1 export as csv path='${path}' ${options}`)).rejects.toThrow(message);
});
