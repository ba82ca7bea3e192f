/** A table with indexes answers as one without does, through any changes. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { TINY } from "../support/modes";
import { seeded } from "../support/random";
import { Session } from "../support/session";

const COLUMNS = "k int, n bigint, x double, s text";
const VALUES = {
  k: fc.nat(60).map(String),
  n: fc.integer({ min: -8, max: 8 }).map((n) => `${n % 3 === 0 ? BigInt(n) << 58n : n}`),
  x: fc.integer({ min: -20, max: 20 }).map((n) => `${n / 4}`),
  s: fc.string({ unit: fc.constantFrom("a", "é", "😀"), maxLength: 3 }).map((text) => `'${text}'`),
};
const column = fc.constantFrom("k", "n", "x", "s");
const orNull = (value: fc.Arbitrary<string>) => fc.option(value, { nil: "null" });

const comparison = column.chain((name) =>
  fc
    .tuple(VALUES[name], VALUES[name], fc.constantFrom("=", "=", "<", "<=", ">", ">="))
    .chain(([one, other, operator]) =>
      fc.constantFrom(
        `${name} ${operator} ${one}`,
        `${one} ${operator} ${name}`,
        `${name} between ${one} and ${other}`,
        `${name} in (${one}, ${other}, null)`,
      ),
    ),
);
const condition = fc.oneof(
  comparison,
  fc.tuple(comparison, fc.constantFrom("and", "and", "or"), comparison).map((parts) => parts.join(" ")),
);

const row = fc.tuple(...Object.values(VALUES).map(orNull));
const insert = (maxLength: number) =>
  fc.array(row, { minLength: 1, maxLength, size: "max" }).map((rows) => `insert into T values (${rows.join("), (")})`);
const change = fc.oneof(
  insert(2),
  insert(14),
  condition.map((where) => `delete from T where ${where} and k % 2 = 0`),
  column.chain((name) =>
    fc.tuple(orNull(VALUES[name]), condition).map(([value, where]) => `update T set ${name} = ${value} where ${where}`),
  ),
  fc.constantFrom("vacuum T", "reorder table T by s desc, id()"),
);
const query = fc.oneof(
  condition.map((where) => `select id(), * from T where ${where}`),
  fc
    .tuple(column, fc.constantFrom("", "desc", "nulls last", "desc nulls first"), fc.nat(5))
    .map(([name, direction, count]) => `select id(), * from T order by ${name} ${direction}, id() limit ${count}`),
  fc
    .tuple(column, fc.constantFrom("max", "min"), fc.nat(4))
    .map((parts) => `select id() from T where ${parts.join(" ")}`),
);

test("queries with indexes equal queries without", async () => {
  let lookUps = 0;
  const steps = fc.array(fc.tuple(change, fc.array(query, { minLength: 3, maxLength: 3 })), {
    minLength: 4,
    maxLength: 8,
  });
  const agree = fc.asyncProperty(fc.boolean(), insert(30), steps, async (onDisk, first, later) => {
    using session = new Session({
      onDisk,
      options: { threads: 1, tuning: { ...TINY, chunkRows: 4, segmentRows: 16 } },
    });
    await session.run(`create table plain (${COLUMNS}); create table indexed (${COLUMNS})`);
    for (const columns of ["k", "n, s", "x", "s, k"]) await session.run(`create index on indexed (${columns})`);
    const on = (table: string, sql: string) => session.lines(sql.replace(" T", ` ${table}`));
    for (const [statement, queries] of [[first, []] as const, ...later]) {
      for (const sql of [statement, ...queries]) expect(await on("indexed", sql), sql).toEqual(await on("plain", sql));
      for (const sql of queries) lookUps += +(await on("indexed", `explain ${sql}`)).join().includes("using index");
    }
    expect((await session.database.check()).faults).toEqual([]);
  });
  await fc.assert(agree, { ...seeded(12), unbiased: true });
  expect(lookUps).toBeGreaterThan(40);
});
