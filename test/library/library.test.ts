/** The library, imported by the package's name. */
import { expect, test } from "bun:test";
import { Database, SctError } from "sctdb";
import { PROJECT_ROOT, readProjectFile, TemporaryFolder } from "../support/folders";
import { failureOf } from "../support/server";

test("values go in as parameters and come out as JavaScript's", async () => {
  await using database = new Database(":memory:", { dialect: "sql" });
  await database.query(
    "create table t (ok boolean, n bigint, price decimal(9,2), share double, name text, day date, at timestamp)",
  );
  const insert = "insert into t values ($1, $2, $3, $4, $5, $6, $7)";
  const at = new Date("2024-02-29T01:02:03.004Z");
  expect(
    (await database.query(insert, [true, 2n ** 60n, "2.5", 0.1, "'); drop table t; --", "2024-02-29", at])).count,
  ).toBe(1);
  await database.query(insert, [null, 7, 1.25, Number.NaN, "", null, null]);
  const result = await database.query("select * from t");
  expect(result.rows).toEqual([
    {
      ok: true,
      n: 2n ** 60n,
      price: "2.50",
      share: 0.1,
      name: "'); drop table t; --",
      day: "2024-02-29",
      at: "2024-02-29 01:02:03.004",
    },
    { ok: null, n: 7, price: "1.25", share: null, name: "", day: null, at: null },
  ]);
  expect(result.columns[2]).toEqual({ name: "price", type: "decimal(9,2)" });
  expect(result.column("n")).toEqual({ values: BigInt64Array.of(2n ** 60n, 7n), nulls: null });
  expect(result.column(3)).toEqual({ values: Float64Array.of(0.1, 0), nulls: Uint8Array.of(0, 1) });
  expect(result.column("day").values).toEqual(["2024-02-29", ""]);
});

test.each([
  ["select $1, $2", [1], "the statement has 2 parameters, and was given 1"],
  ["select $1", [], "no value was given for $1"],
  ["select $1", [undefined], "the value of $1 is not null, a boolean"],
  ["select $1", [new Date(Number.NaN)], "a valid Date"],
  ["select $1; select 2", [1], "only one statement"],
  ["select nope", [], 'there is no column "nope"'],
])("%s with %p is refused", async (sql, parameters, message) => {
  await using database = new Database(":memory:");
  const error = await failureOf(database.query(sql, parameters));
  expect([error instanceof SctError, error.message]).toEqual([true, expect.stringContaining(message)]);
});

test("no column is lost to a repeated name, and warnings are kept", async () => {
  await using database = new Database(":memory:");
  const result = await database.query('select a, "a" as a from (select 1 as a)');
  expect(() => result.rows).toThrow('two columns are named "a"');
  expect(result.arrays()).toEqual([[1, "a"]]);
  expect(result.warnings[0].message).toContain("is text here");
});

test("a transaction commits whole or not at all, even if its error is caught, and waits for the others", async () => {
  using folder = new TemporaryFolder();
  await using database = new Database(folder.pathOf("database"));
  await database.query("create table t as select 0 as n");
  const add = () =>
    database.transaction(async (connection) => {
      const [{ n }] = (await connection.query("select n from t")).rows;
      await connection.query("update t set n = $1", [n + 1]);
      return n;
    });
  expect((await Promise.all([add(), add(), add()])).sort()).toEqual([0, 1, 2]);
  const throwing = database.transaction((each) =>
    each.query("delete from t").then(() => Promise.reject(new Error("mine"))),
  );
  expect((await failureOf(throwing)).message).toBe("mine");
  const swallowing = database.transaction((each) => each.query("delete from t; select nope").catch(() => {}));
  expect((await failureOf(swallowing)).sqlState).toBe("25P02");
  expect((await database.query("select n from t")).rows).toEqual([{ n: 3 }]);
});

test("a stream can be left early, or have other statements run within it", async () => {
  await using database = new Database(":memory:");
  for await (const part of database.stream("select * from generate_series(1, 60000000000)")) {
    expect(part.column(0).values[0]).toBe(1n);
    break;
  }
  await database.query("create table counts (n int)");
  for await (const part of database.stream("select * from generate_series(1, $1)", [150_000]))
    await database.query("insert into counts values ($1)", [part.count]);
  expect((await database.query("select sum(n) as n from counts")).rows).toEqual([{ n: 150_000 }]);
});

test("a statement can be interrupted, and closing waits for those that were started", async () => {
  const database = new Database(":memory:");
  const connection = database.connect();
  const endless = failureOf(
    connection.query("select count(*) from generate_series(1, 60000000000) as s (n) where n % 7 = 9"),
  );
  await database.query("select count(*) from generate_series(1, 1000000)");
  connection.interrupt();
  expect((await endless).kind).toBe("interrupted");
  const last = database.query("select 1 as a");
  await database.close();
  expect((await last).rows).toEqual([{ a: 1 }]);
  expect((await failureOf(database.query("select 1"))).message).toBe("the connection is closed");
});

test("the manual's program prints what it says", () => {
  using folder = new TemporaryFolder();
  const [, code] = /```ts\n(.*?)```/s.exec(readProjectFile("docs/guide/library.md"));
  const path = folder.write("example.ts", code.replace('"sctdb"', `"${PROJECT_ROOT}/src/library"`));
  const { stdout, stderr } = Bun.spawnSync([process.execPath, path], { cwd: folder.path });
  expect(`${stdout}${stderr}`).toBe([...code.matchAll(/console\.log.*\/\/ (.*\n)/g)].map(([, line]) => line).join(""));
});

test("calls that a failed transaction's work makes later do not commit alone", async () => {
  await using database = new Database(":memory:");
  await database.query("create table t (n int)");
  const late = [];
  const work = async (connection) => {
    late.push(failureOf(connection.query("select 1").then(() => connection.query("insert into t values (1)"))));
    throw new Error("mine");
  };
  expect((await failureOf(database.transaction(work))).message).toBe("mine");
  expect((await late[0]).message).toBe("the transaction has ended");
  expect((await database.query("select * from t")).count).toBe(0);
});

test("a connection's transactions take turns, and closing waits for them", async () => {
  const database = new Database(":memory:");
  const connection = database.connect();
  const misused = await failureOf(connection.transaction(() => connection.query("select 1")));
  expect(misused.message).toContain("use the connection that its work was given");
  const counts = [connection, connection, database].map((each, index) =>
    each.transaction(async (lent) => (await lent.query(`create table t${index} as select 1 as n`)).count),
  );
  await database.close();
  expect(await Promise.all(counts)).toEqual([1, 1, 1]);
});

test("arguments of the wrong kind get our errors", async () => {
  await using database = new Database(":memory:");
  expect((await failureOf(database.query("select $1", "x"))).message).toContain("its parameters as an array");
  expect(() => new Database()).toThrow("needs the path of a folder");
});
