/** `explain analyze` says what each operator really did. */
import { expect, test } from "bun:test";
import { Session } from "../support/session";

async function notesOn(tuning, sql) {
  using session = new Session({ onDisk: true, options: { threads: 1, tuning: { chunkRows: 512, ...tuning } } });
  await session.run(
    "create table t as select i, i % 7 as k, i * 1000000007 as wide, 'v' + x2str(i % 5) as s from range(4096) r(i)",
  );
  return (await session.values(`explain analyze ${sql}`))
    .map(([line]) => line.split(/ms\] */)[1] ?? "")
    .filter(Boolean);
}

test.each([
  [
    "select i from t where i < 600 and upper(s) = 'V1'",
    {},
    ["SIMD range filter; once for each dictionary entry", "table scan; zone maps skipped 6 chunks"],
  ],
  ["select k, count(*) from t group by k", {}, ["perfect hash aggregate", "table scan"]],
  ["select wide, count(*) from t group by wide", {}, ["hash aggregate", "table scan"]],
  ["select median(i) from t", {}, ["holistic aggregate", "table scan"]],
  ["select sum(i) over (partition by k) from t", {}, ["window in memory", "table scan"]],
  [
    "select sum(i) over (partition by wide) from t",
    { partitionGroups: 64 },
    ["window in memory, by hashed partitions", "table scan"],
  ],
  ["select i from t order by k limit 3", {}, ["top-N", "table scan"]],
  [
    "select i from t order by k limit 3000",
    {},
    ["a whole sort, since the kept rows are a large share of the input or of memory; sort in memory", "table scan"],
  ],
  ["select 1 from t a join t b using (wide)", {}, ["hash join", "table scan", "table scan"]],
  [
    "select 1 from t a join t b on a.i < b.i and b.i < 0",
    {},
    ["the build side was empty", "table scan; zone maps skipped 8 chunks"],
  ],
])("%s", async (sql, tuning, notes) => {
  expect(await notesOn(tuning, sql)).toEqual(notes);
});

test("a spill is charged to the operator that made it", async () => {
  const [sort, scan] = await notesOn({ operatorBytes: 8192 }, "select i from t order by k");
  expect([sort.replace(/[\d,]+/, "N"), scan]).toEqual(["external merge sort; spilled N kilobytes", "table scan"]);
});

test("an algorithm that the input does not suit is not reported as used", async () => {
  const [group] = await notesOn({ partitionGroups: 64 }, "select distinct i from t where i < 40");
  expect(group).toStartWith("bitmap distinct");
  const [declined] = await notesOn({ partitionGroups: 1024 }, "select distinct i from t where i < 40");
  expect(declined).toStartWith("the input did not suit a bitmap distinct; ");
});

test("a small left side filters the rows that are grouped ahead of its join", async () => {
  using session = new Session({ onDisk: true, options: { threads: 1 } });
  await session.run("create table t as select i % 101 as n from range(140000) r(i)");
  await session.run("create table k as select i as id from range(4) r(i)");
  const plan = (await session.values("explain analyze select count(*) from k left join t on t.n = k.id")).join("\n");
  expect(plan).toContain("left side first");
  expect(plan).toMatch(/scan t .*runtime filter/);
});

test("a row that is sought by its key is reported as a point query, with each operator's own rows", async () => {
  using session = new Session();
  await session.run("create table t (id int primary key, n int); insert into t values (1, 10), (2, 20)");
  const notesWhere = async (condition) =>
    (await session.values(`explain analyze select n from t where ${condition}`))
      .slice(0, -1)
      .map(([line]) => line.replace(/.*\[(\d+) rows?, .* ms\] */, "$1 "));
  expect(await notesWhere("id = 2")).toEqual(["1 point query", "1 point query, by a unique key"]);
  expect(await notesWhere("id = 2 and n = 0")).toEqual(["0 point query", "1 point query, by a unique key"]);
  expect(await notesWhere("id = 3")).toEqual(["0 point query", "0 point query, by a unique key"]);
  expect((await notesWhere("n = 20")).at(-1)).toBe("2 table scan");
});

test.each([
  ["select n from t where id = (select max(id) + 2000 from few)", ["2003"]],
  ["select sum(n) from t where id in (select id from few)", ["6"]],
  ["select sum(n) from t join few using (id)", ["6"]],
])("values that are known only as it runs are sought in an index: %s", async (sql, lines) => {
  using session = new Session({ onDisk: true, options: { threads: 1 } });
  await session.run(`create table t (id int primary key, n int); create table few as select i as id from range(4) r(i);
    insert into t select i * 7919 % 100003, i * 7919 % 100003 from range(100003) r(i)`);
  expect(`${await session.lines(`explain analyze ${sql}`)}`).toContain("sought in the index on (id)");
  expect(await session.lines(sql)).toEqual(lines);
});

test("the sets of a cube are rolled up from one reading of their table", async () => {
  const notes = await notesOn({}, "select k, s, sum(i) from t group by cube (k, s)");
  expect(notes.filter((note) => note === "table scan")).toHaveLength(1);
});

test("a recursion of one row at a time runs no pipeline for its step", async () => {
  const notes = await notesOn(
    {},
    "with recursive r (n) as (select 1 union all select n + 1 from r where n < 50) select * from r",
  );
  expect(notes).toContain("point query");
});
