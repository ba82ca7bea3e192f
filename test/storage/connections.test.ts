/** Several connections at once, each step in a fixed order: first sharing a `Database`, then with one each. */
import { describe, expect, test } from "bun:test";
import { IN_MEMORY } from "../../src/database";
import { Client, FOLDER, rowsFrom } from "./client";
import { SimulatedFileSystem } from "./simulated-file-system";

const SET_UP = `create table t (id int primary key, amount int); insert into t values ${rowsFrom(1, 100, () => 1)};
  create table other (id int, amount int)`;

const sharing = (client: Client) => [client, new Client(client.database)];
const apart = (files: SimulatedFileSystem) => [Client.on(files), Client.on(files)];

describe.each([
  ["in memory", () => sharing(Client.open(IN_MEMORY))],
  ["to one database", () => sharing(Client.on(new SimulatedFileSystem()))],
  ["to one folder", () => apart(new SimulatedFileSystem())],
])("two connections %s", (_, open) => {
  async function pair() {
    const clients = open();
    await clients[0].run(SET_UP);
    return clients;
  }

  test.each([
    "update t set amount = 5 where id = 1",
    "update t set amount = 5",
    "delete from t where id > 10; vacuum",
    "alter table t drop amount",
    "drop table t",
  ])("a reader keeps its snapshot through: %s", async (sql) => {
    const [writer, reader] = await pair();
    await reader.run("begin; select * from other");
    await writer.run(sql);
    expect(await reader.run("select count(*), sum(amount) from t")).toEqual(["100,100"]);
    await reader.run("commit");
    expect(await reader.contents()).toEqual(await writer.contents());
  });

  test("a reader neither waits for a writer nor sees its changes before the commit", async () => {
    const [writer, reader] = await pair();
    await writer.run("begin; insert into t values (0, 1); insert into other select * from t");
    expect(await reader.run("set lock_timeout = 0; select count(*) from t")).toEqual(["100"]);
    await writer.run("commit");
    expect(await reader.run("select count(*) from other")).toEqual(["101"]);
  });

  test("a second writer waits its turn, and then builds on the first one's commit", async () => {
    const [first, second] = await pair();
    await first.run("begin; update t set amount = 10 where id = 1");
    const waiting = second.run("update t set amount = amount + 1 where id = 1");
    await first.run("update t set amount = amount * 2 where id = 1; commit");
    await waiting;
    expect(await first.run("select amount from t where id = 1")).toEqual(["21"]);
  });

  test("so does one whose query reads the table that the first has changed", async () => {
    const [first, second] = await pair();
    await first.run("begin; update t set amount = 10 where id = 1");
    const waiting = second.run("insert into other select * from t where id = 1");
    await first.run("commit");
    await waiting;
    expect(await first.run("select amount from other")).toEqual(["10"]);
  });

  test("a writer that runs out of patience says so, and can try again", async () => {
    const [first, second] = await pair();
    await first.run("atom_exec");
    const error = await second.errorOf("set lock_timeout = 20; truncate t");
    expect(error?.message).toBe("the database is locked: another writer was still busy after 0.02 s");
    expect(error?.hint).toContain("set lock_timeout");
    await first.run("rollback");
    expect(await second.run("truncate t; select count(*) from t")).toEqual(["0"]);
  });

  test.each([
    "update t set amount = 0 where id = 1",
    "update t set amount = 0 where id <= 5",
    "alter table t rename amount to total",
    "drop table t",
  ])("a transaction that has read cannot write after: %s", async (sql) => {
    const [first, second] = await pair();
    await first.run("begin; select sum(amount) from t");
    await second.run(sql);
    expect((await first.errorOf("insert into other values (1, 100)"))?.message).toBe(
      'could not serialize: another transaction changed "t" after this one read it',
    );
    expect(await second.run("select count(*) from other")).toEqual(["0"]);
  });

  test("but it can after a change to another table, even one that replaces the manifest", async () => {
    const [first, second] = await pair();
    await first.run("delete from t where id = 1; begin; select sum(amount) from t");
    await second.run("insert into other select * from t");
    expect(await first.run("insert into t values (1, 1); commit; select count(*) from t")).toEqual(["100"]);
  });

  test("a temporary table is its connection's own, and is written without the lock", async () => {
    const [first, second] = await pair();
    await first.run("atom_exec");
    await second.run("set lock_timeout = 0; create temporary table mine as select * from t; vacuum mine");
    expect(await second.run("select count(*) from mine")).toEqual(["100"]);
    expect((await first.errorOf("select * from mine"))?.message).toContain('"mine"');
  });
});

test.each([
  ["in memory", () => Client.open(IN_MEMORY)],
  ["to a folder", () => Client.on(new SimulatedFileSystem())],
])("a process's writers %s are served as they came, and one that gives up holds up nobody", async (_, open) => {
  using first = open();
  await first.run("create table t (n int); atom_exec");
  const others = Array.from({ length: 30 }, () => new Client(first.database));
  await others[7].run("set lock_timeout = 5");
  const waiting = others.map((client, index) => client.errorOf(`insert into t values (${index})`));
  expect((await waiting[7])?.message).toStartWith("the database is locked");
  await first.run("commit; insert into t values (30)");
  const expected = Array.from({ length: 31 }, (_, index) => String(index)).toSpliced(7, 1);
  expect(await first.run("select n from t")).toEqual(expected);
});

test("a commit is not seen until its sync has succeeded", async () => {
  const files = new SimulatedFileSystem();
  const [writer, reader] = apart(files);
  await writer.run(SET_UP);
  const { store } = reader.database;
  const seen: (number | undefined)[] = [];
  files.watch = ({ action }) => {
    const snapshot = store.snapshot();
    seen.push(snapshot.get("other")?.nextRowId);
    store.release(snapshot);
    return action === "sync" ? "EIO" : undefined;
  };
  expect((await writer.errorOf("insert into other values (1, 1)"))?.message).toContain("input/output error");
  expect(new Set(seen)).toEqual(new Set([1]));
});

test("a reader whose manifest is replaced while it opens the files starts again", async () => {
  const files = new SimulatedFileSystem();
  const [writer, reader] = apart(files);
  await writer.run(SET_UP);
  // Shows the reader the old manifest once, though the files that it names are gone.
  const handles = [files.open(`${FOLDER}/manifest`, "read")];
  await writer.run("update t set amount = 2");
  const open = files.open.bind(files);
  files.open = (path, mode) => (path.endsWith("manifest") && handles.pop()) || open(path, mode);
  expect(await reader.run("select sum(amount) from t")).toEqual(["200"]);
  expect(handles).toEqual([]);
});
