/** `sct_ldb.toml`, and loads and sorts that do not fit in the memory limit. */
import { expect, test } from "bun:test";
import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { describeProgress } from "../../src/cli/progress";
import { configurationOf, Database, Section } from "../../src/database";
import { EXECUTABLE, printing, sct } from "../support/command";
import { TemporaryFolder } from "../support/folders";

test("every key reaches the database's options", () => {
  const values = {
    path: "elsewhere",
    max_cache_level: 4,
    auto_cache_ratio: 0.25,
    enable_write_cache: true,
    write_cache_count: 7,
    cache_table: { orders: 0 },
    big_csv: { external_sort_count: 100, csv_read_once_size: 4096 },
  };
  expect(configurationOf(new Section("test", values))).toEqual({
    path: "elsewhere",
    warmedShare: 0.25,
    options: {
      cacheLevel: 4,
      tableCacheLevels: new Map([["orders", 0]]),
      unsyncedRows: 7,
      tuning: { runRows: 100, readBytes: 4096 },
    },
  });
  const switchedOff = configurationOf(new Section("test", { ...values, auto_cache: false, enable_write_cache: false }));
  expect(switchedOff).toMatchObject({ warmedShare: 0, options: { unsyncedRows: 0 } });
});

test("cache_table names a table in any case", () => {
  const { options } = configurationOf(new Section("test", { max_cache_level: 4, cache_table: { Orders: 0 } }));
  const { cachePolicy } = new Database(":memory:", options).execution(new Int32Array(1));
  expect(["orders", "other"].map(cachePolicy)).toEqual([0, 4]);
});

test("the file in the current folder is read, and an option comes before it", () => {
  using folder = new TemporaryFolder();
  writeFileSync(folder.pathOf("sct_ldb.toml"), 'path = "shop"\n');
  expect(sct(folder, ["-c", "create table a (x int)"])).toEqual(printing(""));
  expect(existsSync(folder.pathOf("shop/manifest"))).toBe(true);
  expect(sct(folder, ["--db", "other", "-c", "show tables"])).toEqual(printing("name\n"));
});

test.each([
  ['max_cache_level = "high"', 1, "error: given.toml: max_cache_level must be"],
  ["[big_csv]\nexternal_sort_count = 0", 1, "big_csv.external_sort_count must be"],
  ["auto_cache_ratio = 2", 1, "auto_cache_ratio must be"],
  ["path = ", 1, "is not TOML"],
  ["auto_cach = true", 0, "warning: given.toml: the key auto_cach is not known"],
])("%j is reported", (contents, code, message) => {
  using folder = new TemporaryFolder();
  writeFileSync(folder.pathOf("given.toml"), contents);
  const exit = sct(folder, ["--config", "given.toml", "-c", "select 1"]);
  expect(exit).toMatchObject({ code, stderr: expect.stringContaining(message) });
});

test("a piped load in tiny reads and runs is silent, whole and tidy", () => {
  using folder = new TemporaryFolder();
  mkdirSync(folder.pathOf("spill"));
  writeFileSync(folder.pathOf("sct_ldb.toml"), "[big_csv]\nexternal_sort_count = 50\ncsv_read_once_size = 4096\n");
  const rows = Array.from({ length: 5000 }, (_, index) => `${(index * 7919) % 5003},"line\n${index}"\n`).join("");
  const load = (input: string) =>
    Bun.spawnSync([EXECUTABLE, "-c", 'load t from big_csv path="-"'], {
      cwd: folder.path,
      env: { ...process.env, TMPDIR: folder.pathOf("spill") },
      stdin: Buffer.from(`id,note\n${input}`),
    }).stderr.toString();
  sct(folder, ["-c", "create table t (id u32(), note string16(true))"]);
  expect(load(rows)).toBe("");
  expect(load(`${rows}2916,again\n`)).toContain('duplicate value 2916 in the unique column "id"');
  // Bun keeps its copy of the LZ4 library there.
  expect(readdirSync(folder.pathOf("spill")).filter((name) => !name.startsWith(".bun"))).toEqual([]);
  expect(sct(folder, ["-c", "select note from t where id = 2916"])).toEqual(printing('note\n"line\n1"\n'));
  expect(sct(folder, ["check"])).toEqual(printing("ok: 1 table, 5,000 rows\n"));
});

test("progress gives the bytes, the rate and the time left", () => {
  expect(describeProgress({ phase: "reading", done: 25e6, total: 100e6, rows: 500_000 }, 2000)).toBe(
    "reading ████░░░░░░░░░░░░  25 MB of 100 MB  250,000 rows/s  6 s left",
  );
  expect(describeProgress({ phase: "reading", done: 25e6, rows: 500_000 }, 2000)).toBe(
    "reading  25 MB  250,000 rows/s",
  );
});

test("the dialect comes from the option, the environment or the configuration, in that order", () => {
  using folder = new TemporaryFolder();
  folder.write("sct_ldb.toml", 'dialect = "sql"');
  const shown = (SCT_DIALECT, ...args) => {
    const command = [EXECUTABLE, "--no-header", "-c", "show dialect", ...args];
    const { stdout, stderr } = Bun.spawnSync(command, { cwd: folder.path, env: { SCT_DIALECT } });
    return `${stdout}${stderr}`.split("\n")[0];
  };
  expect([shown(""), shown("sct"), shown("sct", "--dialect", "sql")]).toEqual(["sql", "sct", "sql"]);
  expect(shown("mysql")).toBe("error: SCT_DIALECT must be one of sct, sql");
  folder.write("sct_ldb.toml", 'dialect = "mysql"');
  expect(shown("")).toBe('error: sct_ldb.toml: dialect must be "sct" or "sql"');
});

test("a database that is not there is an error to read only, though files can still be queried", () => {
  using folder = new TemporaryFolder();
  folder.write("a.csv", "n\n1\n");
  const run = (sql) => sct(folder, ["--read-only", "--db", "tpyo", "-c", sql]);
  for (const sql of ["show tables", "select * from t"])
    expect(run(sql).stderr).toContain("there is no database at tpyo");
  expect(run("select * from 'a.csv'").stdout).toBe("n\n1\n");
});
