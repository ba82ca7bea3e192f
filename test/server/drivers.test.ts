/** The protocol as two real drivers use it: `pg` in text, and Bun's own with described statements and binary. */

import { expect, test } from "bun:test";
import { SQL } from "bun";
import { failureOf, PASSWORD, serve, valuesOf } from "../support/server";

const EVERY_TYPE = `create table t (b boolean, s smallint, i int, l bigint, u ubigint, n decimal(9,2), f float, d double,
  x text, day date, clock time, moment timestamp, span interval)`;
const RAW = { types: { getTypeParser: () => String } };

test("every type goes in as a parameter and comes out in PostgreSQL's text", async () => {
  await using site = await serve();
  const client = await site.client("owner", RAW);
  await client.query(EVERY_TYPE);
  const given = [
    "t",
    "-7",
    "70000",
    "9007199254740993",
    "18446744073709551615",
    "-12.50",
    "0.1",
    "-Infinity",
    "é'; drop table t; --",
    "2024-02-29",
    "18:59:31.5",
    "1969-12-31 23:59:59.000001",
    "-1 year -2 mons +3 days 04:05:06",
  ];
  const insert = `insert into t values (${given.map((_, index) => `$${index + 1}`)})`;
  await client.query(insert, given);
  await client.query(insert, Array(given.length).fill(null));
  const { rows, fields } = await client.query({ text: "select * from t", rowMode: "array" });
  expect(rows).toEqual([given, Array(given.length).fill(null)]);
  expect(fields.map(({ dataTypeID }) => dataTypeID)).toEqual([
    16, 21, 23, 20, 1700, 1700, 700, 701, 25, 1082, 1083, 1114, 1186,
  ]);
});

test.each([
  ["select $1 + 1", ["41"], "42"],
  ["select 2.50 * $1", ["0.125"], "0.31250"],
  ["select count(*) from generate_series(1, 9) as s (n) where n > $1", ["7.5"], "2"],
  ["select count(*) from (select * from generate_series(1, 9) limit $1 offset $2)", [3, 7], "2"],
  ["select $1", ["007"], "007"],
  ["select $1::int in (1, $2)", [5, 5], "t"],
  ["select coalesce($1, 1.5)", [null], "1.5"],
  ["select 'abc' like $1 || '%'", ["a"], "t"],
  ["select sqrt($1)", [6.25], "2.5"],
  ["select date '2024-02-29' = $1", ["2024-02-29T00:00:00.000+09:00"], "t"],
  ["select date '2024-02-29' < $1", ["2024-02-29 10:00"], "t"],
  ["select 0.1::float = $1", ["0.1"], "t"],
  ["select timestamp '2024-02-29 01:02:03' = $1", ["2024-02-29 01:02:03-05"], "t"],
  ["select date_part($1, date '2024-02-29')", ["month"], "2"],
  ["select case when $1 then 'yes' end", [true], "yes"],
])("a parameter takes its type from its place: %s", async (sql, values, expected) => {
  await using site = await serve();
  expect(await valuesOf(await site.client("guest", RAW), sql, values)).toEqual([[expected]]);
});

test.each([
  ["select nope from t", "42703", 'there is no column "nope"'],
  ["select * from nope", "42P01", 'there is no table "nope"'],
  ["select nope(1)", "42883", 'there is no function "nope"'],
  ["selec 1", "42601", "syntax error"],
  ["create table t (a int)", "42P07", "already exists"],
  ["insert into t values (1)", "23505", "duplicate value 1"],
  ["insert into t values (null)", "23502", "cannot hold NULL"],
  ["select 'x'::int", "22P02", 'cannot convert "x"'],
  ["select 9223372036854775807 + id from t", "22003", "overflow"],
  ["select $1", "42P02", "no value was given for $1"],
  ["begin read only; delete from t", "25006", "read only"],
  ["savepoint a", "0A000", "a savepoint is not supported"],
  ["set client_encoding = 'latin1'", "0A000", "can only be UTF8"],
])("%s has the SQLSTATE %s", async (sql, code, message) => {
  await using site = await serve();
  const client = await site.client();
  await client.query("create table t (id int primary key); insert into t values (1)");
  expect(await failureOf(client.query(sql))).toMatchObject({ code, message: expect.stringContaining(message) });
  await client.query("rollback");
  expect(await valuesOf(client, "select id from t")).toEqual([[1]]);
});

test("an error has its position in characters, and its hint", async () => {
  await using site = await serve();
  const error = await failureOf((await site.client()).query("select '😀';\nselect lenght('a')"));
  expect(error).toMatchObject({ position: "20", hint: "did you mean length?" });
});

test("parameters that do not fit are refused, and are never stored as part of a definition", async () => {
  await using site = await serve();
  const client = await site.client();
  const messageOf = async (sql, values) => (await failureOf(client.query(sql, values))).message;
  expect(await messageOf("select 1 + $1", ["x"])).toBe('the value of $1, "x", does not fit the type bigint');
  expect(await messageOf("select $1, $2", [1])).toBe("the statement has 2 parameters, and was given 1");
  expect(await messageOf("select $1; select 2", [1])).toContain("only one statement");
  expect(await messageOf("create view v as select $1", [1])).toContain("cannot hold a parameter");
});

