/** Who may log in, and what each may then do. */
import { expect, test } from "bun:test";
import { existsSync, readFileSync } from "node:fs";
import { Lockout } from "../../src/server/lockout";
import { TemporaryFolder } from "../support/folders";
import { certificateIn, failureOf, serve, valuesOf } from "../support/server";

test("an unknown user fails as a wrong password does, and is locked out alike", async () => {
  await using site = await serve();
  const messagesFor = async (user) => {
    const messages = [];
    for (let turn = 0; turn < 4; turn++) {
      const { code, message } = await failureOf(site.client(user, { password: "wrong" }));
      messages.push(`${code} ${message.replace(user, "USER")}`);
    }
    return messages;
  };
  const known = await messagesFor("reader");
  expect(known.slice(2)).toEqual([
    '28P01 password authentication failed for user "USER"',
    "28000 too many wrong passwords: this user is locked out from this address for 1 minute",
  ]);
  expect(await messagesFor("nobody")).toEqual(known);
  expect((await failureOf(site.client("reader"))).message).toContain("locked out");
  expect(await valuesOf(await site.client("editor"), "select 'in'")).toEqual([["in"]]);
});

test("the lock-out grows with the failures in a row, for one user at one address", () => {
  let now = 0;
  const lockout = new Lockout(() => now);
  const attempt = { user: "a", address: "10.0.0.1", isKnownUser: true, isEncrypted: false };
  const minutesAfter = (failures) => {
    now += lockout.waitMs(attempt);
    for (let turn = 0; turn < failures; turn++) lockout.failed(attempt);
    return lockout.waitMs(attempt) / 60_000;
  };
  expect(minutesAfter(2)).toBe(0);
  lockout.succeeded(attempt);
  expect([2, 1, 1, 1, 1, 1].map(minutesAfter)).toEqual([0, 1, 0, 30, 15 * 24 * 60, Infinity]);
  expect([lockout.waitMs({ ...attempt, user: "b" }), lockout.waitMs({ ...attempt, address: "10.0.0.2" })]).toEqual([
    0, 0,
  ]);
});

test("a client's immediate retry without TLS is not a second failure", () => {
  const lockout = new Lockout(() => 1);
  const attempt = { user: "a", address: "10.0.0.1", isKnownUser: true, isEncrypted: false };
  const waits = [true, false, true, false, false].map((isEncrypted) => {
    lockout.failed({ ...attempt, isEncrypted });
    return lockout.waitMs(attempt);
  });
  expect(waits).toEqual([0, 0, 0, 0, 60_000]);
});

const NEEDS = {
  "select 1": [],
  "begin immediate; set lock_timeout = 5; commit": [],
  "select * from t": ["read"],
  "select * from v": ["read"],
  "select (select max(a) from t)": ["read"],
  "show tables": ["read"],
  "describe t": ["read"],
  "rows_of t": ["read"],
  "select * from pg_class": ["read"],
  "explain delete from t": ["read"],
  "insert into t values (2)": ["write"],
  "insert into t select a + 9 from t": ["read", "write"],
  "insert into t values (1) on conflict (a) do update set a = a": ["read", "write"],
  "update t set a = 7": ["write"],
  "update t set a = a + 1": ["read", "write"],
  "with n as (select 1) delete from t": ["write"],
  "delete from t where a = 1": ["read", "write"],
  "truncate t": ["write"],
  "sync t from select 1": ["read", "write"],
  "update t join v on true set a = 7": ["read", "write"],
  "select * from information_schema.column_usage": ["read"],
  desc: ["read"],
  "create col_type c as text": ["alter"],
  "select 5 into t": ["write"],
  "select 5 into u": ["write", "alter"],
  "create table u (a int)": ["alter"],
  "create temporary table u (a int)": ["alter"],
  "create table u as select * from t": ["read", "alter"],
  "create index on t (a)": ["alter"],
  "alter table t add b int": ["alter"],
  "alter table t add c = {1 / a}": ["read", "alter"],
  "alter table t alter column a type text": ["read", "alter"],
  "reorder table t by a": ["alter"],
  "vacuum t": ["alter"],
  "drop view v": ["alter"],
  "select * from 'IN'": ["files"],
  "insert into t select * from file('IN')": ["write", "files"],
  "describe 'IN'": ["files"],
  "select * from filed": ["read", "files"],
  "select 1 export as csv path='OUT'": ["files"],
  "import t from csv path='IN'": ["write", "files"],
  "load u from csv path='IN'": ["write", "alter", "files"],
  "exec 'IN.sql'": ["files"],
  "backup to 'OUT'": ["read", "files"],
};

