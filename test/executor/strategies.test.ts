/** Each named strategy gives what SQLite does, at sizes that make the engine choose it. */
import { Database as Sqlite } from "bun:sqlite";
import { expect, test } from "bun:test";
import fc from "fast-check";
import { rowsWithin } from "../../src/columns/kernels/bitmask";
import { withScratch } from "../../src/columns/kernels/scratch";
import { TEXT } from "../../src/columns/types/types";
import { ARRAY_KINDS, identity } from "../../src/columns/vector/arrays";
import { entryCount, entryText } from "../../src/columns/vector/dictionary";
import { mergeDictionaries } from "../../src/columns/vector/recode";
import { withSortedText } from "../../src/columns/vector/sorted-text";
import { vectorOf } from "../../src/columns/vector/vector";
import { KEYS, keyedTables } from "../support/queries/keyed";
import { SEED, seeded } from "../support/random";
import { Session } from "../support/session";

const key = fc.constantFrom("small", "dense", "sparse", "half", "wide", "word", "label", "day", "id % 7");
const direction = fc.constantFrom("", "desc", "nulls last", "desc nulls first");
const where = fc.constantFrom("true", "id % 3 = 0", "dense > 2500");

const limit = fc
  .tuple(
    fc.constantFrom(...KEYS),
    fc.constantFrom("<", "<=", "=", ">=", ">"),
    fc.oneof(fc.nat(3000), fc.constantFrom(0, 4000)),
  )
  .map(([{ name, spell }, operator, value]) => `${name} ${operator} ${spell(value)}`);
const totals = "count(*), count(word), sum(dense), min(half), max(word), sum(high / 1099511627776)";

/** More columns than one loop takes. Some start from the same value, and so share a loop. */
const manyOf = (terms: string[]) =>
  fc
    .array(fc.tuple(fc.constantFrom(...terms), fc.nat(40)), { minLength: 20, maxLength: 30 })
    .map((picks) => picks.map(([term, number]) => term.replace("#", `${number}`)).join(", "));
const manyTotals = manyOf([
  "count(*)",
  "sum(dense + #)",
  "min(half * #)",
  "max(word || #)",
  "count(nullif(small, #))",
  "sum(#)",
  "max(wide - #)",
  "sum(id) filter (where dense > # * 70)",
]);
const manyValues = manyOf(["id + #", "half * #", "word || #", "wide - #", "coalesce(small, #)", "#", "label"]);
/** The same calls turn up inside branches and out of them, and under forms that bind a value. */
const repeating = fc.letrec<{ term: string }>((tie) => ({
  term: fc.oneof(
    { maxDepth: 3, depthSize: "max" },
    fc.constantFrom("length(word || 'x')", "abs(small)", "dense % 5"),
    fc
      .tuple(
        fc.constantFrom(
          "(A + B)",
          "case when A > 3 then B else C end",
          "case when id % 2 = 0 or A > 4 then B end",
          "coalesce(nullif(A, 4), B)",
          "case A when 4 then B else C end",
        ),
        ...Array.from({ length: 3 }, () => tie("term")),
      )
      .map(([form, ...terms]) => form.replace(/[ABC]/g, (letter) => terms["ABC".indexOf(letter)])),
  ),
})).term;

