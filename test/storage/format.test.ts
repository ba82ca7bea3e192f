/** A database written by an earlier build must stay readable. The `make.ts` beside each fixture wrote it. */
import { expect, test } from "bun:test";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { distinctTexts, SAMPLE_COLUMNS, SAMPLE_ROWS, sampleRow } from "../../fixtures/format-1/samples";
import { pages } from "../../fixtures/format-2/samples";
import { ENCODINGS } from "../../src/storage/encoding/encodings";
import { ByteReader } from "../../src/storage/io/bytes";
import { type Extent, FORMAT_VERSION, openBlock } from "../../src/storage/io/framing";
import { LAYOUTS, readDirectory, readFooter } from "../../src/storage/segment/segment-format";
import { scanStored } from "../../src/syntax/scanner";
import { PROJECT_ROOT, TemporaryFolder } from "../support/folders";
import { Client } from "./client";

const FIXTURES = [1, 2].map((version) => join(PROJECT_ROOT, `fixtures/format-${version}/database`));

function openCopy(folder: TemporaryFolder, version = 1) {
  cpSync(FIXTURES[version - 1], folder.path, { recursive: true });
  return Client.open(folder.path, { tuning: {} });
}

async function expectWholeContents(client: Client) {
  const ids = Array.from({ length: SAMPLE_ROWS }, (_, index) => index + 1).filter(
    (id) => id > 1 && (id < 21 || id > 25),
  );
  const colour = SAMPLE_COLUMNS.findIndex(({ definition }) => definition.startsWith("colour"));
  const changed = (id: number) => sampleRow(id).with(colour, id === 12 ? "logged" : "patched");
  expect(await client.run("select * from samples")).toEqual(
    ids.map((id) => (id >= 11 && id <= 15 ? changed(id) : sampleRow(id)).join()),
  );
  expect(await client.run("select n, word, big from gaps")).toEqual([
    ...[10, 30, 40, 50].map((n) => `${n},none,9007199254740993`),
    "60,carried,1",
  ]);
  expect(await client.run("select a, b, c, name from recent")).toEqual(["-1,0.5,-9223372036854775808,żółw", ",,,"]);
  expect(await client.run("select * from logged")).toEqual(["12"]);
  const texts = distinctTexts();
  expect(await client.run("select word from texts")).toEqual(texts);
  expect(
    (await client.contents()).map(({ name, rows, nextRowId }) => [name, rows.map(([id]) => id), nextRowId]),
  ).toEqual([
    ["gaps", [1, 3, 4, 5, 6], 7],
    ["logged", [], 1],
    ["recent", [1, 2], 3],
    ["samples", ids, SAMPLE_ROWS + 1],
    ["texts", texts.map((_, index) => index + 1), texts.length + 1],
  ]);
  expect(await client.faults()).toEqual([]);
}

test("format 1 reads back whole, and again after it is rewritten", async () => {
  using folder = new TemporaryFolder();
  using client = openCopy(folder);
  await expectWholeContents(client);
  await client.run("vacuum");
  await expectWholeContents(client);
});

test("its indexes, keys and defaults still hold", async () => {
  using folder = new TemporaryFolder();
  using client = openCopy(folder);
  expect((await client.run("explain select * from samples where id = 300")).join()).toContain("using index on (id)");
  expect((await client.errorOf("insert into samples (id) values (300)"))?.message).toContain("duplicate value 300");
  expect((await client.errorOf("insert into recent select * from recent"))?.message).toContain('("a", "name")');
  expect(await client.run("insert into gaps (n) values (70); select * from gaps where n = 70")).toEqual([
    "70,none,9007199254740993",
  ]);
});

test("format 2 gives back what it adds", async () => {
  using folder = new TemporaryFolder();
  using client = openCopy(folder, 2);
  expect(await client.run("select url from pages")).toEqual(pages());
  expect(await client.run("select * from initials")).toEqual(["h"]);
  expect(await client.run("select extract(hour from length), moment from spans")).toEqual([
    "36,2024-02-29 12:00:00.123",
  ]);
});

test("the fixtures have every layout, every encoding, and blocks with and without LZ4", () => {
  const [layouts, encodings, compressions] = [new Set<number>(), new Set<number>(), new Set<number>()];
  const paths = FIXTURES.flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
  for (const path of paths.filter((each) => each.endsWith(".segment"))) {
    const file = readFileSync(path);
    const block = ({ offset, size }: Extent) => {
      compressions.add(file[offset]);
      return new ByteReader(openBlock(file.subarray(offset, offset + size)) ?? new Uint8Array());
    };
    const size = file.readUInt32LE(file.length - 4);
    for (const extent of readFooter(block({ offset: file.length - 4 - size, size })).directories.values()) {
      const { layout, chunks } = readDirectory(block(extent));
      layouts.add(layout);
      // Another chunk starts with a stream, and a stream with its encoding.
      for (const chunk of layout === LAYOUTS.compressedText ? [] : chunks) encodings.add(block(chunk).uint8());
    }
  }
  expect([...layouts].sort()).toEqual(Object.values(LAYOUTS));
  expect([...encodings].sort()).toEqual(Object.values(ENCODINGS));
  expect([...compressions].sort()).toEqual([0, 1]);
});

test("reading leaves an older format as it is, and the first commit raises its version", async () => {
  using folder = new TemporaryFolder();
  using client = openCopy(folder);
  const version = () => readFileSync(folder.pathOf("manifest")).readUInt32LE(4);
  await expectWholeContents(client);
  expect(version()).toBe(1);
  await client.run("update gaps set n = n where n = 10");
  expect(version()).toBe(FORMAT_VERSION);
  await expectWholeContents(client);
});

test("text that format 1 stored is read as it was then", () => {
  const shapeOf = (stored) => scanStored("a view", { sql: "select n[1], 1 --n", dialect: "sct", ...stored }).shape;
  expect(shapeOf({})).toBe("select n[1], \x01 --n");
  expect(shapeOf({ format: 2 })).toBe("select n\x06\x01], \x01  ");
});