test("the statements of one query commit together, and a failed transaction refuses more", async () => {
  await using site = await serve();
  const client = await site.client();
  await client.query("create table t (a int)");
  await failureOf(client.query("insert into t values (1); select nope"));
  await failureOf(client.query("insert into t values (2); commit; insert into t values (3); select nope"));
  await failureOf(client.query("insert into t values (4); begin; insert into t values (5); select nope"));
  expect((await failureOf(client.query("select 1"))).code).toBe("25P02");
  expect((await failureOf(client.query("select $1", [1]))).code).toBe("25P02");
  expect((await client.query("commit")).command).toBe("ROLLBACK");
  expect(await valuesOf(client, "select a from t")).toEqual([[2]]);
});

test("each statement has its tag, and a warning is a notice", async () => {
  await using site = await serve();
  const [client, notices] = [await site.client(), []];
  client.on("notice", ({ message }) => notices.push(message));
  const results = await client.query(
    "create table t as select 1 as a; insert into t values (2), (3); update t set a = 0; delete from t; drop table t",
  );
  expect(results.map(({ command, rowCount }) => `${command} ${rowCount}`)).toEqual([
    "SELECT 1",
    "INSERT 2",
    "UPDATE 3",
    "DELETE 3",
    "DROP null",
  ]);
  expect((await client.query(" -- nothing")).command).toBeNull();
  await client.query("rollback");
  expect(notices).toEqual(["there is no transaction to roll back"]);
});

test("a named statement is planned for the table as it is, and can be deallocated", async () => {
  await using site = await serve();
  const client = await site.client();
  const query = { name: "rows", text: "select * from t where a = $1", values: [1] };
  await client.query("create table t as select 1 as a");
  expect((await client.query(query)).rows).toEqual([{ a: "1" }]);
  await client.query("alter table t add b int default 5");
  expect((await client.query(query)).rows).toEqual([{ a: "1", b: 5 }]);
  await client.query("deallocate rows");
  expect((await failureOf(client.query(query))).code).toBe("26000");
});

test("a portal gives its rows a few at a time", async () => {
  await using site = await serve();
  const { rows } = await (await site.client()).query({
    text: "select * from generate_series(1, $1)",
    values: [70_000],
    rows: 999,
    rowMode: "array",
  });
  expect(rows.map(Number)).toEqual(Array.from({ length: 70_000 }, (_, index) => index + 1));
});

test("settings come from the start-up message, and from set", async () => {
  await using site = await serve();
  const client = await site.client("reader", { application_name: "shop", options: "-c lock_timeout=2s" });
  const shown = async (name) => (await valuesOf(client, `show ${name}`))[0][0];
  expect([await shown("application_name"), await shown("lock_timeout"), await shown("dialect")]).toEqual([
    "shop",
    "2000",
    "sql",
  ]);
  await client.query("set application_name to 'till'; set time zone 'Europe/Oslo'; set search_path = a, b");
  expect([await shown("application_name"), await shown("time zone"), await shown("search_path")]).toEqual([
    "till",
    "Europe/Oslo",
    "a, b",
  ]);
  await client.query("discard all");
  expect(await shown("application_name")).toBe("shop");
  expect(await valuesOf(client, "select left(pg_catalog.version(), 15), current_user")).toEqual([
    ["PostgreSQL 15.0", "reader"],
  ]);
});

test("Bun.sql stores and reads every type, in transactions and side by side", async () => {
  await using site = await serve();
  await using sql = new SQL({
    hostname: site.host,
    port: site.port,
    username: "owner",
    password: PASSWORD,
    max: 4,
    bigint: true,
  });
  await sql.unsafe(EVERY_TYPE);
  const moment = new Date("1999-12-31T23:59:59.123Z");
  const row = { b: true, s: -7, i: 70_000, l: 2n ** 53n + 1n, n: "-12.50", f: 0.5, d: 0.1, x: "é'", moment };
  await sql`insert into t ${sql(row)}`;
  expect([...(await sql`select b, s, i, l, n, f, d, x, moment from t where i = ${70_000} and x = ${"é'"}`)]).toEqual([
    row,
  ]);

  const failing = sql.begin(async (transaction) => {
    await transaction`delete from t`;
    await transaction`select nope`;
  });
  expect((await failureOf(failing)).errno).toBe("42703");
  await Promise.all(Array.from({ length: 40 }, () => sql`update t set i = i + ${1}`));
  expect([...(await sql`select i from t`.values())]).toEqual([[70_040]]);
});

test("planning an insert for its parameters is no read, so it waits its turn and succeeds", async () => {
  await using site = await serve();
  const [first, second] = [await site.client(), await site.client()];
  await first.query("create table log (n int); commit; begin; insert into log values (1)");
  await second.query("begin");
  const waiting = second.query("insert into log values ($1)", [2]);
  await Bun.sleep(30);
  await first.query("commit");
  await waiting;
  await second.query("commit");
  expect(await valuesOf(first, "select n from log order by n")).toEqual([[1], [2]]);
});
