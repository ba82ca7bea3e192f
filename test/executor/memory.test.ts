/** What cannot fit spills or is refused, and what was reserved comes back. Peaks are the benchmark's to measure. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { MemoryConsumer, MemoryPool, Reservation } from "../../src/executor/memory/pool";
import { tuningFor } from "../../src/executor/tuning";
import { TINY } from "../support/modes";
import { seeded } from "../support/random";
import { Session } from "../support/session";

const MB = 2 ** 20;

async function opened(options, sql = "") {
  const session = new Session({ onDisk: false, options: { threads: 1, ...options } });
  await session.run(`set dialect = 'sql'; ${sql}`);
  return session;
}

const notesOn = async (session, sql) => (await session.lines(`explain analyze ${sql}`)).join("\n");

test("a consumer may have what others leave, and leaves some for each that is at work", () => {
  const pool = new MemoryPool(tuningFor(240 * MB, 2));
  const [one, other] = [new MemoryConsumer(pool), new MemoryConsumer(pool)];
  const [sort, join] = [new Reservation(one, "a sort"), new Reservation(other, "a join")];
  expect(sort.admit(120 * MB, 1)).toBe(true);
  expect(() => join.require(10 * MB)).toThrow("a join needs more memory than the limit of 240 MB leaves");
  sort.free();
  pool.sharers.add(other);
  expect([sort.admit(91 * MB, 1), sort.admit(90 * MB, 1), join.admit(30 * MB, 1)]).toEqual([false, true, true]);
  expect(pool.reservedBytes).toBe(120 * MB);
});

const ROWS = `create table t as select n, n % 2 as half, nullif(n * 7 % 23, 3) as k, nullif(n * 31 % 17, 0) - 8 as v,
  case when n % 5 > 0 then 'w' || n * 13 % 29 end as word, (n * 11 % 19) / 4.0 as price, n * 9000000000000000 as wide
  from generate_series(1, 150) s(n)`;
const BLOCKS = { tuning: { operatorBytes: 300, chunkRows: 16, mergedRuns: 3 } };

const edge = (unit) =>
  fc.oneof(
    fc.constant("current row"),
    fc
      .tuple(fc.constantFrom(0, 1, 3, unit === "rows" ? 40 : 9), fc.constantFrom("preceding", "following"))
      .map((each) => each.join(" ")),
  );
const frame = fc
  .constantFrom("rows", "range", "groups")
  .chain((unit) =>
    fc
      .tuple(
        fc.oneof(fc.constant("unbounded preceding"), edge(unit)),
        fc.oneof(fc.constant("unbounded following"), edge(unit)),
      )
      .map(([start, end]) => `${unit} between ${start} and ${end}`),
  );
const call = fc.constantFrom(
  ..."count(*) count(v) sum(v) sum(wide) avg(price) min(word) max(v) arg_max(n,v) first_value(word) nth_value(v,3)".split(
    " ",
  ),
  ..."median(v) row_number() rank() dense_rank() ntile(7) cume_dist() lag(word) lead(v,30,0) string_agg(word,'')".split(
    " ",
  ),
  ...["last_value(v) ignore nulls", "lag(v, 2) ignore nulls", "count(distinct v)", "var_pop(v)"],
);

test("a window over blocks equals the window in memory", async () => {
  using roomy = await opened({}, ROWS);
  using tight = await opened(BLOCKS, ROWS);
  const by = fc.constantFrom("", "partition by half");
  const order = fc.constantFrom("k", "k desc nulls last", "k nulls first", "half", "n desc", "price");
  const agree = fc.asyncProperty(call, by, order, frame, async (what, partition, key, rows) => {
    const value = `${what} over (${partition} order by ${key} ${rows})`;
    const sql = `select n, ${what.startsWith("var") ? `round(${value}, 6)` : value} from t`;
    const [got, wanted] = [await tight.attempt(sql), await roomy.attempt(sql)];
    expect([got.error?.message, got.results[0]?.lines]).toEqual([wanted.error?.message, wanted.results[0]?.lines]);
  });
  await fc.assert(agree, { ...seeded(120), unbiased: true });
  expect(await notesOn(tight, "select lag(word) over (order by k) from t")).toContain("window by sorted blocks");
});

test.each(["first(word), last(v), arg_min(n, price), median(v)", "string_agg(word, '' order by k, n), mode(k)"])(
  "%s of groups that do not fit equals that of groups that do",
  async (calls) => {
    using roomy = await opened({}, ROWS);
    using tight = await opened(BLOCKS, ROWS);
    for (const sql of [`select ${calls} from t`, `select half, ${calls} from t group by half order by half`]) {
      expect(await tight.lines(sql)).toEqual(await roomy.lines(sql));
      expect(await notesOn(tight, sql)).toContain("aggregate by sorted blocks");
    }
  },
);

const conditions = [
  "a.v = b.half",
  "a.half = b.half and a.k < b.v",
  "a.v between b.k - 2 and b.k",
  "b.price between a.v and a.k",
  "a.k + 1 between b.v and b.price",
  "a.k <= b.n and b.v <= a.v",
  "a.word > b.word and a.word < b.word || '5'",
  "a.wide + 1 > b.wide and a.wide - 9000000000000000 <= b.wide",
  "a.n * a.n = b.n + b.v + a.half or a.n = 1",
];

test.each(conditions)("each kind of join on %s equals trying every pair", async (on) => {
  using roomy = await opened({ tuning: { pageRows: 2 ** 20 } }, ROWS);
  using indexed = await opened({ tuning: { pageRows: 8 } }, ROWS);
  using tight = await opened({ tuning: { ...BLOCKS.tuning, pageRows: 8 } }, ROWS);
  const probe = "(select * from t where n % 4 = 1) a";
  for (const sql of [
    ...["", "left", "full"].map(
      (type) => `select a.n, b.n, b.word from ${probe} ${type} join t b on ${on} order by 1, 2`,
    ),
    ...["", "not"].map((word) => `select n from ${probe} where ${word} exists (select 1 from t b where ${on})`),
    `select n, exists (select 1 from t b where ${on}), (select b.n from t b where (${on}) and b.n = 9) from ${probe}`,
    `select (select b.n from t b where ${on}) from ${probe}`,
  ]) {
    const outcomeIn = async (session) => {
      const { error, results } = await session.attempt(sql);
      return error?.message ?? results[0].lines;
    };
    const wanted = await outcomeIn(roomy);
    expect([await outcomeIn(indexed), await outcomeIn(tight)]).toEqual([wanted, wanted]);
  }
  const sql = `select count(*) from ${probe} left join t b on ${on}`;
  expect((await notesOn(indexed, sql)).includes("range join")).toBe(/[<>]|between/.test(on));
  expect(await notesOn(tight, sql)).toMatch(/ = b/.test(on) ? /in pieces|in partitions/ : /in pieces/);
});

test("temporary tables that do not fit are read, changed, indexed and backed up from their files", async () => {
  using session = await opened(
    { tuning: { ...TINY, segmentRows: 50, segmentBytes: 2 ** 20, temporaryBytes: 0 } },
    ROWS,
  );
  await session.run("create unique index on t (n); update t set v = 100 where n % 10 = 0; delete from t where n > 140");
  await session.run(`select * from t export as csv path='${session.folder.pathOf("t.csv")}'`);
  await session.run(
    `load u from csv path='${session.folder.pathOf("t.csv")}'; backup to '${session.folder.pathOf("database")}'`,
  );
  const sql = "select count(*), count(*) filter (where t.v = 100), max(u.word) from t join u using (n)";
  expect(await session.lines(sql)).toEqual(["140,14,w9"]);
  session.mode.onDisk = true;
  session.reopen();
  expect(await session.lines(sql)).toEqual(["140,14,w9"]);
});

const SERIES = "generate_series(1, 3000000) s(n)";

test.each([
  ["a recursive query", "with recursive r(t) as (select 'ab' union all select t || t from r) select count(*) from r"],
  ["an aggregate that takes all of a group's rows at once", `select mode(n) from ${SERIES}`],
  ["a window's frame", `select max(m) from (select median(n) over () as m from ${SERIES}) w`],
  ["a join", `create table a as select n from ${SERIES}; select * from a, a b limit 1`],
  ["parsing this statement", `select ${"1 + ".repeat(60_000)} 1`],
  [
    "planning this statement",
    `create view v0 as select ${Array.from({ length: 100 }, (_, at) => `1 as a${at}`)};
    ${Array.from({ length: 40 }, (_, at) => `create view v${at + 1} as select x.* from v${at} x, v${at} y`).join(";")}`,
  ],
])("%s that cannot spill names the limit, and gives back what it took", async (user, sql) => {
  using session = await opened({ memoryBytes: 16 * MB });
  const { error } = await session.attempt(sql);
  expect([error?.message, error?.sqlState]).toEqual([
    `${user} needs more memory than the limit of 16 MB leaves`,
    "53200",
  ]);
  expect(session.connection.execution.memory.reservedBytes).toBe(0);
});

test("long computed text is made a few rows at a time", async () => {
  using session = await opened({ memoryBytes: 16 * MB });
  const rows = "(select n, repeat(md5(n::text), 100) || n as t from generate_series(1, 6000) s(n) where n % 3 > 0)";
  const lengths = `select count(*), sum(length(t)), count(*) filter (where right(t, 1) = right(n::text, 1))`;
  await session.run(`create table t as select * from ${rows} r`);
  for (const source of [
    "t",
    `(select * from ${rows} r order by t) r`,
    `(select n, max(t) as t from ${rows} r group by n) r`,
  ])
    expect(await session.lines(`${lengths} from ${source}`)).toEqual(["4000,12815262,4000"]);
});
