/** Real processes on the real disk. They are put in order by their output, never by the clock. */
import { expect, test } from "bun:test";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { TemporaryFolder } from "../support/folders";
import { rowsFrom } from "./client";
import { Process, query, sct } from "./process";

/** `big` has too many rows for the log, so it is a segment. The two balances always add up to 1000. */
async function shop() {
  const folder = new TemporaryFolder();
  const path = folder.pathOf("shop");
  await query(
    path,
    `create table big (id int primary key, amount int); insert into big values ${rowsFrom(1, 3000, () => 1)};
     create table accounts (id int, balance int); insert into accounts values (1, 1000), (2, 0);
     create table moves (id int unique)`,
  );
  return Object.assign(folder, { database: path, files: () => readdirSync(path).sort() });
}

/** Every tenth also rewrites `big`, and so replaces the manifest and removes files. */
function move(id: number) {
  return `atom_exec; update accounts set balance = balance - 1 where id = 1; insert into moves values (${id});
    ${id % 10 === 0 ? "update big set amount = amount + 1;" : ""}
    update accounts set balance = balance + 1 where id = 2; commit`;
}

/** The total, how much has been moved, and how many moves are recorded. */
const AUDIT = `begin; select sum(balance) from accounts; select balance from accounts where id = 2;
  select count(*) from moves; commit`;

function expectBalanced(audit: string) {
  const [total, moved, moves] = audit.split("\n").map(Number);
  expect([total, moved]).toEqual([1000, moves]);
  return moves;
}

test("a reader keeps its snapshot while another process compacts and drops what it has not yet read", async () => {
  using folder = await shop();
  await using reader = new Process(folder.database);
  await reader.run("begin; select count(*) from moves");
  await query(folder.database, "delete from big where id > 10; vacuum; drop table big");
  expect(folder.files().filter((name) => !/^(manifest|queue|\w+\.(log|manifest))$/.test(name))).toHaveLength(1);
  expect(await reader.run("select count(*), sum(id) from big; commit")).toBe("3000,4501500");
  await expect(reader.run("select * from big")).rejects.toThrow('table "big"');
});

test("an idle process holds no lock, and sees later commits", async () => {
  using folder = await shop();
  await using idle = new Process(folder.database);
  await idle.run("insert into moves values (1)");
  await query(folder.database, "set lock_timeout = 0; insert into moves values (2)");
  expect(await idle.run("select sum(id) from moves")).toBe("3");
  await query(folder.database, "set lock_timeout = 0; update big set amount = 2");
  expect(await idle.run("select sum(amount) from big")).toBe("6000");
});

test("while one process writes, readers go ahead, and writers wait or time out", async () => {
  using folder = await shop();
  await using holder = new Process(folder.database);
  await using waiter = new Process(folder.database);
  await holder.run("begin; update big set amount = 5");
  const waiting = waiter.run("update big set amount = amount + 1");
  expect(await query(folder.database, "select sum(amount) from big")).toBe("3000");
  const { errors, code } = await sct("--db", folder.database, "-c", "set lock_timeout = 50; truncate big");
  expect(errors).toStartWith("error: the database is locked: another writer was still busy after 0.05 s\n");
  expect(code).toBe(1);
  await holder.run("commit");
  await waiting;
  expect(await query(folder.database, "select sum(amount) from big")).toBe("18000");
});

test("writers at once lose no commit, while readers, backups and checks see only whole ones", async () => {
  using folder = await shop();
  await using reader = new Process(folder.database);
  await using first = new Process(folder.database);
  await using second = new Process(folder.database);
  for (let round = 0; round < 4; round++) {
    const moves = (start: number) => Array.from({ length: 25 }, (_, index) => move(round * 50 + start + index));
    const writing = [first.run(moves(0).join(";")), second.run(moves(25).join(";"))];
    const checking = sct("check", "--db", folder.database);
    for (let count = 0; count < 10; count++) expectBalanced(await reader.run(AUDIT));
    const copy = folder.pathOf(`copy${round}`);
    await reader.run(`backup '${copy}'`);
    expect(expectBalanced(await query(copy, AUDIT))).toBeGreaterThanOrEqual(round * 50);
    expect(await sct("check", "--db", copy)).toMatchObject({ errors: "", code: 0 });
    expect(await checking).toMatchObject({ errors: "", code: 0 });
    await Promise.all(writing);
  }
  expect(expectBalanced(await reader.run(AUDIT))).toBe(200);
});

