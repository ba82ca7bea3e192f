/** A table reads back the same in whatever style it was saved, and no bytes make a reader crash or hang. */
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { formatValue } from "../../src/columns/types/format";
import { typeName } from "../../src/columns/types/types";
import { save, styles, tables } from "../support/file-styles";
import { seeded } from "../support/random";
import { Session } from "../support/session";
import { columnsOf } from "../support/values";

const inBlocksOf = (segmentBytes: number) =>
  new Session({ onDisk: false, options: { threads: 1, tuning: { segmentBytes } } });

test("a table saved in any style reads as the clean file does", async () => {
  const same = fc.asyncProperty(tables, styles, fc.constantFrom(40, 2 ** 20), async (table, style, blockBytes) => {
    using session = inBlocksOf(blockBytes);
    const read = async (contents: Uint8Array) => {
      const { columns, lines } = await session.run(`select * from '${session.folder.write("file", contents)}'`);
      return { columns, lines };
    };
    expect(await read(save(table, style))).toEqual(await read(save(table)));
  });
  await fc.assert(same, seeded(300));
});

for (const format of ["jsonl", "json", "xlsx", "parquet"]) {
  test(`a table of any types survives ${format}`, async () => {
    using session = new Session();
    const file = `${format} path='${session.folder.pathOf("file")}'`;
    const survives = fc.asyncProperty(columnsOf(8), async (given) => {
      // No unit of Parquet's has both every year and every nanosecond.
      const columns = given.map(({ type, values }) => ({
        type,
        values:
          format === "parquet" && type.kind === "timestamp"
            ? values.map((value) => value && (BigInt(value) / 1000n) * 1000n)
            : values,
      }));
      const literals = columns.map(({ type, values }) =>
        values.map((value) => (value === null ? "null" : `'${formatValue(type, value).replaceAll("'", "''")}'`)),
      );
      const rows = literals[0].map((_, row) => `(${row}, ${literals.map((column) => column[row])})`);
      const definitions = columns.map(({ type }, index) => `c${index} ${typeName(type)}`);
      await session.run(`create or replace table t (id int, ${definitions}); insert into t values ${rows}`);
      const before = await session.values("select * from t");
      await session.run(`select * from t export as ${file}; load t from ${file}`);
      expect(await session.values("select * from t")).toEqual(before);
    });
    await fc.assert(survives, seeded(60));
  });
}

async function expectTableOrError(session: Session, name: string, bytes: Uint8Array, options = ""): Promise<void> {
  const path = session.folder.write(name, bytes);
  const { error, results } = await session.attempt(`select * from '${path}' ${options}`);
  if (error) expect(error.message).toContain(path);
  else expect(results).toHaveLength(1);
}

test("arbitrary bytes give a table, or an error that names the file", async () => {
  const pieces = [
    ...',;\t|"\\ \r\n{}[]:1a\0\xe9\xff',
    "\xff\xfe",
    "\x1f\x8b",
    "PAR1",
    "PK\x03\x04",
    "sep=",
    '{"a":',
    "1,5",
    "3/4/2021",
  ];
  const bytes = fc.oneof(
    fc.uint8Array({ maxLength: 60 }),
    fc
      .array(fc.constantFrom(...pieces), { maxLength: 40, size: "max" })
      .map((some) => Buffer.from(some.join(""), "latin1")),
  );
  using session = inBlocksOf(16);
  const rejects = `rejects='${session.folder.pathOf("bad")}'`;
  const options = fc.constantFrom(
    "",
    "",
    "(format=json)",
    `(${rejects})`,
    `(format=jsonl, ${rejects})`,
    "(widths='2,3')",
    "(keep_empty=true)",
  );
  await fc.assert(
    fc.asyncProperty(bytes, options, (each, option) => expectTableOrError(session, "file", each, option)),
    seeded(800),
  );
});

test.each(["parquet", "xlsx", "json", "csv.gz", "csv.zst"])("so does a damaged %s file", async (extension) => {
  using session = new Session();
  const path = session.folder.pathOf(`whole.${extension}`);
  await session.run(`select seq(20) as n, 'some text' as s export as ${extension.split(".")[0]} path='${path}'`);
  const whole = readFileSync(path);
  const damage = fc.asyncProperty(fc.nat(whole.length - 1), fc.option(fc.nat(255), { freq: 4 }), (at, byte) =>
    expectTableOrError(
      session,
      `file.${extension}`,
      byte === null ? whole.subarray(0, at) : Uint8Array.from(whole).with(at, byte),
    ),
  );
  await fc.assert(damage, seeded(150));
});
