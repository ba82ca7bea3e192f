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