test("processes that start a database at the same moment all get their commit", async () => {
  using folder = new TemporaryFolder();
  const path = folder.pathOf("not/yet/made");
  const sql = (id: number) =>
    `drop table if exists old; create table if not exists t (id int); insert into t values (${id})`;
  await Promise.all([1, 2, 3, 4].map((id) => query(path, sql(id))));
  expect(await query(path, "select count(*), sum(id) from t")).toBe("4,10");
});

test("kill -9 in a transaction leaves no lock, no rows and no files", async () => {
  using folder = await shop();
  const before = folder.files();
  await using victim = new Process(folder.database);
  await victim.run("begin; update big set amount = 9; create table copy as select * from big");
  // The rewritten table, its key's index, and the copy.
  expect(folder.files().length).toBe(before.length + 3);
  await victim.kill();
  expect(await query(folder.database, "select sum(amount) from big")).toBe("3000");
  expect(folder.files()).toEqual(before);
  await query(folder.database, "set lock_timeout = 0; create table copy (x int)");
});

test("kill -9 in a stream of commits loses none that was acknowledged", async () => {
  using folder = await shop();
  let moves = 0;
  for (const acknowledgements of [1, 8, 9, 19, 30]) {
    await using victim = new Process(folder.database);
    for (let id = moves + 1; id <= moves + 100; id++) victim.send(`${move(id)}; select ${id}`);
    let last = 0;
    for (let count = 1, line = await victim.nextLine(); line; count++, line = await victim.nextLine()) {
      last = Number(line);
      if (count === acknowledgements) await victim.kill();
    }
    moves = expectBalanced(await query(folder.database, AUDIT));
    expect(moves).toBeGreaterThanOrEqual(last);
    expect(await sct("check", "--db", folder.database)).toMatchObject({ errors: "", code: 0 });
  }
});

test("input that ends inside a transaction rolls it back, and is an error", async () => {
  using folder = await shop();
  const { errors, code } = await sct("--db", folder.database, "-c", "atom_exec; delete from big");
  expect(errors).toStartWith("error: the input ended before commit, so the transaction was rolled back\n");
  expect(code).toBe(1);
  expect(await query(folder.database, "select count(*) from big")).toBe("3000");
});

test("check counts a sound database, and names a damaged file", async () => {
  using folder = await shop();
  expect(await sct("check", "--db", folder.database)).toEqual({
    output: "ok: 3 tables, 3,002 rows\n",
    errors: "",
    code: 0,
  });
  const segment = join(folder.database, folder.files().find((name) => name.endsWith(".segment")) ?? "");
  writeFileSync(segment, readFileSync(segment).fill(0xff, 14, 20));
  expect(await sct("check", "--db", folder.database)).toEqual({
    output: "",
    errors: `error: table "big": the database file ${segment} is damaged: the block at byte 12 fails its checksum
  hint: restore a backup, or copy all that is sound with \`sct salvage --db DIR NEW\`\n`,
    code: 1,
  });
});

test("--read-only reads and backs up, and refuses to write", async () => {
  using folder = await shop();
  const copy = folder.pathOf("copy");
  const sql = `select count(*) as n from big; backup '${copy}'; delete from big`;
  const { output, errors, code } = await sct("--db", folder.database, "--read-only", "-c", sql);
  expect([output, code]).toEqual(["n\n3000\n", 1]);
  expect(errors).toStartWith(`error: the database ${folder.database} is open read-only\n`);
  for (const path of [folder.database, copy]) expect(await query(path, "select count(*) from big")).toBe("3000");
  await expect(query(folder.database, `backup '${copy}'`)).rejects.toThrow("a backup never overwrites anything");
});
