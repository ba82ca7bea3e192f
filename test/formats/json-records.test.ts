/** `records=`: the list of records inside a JSON object. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { countLines } from "../../src/formats/fields/faults";
import { MistakeOnLine, OPEN_ARRAY, OPEN_OBJECT, Walker } from "../../src/formats/json/walker";
import { printing, sct } from "../support/command";
import { TemporaryFolder } from "../support/folders";
import { seeded } from "../support/random";
import { Session } from "../support/session";

const READ_BYTES = 256 * 1024;

const awkwardText = fc.string({ unit: fc.constantFrom(...'"\\[]{},:\né😀 a'), maxLength: 8 });
const other = fc.oneof(fc.jsonValue({ maxDepth: 3 }), awkwardText, fc.constant({ items: [{ id: -1 }] }));
const item = fc.record({ id: fc.nat(), note: awkwardText.map((text) => `<${text}>`), more: fc.tuple(awkwardText) });
const page = (minLength: number) =>
  fc.record({
    before: other,
    result: fc.record({ item: other, items: fc.array(item, { minLength }), items2: other }),
    items: other,
  });
const pages = fc
  .tuple(page(1), fc.array(page(0), { maxLength: 3 }), fc.nat(2), fc.constantFrom("\n", "\r\n", "\r"), fc.boolean())
  .map(([first, rest, indent, lineEnd, isArray]) => {
    const texts = [first, ...rest].map((each) => JSON.stringify(each, null, indent));
    return { texts, text: (isArray ? `[${texts.join(",\n")}]` : texts.join("\n")).replaceAll("\n", lineEnd) };
  });

interface Item {
  readonly id: number;
  readonly note: string;
}

const itemsOf = (texts: string[]): Item[] =>
  texts.flatMap((text) => (JSON.parse(text) as { result: { items: Item[] } }).result.items);

test("the records are those of JSON.parse, wherever reads and blocks end", async () => {
  const property = fc.asyncProperty(
    pages,
    fc.nat(),
    fc.integer({ min: 16, max: 400 }),
    async ({ text, texts }, edge, blockBytes) => {
      using session = new Session({
        onDisk: false,
        options: { threads: 1, tuning: { blockBytes, segmentBytes: blockBytes } },
      });
      const padding = " ".repeat(READ_BYTES - (edge % Buffer.byteLength(text)));
      const path = session.folder.write("pages.json", padding + text);
      const rows = await session.values(`select id::text, note from '${path}' (records='result.items')`);
      expect(rows).toEqual(itemsOf(texts).map(({ id, note }) => [String(id), note]));
    },
  );
  await fc.assert(property, seeded(150));
});

test("chunks of any size give the same lists and lines, and a cut wrapper is never whole", () => {
  const walk = (bytes: Uint8Array, chunkBytes: number): { lists: string; line: number } => {
    const pieces: Uint8Array[] = [];
    const walker = new Walker({
      visit: (keys, first) =>
        keys.join() === "result,items" && first === OPEN_ARRAY
          ? "copy"
          : first === OPEN_OBJECT && keys.length < 2 && keys[0] !== "before"
            ? "enter"
            : "skip",
      copy: (piece) => void pieces.push(piece),
    });
    for (let at = 0; at < bytes.length; at += chunkBytes) walker.walk(bytes.subarray(at, at + chunkBytes));
    walker.finish();
    return { lists: Buffer.concat(pieces).toString(), line: walker.line };
  };
  const property = fc.property(pages, fc.integer({ min: 1, max: 9 }), fc.nat(), ({ text, texts }, chunkBytes, cut) => {
    const [bytes, first] = [Buffer.from(text), Buffer.from(texts[0])];
    expect(walk(bytes, chunkBytes)).toEqual({ lists: walk(bytes, bytes.length).lists, line: countLines(bytes) + 1 });
    expect(JSON.parse(walk(first, chunkBytes).lists)).toEqual(itemsOf([texts[0]]));
    expect(() => walk(first.subarray(0, 1 + (cut % (first.length - 1))), chunkBytes)).toThrow(MistakeOnLine);
  });
  fc.assert(property, seeded(300));
});

test.each([
  ["$.a.b", '\ufeff{"a":{"b":[{"n":1}]}}'],
  ["a.b", '{"a":7,"a.b":[{"n":1}]}'],
  ["a.b", '{"a.b":[{"n":1}],"a":{"b":[{"n":2}]}}'],
  ["x.a.b", '{"x":{"a.b":[{"n":1}]}}'],
  ["é", '{"\\u00e9":[]}\n{"é":[{"n":1}]}'],
  ["$", '[{"n":1}]'],
])("records='%s' in %s", async (records, text) => {
  using session = new Session();
  const path = session.folder.write("file.json", text);
  expect(await session.lines(`select * from '${path}' (records='${records}')`)).toEqual(["1"]);
});

test.each([
  ['{"total":1,"rows":[]}', `line 1: records='a.b' is not there: the object has the keys "total", "rows"`],
  ['{"a":\n{"c":1}}', `line 2: records='a.b' is not there: "a" has the keys "c"`],
  ['{"a":[1]}', `"a" is a list, and not an object`],
  ['{"a":{"b":null}}', "records='a.b' is null, and not a list"],
  ['{"a":{"b":"x"}}', "records='a.b' is a string, and not a list"],
  ['{"a":{"b":{"c":[]}}}', `is an object, and not a list: "a.b" has the keys "c"`],
  ['{"a.b":[{"n":1}]}\n{"error":1}', `line 2: records='a.b' is not there: the object has the keys "error"`],
  ['{"a.b":[{"n":1}],"a.b":[]}', "leads to two lists in one object"],
  ['{"a.b":[{"n":1}]', "a bracket is never closed: the file is cut short"],
  ['{"a.b":[{"n":1}],"z":[\n{"a.b":[{"n":2}]}', "line 2: a bracket that opens on line 1 is never closed"],
  ['{"a.b":[{"n":1}],"z":"\n{"a.b":[]}', "line 1: a string is not closed on its line"],
  ['{"a.b":[{"n":1}],\n}', 'line 1: a key in double quotes should come where "}" does: JSON allows no trailing comma'],
  ['{\n"z":[\n],"a.b":[\n{"n":1}, // 5" ]\n]}', 'line 4: a record, which is an object in { }, should come where "//'],
])("records='a.b' in %j is refused", async (text, message) => {
  using session = new Session();
  const path = session.folder.write("file.json", text);
  expect((await session.attempt(`select * from '${path}' (records='a.b')`)).error?.message).toContain(message);
});

test.each([
  ['{"n":"x"}]}', 'line 300005, column 1 ("n"): "x" does not fit'],
  ['{"n":1} # 5"\n]}', "line 300005: a comma or ] should come"],
  ['{"n":1}]', "line 300005: a bracket is never closed: the file is cut short"],
  ['{"n":1}', "line 300005: a bracket that opens on line 200004 is never closed: the file is cut short"],
])("the late %j has the file's line", async (end, message) => {
  using session = new Session();
  const [lines, records] = ["1,\r\n".repeat(100_000), '{"n":1},\n'.repeat(100_000)];
  const text = `{"x":[${lines}1],\n"data":[{"n":1}],\n"y":[${lines}1]}\n{"data":[\n${records}${end}`;
  const path = session.folder.write("file.json", text);
  await session.run("create table t (n int)");
  expect((await session.attempt(`load t from json path='${path}' records='data'`)).error?.message).toContain(message);
});

test("it serves patterns, compressed files, pipes, loads and describe", () => {
  using folder = new TemporaryFolder();
  const text = `{"data":[${'{"n":1},'.repeat(800_000)}{"n":1}],"next":null}`;
  folder.write("a.json", text);
  folder.write("b.json.gz", Bun.gzipSync(text));
  const script = `select sum(n) from '*.json*' (records='data'); select sum(n) from '-' (records='data');
    load t from json path='b.json.gz' records='data'; import t from json path='a.json' records='data';
    select count(*) from t; select column_name from (describe 'a.json' (records='data'))`;
  expect(sct(folder, ["--no-header", "-c", script], text)).toEqual(printing("1600002\n800001\n1600002\nn\n"));
});

test("the warning about one record names its longest list of objects", async () => {
  using session = new Session();
  const text = '{"text":"[{ but only text, and long }]","links":[{}],"result":{"it\'s":[ {"n":1} ]}}';
  const path = session.folder.write("file.json", text);
  const { warnings } = await session.attempt(`select * from '${path}'`);
  expect(warnings[0].hint).toContain("records='result.it''s'");
});

test.each([
  [64.1, "\ufeff"],
  [70, ""],
])("a record of %d MB is refused, and its list is named", async (megabytes, mark) => {
  using session = new Session();
  const records = `{"n":"${"x".repeat(1015)}"},`.repeat(megabytes * 1024);
  const path = session.folder.write("file.json", `${mark}{"result":{"items":[${records}{}]}}`);
  const { error } = await session.attempt(`select count(*) from '${path}'`);
  expect(error?.message).toContain("line 1: a record is longer than the limit of 64 MB");
  expect(error?.hint).toContain("records='result.items'");
});
