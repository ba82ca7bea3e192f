/** A signal ends a script in good order, whatever it is doing. */
import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { EXECUTABLE, printing, sct } from "../support/command";
import { TemporaryFolder } from "../support/folders";

test.each([
  ["SIGHUP", 129],
  ["SIGINT", 130],
  ["SIGTERM", 143],
] as const)("%s during an export exits with %d and leaves no file", async (signal, code) => {
  using folder = new TemporaryFolder();
  const sql = "select a from range(60000) as a, range(60000) as b where a * b % 7 = 9 export as csv path='out.csv'";
  await using child = Bun.spawn([EXECUTABLE, "-c", sql], { cwd: folder.path, stderr: "pipe" });
  while (readdirSync(folder.path).length === 0) await Bun.sleep(5);
  child.kill(signal);
  expect([await child.exited, await child.stderr.text()]).toEqual([code, "error: interrupted\n"]);
  expect(readdirSync(folder.path)).toEqual([]);
});

test("a signal ends a program whose reader has stalled, and earlier commits stand", async () => {
  using folder = new TemporaryFolder();
  folder.write("sct_ldb.toml", "enable_write_cache = true");
  const sql = "create table t (a int); insert into t values (7); select seq(100000000)";
  const script = `mkfifo pipe; "$0" -c "$1" > pipe & exec < pipe; read -r line; kill $!; wait $!`;
  expect(Bun.spawnSync(["sh", "-c", script, EXECUTABLE, sql], { cwd: folder.path }).exitCode).toBe(143);
  expect(sct(folder, ["-c", "select a from t"])).toEqual(printing("a\n7\n"));
});

test("under nohup, a hang-up changes nothing", async () => {
  await using child = Bun.spawn(["nohup", EXECUTABLE, "-d", ":memory:", "--no-header"], { stdin: "pipe" });
  const output = child.stdout.getReader();
  for (const value of [1, 2]) {
    child.stdin.write(`select ${value};`);
    await child.stdin.flush();
    expect(new TextDecoder().decode((await output.read()).value)).toBe(`${value}\n`);
    child.kill("SIGHUP");
  }
  await child.stdin.end();
  expect(await child.exited).toBe(0);
});

// Ctrl-C reaches a whole pipeline, so the writer's death ends the input at the same moment.
test.each([
  ["data", ["-c", "select 1; load t from csv path='-'"], "a\n8\n"],
  ["statement", [], "select 1; delete from t"],
])("%s that an interrupt cut short changes nothing", async (_, args, input) => {
  using folder = new TemporaryFolder();
  sct(folder, ["-c", "create table t (a int); insert into t values (7)"]);
  await using child = Bun.spawn([EXECUTABLE, ...args], { cwd: folder.path, stdin: "pipe", stderr: "pipe" });
  child.stdin.write(input);
  await child.stdin.flush();
  await child.stdout.getReader().read();
  await Bun.sleep(100);
  child.kill("SIGINT");
  await child.stdin.end();
  expect([await child.exited, await child.stderr.text()]).toEqual([130, "error: interrupted\n"]);
  expect(sct(folder, ["-c", "select a from t"])).toEqual(printing("a\n7\n"));
});