const QUERIES = {
  "columns within intervals": fc
    .tuple(fc.array(limit, { minLength: 1, maxLength: 3 }), where)
    .map(([limits, test]) => `select count(*), sum(id) from some where ${[...limits, test].join(" and ")}`),
  "limits that lie between two values, and short lists": fc
    .tuple(
      fc.constantFrom("small", "price"),
      fc.constantFrom("<", "<=", ">=", ">"),
      fc.integer({ min: -900, max: 900 }),
    )
    .map(
      ([name, operator, value]) =>
        `select count(*), sum(small in (${value}, -500, 7, 9, 2500, 70000)) from some where ${name} ${operator} ${(value / 8).toFixed(3)}`,
    ),
  "totals addressed by their keys": fc
    .tuple(fc.constantFrom("label", "small", "dense", "id % 7, dense > 99, label is null", "label, id % 3"), where)
    .map(([keys, test]) => `select min(id), ${keys}, ${totals} from many where ${test} group by ${keys} order by 1`),
  "groups of a clustered key": fc
    .tuple(fc.constantFrom("id", "id, label", "step", "word, step"), where)
    .map(([keys, test]) => `select min(id), ${keys}, ${totals} from stepped where ${test} group by ${keys} order by 1`),
  "top-N from the best chunks": fc
    .tuple(
      key.filter((name) => name !== "day"),
      direction,
      where,
      fc.constantFrom(1, 7, 300),
    )
    .map(([order, way, test, count]) => `select ${order} from many where ${test} order by 1 ${way} limit ${count}`),
  "a sort that threads split": fc
    .tuple(key, direction, key, direction)
    .map(([one, way, other, otherWay]) => `select id from many order by ${one} ${way}, ${other} ${otherWay}, id desc`),
  "totals taken before a join": fc
    .tuple(
      fc.constantFrom("join", "left join"),
      fc.constantFrom("", "and a.id < b.dense % 2 * 900"),
      fc.constantFrom("a.id", "a.label", "b.label", "null"),
    )
    .map(
      ([join, more, group]) =>
        `select ${group}, count(*), count(b.word), sum(b.dense), min(b.word), max(b.half)
         from some a ${join} many b on a.label = b.label ${more} group by 1 order by 1`,
    ),
  "text that is searched a chunk at a time": fc
    .tuple(fc.constantFrom("%123%", "%9%", "%é29%1%", "%0é%", "é%77%_"), fc.constantFrom("word", "word || label"))
    .map(([pattern, text]) => `select count(*), sum(id) from many where ${text} like '${pattern}'`),
  "the best rows of each partition": fc
    .tuple(
      key,
      key,
      direction,
      where,
      fc.constantFrom("rank()", "row_number()"),
      fc.constantFrom("<= 2", "= 1", "< 4", "= 3"),
    )
    .map(
      ([group, order, way, test, call, bound]) =>
        `select id, n from (select id, ${call} over (partition by ${group} order by ${order} ${way}, id % 2${call === "rank()" ? "" : ", id"}) as n
         from many where ${test}) where n ${bound} order by id`,
    ),
  "windows over hashed partitions": fc
    .tuple(
      key,
      fc.constantFrom("", ", id % 2"),
      key,
      direction,
      where,
      fc.constantFrom("lag(word)", "sum(dense)", "rank()", "min(label)"),
    )
    .map(
      ([group, more, order, way, test, call]) =>
        `select id, word, ${call} over (partition by ${group}${more} order by ${order} ${way}${call === "lag(word)" ? ", id" : ""})
         from many where ${test} order by id`,
    ),
  "joins whose keys are only hashed": fc
    .tuple(
      fc.subarray(["word", "half", "wide", "day"], { minLength: 1 }),
      fc.constantFrom("=", "is not distinct from"),
      fc.constantFrom("join", "left join"),
    )
    .map(
      ([keys, operator, join]) =>
        `select count(*), sum(a.id), sum(b.id) from some a ${join} many b on ${keys.map((name) => `a.${name} ${operator} b.${name}`).join(" and ")}`,
    ),
  "distinct keys in a bitmap": fc
    .tuple(fc.constantFrom("small", "dense", "label, id", "label"), where)
    .map(([columns, test]) => `select * from (select distinct ${columns} from many where ${test}) order by ${columns}`),
  "groups taken a partition at a time": fc
    .tuple(key, key, where)
    .map(
      ([one, other, test]) =>
        `select min(id), count(*), group_concat(word, ' ' order by id) from many where ${test} group by ${one}, ${other} order by 1`,
    ),
  "totals in short loops": fc
    .tuple(manyTotals, fc.oneof(key, fc.constantFrom("null", "id", "half, id / 2, word")), where)
    .map(([calls, keys, test]) => `select min(id), ${calls} from many where ${test} group by ${keys} order by 1`),
  "totals in short loops, with no key": fc
    .tuple(manyTotals, fc.oneof(where, fc.constant("id % 3 = 5")))
    .map(([calls, test]) => `select ${calls} from many where ${test}`),
  "values in short loops": fc
    .tuple(manyValues, where)
    .map(([values, test]) => `select id, ${values} from some where ${test} order by id`),
  "calls that are repeated": fc
    .tuple(repeating, repeating, repeating, repeating)
    .map(([key, ...terms]) => `select ${key}, sum(${terms.join("), sum(")}) from some group by 1 order by 1`),
  "a table of groups that rests": where.map(
    (test) => `select min(id), count(*), sum(dense) from many where ${test} group by half, id / 2, word order by 1`,
  ),
};

/** `step` rises with the rows, though not evenly. */
const TABLES = `${keyedTables(SEED)} create table stepped as select *, id - id % 3 + id % 7 * 20 as step from many;`;