const GRANTS = {
  guest: [],
  reader: ["read"],
  writer: ["write"],
  builder: ["alter"],
  editor: ["read", "write"],
  admin: ["read", "write", "alter"],
};

test.each(Object.entries(GRANTS))(
  "a %s can run just the statements that need no more than it has",
  async (user, grants) => {
    await using site = await serve();
    const [input, output] = [site.folder.write("in.csv", "a\n8\n"), site.folder.pathOf("out")];
    const [owner, client] = [await site.client(), await site.client(user)];
    await owner.query(`create table t (a int primary key); insert into t values (1);
    create view v as select * from t; create view filed as select * from '${input}'`);
    for (const [written, needs] of Object.entries(NEEDS)) {
      const sql = written.replace("IN", input).replace("OUT", output);
      const outcome = await client.query(`${sql}; rollback`).then(
        () => "allowed",
        ({ code, message }) => `${code} ${message.slice(0, 17)}`,
      );
      expect(outcome, sql).toBe(needs.every((each) => grants.includes(each)) ? "allowed" : "42501 permission denied");
    }
    expect(existsSync(output)).toBe(false);
  },
);

test("a statement is checked when it is only described, and a reader cannot hold up the writers", async () => {
  await using site = await serve();
  const [owner, reader, guest] = [await site.client(), await site.client("reader"), await site.client("guest")];
  await owner.query("create table t (a int)");
  expect((await failureOf(guest.query("select * from t where a = $1", [1]))).message).toBe(
    'permission denied: reading a table needs "read"',
  );
  await reader.query("begin immediate");
  expect((await owner.query("set lock_timeout = 0; insert into t values (1)"))[1].rowCount).toBe(1);
});

test("with files, statements use the server's", async () => {
  await using site = await serve();
  const [client, path] = [await site.client(), site.folder.pathOf("out.csv")];
  await client.query("select 1 as a export as csv path=$1", [path]);
  expect((await client.query("load t from csv path=$1", [path])).rowCount).toBe(1);
});

test("TLS is offered with a certificate, and can be required", async () => {
  using folder = new TemporaryFolder();
  const { path, lines } = certificateIn(folder);
  const ssl = { ca: readFileSync(path) };
  await using site = await serve(`${lines}\ntls_required = true`);
  const rows = await valuesOf(
    await site.client("guest", { ssl }),
    "select repeat('x', 100) from generate_series(1, 50000)",
  );
  expect(rows).toHaveLength(50_000);
  expect((await failureOf(site.client())).message).toBe("this server takes only connections over TLS");
  await using plain = await serve();
  expect((await failureOf(plain.client("guest", { ssl }))).message).toContain("does not support SSL");
});

test("no error shows a stored value to a user who may not read it", async () => {
  await using site = await serve();
  const [owner, builder, writer] = [await site.client(), await site.client("builder"), await site.client("writer")];
  await owner.query(
    "create table pay (k int, s text, unique (k, s)); insert into pay values (1, 'secret'), (2, 'secret')",
  );
  expect((await failureOf(builder.query("reorder table pay by cast(s as int)"))).message).toContain('needs "read"');
  await builder.query("reorder table pay by s, k desc");
  expect((await failureOf(builder.query("create unique index on pay (s)"))).message).toBe(
    'duplicate value in the unique column "s" of "pay"',
  );
  const { code, message } = await failureOf(writer.query("update pay set k = 1"));
  expect([code, message.includes("secret")]).toEqual(["23505", false]);
  await writer.query("set dialect = 'sct'");
  expect((await failureOf(writer.query(`delete from pay where "s" like 's%'`))).message).toContain('needs "read"');
});
