/** Scans that start again, where a pipe is read or written. */
import { expect, test } from "bun:test";
import { EXECUTABLE, sct } from "../support/command";
import { TemporaryFolder } from "../support/folders";

const NUMBERS = Array.from({ length: 60_000 }, (_, row) => `${row}\n`).join("");

test("a named pipe stays open while a late value starts its export again", async () => {
  using folder = new TemporaryFolder();
  folder.write("late.csv", `v\n${NUMBERS}1.5\n`);
  Bun.spawnSync(["mkfifo", folder.pathOf("pipe")]);
  const reader = Bun.spawn(["cat", folder.pathOf("pipe")], { stdout: Bun.file(folder.pathOf("out")) });
  expect(sct(folder, ["-c", "select * from 'late.csv' export as csv path='pipe'"]).code).toBe(0);
  await reader.exited;
  expect(await Bun.file(folder.pathOf("out")).text()).toBe(`v\n${NUMBERS}1.5\n`);
});

test("one pipe under two names is refused", () => {
  using folder = new TemporaryFolder();
  const sql = "select * from '-' union all select * from '/dev/stdin'";
  const { stderr } = Bun.spawnSync(["sh", "-c", 'seq 9 | "$0" -c "$1"', EXECUTABLE, sql], { cwd: folder.path });
  expect(stderr.toString()).toContain('"/dev/stdin" can be read only once');
});

test("a late value that makes a statement fail is named", () => {
  using folder = new TemporaryFolder();
  const { stderr } = sct(folder, ["-c", "select avg(v) from '-'"], `v\n${NUMBERS}abc\n`);
  expect(stderr).toContain('kept "v" as text because of "abc"');
  expect(stderr).toContain("does not take (text)");
});
