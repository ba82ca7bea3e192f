/** The executable away from the checkout, its other names, and what the package holds. */
import { expect, test } from "bun:test";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { EXECUTABLE } from "../support/command";
import { PROJECT_ROOT, projectFiles, TemporaryFolder } from "../support/folders";

test("copied alone, it uses its workers, LZ4 and manual", () => {
  using folder = new TemporaryFolder();
  copyFileSync(EXECUTABLE, folder.pathOf("sct_local"));
  const run = (sql: string): string =>
    Bun.spawnSync([folder.pathOf("sct_local"), "--threads", "2", "-c", sql], {
      cwd: folder.path,
      env: {},
    }).stdout.toString();
  run("create table t as select 'the same long beginning ' + x2str(n) as s from range(200000) as n");
  expect(run("select max(s) as s from t; help load")).toMatch(/^s\nthe same long beginning 99999\n.*load/);
});

test.each([
  ["sct_s", "serve", 1, "no users are configured"],
  ["sct_c", "connect", 2, "write sct connect USER"],
])("called as %s, it is sct %s", (name, _, code, message) => {
  const { exitCode, stderr } = Bun.spawnSync([join(PROJECT_ROOT, "dist", name)]);
  expect([exitCode, stderr.toString()]).toEqual([code, expect.stringContaining(message)]);
});

test("the package holds all that the build reads", () => {
  const { stdout } = Bun.spawnSync(["npm", "pack", "--dry-run", "--json", "--ignore-scripts"], { cwd: PROJECT_ROOT });
  const packed = (JSON.parse(stdout.toString())[0].files as { path: string }[]).map(({ path }) => path);
  const needed = ["src/**/*", "docs/**/*", "grammar/*", "scripts/*", "bin/*"].flatMap(projectFiles);
  expect(needed.filter((path) => !packed.includes(path) && !path.includes("/generated/"))).toEqual([]);
  expect(packed.filter((path) => /^(node_modules|dist|test)\//.test(path))).toEqual([]);
});
