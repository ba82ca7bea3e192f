/** `partition_by=` writes folders that DuckDB reads, and replaces nothing but an earlier export. */
import { expect, test } from "bun:test";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { Session } from "../support/session";

const duck = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
const ask = async (sql: string) => (await duck.runAndReadAll(sql)).getRows();

/** The text of every file, by its path. */
function contents(root: string): Record<string, string> {
  const files = readdirSync(root, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map(({ parentPath, name }) => join(parentPath, name));
  return Object.fromEntries(paths.map((path) => [relative(root, path), readFileSync(path, "utf8")]));
}

const KEYS = [null, "", "NULL", "null", "__HIVE_DEFAULT_PARTITION__", "../x", "..", "a=b c%41", "é😀", "plain"];

test.each(["csv", "tsv", "jsonl", "json", "parquet"])("DuckDB reads any keys back from %s", async (format) => {
  using session = new Session();
  const path = session.folder.pathOf("parts");
  const rows = KEYS.map((key, index) => `(${index}, ${key === null ? "null" : `'${key}'`}, ${index % 2}, 'x')`);
  await session.run(`create table t (n int, k text, odd int, s text); insert into t values ${rows};
    select * from t export as ${format} path='${path}/' partition_by='ODD, k'`);
  const read = await ask(`select k, odd::int from '${path}/*/*/data.${format}' order by n`);
  expect(read).toEqual(KEYS.map((key, index) => [key, index % 2]));
});

test("names are encoded, and the files have the other columns and the format's options", async () => {
  using session = new Session();
  const path = session.folder.pathOf("parts");
  await session.run(`select 1.5 as x, 'NULL' as [a/b], 'é ' as c, null as d
    export as csv path='${path}' partition_by='a/b,c,d' decimal=',' split by ';'`);
  expect(contents(path)).toEqual({ "a%2Fb=%4EULL/c=%C3%A9%20/d=__HIVE_DEFAULT_PARTITION__/data.csv": "x\n1,5\n" });
});

test("rows keep their order within a partition, on threads and through a sort that spills", async () => {
  const tuning = { parallelRows: 1, chunkRows: 500, operatorBytes: 64 * 1024 };
  using session = new Session({ onDisk: false, options: { threads: 2, tuning } });
  const path = session.folder.pathOf("parts");
  await session.run(`create table t as select seq(30000) as n; set dialect = 'sql';
    select n, n % 7 as k, n % 7 as same from t order by n desc export as csv path='${path}' partition_by='k' header=false`);
  const numbers = (await session.lines("select n from t order by n desc")).map(Number);
  const text = (key: number) => numbers.flatMap((n) => (n % 7 === key ? `${n},${key}\n` : [])).join("");
  expect(contents(path)).toEqual(Object.fromEntries([0, 1, 2, 3, 4, 5, 6].map((k) => [`k=${k}/data.csv`, text(k)])));
});

test("a column may be both a key and, under another name, in the files", async () => {
  using session = new Session();
  const path = session.folder.pathOf("parts");
  await session.run(`create table t (n int); insert into t values (2), (1);
    select n as a, n as b, n from t export as csv path='${path}' partition_by='a, b'`);
  expect(contents(path)).toEqual({ "a=1/b=1/data.csv": "n\n1\n", "a=2/b=2/data.csv": "n\n2\n" });
});

test("nanoseconds in a late partition give every file the same type", async () => {
  using session = new Session();
  const path = session.folder.pathOf("parts");
  await session.run(`create table t (k int, at timestamp);
    insert into t values (1, '2024-01-01 00:00:00'), (2, '2024-01-01 00:00:00.000000001');
    select * from t export as parquet path='${path}' partition_by='k'`);
  for (const key of [1, 2])
    expect(await ask(`select typeof("at") from '${path}/k=${key}/data.parquet'`)).toEqual([["TIMESTAMP_NS"]]);
});

test("an earlier export is replaced whole, even by an empty result or by its own rows", async () => {
  using session = new Session();
  const path = session.folder.pathOf("out/parts");
  mkdirSync(path, { recursive: true });
  await session.run(`select 1 as a, 2 as b, 3 as c export as json path='${path}' partition_by='a, b'`);
  await session.run(`select c, 4 as d from '${path}/a=1/b=2/data.json' export as csv path='${path}' partition_by='c'`);
  expect(contents(dirname(path))).toEqual({ "parts/c=3/data.csv": "d\n4\n" });
  await session.run(`select 1 as a, 2 as b where false export as csv path='${path}' partition_by='a'`);
  expect(readdirSync(dirname(path), { recursive: true })).toEqual(["parts"]);
});

test.each([
  ["notes.txt", "notes.txt"],
  ["data.csv", "data.csv"],
  ["a=1/mine.csv", "a=1/mine.csv"],
  ["mine/data.csv", "mine"],
  ["a=1/b=2/data.csv", "a=1/data.csv"],
])("a folder with %s is left alone", async (name, named) => {
  using session = new Session();
  const path = session.folder.pathOf("parts");
  const statement = `select 1 as a, 2 as b export as csv path='${path}' partition_by='a'`;
  await session.run(statement);
  mkdirSync(dirname(join(path, name)), { recursive: true });
  writeFileSync(join(path, name), "mine");
  await expect(session.run(statement)).rejects.toThrow(`holds "${named}", which no export has written`);
  expect(contents(path)).toEqual({ "a=1/data.csv": "b\n2\n", [name]: "mine" });
});

test("a link to a folder is followed, and a file is left alone", async () => {
  using session = new Session();
  const [real, link] = ["real", "link"].map((name) => session.folder.pathOf(name));
  const exportTo = (path: string) => session.run(`select 1 as a, 2 as b export as csv path='${path}' partition_by='a'`);
  mkdirSync(real);
  symlinkSync(real, link);
  await exportTo(link);
  await expect(exportTo(join(real, "a=1/data.csv"))).rejects.toThrow("is not a folder");
  expect(contents(real)).toEqual({ "a=1/data.csv": "b\n2\n" });
});

test.each([
  ["csv", "nope", 'there is no column "nope"'],
  ["csv", "a,", "partition_by must list columns"],
  ["csv", "a, A", 'partition_by names "a" twice'],
  ["csv", "a, b", "partition_by names every column"],
  ["csv", "b", "is longer than the limit of 255 bytes"],
  ["xlsx", "a", 'there is no option "partition_by"'],
])("%s by '%s' is an error that changes nothing", async (format, keys, message) => {
  using session = new Session();
  const path = session.folder.pathOf("out/parts");
  mkdirSync(dirname(path));
  await session.run(`create table t (a int, b text); insert into t values (1, 'x'), (2, '${"é".repeat(43)}');
    select 0 as a, 0 as b export as csv path='${path}' partition_by='a'`);
  const failing = session.run(`select * from t export as ${format} path='${path}' partition_by='${keys}'`);
  await expect(failing).rejects.toThrow(message);
  expect(contents(dirname(path))).toEqual({ "parts/a=0/data.csv": "b\n0\n" });
});

test("too many partitions are refused", async () => {
  using session = new Session();
  await session.run("create table t as select seq(100001) as n");
  const failing = session.run(
    `select n, 1 as m from t export as csv path='${session.folder.pathOf("parts")}' partition_by='n'`,
  );
  await expect(failing).rejects.toThrow("more than the limit of 100,000 partitions");
});
