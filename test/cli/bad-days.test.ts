/** The executable with a damaged database, few open files, a full disk, or a temporary folder that runs nothing. */
import { expect, test } from "bun:test";
import { mkdirSync, readdirSync } from "node:fs";
import { EXECUTABLE, printing, sct } from "../support/command";
import { TemporaryFolder } from "../support/folders";

/** Mounts that are private to one command. */
const UNSHARED = ["unshare", "--map-root-user", "--mount"];
const canMount = Bun.which("unshare") && Bun.spawnSync([...UNSHARED, "mount", "-t", "tmpfs", "none", "/mnt"]).success;

/** In the script, `sct` is the executable. */
function shell(folder: TemporaryFolder, script: string, launcher: string[] = []) {
  const command = [...launcher, "sh", "-c", `sct() { "$0" --dialect sql --no-header "$@"; }; ${script}`, EXECUTABLE];
  const { exitCode, stdout, stderr } = Bun.spawnSync(command, { cwd: folder.path });
  return { code: exitCode, stdout: stdout.toString(), stderr: stderr.toString() };
}

test("the error for damage names salvage, which says what it did", () => {
  using folder = new TemporaryFolder();
  sct(folder, ["-c", "create table t as select * from range(2000) as n"]);
  folder.write("sct_data/manifest", "");
  for (const args of [["-c", "rows_of t"], ["check"]])
    expect(sct(folder, args).stderr).toContain("copy all that is sound with `sct salvage --db DIR NEW`");
  expect(sct(folder, ["salvage", "saved"])).toEqual({
    code: 0,
    stdout: "copied 1 table, 2,000 rows to saved, with 1 warning\n",
    stderr: expect.stringMatching(/^warning: the database file sct_data\/manifest is damaged: .* used instead\n$/),
  });
  expect(sct(folder, ["salvage", "--db", "saved", "again"]).stdout).toEndWith("and found nothing lost\n");
  expect(sct(folder, ["salvage"])).toMatchObject({ code: 2, stderr: expect.stringContaining("[--db DIR] NEW") });
});

test("more segments than open files are written, read on threads, checked, backed up and salvaged", () => {
  using folder = new TemporaryFolder();
  const names = Array.from({ length: 70 }, (_, index) => `t${index}`);
  const tables = names.map((name) => `create table ${name} as select n from generate_series(1, 3000) s(n);`);
  const all = names.map((name) => `select n from ${name}`).join(" union all ");
  folder.write("make.sql", `begin; ${tables.join("")} commit`);
  const script = `ulimit -n 64; sct make.sql; sct --threads 2 -c "select sum(n) from (${all}) u; backup 'copy'"
    sct check --db copy; sct salvage saved`;
  expect(shell(folder, script)).toEqual(
    printing(
      "315105000\nok: 70 tables, 210,000 rows\ncopied 70 tables, 210,000 rows to saved, and found nothing lost\n",
    ),
  );
});

test.if(!!canMount)("compressed tables are read and written under a noexec temporary folder", () => {
  using folder = new TemporaryFolder();
  mkdirSync(folder.pathOf("temporary"));
  const make = (name: string) =>
    `--threads 2 -c "create table ${name} as select n % 1000 * 1e15 + n % 250 as f from generate_series(1, 400000) s(n)"`;
  const script = `sct ${make("a")}; mount -t tmpfs -o noexec none temporary
    (export TMPDIR=$PWD/temporary; sct ${make("b")} -c "select count(distinct f) from a"; ls -A temporary | wc -l)
    sct -c "select count(distinct f) from b"`;
  // The one file there is the library, which shows that it was needed.
  expect(shell(folder, script, UNSHARED)).toEqual(printing("1000\n1\n1000\n"));
  expect(readdirSync(folder.pathOf("temporary"))).toEqual([]);
});

test.if(!!canMount)("a table is dropped from a disk that is full", () => {
  using folder = new TemporaryFolder();
  mkdirSync(folder.pathOf("sct_data"));
  const make = "create table t as select md5(n::text) from generate_series(1, 9000) s(n)";
  const script = `mount -t tmpfs -o size=400k none sct_data; sct -c "${make}"; cat /dev/zero 2>&- >sct_data/.filler
    sct -c "drop table t" -c "${make} limit 4000"; sct check`;
  expect(shell(folder, script, UNSHARED)).toEqual(printing("ok: 1 table, 4,000 rows\n"));
});
