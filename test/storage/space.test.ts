/** What changes cost, counted in steps and bytes and never in time, and how their space comes back. */
import { expect, test } from "bun:test";
import { Client, FOLDER, rowsFrom } from "./client";
import { SimulatedFileSystem } from "./simulated-file-system";

const noise = (id: number) => `'${Bun.hash(String(id))}'`;

async function filled(rows: number, tuning = {}) {
  const files = new SimulatedFileSystem();
  const client = Client.on(files, { tuning });
  await client.run(`create table t (id int primary key, note text); insert into t values ${rowsFrom(1, rows, noise)}`);
  const sizeBytes = () =>
    files.list(FOLDER).reduce((sum, name) => sum + files.contentsOf(`${FOLDER}/${name}`).length, 0);
  return { files, client, sizeBytes };
}

test.each(["insert into t values (0, 'new')", "update t set note = 'new' where id = 7", "delete from t where id = 7"])(
  "one log record and one sync, whatever the table's size: %s",
  async (sql) => {
    const growths: number[] = [];
    for (const rows of [10, 5000]) {
      const { files, client, sizeBytes } = await filled(rows);
      const [before, steps]: [number, string[]] = [sizeBytes(), []];
      files.watch = ({ action, path }) => void steps.push(`${action} ${path.split(/[./]/).pop()}`);
      await client.run(sql);
      expect(steps).toEqual(["create queue", "write log", "sync log", "write log"]);
      growths.push(sizeBytes() - before);
    }
    expect(growths[1]).toBe(growths[0]);
  },
);

test("a long transaction of single inserts writes nothing until it commits, and then one segment and its index", async () => {
  const { files, client } = await filled(1, { logBytes: 10_000 });
  const written: string[] = [];
  files.watch = ({ action, path }) => void (action === "write" && written.push(path.split(".").pop() ?? ""));
  await client.run("begin");
  for (let id = 2; id <= 3000; id++) await client.run(`insert into t values (${id}, 'x')`);
  expect(written).toEqual([]);
  await client.run("commit");
  expect(written).toEqual(["segment", "segment", "log", "new", "manifest"]);
});

test.each(["drop table t", "truncate t", "delete from t where id > 100"])("space returns unasked: %s", async (sql) => {
  const { client, sizeBytes } = await filled(5000);
  const before = sizeBytes();
  await client.run(sql);
  expect(sizeBytes()).toBeLessThan(before / 10);
});

test("a table that is changed row by row for ever stays small", async () => {
  const { files, client, sizeBytes } = await filled(100, { deltaRows: 16, logBytes: 2000 });
  const before = sizeBytes();
  for (let id = 1; id <= 600; id++)
    await client.run(`delete from t where id = ${id}; insert into t values (${id + 100}, ${noise(id)})`);
  expect(sizeBytes()).toBeLessThan(before * 3);
  expect(files.list(FOLDER).length).toBeLessThan(8);
});

test.each([
  [5000, "delete from t where id = 7"],
  [10, "delete from t where id = 7"],
  [10, "drop table t"],
])("vacuum leaves no trace of a row among %d, after: %s", async (rows, sql) => {
  const { files, client } = await filled(rows);
  await client.run(`update t set note = 'a secret' where id = 7; ${sql}`);
  const holdsSecret = () =>
    files.list(FOLDER).some((name) => Buffer.from(files.contentsOf(`${FOLDER}/${name}`)).includes("a secret"));
  expect(holdsSecret()).toBe(true);
  await client.run("vacuum");
  expect(holdsSecret()).toBe(false);
});

test("a reader lets go of removed files at its next statement", async () => {
  const { files, client } = await filled(5000);
  await client.run("drop table t");
  const alone = files.openHandles;
  await client.run(`create table t (id int, note text); insert into t values ${rowsFrom(1, 2000, noise)}`);
  using reader = Client.on(files);
  await reader.run("select max(note) from t");
  await client.run("drop table t");
  await reader.contents();
  expect(files.openHandles).toBe(2 * alone);
});
