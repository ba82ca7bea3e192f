/** The shell, as a person at a terminal meets it. */
import { expect, test } from "bun:test";
import { readFileSync, statSync } from "node:fs";
import { TemporaryFolder } from "../support/folders";
import { Terminal } from "../support/terminal";

const [CONTROL_C, CONTROL_D, CONTROL_R, UP, LEFT] = ["\x03", "\x04", "\x12", "\x1b[A", "\x1b[D"];

test("short commands need no semicolon, the prompt shows a transaction, and other shells' commands work", async () => {
  using folder = new TemporaryFolder();
  await using shell = await Terminal.shell(folder);
  await shell.enter("create table pets (name text); -- a remark");
  for (const command of ["show tables", ".tables", "\\dt"]) expect(await shell.enter(command)).toContain("│ pets │");
  expect(await shell.enter("\\d pets")).toContain("column_type");
  expect(await shell.enter("help substr")).toContain("substr(s, at[, n])");
  expect(await shell.enter(".tabels")).toContain("hint: did you mean .tables?");
  await shell.enter("begin", "sct*> ");
  expect(await shell.enter("insert into pets values ('a;b');", "sct*> ")).toContain("insert: 1 row in ");
  await shell.enter("select nothing;", "sct!> ");
  await shell.enter("rollback");
  await shell.enter(".mode jsonl");
  await shell.enter("\\timing");
  expect(await shell.enter("rows_of pets")).toMatch(/\{"rows":0\}\ntime: /);
  shell.press("\\q\r");
  expect(await shell.child.exited).toBe(0);
});

test("Tab completes keywords, tables, columns, functions and paths", async () => {
  using folder = new TemporaryFolder();
  folder.write("data/my pets.csv", "full name,weight,width\nrex,4,1\n");
  await using shell = await Terminal.shell(folder, { args: ["--format", "csv"] });
  shell.press("load animals from csv path='d\t");
  await shell.shows("data/");
  await shell.enter("\t;");
  shell.press("sel\t");
  await shell.shows("select ");
  shell.press("coales\t");
  await shell.shows("coalesce(");
  expect(await shell.enter("ful\t ) fro\t ani\t;")).toContain("coalesce([full name] )\nrex\n");
  shell.press("select * from animals as a where a.w\t");
  await shell.shows("weight  width\nsct> ");
  expect(await shell.enter("e\t = 4;")).toContain("rex,4,1");
});

test("a paste keeps its tabs, and a statement of several lines is recalled whole in the next run", async () => {
  using folder = new TemporaryFolder();
  {
    await using shell = await Terminal.shell(folder, { args: ["--format", "csv"] });
    expect(await shell.enter("\x1b[200~select length('se\t') as n, -- a tab\r\t'中é' as s;\x1b[201~")).toContain(
      "3,中é",
    );
    await shell.enter("select 'later';");
    await shell.enter("select length(hash_passwd('secret')) > 0;");
    shell.press(CONTROL_D);
    expect(await shell.child.exited).toBe(0);
  }
  expect(readFileSync(folder.pathOf(".sct_history"), "utf8")).not.toContain("secret");
  expect(statSync(folder.pathOf(".sct_history")).mode & 0o077).toBe(0);
  await using shell = await Terminal.shell(folder, { args: ["--format", "csv"] });
  expect(await shell.enter(`${UP}${UP}${LEFT.repeat(8)}\x7f文`)).toContain("3,文é");
  expect(await shell.enter(`${CONTROL_R}LAT`)).toContain("\nlater\n");
});

test("Ctrl-C clears the line or stops the statement, and the shell goes on", async () => {
  using folder = new TemporaryFolder();
  await using shell = await Terminal.shell(folder, { args: ["--format", "csv", "--no-header"] });
  await shell.enter("create temporary table kept as select 77 as n;");
  await shell.enter("select 'unfinished", "...> ");
  shell.press(CONTROL_C);
  await shell.shows("^C\nsct> ");
  for (const endless of [
    "select a from range(60000) as a, range(60000) as b where a * b % 7 = 9",
    "select max(levenshtein(repeat('a', 600) + x2str(a), repeat('b', 600))) from range(60000) as a",
    "select seq(10000000000)",
  ]) {
    shell.press(`select 6 * 7; ${endless}; drop table kept;\r`);
    await shell.shows("\n42\n");
    shell.press(CONTROL_C);
    await shell.shows("error: interrupted\nsct> ");
  }
  expect(await shell.enter("select n from kept;")).toContain("\n77\n");
});

test("a table fits the terminal, and a long one shows its head and its tail", async () => {
  using folder = new TemporaryFolder();
  await using shell = await Terminal.shell(folder, { columns: 32, env: { NO_COLOR: "1" } });
  await shell.enter("set max_rows = 2");
  expect(await shell.enter("select n, repeat('中', 40) as s from range(100000) as n;")).toContain(`
┌────────┬─────────────────────┐
│      n │ s                   │
│ bigint │ text                │
├────────┼─────────────────────┤
│      0 │ 中中中中中中中中中… │
│      ⋮ │ ⋮                   │
│  99999 │ 中中中中中中中中中… │
└────────┴─────────────────────┘
100,000 rows (2 shown) in `);
  expect(await shell.enter("select 1 a, 2 b, 3 c, 4 d, 5 e, 6 f;")).toMatch(
    /│ +1 │ +2 │ … │ +6 │\n.*\n1 row \(3 of 6 columns\)/,
  );
  expect(await shell.enter("values (1), (2) chart;")).toContain("│       1 │ █████████          │");
  expect(shell.raw).not.toContain("[0m");
});

test("a terminal gets colour", async () => {
  using folder = new TemporaryFolder();
  await using shell = await Terminal.shell(folder);
  await shell.enter("select null as a;");
  expect(shell.raw).toContain("\x1b[2mNULL\x1b[0m");
});

test("a long load shows its progress, and Ctrl-C there leaves the shell running", async () => {
  using folder = new TemporaryFolder();
  Bun.spawnSync(["mkfifo", folder.pathOf("slow.csv")]);
  const feed = "exec > slow.csv; echo n; seq 3000000; while sleep 0.1; do seq 300000 || exit; done";
  await using _writer = Bun.spawn(["sh", "-c", feed], { cwd: folder.path, stderr: "ignore" });
  await using shell = await Terminal.shell(folder);
  shell.press("load t from big_csv path='slow.csv';\r");
  await shell.shows("◆  reading");
  shell.press(CONTROL_C);
  await shell.shows("error: interrupted\nsct> ");
  expect(await shell.enter("show tables")).toContain("0 rows");
});

test("a change that runs on into another statement is refused, and neither runs", async () => {
  using folder = new TemporaryFolder();
  await using shell = await Terminal.shell(folder, { args: ["--format", "csv"] });
  await shell.enter("create table t (n int); insert into t values (7);");
  await shell.enter("delete from t", "...> ");
  expect(await shell.enter("select * from t;")).toContain("no semicolon after the change before it");
  expect(await shell.enter("select 1 select n from t;")).toContain("n\n7\n");
});
