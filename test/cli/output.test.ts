/** What the command prints, and how it exits. */
import { afterAll, expect, test } from "bun:test";
import { version } from "../../package.json";
import { EXECUTABLE, printing, sct } from "../support/command";
import { TemporaryFolder } from "../support/folders";

const folder = new TemporaryFolder();
afterAll(() => folder[Symbol.dispose]());
const run = (args: string[], input?: string) => sct(folder, ["--db", ":memory:", ...args], input);

test("--format table aligns wide characters and shows NULL", () => {
  expect(run(["--format", "table", "-c", "select 1 as number, '中文' as s, null as z"])).toEqual(
    printing(`┌────────┬──────┬──────┐
│ number │ s    │    z │
│ bigint │ text │ null │
├────────┼──────┼──────┤
│      1 │ 中文 │ NULL │
└────────┴──────┴──────┘
`),
  );
});

test("an empty result prints its header", () => {
  expect(run(["-c", "select 1 as a where false"])).toEqual(printing("a\n"));
});

test("--dialect chooses the dialect", () => {
  expect(run(["--dialect", "sql", "-c", `select 'a' || 'b' as "x y"`])).toEqual(printing("x y\nab\n"));
});

test("--timer reports each statement on standard error", () => {
  expect(run(["--timer", "--no-header", "-c", "select 1; select 2"])).toEqual({
    code: 0,
    stdout: "1\n2\n",
    stderr: expect.stringMatching(/^(time: \d+\.\d ms\n){2}$/),
  });
});

test("--help and --version", () => {
  expect(run(["--help"])).toEqual(printing(expect.stringContaining("--continue-on-error")));
  expect(run(["--version"])).toEqual(printing(`sct ${version}\n`));
});

test("an error gives its place, a caret and a hint, and stops the run", () => {
  folder.write("typo.sql", "create table t (name text);\nselect 1 as a;\n/* 中 */ select nmae from t;\nselect 2;");
  expect(run(["typo.sql"])).toEqual({
    code: 1,
    stdout: "a\n1\n",
    stderr: `error: there is no column "nmae"
  typo.sql, line 3, column 16:
  /* 中 */ select nmae from t;
                  ^^^^
  hint: did you mean name?
`,
  });
});

test("a syntax error after a literal is pointed at", () => {
  expect(run([], "select 'some text',\n  12345 + * 2").stderr).toBe(`error: syntax error at "*"
  stdin, line 2, column 11:
  12345 + * 2
          ^
  hint: a value or a column should come here
`);
});

test("--continue-on-error goes on, and still exits with 1", () => {
  expect(run(["--continue-on-error", "--no-header", "-c", "selec 1; select 2", "-c", "select 3"])).toEqual({
    code: 1,
    stdout: "2\n3\n",
    stderr: expect.stringMatching(/^error: syntax error at "selec"/),
  });
});

test.each([
  ["continue_on_error; select nope; select 1; stop_on_error; select nope; select 2", "1\n"],
  ["continue_on_error('42P01', '22012'); select * from t; select 1; select nope; select 2", "1\n"],
  ["continue_on_error; selec 1; select 1", "1\n"],
])("a script chooses what follows an error: %s", (script, stdout) => {
  expect(run(["--no-header"], script)).toMatchObject({ code: 1, stdout });
});

test("a warning leaves the exit code alone", () => {
  expect(run(["-c", "commit"])).toEqual({
    code: 0,
    stdout: "",
    stderr: expect.stringMatching(/^warning: there is no/),
  });
});

test.each([
  [["absent.sql"], 1, 'cannot read "absent.sql": there is no such file or folder'],
  [["-c", `select ${"(".repeat(101)}1${")".repeat(101)}`], 1, "brackets are nested deeper than the limit of 100"],
  [["--formt", "csv"], 2, "there is no option --formt; did you mean --format?"],
  [["--format", "xml"], 2, "--format must be one of table, csv"],
  [["--dialect", "french"], 2, "--dialect must be one of sct, sql"],
  [["--threads", "0"], 2, "--threads must be a whole number"],
  [["--timer=yes"], 2, "--timer takes no value"],
  [["-c"], 2, "-c needs a value"],
])("refusal %#", (args, code, message) => {
  expect(run(args)).toEqual({ code, stdout: "", stderr: expect.stringContaining(`error: ${message}`) });
});

