/** A query on a file answers as it would on a table loaded from that file, however the file is cut into blocks. */
import { afterAll, describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { typeName } from "../../src/columns/types/types";
import { EXECUTABLE, sct } from "../support/command";
import { TemporaryFolder } from "../support/folders";
import { seeded } from "../support/random";
import type { Report } from "../support/results";
import { Session } from "../support/session";

function inBlocksOf(blockBytes: number, threads = 1): Session {
  const tuning = { blockBytes, typingBytes: 4 * blockBytes, chunkRows: 7, parallelRows: 1 };
  return new Session({ onDisk: false, options: { threads, tuning } });
}

function answerOf({ results, error, warnings }: Report) {
  if (error) return { error: error.message };
  return {
    columns: results.at(-1)?.columns.map(({ name, type }) => `${name} ${typeName(type)}`),
    lines: results.at(-1)?.lines,
    warnings: warnings.map(({ message }) => message),
  };
}

/** Whether a column of text is remarked on, and which value is blamed, depends on where the blocks end. */
function withoutRemarksOnText(answer: ReturnType<typeof answerOf>) {
  const remarks = answer.warnings?.flatMap((message) => message.slice(message.indexOf(": ") + 2).split("; "));
  return {
    ...answer,
    warnings: remarks?.filter((remark) => !/^kept "\w+" as text( because of|, since its values)/.test(remark)),
  };
}

const rowsOf = (count: number, line: (row: number) => string) =>
  Array.from({ length: count }, (_, row) => `${line(row)}\n`).join("");

/** Each column's cells are of one family, but for a rare one that may widen it. */
function tablesOf(families: string[][]): fc.Arbitrary<string[][]> {
  const stranger = fc.constantFrom(...families.flat());
  const cell = (family: string[]) =>
    fc.oneof({ weight: 25, arbitrary: fc.constantFrom(...family) }, { weight: 1, arbitrary: stranger });
  const family = fc.constantFrom(...families);
  return fc
    .tuple(family, family)
    .chain(([a, b]) => fc.array(fc.tuple(cell(a), cell(b)), { minLength: 2, maxLength: 30, size: "max" }));
}

/** Lines to put among the others, each with its place. */
const oddLines = (...lines: string[]) => fc.array(fc.tuple(fc.nat(30), fc.constantFrom(...lines)), { maxLength: 2 });
const mixed = (lines: string[], odd: [number, string][]) =>
  odd.reduce((all, [at, line]) => all.toSpliced(at + 1, 0, line), lines);

const csvTexts = fc
  .tuple(
    tablesOf([
      ["0", "7", "-12", "", "NA"],
      ["9007199254740993", "3", "-9223372036854775808"],
      ["1.5", "2.25", "-0.125", "4", '"3.5"'],
      ["1e300", "0.12345678901234567", "inf"],
      ["true", "false", ""],
      ["2024-02-29", "1999-12-31", "2024-02-29 01:02:03.5"],
      ["03/04/2021", "05/06/2021", "25/04/2021"],
      ["007", "D1", "Zoë 😀", '""', '"a,b"', '"two\nlines"', '"two\r\nlines\n"', '"say ""hi"""', '5" nail'],
    ]),
    oddLines("", "", ",,", "98,1", "99,1,2,3", '97,"a"b,1', '96,"open,1'),
    fc.constantFrom("\n", "\r\n"),
    fc.boolean(),
  )
  .map(([rows, odd, end, isEnded]) => {
    const lines = rows.map((cells, id) => `${id},${cells}`);
    return ["id,a,b", ...mixed(lines, odd)].join(end) + (isEnded ? end : "");
  });

const jsonRecords = fc
  .tuple(
    tablesOf([
      ["0", "7", "-12", "null"],
      ["9007199254740993", "1.5", "-2.25", "1e300"],
      ["true", "false", "null"],
      ['"2024-02-29"', '"1999-12-31"', '"2024-02-29T01:02:03Z"'],
      ['""', '"007"', '"a\\"b\\\\"', '"two\\nlines"', '"\\u00e9\\ud83d\\ude00"', '"},{"', '"Zoë"'],
      ["[]", '[1, {"a": "]"}]', '{"x": {"y": [null, "}"]}}'],
    ]),
    oddLines('{"id":90,"late":1.5}', '{"b":1, "\\u0061":2, "id":91}', "{}", "", '{"id":92,"a":}', '{"id":93 "a":1}'),
  )
  .map(([rows, odd]) =>
    mixed(
      rows.map(([a, b], id) => `{"id":${id},"a":${a},"b": ${b}}`),
      odd,
    ),
  );

const TEXTS = {
  csv: csvTexts,
  jsonl: fc.tuple(jsonRecords, fc.constantFrom("\n", "\r\n")).map(([records, end]) => records.join(end) + end),
  json: fc
    .tuple(jsonRecords, fc.constantFrom(",", ",\n", "\n ,\n "))
    .map(([records, between]) => `[${records.filter(Boolean).join(between)}]`),
};

describe.each([
  { threads: 1, sizes: [1, 24, 100, 2 ** 20], runs: 40 },
  { threads: 2, sizes: [40], runs: 10 },
])("on $threads threads", ({ threads, sizes, runs }) => {
  const sessions = new Map(sizes.map((size) => [size, inBlocksOf(size, threads)]));
  afterAll(() => {
    for (const session of sessions.values()) session[Symbol.dispose]();
  });

  test.each(["csv", "jsonl", "json"] as const)("a scan of %s equals a load", async (format) => {
    const texts = fc.array(TEXTS[format], { minLength: 1, maxLength: 2 });
    const same = fc.asyncProperty(texts, fc.boolean(), fc.constantFrom(...sizes), async (parts, isPacked, size) => {
      const session = sessions.get(size) as Session;
      using folder = new TemporaryFolder();
      const ending = isPacked ? `${format}.gz` : format;
      for (const [at, text] of parts.entries())
        folder.write(`part${at}.${ending}`, isPacked ? Bun.gzipSync(text) : text);
      const path = folder.pathOf(`part${parts.length > 1 ? "*" : 0}.${ending}`);
      const ask = async (sql: string) => withoutRemarksOnText(answerOf(await session.attempt(sql)));

      const loaded = await ask(`drop table if exists t; load t from ${format} path='${path}'; select * from t`);
      expect(await ask(`select * from '${path}'`)).toEqual(loaded);
      if (loaded.error) return;
      for (const query of ["select b, id from $", "select a, count(*), max(b) from $ group by a order by a"]) {
        const { warnings = [], ...scanned } = await ask(query.replace("$", `'${path}'`));
        expect(await ask(query.replace("$", "t"))).toEqual({ ...scanned, warnings: [] });
        expect(warnings.length).toBeLessThanOrEqual(loaded.warnings?.length ?? 0);
      }
      const exported = async (source: string) => {
        await session.run(`select * from ${source} export as jsonl path='${folder.pathOf("out")}'`);
        return readFileSync(folder.pathOf("out"), "utf8");
      };
      expect(await exported(`'${path}'`)).toBe(await exported("t"));
    });
    await fc.assert(same, seeded(runs));
  });

  test.each([
    ["7", "1.5", "double"],
    ["7", "9007199254740993", "bigint"],
    ["1.50", "1e300", "double"],
    ["1.50", "D1", "text"],
    ["NA", "Chad", "text"],
    ["", "2024-02-29", "date"],
    ["2024-02-29", "2024-02-29 01:02:03", "timestamp"],
    ["03/04/2021", "04/25/2021", "date"],
  ])("'%s' and a last row of '%s' make a %s", async (early, late, type) => {
    const session = sessions.get(sizes.at(-2) ?? sizes[0]) as Session;
    const path = session.folder.write("late.csv", `id,v\n${rowsOf(200, (id) => `${id},${early}`)}200,${late}\n`);
    const scanned = answerOf(await session.attempt(`select * from '${path}'`));
    expect(scanned.columns?.[1]).toStartWith(`v ${type}`);
    expect(scanned).toEqual(
      answerOf(await session.attempt(`drop table if exists t; load t from csv path='${path}'; select * from t`)),
    );
  });

  test.each([
    "select min(name), max(name), count(distinct name) from $",
    "select k, min(name), max(name), sum(v) from $ group by k order by k",
    "select distinct name from $ order by name",
    "select name, v from $ order by name desc, id limit 5",
    "select x.id, x.name, y.name, y.v from $ x join $ y on x.k = y.id order by x.id",
    "select x.id, y.v from $ x left join stored y on x.name = y.name order by x.id, y.v",
    "select id from $ where v = (select max(v) from $)",
    "select id, lag(name) over (partition by k order by id), sum(v) over (order by id) from $ order by id",
    "select name, v from $ union all select name, v from stored union all select name, id from $",
    "select name, sum(v) from (select name, v from stored union all select name, v from $) u group by name order by name",
    "select * from (select id from $ union all select k from $) u limit 5 offset 298",
    "create or replace table made as select name, v from $; select * from made",
    "create or replace view seen as select name, v from $ where k = 5; select * from seen",
  ])("%s", async (query) => {
    const session = sessions.get(sizes.at(-2) ?? sizes[0]) as Session;
    const rows = rowsOf(300, (id) => `${id},${id % 7},name ${(id * 37) % 101},${id === 299 ? "1000.5" : id}`);
    const path = session.folder.write("rows.csv", `id,k,name,v\n${rows}`);
    await session.run(`set dialect = 'sql'; drop view if exists seen; drop table if exists t;
      load t from csv path='${path}'; create or replace table stored as select 'name 5' as name, 9 as v`);
    const expected = answerOf(await session.attempt(query.replaceAll("$", "t")));
    expect(expected.lines?.length).toBeGreaterThan(0);
    expect(answerOf(await session.attempt(query.replaceAll("$", `'${path}'`)))).toEqual(expected);
  });
});

const CODES = `id,code\n${rowsOf(300, (id) => `${id},${id}`)}`;

test("a query may bind only under the type that the last row gives", async () => {
  using session = inBlocksOf(50);
  const path = session.folder.write("codes.csv", `${CODES}300,D1\n`);
  expect(await session.lines(`select id from '${path}' where code = 'D1'`)).toEqual(["300"]);
  expect(await session.lines(`select max(lower(code)) from '${path}'`)).toEqual(["d1"]);
  const { error } = await session.attempt(`select sum(code) from '${path}'`);
  expect(error?.message).toMatch(/sum.*text/);
});

test("a limit stops before a bad row, unless it is among those that give the types", async () => {
  using session = inBlocksOf(50);
  const late = session.folder.write("late.csv", `${CODES}300,1,2\n`);
  expect(await session.lines(`select * from '${late}' limit 2`)).toEqual(["0,0", "1,1"]);
  expect((await session.attempt(`select * from '${late}'`)).error?.message).toContain(`${late}, line 302`);
  const early = session.folder.write("early.csv", CODES.replace("\n25,25\n", "\n25,2,5\n"));
  expect((await session.attempt(`select * from '${early}' limit 2`)).error?.message).toContain(`${early}, line 27`);
});

test.each(["\n", "\r\n"])("a bad JSON line has its number wherever the blocks end, with %j", async (end) => {
  for (const blockBytes of [2 ** 20, 17, 9, 8, 1]) {
    using session = inBlocksOf(blockBytes);
    const path = session.folder.write("bad.jsonl", ['{"a":0}', '{"a":1}', '{"a":}', '{"a":3}', ""].join(end));
    const { error } = await session.attempt(`select * from '${path}'`);
    expect(error?.message, `in blocks of ${blockBytes}`).toStartWith(`${path}, line 3:`);
  }
});

test("a stray quote gets the same error wherever the blocks end", async () => {
  for (const blockBytes of [2 ** 20, 40, 24, 1]) {
    using session = inBlocksOf(blockBytes);
    const text = 'id,a,b\r\n0,03/04/2021,1.5\r\n1,03/04/2021,"3.5"\r\n96,"open,1\r\n96,"open,1';
    const path = session.folder.write("stray.csv", text);
    expect((await session.attempt(`select * from '${path}'`)).error?.message, `in blocks of ${blockBytes}`).toBe(
      `${path}, line 4, column 2 ("a"): a quoted field goes on after its closing quote`,
    );
  }
});

test("files that disagree on a column's type are warned about, as in a load", async () => {
  using session = new Session();
  session.folder.write("a.csv", "id,v\n0,25/04/2021\n1,03/04/2021\n");
  session.folder.write("b.csv", "id,v\n0,9007199254740993\n1,9007199254740993\n");
  const path = session.folder.pathOf("*.csv");
  for (const query of [`load t from csv path='${path}'`, `select * from '${path}'`, `select max(v) from '${path}'`])
    expect(answerOf(await session.attempt(query)).warnings, query).toEqual([
      `${path}: kept "v" as text, since its values are of several kinds`,
    ]);
});

test("a limit takes its types from the first rows, though it needs fewer", async () => {
  using session = inBlocksOf(50);
  const path = session.folder.write("codes.csv", CODES.replace("\n25,25\n", "\n25,D1\n"));
  expect(await session.values(`select code from '${path}' limit 2`)).toEqual([["0"], ["1"]]);
});

test("only the columns that are used are warned about", async () => {
  using session = inBlocksOf(50);
  const path = session.folder.write("days.csv", `id,day\n${rowsOf(50, (id) => `${id},03/04/2021`)}`);
  expect((await session.attempt(`select sum(id) from '${path}'`)).warnings).toEqual([]);
  expect((await session.attempt(`select count(*) from '${path}'`)).warnings).toEqual([]);
  expect(answerOf(await session.attempt(`select max(day) from '${path}'`)).warnings).toEqual([
    expect.stringContaining("day"),
  ]);
});

test("a view reads its file as it is now", async () => {
  using session = inBlocksOf(50);
  const path = session.folder.write("codes.csv", CODES);
  expect(await session.values(`create view v as select code from '${path}'; select max(code) from v`)).toEqual([[299]]);
  session.folder.write("codes.csv", `${CODES}300,D1\n`);
  expect(await session.values("select max(code) from v")).toEqual([["D1"]]);
});

test("explain shows what is read", async () => {
  using session = new Session();
  for (const name of ["a.csv", "b.csv"]) session.folder.write(name, CODES);
  session.folder.write("a.jsonl", '{"id":1,"code":2,"more":3}\n');
  const plan = async (columns: string, name: string, rest = "") =>
    (await session.values(`explain select ${columns} from '${session.folder.pathOf(name)}' ${rest}`)).join("\n");
  expect(await plan("code", "a.csv")).toEndWith("(code) reading 1 of 2 csv columns");
  expect(await plan("count(*)", "a.csv")).toEndWith("reading 0 of 2 csv columns");
  expect(await plan("*", "a.csv", "limit 5")).toEndWith("reading 2 of 2 csv columns, until it has 5 rows");
  expect(await plan("id", "*.csv")).toEndWith("reading 1 of 2 csv columns in 2 files");
  expect(await plan("id", "a.jsonl", "where more > 1")).toMatch(/\(id, more\) reading 2 of 3 json\w* columns$/);
});

describe("a type that widens in the last row, past the first 16 MB", () => {
  const padding = "x".repeat(1000);
  const [input, rows] = [`v,padding\n${rowsOf(18_000, (id) => `${id},${padding}`)}D1,y\n`, 18_000];
  const expected = `${rowsOf(rows, (id) => `{"v":"${id}"}`)}{"v":"D1"}\n`;

  const KEPT = 'kept "v" as text because of "D1"';

  test.each([
    `cat in.csv | "$0" --format jsonl -c "select v from '-'" | cat`,
    `gzip -1 < in.csv | "$0" -c "select v from '-' export as jsonl path='/dev/stdout'" | cat`,
    `"$0" --threads 2 -c "select v from 'in.csv' export as jsonl path='/dev/stdout'" | cat`,
    `"$0" --threads 1 --format jsonl -c "select v from 'in.csv'" | cat`,
  ])("%s", (line) => {
    using folder = new TemporaryFolder();
    folder.write("in.csv", input);
    const { stdout, stderr } = Bun.spawnSync(["sh", "-c", line, EXECUTABLE], { cwd: folder.path });
    expect(stderr.toString().match(/warning: .*/g)).toEqual([expect.stringContaining(KEPT)]);
    expect(stdout.toString()).toBe(expected);
  });

  test("is compared as text in rows from standard input", () => {
    using folder = new TemporaryFolder();
    expect(sct(folder, ["-c", "select padding from '-' where v = 'D1'"], input)).toEqual({
      code: 0,
      stdout: "padding\ny\n",
      stderr: expect.stringContaining(KEPT),
    });
  });
});

test("a late decimal comma in a column that is not used still says what a point means", async () => {
  using session = new Session();
  const path = session.folder.write("late.csv", `qty;price\n${rowsOf(40_000, () => "1.250;2")}1.250;2,5\n`);
  for (const query of [`select max(qty) from '${path}'`, `select distinct qty from '${path}'`])
    expect((await session.attempt(query)).results[0].lines, query).toEqual(["1250"]);
});

test("a warning about the statement is given though a file's fault ends it", async () => {
  using session = new Session();
  const path = session.folder.write("bad.csv", `a,b\n${"1,2\n".repeat(50_000)}1,2,3\n`);
  const { warnings, error } = await session.attempt(`select sum(a) from '${path}' union select 1`);
  expect(error?.message).toContain("line 50002, column 3: the row has 3 fields");
  expect(warnings.map(({ message }) => message)).toEqual(["union keeps duplicates in the sct dialect"]);
});
