/** Files that are very wide, long, deep or sparse are read, or refused with their place and the limit. */
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { allocateShared } from "../../src/columns/vector/arrays";
import { closeSpilled, spilledPieces, TaskOutput } from "../../src/formats/io/task-output";
import { type Fields, thriftBytes, Written } from "../../src/formats/parquet/thrift-writer";
import { TINY } from "../support/modes";
import { Session } from "../support/session";

const MB = 2 ** 20;
const times = (count: number, make: (index: number) => string): string[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** `$` stands for the file's path, in the statement and in the message. */
async function outcomeOf(name: string, contents: string | Uint8Array, sql = "select count(*) from '$'") {
  using session = new Session({ onDisk: false, options: { threads: 1, memoryBytes: 200 * MB } });
  const path = session.folder.write(name, contents);
  const { results, warnings, error } = await session.attempt(sql.replaceAll("$", path));
  const told = error ?? warnings[0];
  return { lines: results.at(-1)?.lines, message: told?.message.replace(path, "$"), hint: told?.hint };
}

const TOO_WIDE = "there are more than the limit of 4,096 columns";

test.each([
  ["a header", `title\n\n${times(5000, (index) => `c${index}`)}\n${times(5000, String)}\n`, 3],
  ["a line with no end", "a,".repeat(200_000), 1],
  ["a compressed line", Bun.gzipSync("a,".repeat(200_000)), 1],
  ["a line of tabs", `${"1\t".repeat(70_000)}\n`, 1],
  ["a later row", `a,b\n${"1,2\n".repeat(300)}${"a,".repeat(2_200_000)}\n`, 302],
])("too many columns in %s", async (_, contents, line) => {
  const { message, hint } = await outcomeOf("wide.csv", contents);
  expect(message).toBe(`$, line ${line}: ${TOO_WIDE}`);
  expect(hint).toContain("extra='ignore'");
});

test("a table takes some of more columns than it could have", async () => {
  const sql = "create table t (c4999 int); load t from csv path='$' extra='ignore'; select * from t";
  const text = `${times(5000, (index) => `c${index}`)}\n${times(5000, String)}\n`;
  expect((await outcomeOf("wide.csv", text, sql)).lines).toEqual(["4999"]);
});

test("empty fields at a row's end do not count", async () => {
  const text = `a,b${",".repeat(70_000)}\n1,2${",".repeat(2_200_000)}\n3,4\n`;
  expect((await outcomeOf("padded.csv", text, "select * from '$'")).lines).toEqual(["1,2", "3,4"]);
});

test("the file that brings too many columns to a pattern is named, as is one with too long a name", async () => {
  using session = new Session();
  const wide = (letter: string): string => `${times(2100, (index) => letter + index)}\n`;
  const [, second] = ["a", "b"].map((letter) => session.folder.write(`${letter}.csv`, wide(letter)));
  const { error } = await session.attempt(`select * from '${session.folder.pathOf("*.csv")}' (header=true)`);
  expect(error?.message).toBe(`${second}: with its columns, the table would have more than the limit of 4,096 columns`);
  expect((await outcomeOf("name.csv", "x".repeat(MB))).message).toMatch(/^\$: the name .* limit of 256 characters$/);
});

test.each([
  ["empty lines", "\r\n".repeat(200_000), ""],
  ["comments", "# a remark that goes on for some time as remarks do\n".repeat(12_000), ""],
  ["skipped lines", "x,y,z\r\n".repeat(200_000), "(skip=200000)"],
])("lines keep their numbers after very many %s", async (_, above, options) => {
  const [lines, sql] = [above.split("\n").length - 1, `select sum(b) from '$' ${options}`];
  const { lines: found, message } = await outcomeOf("late.csv", `${above}a,b\n1,2\n3,4\n`, sql);
  expect(found).toEqual(["6"]);
  expect(message).toBe(above.startsWith("#") ? "$: skipped 12,000 comments above the table" : undefined);
  const bad = await outcomeOf("late.csv", `${above}a,b\n${"1,2\n".repeat(20)}3,4,5\n6,7\n`, sql);
  expect(bad.message).toStartWith(`$, line ${lines + 22}, column 3: the row has 3 fields`);
});

test.each([
  ["csv", `1,"${"a\nb c".repeat(1.5 * MB)}"\n2,y\n`, "column2"],
  ["jsonl", `{"b":"y"}\n{"b":"${"abcde".repeat(1.5 * MB)}"}\n`, "b"],
])("a long record of %s is read whole", async (format, text, column) => {
  const lengths = `select min(length(${column})), max(length(${column}))`;
  const sql = `load t from ${format} path='$'; ${lengths} from t union all ${lengths} from '$'`;
  expect((await outcomeOf(`long.${format}`, text, sql)).lines).toEqual(Array(2).fill(`1,${7.5 * MB}`));
});

test("a line of many stray quotes is read", async () => {
  const text = `a,b\n${"1,2\n".repeat(300)}${'"a"b",'.repeat(50_000)}\n`;
  expect((await outcomeOf("strays.csv", text)).message).toContain("line 302, column 3: the row has 50,001 fields");
});

test("fixed widths that fit none of the first lines are an error", async () => {
  const { message } = await outcomeOf("long.txt", "abcdef\n", "select * from '$' (widths='2,2')");
  expect(message).toBe('$, line 1: "ef" lies past the last of the widths');
});

test.each([
  [`{${times(50_000, (index) => `"k${index}":1`)}}`, "there are more keys than the limit of 4,096 columns"],
  [`[[${"1,".repeat(50_000)}1]]`, "there are more keys than the limit of 4,096 columns"],
  [`{"${"k".repeat(5 * MB)}":1}`, "the keys together are longer than the limit of 4 MB"],
  [
    `{${times(4000, (index) => `"aa${index}":1`)}}{${times(4000, (index) => `"\\u0061a${index}":1`)}}{${times(4000, (index) => `"a\\u0061${index}":1`)}}`,
    "the keys are spelled in more than the limit of 8,192 ways",
  ],
])("JSON with too many keys, case %#", async (text, problem) => {
  expect((await outcomeOf("keys.json", text)).message).toBe(`$, line 1: ${problem}`);
});

test("JSON may nest to any depth", async () => {
  const text = `{"a":${"[".repeat(MB)}${"]".repeat(MB)}}`;
  expect((await outcomeOf("deep.json", text, "select length(a) from '$'")).lines).toEqual([String(2 * MB)]);
});

test("a file is cut anew when late keys make its rows sparse", async () => {
  using session = new Session({ onDisk: false, options: { threads: 1, tuning: { ...TINY, blockBytes: 2 ** 16 } } });
  const lines = [...times(30_000, () => '{"a":111}'), ...times(60, (index) => `{"k${index}":${index}}`)];
  const path = session.folder.write("sparse.jsonl", lines.join("\n"));
  const { results } = await session.attempt(`select count(*), count(a), sum(k59) from '${path}' where k1 is null`);
  expect(results[0].lines).toEqual(["30059,30000,59"]);
});

test("very many bad lines are each rejected once", async () => {
  using session = new Session();
  const path = session.folder.write("bad.jsonl", `{"a":1}\n${"xx\n".repeat(9000)}{"a":2}\n`);
  const rejects = session.folder.pathOf("rejects.csv");
  expect(await session.lines(`select sum(a) from '${path}' (rejects='${rejects}')`)).toEqual(["3"]);
  expect(await session.lines(`select count(*), count(distinct line), max(line) from '${rejects}'`)).toEqual([
    "9000,9000,9001",
  ]);
});

const [ROOT, LEAF] = [
  { 4: "root", 5: 1 },
  { 1: 1, 3: 0, 4: "a" },
];

function parquet(schema: (Fields | Written)[], pages = new Uint8Array(0), groups: Fields[] = []): Uint8Array {
  const footer = thriftBytes({ 1: 1, 2: schema, 3: BigInt(groups.length), 4: groups });
  const length = new Uint8Array(Int32Array.of(footer.length).buffer);
  return Buffer.concat([Buffer.from("PAR1"), pages, footer, length, Buffer.from("PAR1")]);
}

/** One value, in a page that says that it has `plainBytes`. */
function withPage(codec: number, plainBytes: number, body: Uint8Array): Uint8Array {
  const header = thriftBytes({ 1: 0, 2: plainBytes, 3: body.length, 5: { 1: 1, 2: 0, 3: 3, 4: 3 } });
  const chunk = { 2: 0n, 3: { 1: 1, 2: [0], 3: ["a"], 4: codec, 5: 1n, 6: 4n, 7: 4n, 9: 4n } };
  return parquet([ROOT, LEAF], Buffer.concat([header, body]), [{ 1: [chunk], 2: 4n, 3: 1n }]);
}

/** A frame of zstd whose blocks are each a run of 128 kB. */
const zeros = (blocks: number): Uint8Array => Buffer.from(`28b52ffd0058${"02001000".repeat(blocks)}010000`, "hex");

test.each([
  [() => parquet([{ 4: "root", 5: 5000 }, ...Array(5000).fill(LEAF)]), `$, its schema: ${TOO_WIDE}`],
  [() => parquet([ROOT, new Written(new Uint8Array(1))].concat(Array(400_000).fill({}))), "limit of 400,000 columns"],
  [() => parquet([...Array(200).fill(ROOT), LEAF]), "its schema is nested deeper than the limit of 100"],
  [() => withPage(6, 1000 * MB, zeros(8000)), 'in the column "a", the open pages need 1251 MB, which is more than'],
  [() => withPage(6, 4, zeros(80_000)), 'in the column "a", a page cannot be decompressed with zstd'],
])("Parquet that asks for too much, case %#", async (make, problem) => {
  expect((await outcomeOf("huge.parquet", make(), "select * from '$'")).message).toContain(problem);
});

test("long texts that a dictionary repeats are cut into row groups by their size", async () => {
  const sql = "select repeat('x', 30000) as t from generate_series(1, 2000) export as parquet path='$'; describe '$'";
  const { lines } = await outcomeOf("long.parquet", "", sql);
  expect(Number(/(\d+) row group/.exec(lines?.[0] ?? "")?.[1])).toBeGreaterThan(1);
});

test("a task's output spills in order", () => {
  const room = { buffer: new Uint8Array(16 * MB), handle: allocateShared(Int32Array, 1) };
  const output = new TaskOutput(room);
  for (let piece = 0; piece < 5; piece++) output.emit(new Uint8Array(8 * MB).fill(piece));
  const endsOf = (bytes: Uint8Array): unknown[] => [bytes.length / MB, bytes[0], bytes.at(-1)];
  const ends = [...Array.from(spilledPieces(output.written), endsOf), endsOf(output.written.bytes)];
  closeSpilled(room);
  expect(ends).toEqual([
    [16, 0, 1],
    [16, 2, 3],
    [8, 4, 4],
  ]);
});

test.each(["json", "parquet"])("an export as %s that outgrows its threads' buffers is whole", async (format) => {
  using session = new Session({
    onDisk: false,
    options: { threads: 1, memoryBytes: 16 * MB, tuning: { parallelRows: 1 } },
  });
  const path = session.folder.pathOf(`out.${format}`);
  const options = format === "parquet" ? "compression='none'" : "";
  await session.run(
    `select n, concat(repeat('x', 5000), n) as t from generate_series(1, 3800) s(n) export as ${format} path='${path}' ${options}`,
  );
  expect(await session.lines(`select count(*), sum(n) from '${path}' where substr(t, 5001) = n::text`)).toEqual([
    "3800,7221900",
  ]);
});

test("a few large rows become a segment, and not a record of the log", async () => {
  using session = new Session("disk");
  await session.run(
    "create table t (a text); insert into t select repeat(n::text, 3000000) from generate_series(1, 2) s(n)",
  );
  const logs = [...new Bun.Glob("**/*.log").scanSync({ cwd: session.folder.path, absolute: true })];
  expect(logs.reduce((sum, log) => sum + readFileSync(log).length, 0)).toBeLessThan(3 * MB);
  expect(await session.lines("select sum(length(a)) from t")).toEqual(["6000000"]);
});