const narrowed = (value) => (typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : value);

/** What some of the plans must show, or the test would prove nothing. */
const CHOSEN = {
  "groups of a clustered key": "using clusters",
  "top-N from the best chunks": "using top rows",
  "the best rows of each partition": "using best of each",
  "distinct keys in a bitmap": "using bitmap",
};

// With three, the calling thread is one of them.
for (const threads of [1, 2, 3]) {
  test.each(Object.entries(QUERIES))(`%s, on ${threads} threads`, async (name, query) => {
    const tuning = { chunkRows: 128, segmentRows: 2048, partitionGroups: 100, parallelRows: 1, mayBlock: threads > 2 };
    using session = new Session({ onDisk: true, options: { threads, tuning } });
    using sqlite = new Sqlite(":memory:", { safeIntegers: true });
    sqlite.run(TABLES);
    await session.run(`set dialect = 'sql'; ${TABLES}`);
    let plans = "";
    const agrees = fc.asyncProperty(query, async (sql) => {
      if (name in CHOSEN) plans += await session.values(`explain ${sql}`);
      using statement = sqlite.prepare(sql);
      expect(await session.values(sql.replace("id / 2", "id // 2"))).toEqual(
        statement.values().map((row) => row.map(narrowed)),
      );
    });
    await fc.assert(agrees, { ...seeded(12), seed: SEED + threads, unbiased: true });
    expect(plans).toContain(CHOSEN[name] ?? "");
  });
}

test("of rows that tie, the first are kept, whichever chunks are read first", async () => {
  const tuning = { chunkRows: 16, parallelRows: 1 };
  using session = new Session({ onDisk: true, options: { threads: 2, tuning } });
  await session.run(
    "set dialect = 'sql'; create table t as select n, n % 5 + n // 399 * 9 as score from generate_series(1, 400) as s (n)",
  );
  expect(await session.lines("select n from t order by score desc limit 5")).toEqual(["399", "400", "4", "9", "14"]);
});

test("totals of keys that a join drops cannot overflow", async () => {
  using session = new Session();
  await session.run(`set dialect = 'sql'; create table a as select 0 as k union all select 10;
    create table b as select n % 10 as k, (case when n % 10 = 9 then '9' || repeat('0', 37) else '1' end)::decimal(38, 0) as x
    from generate_series(1, 2000) as s (n)`);
  expect(await session.lines("select sum(x) from a left join b on a.k = b.k")).toEqual(["200"]);
});

test("text that barely repeats is merged in partitions", async () => {
  using session = new Session({ onDisk: true, options: { threads: 2, tuning: { partitionGroups: 100 } } });
  await session.run(`set dialect = 'sql'; create table t as select n, case when n % 1000 > 0 then 'k' || n % 69000 end as name
    from generate_series(1, 70000) as s (n)`);
  const sql = `select size, count(*), sum(total), count(name) from
    (select name, count(*) as size, sum(n * 2) as total from t group by name) group by size order by size`;
  expect((await session.lines(`explain analyze ${sql}`)).join()).toContain("merged in partitions");
  expect(await session.lines(sql)).toEqual(["1,67932,4755240000,67932", "2,999,139860000,999", "70,1,4970000,0"]);
});

test("NULL and the empty text stay two groups, however often a table is handed on", async () => {
  using session = new Session({
    options: { threads: 2, tuning: { partitionGroups: 50, chunkRows: 128, parallelRows: 1 } },
  });
  await session.run("set dialect = 'sql'");
  const names = "select case n % 10 when 0 then null when 1 then '' else 'k' || n end as name from range(5000) as n";
  expect(
    await session.lines(`select name is null, count(*) from (${names}) group by name having count(*) > 1 order by 1`),
  ).toEqual(["false,500", "true,500"]);
});

test("text that repeats only across segments is grouped in a table that grows", async () => {
  const tuning = { partitionGroups: 100, segmentRows: 70_000, operatorBytes: 16e6 };
  using session = new Session({ onDisk: true, options: { threads: 2, tuning } });
  await session.run(
    `set dialect = 'sql'; create table t as select n, 'k' || n % 70000 as name from range(700000) as n`,
  );
  const sql = `select count(*), min(size), max(size), sum(total), max(high - low) from
    (select count(*) as size, sum(n) as total, min(n) as low, max(n) as high from t group by name)`;
  expect(await session.lines(sql)).toEqual([`70000,10,10,${(700_000 * 699_999) / 2},630000`]);
});

