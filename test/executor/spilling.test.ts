/** Work that goes through temporary files gives what it gives in memory. */
import { afterAll, expect, spyOn, test } from "bun:test";
import fs from "node:fs";
import fc from "fast-check";
import { formatValue, typeName } from "../../src/database";
import type { Mode } from "../support/modes";
import { keyedQuery, keyedTables } from "../support/queries/keyed";
import { SEED, seeded } from "../support/random";
import { Session } from "../support/session";
import { columnsOf, compareValues } from "../support/values";

const folders = spyOn(fs, "mkdtempSync");
afterAll(() => folders.mockRestore());
const spills = () => folders.mock.calls.filter(([prefix]) => String(prefix).includes("sct-temporary-")).length;

function cramped(threads: number, operatorBytes: number, chunkRows: number): Mode {
  const tuning = { operatorBytes, chunkRows, segmentRows: chunkRows * 4, mergedRuns: 3, parallelRows: 1 };
  return { onDisk: true, options: { threads, tuning } };
}

test.each([1, 2])("the external sort, with tiny runs, equals Array.sort on %d threads", async (threads) => {
  using session = new Session(cramped(threads, 200, 8));
  await session.run("set dialect = 'sql'");
  const before = spills();
  const key = fc.record({ descending: fc.boolean(), nullsFirst: fc.boolean() });
  const sorts = fc.asyncProperty(columnsOf(150), fc.tuple(key, key, key), async (columns, keys) => {
    const places = [...columns[0].values.keys()];
    const literals = columns.map(({ type, values }) =>
      values.map((value) => (value === null ? "null" : `'${formatValue(type, value).replaceAll("'", "''")}'`)),
    );
    await session.run(`
      create or replace table t (place int, ${columns.map(({ type }, index) => `c${index} ${typeName(type)}`)});
      insert into t values ${places.map((place) => `(${place}, ${literals.map((each) => each[place])})`)}`);
    places.sort((left, right) => {
      for (const [index, { values }] of columns.entries()) {
        const order = compareValues(values[left], values[right]);
        const hasNull = values[left] === null || values[right] === null;
        if (order !== 0) return (hasNull ? !keys[index].nullsFirst : keys[index].descending) ? -order : order;
      }
      return 0;
    });
    const order = columns.map(
      (_, index) =>
        `c${index} ${keys[index].descending ? "desc" : ""} nulls ${keys[index].nullsFirst ? "first" : "last"}`,
    );
    expect(await session.values(`select * from t order by ${order}`)).toEqual(
      places.map((place) => [place, ...columns.map(({ values }) => values[place])]),
    );
  });
  await fc.assert(sorts, { ...seeded(25), unbiased: true });
  expect(spills() - before).toBeGreaterThan(15);
});

const key = fc.constantFrom("dense", "sparse", "half", "wide", "word", "label", "day", "small, label");
const singleTable = key.chain((by) =>
  fc.constantFrom(
    `select ${by}, count(*), sum(id), min(word), median(price), count(distinct label) from many group by ${by} order by ${by}`,
    `select median(${by.split(",")[0]}), quantile_disc(word, 0.9), median(id) filter (where id < 0), sum(id) from many`,
    `select id % 3, quantile_cont(price, 0.25), quantile_disc(${by.split(",")[0]}, 1), count(*) from many group by 1 order by 1`,
    `select distinct ${by} from many order by ${by}`,
    `select id, word from many order by ${by} desc limit 3000 offset 500`,
    `select id, rank() over (partition by ${by} order by id % 3) from many order by id`,
    `select ${by} from many except select ${by} from some order by ${by}`,
  ),
);

test.each([1, 2])("a query with little memory equals one with plenty on %d threads", async (threads) => {
  using roomy = new Session("memory");
  using tight = new Session(cramped(threads, 6000, 256));
  for (const session of [roomy, tight]) await session.run(`set dialect = 'sql'; ${keyedTables(SEED)}`);
  const before = spills();
  const agree = fc.asyncProperty(fc.oneof(keyedQuery(), singleTable), async (sql) => {
    expect(await tight.lines(sql)).toEqual(await roomy.lines(sql));
  });
  await fc.assert(agree, { ...seeded(20), seed: SEED + threads, unbiased: true });
  expect(spills() - before).toBeGreaterThan(10);
});

test("groups and join keys that are each too large for memory give the right values", async () => {
  using session = new Session(cramped(1, 6000, 256));
  await session.run(`
    set dialect = 'sql';
    create table t as
      select n, case when n <= 3000 then 0 when n <= 5000 then null else n end as k, nullif(n, 1) as v
      from generate_series(1, 6000) as s(n)`);
  const before = spills();
  expect(await session.lines("select median(v), quantile_disc(v, 0), median(k), count(*) from t")).toEqual([
    "3001,2,0,6000",
  ]);
  expect(
    await session.lines("select k, median(v), median(k), sum(n) from t group by k having count(*) > 1 order by 2"),
  ).toEqual(["0,1501,0,4501500", ",4000.5,,8001000"]);
  expect(await session.lines("select count(*), sum(a.n), sum(b.n) from t a join t b on a.n - 1 = b.k")).toEqual([
    "3999,5498499,9996000",
  ]);
  expect(await session.lines("select count(*), sum(a.n), sum(b.n) from t b join t a on a.n - 1 = b.k")).toEqual([
    "3999,5498499,9996000",
  ]);
  expect(spills()).toBeGreaterThan(before);
});
