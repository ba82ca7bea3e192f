/** Where the command takes its statements and its data from. */
import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { EXECUTABLE, printing, sct } from "../support/command";
import { TemporaryFolder } from "../support/folders";

test("one run loads a file, and the next queries it", () => {
  using folder = new TemporaryFolder();
  folder.write("weather.csv", "origin,temp\nEWR,10\nJFK,4\nEWR,15\n");
  expect(sct(folder, ["-c", 'load weather from csv path="weather.csv"'])).toEqual(printing(""));
  expect(sct(folder, [], "select origin, avg(temp) from weather group by origin order by 1")).toEqual(
    printing("origin,avg(temp)\nEWR,12.5\nJFK,4\n"),
  );
});

test("commands and files run in the order given", () => {
  using folder = new TemporaryFolder();
  folder.write("two.sql", "\ufeffselect 2;\r\nselect 3\r\n");
  expect(sct(folder, ["--no-header", "-c", "select 1", "two.sql", "--command", "select 4"])).toEqual(
    printing("1\n2\n3\n4\n"),
  );
});

test("the database's folder is made by the first write, never by a read", () => {
  using folder = new TemporaryFolder();
  expect(sct(folder, ["-c", "select 1 as a"])).toEqual(printing("a\n1\n"));
  expect(sct(folder, ["--db", ":memory:", "-c", "create table t (a int)"])).toEqual(printing(""));
  expect(readdirSync(folder.path)).toEqual([]);
  expect(sct(folder, ["-c", "create table t (a int)"])).toEqual(printing(""));
  expect(sct(folder, ["-d", "other", "-c", "create table t (a int)"])).toEqual(printing(""));
  expect(readdirSync(folder.path).sort()).toEqual(["other", "sct_data"]);
});

test("a temporary table ends with its run", () => {
  using folder = new TemporaryFolder();
  expect(sct(folder, ["-c", "create temporary table t (a int)"])).toEqual(printing(""));
  expect(sct(folder, ["-c", "select * from t"]).stderr).toStartWith('error: there is no table "t"');
});

test.each(["1", "2"])("many rows load from standard input with --threads %s, and a late value widens them", (count) => {
  using folder = new TemporaryFolder();
  const rows = Array.from({ length: 300_000 }, (_, row) => `${row},key number ${row % 2}\n`);
  const sql = `load t from big_csv path="-"; select k, count(*), sum(n) from t group by k order by k`;
  expect(sct(folder, ["--threads", count, "--no-header", "-c", sql], `n,k\n${rows.join("")}0.5,last\n`)).toEqual(
    printing("key number 0,150000,22499850000\nkey number 1,150000,22500000000\nlast,1,0.5\n"),
  );
});

test("standard input cannot hold both statements and data", () => {
  using folder = new TemporaryFolder();
  const { code, stderr } = sct(folder, [], 'load t from csv path="-";');
  expect(stderr).toStartWith("error: standard input holds the statements");
  expect(code).toBe(1);
});

test("a statement's result arrives before the input ends", async () => {
  using folder = new TemporaryFolder();
  await using child = Bun.spawn([EXECUTABLE, "--no-header"], { cwd: folder.path, stdin: "pipe" });
  const output = child.stdout.getReader();
  for (const [sql, result] of [
    ["select 1; select 'a;", "1\n"],
    ["b';", "a;b\n"],
  ]) {
    child.stdin.write(sql);
    await child.stdin.flush();
    expect(new TextDecoder().decode((await output.read()).value)).toBe(result);
  }
  await child.stdin.end();
  expect(await child.exited).toBe(0);
});

test("on a terminal there is a shell, which draws tables and outlives an error", async () => {
  using folder = new TemporaryFolder();
  const turns = [
    ["sct> ", "select nothing;\r"],
    ['there is no column "nothing"', "select 6 * 7\r"],
    ["...> ", "as answer;\r"],
    ["│     42 │", "exit\r"],
  ];
  let screen = "";
  await using terminal = new Bun.Terminal({
    data(self, bytes) {
      screen += Buffer.from(bytes).toString();
      if (turns.length > 0 && screen.includes(turns[0][0])) self.write(turns.splice(0, 1)[0][1]);
    },
  });
  await using child = Bun.spawn([EXECUTABLE], {
    cwd: folder.path,
    terminal,
    env: { HOME: folder.path, NO_COLOR: "1" },
  });
  expect(await child.exited).toBe(0);
  expect(screen).toContain("│ answer │");
});