// The rows come in several rounds. With many texts, their groups spill.
test.each([
  [70_000, 30e6],
  [400_000, 16e6],
])("totals of %d texts, with %d bytes, are those of the numbers that they spell", async (texts, operatorBytes) => {
  const tuning = { partitionGroups: 100, segmentRows: 70_000, operatorBytes };
  using session = new Session({ onDisk: true, options: { threads: 2, tuning } });
  await session.run(`set dialect = 'sql'; create table t as select n, code, 'a name that is spelled ' || code as name
    from (select n, nullif(n * 7919 % ${texts}, 5) as code from range(420000) as n)`);
  const total = fc.constantFrom("count(*)", "sum(n % 9)", "min(n)", "avg(n % 2 * 60)", "length(max(name))");
  const keys = fc.constantFrom("KEY", "n % 2, KEY");
  const agrees = fc.asyncProperty(total, keys, fc.constantFrom("true", "n % 7 > 0"), async (call, list, test) => {
    const by = (key: string) => `select total, count(*), sum(low) from
      (select ${call} as total, min(code) as low from t where ${test} group by ${list.replace("KEY", key)})
      group by total order by 2 desc, 3, 1 limit 50`;
    expect(`${await session.values(`explain analyze ${by("name")}`)}`).toContain("merged in partitions");
    expect(await session.values(by("name"))).toEqual(await session.values(by("code")));
  });
  await fc.assert(agrees, seeded(3));
});

test("the rows within some intervals are those that a plain loop finds", () => {
  const interval = fc.tuple(
    fc.constantFrom(...ARRAY_KINDS),
    fc.array(fc.oneof(fc.integer(), fc.nat(9)), { minLength: 150, maxLength: 150 }),
    fc.constantFrom(-Infinity, -1, 0, 2.5, 200, 70_000),
    fc.constantFrom(Infinity, 2 ** 31, 65_535, 255.5, 7, -3),
  );
  const agrees = fc.property(fc.nat(150), fc.array(interval, { minLength: 1, maxLength: 2 }), (count, given) => {
    const intervals = given.map(([kind, all, low, high]) => ({ values: kind.from(all.slice(0, count)), low, high }));
    const isWithin = (row) => intervals.every(({ values, low, high }) => values[row] >= low && values[row] <= high);
    expect(withScratch(() => [...rowsWithin(count, intervals)])).toEqual([...identity(count)].filter(isWithin));
  });
  fc.assert(agrees, seeded(300));
});

test("a row that is sought by its key is the row that a scan finds, through changes", async () => {
  const id = fc.nat(24);
  const statement = fc.oneof(
    fc
      .tuple(id, id)
      .map(([one, other]) => `insert or ignore into t values (${one}, 'n${other}', ${other % 3}, ${one})`),
    id.map((one) => `update t set total = total + 1, name = upper(name) where id = ${one} and part < 2`),
    id.map((one) => `delete from t where id = ${one}`),
    fc.tuple(id, id).map(([one, other]) => `select id(), * from t where name = 'n${one}' and part = ${other % 3}`),
    id.map((one) => `select id(), name, total * 2 from t where ${one} = id limit 1`),
    fc.constantFrom(
      "update t set total = -total",
      "begin; delete from t where id < 9; insert into t values (99, '', 0, 0); rollback",
    ),
  );
  const agrees = fc.asyncProperty(fc.array(statement, { minLength: 60, maxLength: 60 }), async (statements) => {
    using keyed = new Session("tiny");
    using scanned = new Session("unrewritten");
    const create = "create table t (id int primary key, name text, part int, total int, unique (name, part))";
    for (const sql of [create, ...statements, "select id(), * from t"])
      expect(await keyed.lines(sql), sql).toEqual(await scanned.lines(sql));
  });
  await fc.assert(agrees, { ...seeded(8), unbiased: true });
});

test("columns keep their values past a third join in which every row finds one candidate", async () => {
  const rowsOf = (count: number, row: (index: number) => number[]): string =>
    Array.from({ length: count }, (_, index) => `(${row(index).join()})`).join();
  const tables = `create table a (i int, j int, v int, u int); create table b (i int, w int);
    create table c (j int, x int); create table d (x int, y int);
    insert into a values ${rowsOf(1000, (index) => [index % 50, index % 37, index, index * 1000])};
    insert into b values ${rowsOf(25, (index) => [index * 2, index * 7])};
    insert into c values ${rowsOf(12, (index) => [index * 3, index])};
    insert into d values ${rowsOf(37, (index) => [index, index * 10])}`;
  const sql = `select count(*), sum(u), sum(v), sum(w) from a join b on a.i = b.i join c on (a.j + w) % 37 = c.j
    where exists (select 1 from d where d.x = c.x and y < v + w + c.x + 1000)`;
  using session = new Session();
  await session.run(tables);
  // Scratch memory is not reused while it is still growing.
  for (let turn = 0; turn < 3; turn++) expect(await session.lines(sql)).toEqual(["162,80462000,80462,13342"]);
});