test("a closed pipe ends the program quietly", () => {
  folder.write("long.csv", `n\n${"1234567890\n".repeat(90_000)}`);
  const pipeline = `"$0" -d :memory: -c "load t from csv path='long.csv'; select * from t" | head -n 2`;
  const { exitCode, stdout, stderr } = Bun.spawnSync(["bash", "-o", "pipefail", "-c", pipeline, EXECUTABLE], {
    cwd: folder.path,
  });
  expect([exitCode, stdout.toString(), stderr.toString()]).toEqual([0, "n\n1234567890\n", ""]);
});

test("an interrupt exits with 130", async () => {
  const sql = "select 1; load t from csv path='-'";
  await using child = Bun.spawn([EXECUTABLE, "-d", ":memory:", "-c", sql], { stdin: "pipe", stderr: "pipe" });
  // The first result shows that the program is running, and the load then waits for ever.
  await child.stdout.getReader().read();
  child.kill("SIGINT");
  expect(await child.exited).toBe(130);
  expect(await child.stderr.text()).toStartWith("error: interrupted");
});

const AWKWARD = `select 9007199254740993 as n, "a|\\"\\tb\\n" as s, null as z, true as n, 2020-02-03 as d`;

test.each([
  ["tsv", 'n\ts\tz\tn\td\n9007199254740993\t"a|""\tb\n"\t\ttrue\t2020-02-03\n'],
  ["jsonl", '{"n":9007199254740993,"s":"a|\\"\\tb\\n","z":null,"n_2":true,"d":"2020-02-03"}\n'],
  [
    "markdown",
    '| n | s | z | n | d |\n| ---: | --- | ---: | --- | --- |\n| 9007199254740993 | a\\|"\\tb<br> |  | true | 2020-02-03 |\n',
  ],
])("--format %s", (format, expected) => {
  expect(run(["--format", format, "-c", AWKWARD])).toEqual(printing(expected));
});

test("json is one array for each result, and set changes the format", () => {
  const sql = "set format = json; select seq(2) as n; select 1 where false; select cast('inf' as double) as x";
  expect(run(["-c", sql])).toEqual(printing('[\n{"n":0},\n{"n":1}\n]\n[]\n[\n{"x":"inf"}\n]\n'));
  expect(run(["-c", "set format = xml"]).stderr).toStartWith("error: format must be one of table, csv, tsv");
});

test("off a terminal, a table leaves nothing out", () => {
  const { stdout } = run(["--format", "table", "-c", "select n, repeat('x', n / 10) as s from range(3000) as n"]);
  expect(stdout.match(/^│ +\d+ │/gm)).toHaveLength(3000);
  expect(stdout).toContain(`│ ${"x".repeat(299)} │`);
});

test("an export to the program's own output keeps what is there, and its place among the results", () => {
  using folder = new TemporaryFolder();
  const sql = (path) => `select 1 as a; select 2 as b export as csv path='${path}'; select 3 as c`;
  const shell = (command, path) =>
    Bun.spawnSync(["bash", "-c", command, EXECUTABLE, sql(path)], { cwd: folder.path }).stdout.toString();
  for (const path of ["/dev/stdout", "/dev/fd/1", "log"])
    expect(shell('echo old > log; "$0" -c "$1" >> log; cat log', path)).toBe("old\na\n1\nb\n2\nc\n3\n");
  expect(shell('echo old > log; "$0" -c "$1" 2>> log > /dev/null; cat log', "/dev/stderr")).toBe("old\nb\n2\n");
  expect(shell('echo old > log; "$0" -c "$1" 3>> log > /dev/null; cat log', "/dev/fd/3")).toBe("old\nb\n2\n");
});

test("an export to a pipe that closes ends quietly", () => {
  const sql = "select seq(2000000) as n export as csv path='/dev/stdout'";
  const { stdout, stderr, exitCode } = Bun.spawnSync([
    "bash",
    "-o",
    "pipefail",
    "-c",
    '"$0" -c "$1" | head -n 1',
    EXECUTABLE,
    sql,
  ]);
  expect([exitCode, stdout.toString(), stderr.toString()]).toEqual([0, "n\n", ""]);
});