test("a window that is partitioned at random has a first row in every partition", async () => {
  using session = new Session();
  const sql = `select count(*) from (select row_number() over (partition by floor(random() * 20) order by n) as place
    from generate_series(1, 5000) as series (n)) where place = 1`;
  expect(await session.lines(sql)).toEqual(["20"]);
});

test("dictionaries that are nearly alike merge into their union", () => {
  const words = Array.from({ length: 900 }, (_, index) => `w${index}`).sort();
  const merges = fc.property(
    fc.array(fc.array(fc.nat(899), { maxLength: 4 }), { minLength: 2, maxLength: 3 }),
    (gaps) => {
      const lists = gaps.map((missing) => words.filter((_, index) => !missing.includes(index)));
      const dictionaries = lists.map((list) => withSortedText(vectorOf(TEXT, list)).dictionary ?? expect.unreachable());
      const { dictionary, maps } = mergeDictionaries(dictionaries);
      expect(entryCount(dictionary)).toBe(new Set(lists.flat()).size);
      for (const [index, list] of lists.entries()) {
        const map = maps.get(dictionaries[index].id);
        expect(list.map((_, code) => entryText(dictionary, map ? map[code] : code))).toEqual(list);
      }
    },
  );
  fc.assert(merges, seeded(30));
});

test("quantiles of a long group are those of its sorted values, however they are spread", async () => {
  using session = new Session();
  const shares = [0, 0.001, 0.5, 0.99, 1];
  for (const [sql, spell] of [
    ["n * 7919 % 100003", (n) => (n * 7919) % 100003],
    ["nullif(n % 3, 2)", (n) => (n % 3 === 2 ? null : n % 3)],
  ]) {
    const sorted = Float64Array.from(
      Array.from({ length: 90_001 }, (_, n) => spell(n)).filter((value) => value !== null),
    ).sort();
    const expected = shares.map((share) => sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)]);
    const calls = shares.map((share) => `quantile_disc(${sql}, ${share})`);
    expect(await session.values(`set dialect = 'sql'; select ${calls} from range(90001) as n`)).toEqual([expected]);
  }
});

test("join keys that are 2^64 apart do not match", async () => {
  using session = new Session();
  await session.run(`set dialect = 'sql'; create table a (x decimal(18, 0)); create table b (y decimal(18, 10));
    insert into a values (1844674408), (0), (7); insert into b values (0.6290448384), (99999999), (7)`);
  expect(await session.lines("select x from a join b on x = y")).toEqual(["7"]);
  expect(await session.lines("select x from a where x in (select y from b)")).toEqual(["7"]);
});

test("a recursion that reads its round twice pairs all the round's rows", async () => {
  using session = new Session();
  const closure = `with recursive r (a, b) as (select n, n + 1 from range(3) as n union select x.a, y.b from r x join r y on x.b = y.a)
    select count(*) from r`;
  expect(await session.lines(`set dialect = 'sql'; ${closure}`)).toEqual(["5"]);
});

// Copied for each row, this text would pass the limit of 2 GB in one step.
test("a long text that many rows repeat is never copied for each of them", async () => {
  using session = new Session({ onDisk: true, options: { threads: 1 } });
  await session.run(`set dialect = 'sql';
    create table texts as select n as id, case when n = 0 then repeat('at a.b ', 50000) else md5(n::text) end as s from range(90000) as n;
    create table t as select n, s from range(80000) as n join texts on id = n * (n % 2)`);
  for (const [sql, line] of [
    ["select max(k) from (select row_number() over (partition by s order by n) as k from t)", "40000"],
    ["select count(*) from (select median(n) from t group by s)", "40001"],
    ["select count(*) from (select distinct s, n from t)", "80000"],
    ["select sum(length(upper(s))) from range(9000) as n join texts on id = n // 9000", `${9000 * 350_000}`],
    ["select max(length(s)) from (select replace(s, 'at', '') as s from t order by n % 9, n offset 1)", "250000"],
  ])
    expect(await session.lines(sql)).toEqual([line]);
});
