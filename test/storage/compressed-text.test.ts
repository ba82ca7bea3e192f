/** Text that each chunk keeps for itself, under FSST. */
import { Database as Sqlite } from "bun:sqlite";
import { expect, test } from "bun:test";
import fc from "fast-check";
import { TextSet } from "../../src/columns/kernels/hash-tables";
import { withScratch } from "../../src/columns/kernels/scratch";
import { TEXT } from "../../src/columns/types/types";
import { textBytesOf } from "../../src/columns/vector/dictionary";
import { valueAt, vectorOf } from "../../src/columns/vector/vector";
import { readCompressedText, TextCompressor } from "../../src/storage/encoding/compressed-text";
import { ByteReader, ByteWriter } from "../../src/storage/io/bytes";
import { seeded } from "../support/random";
import { Session } from "../support/session";

const word = fc.constantFrom("https://", "example", "/", "a", "é", "雨傘", "\0", "12345678", "?q=");
const usual = fc.array(word, { maxLength: 30, size: "max" }).map((words) => words.join(""));
const text = fc.oneof(
  { weight: 20, arbitrary: usual },
  { weight: 3, arbitrary: fc.constantFrom(null, "", "again") },
  { weight: 1, arbitrary: fc.string({ unit: "binary" }) },
);

test("a chunk gives back all its rows, or those that are wanted, whatever its symbols were trained on", () => {
  const outcomes = new Set<boolean>();
  const chunks = fc.constantFrom(5, 600).chain((length) => fc.array(text, { minLength: length, maxLength: length }));
  const agrees = fc.property(chunks, fc.uniqueArray(fc.nat(599)), fc.boolean(), (values, picks, isTrainedOnPart) =>
    withScratch(() => {
      const [chunk, writer] = [vectorOf(TEXT, values), new ByteWriter()];
      const column = isTrainedOnPart ? vectorOf(TEXT, values.slice(0, 40)) : chunk;
      const { distinct, isCompressed } = new TextCompressor(column, new TextSet()).write(writer, chunk);
      outcomes.add(isCompressed);
      for (const wanted of [null, Int32Array.from(picks.filter((row) => row < values.length)).sort()]) {
        const [reader, rows] = [new ByteReader(writer.written()), [...(wanted ?? values.keys())]];
        const read = readCompressedText(reader, values.length, chunk.nulls, textBytesOf(distinct.dictionary), wanted);
        expect(rows.map((row) => valueAt(read, row))).toEqual(rows.map((row) => values[row]));
        expect(reader.atEnd).toBe(true);
      }
    }),
  );
  fc.assert(agrees, seeded(30));
  expect(outcomes.size).toBe(2);
});

const PAGES = `create table pages as with recursive r (n) as (select 1 union all select n + 1 from r where n < 24000)
  select n, case when n % 11 > 0 then 'https://Shop' || (n * 7 % 90) || '.example/café/' || (n * n % 17011) || '/a/long/way/down' end as url from r;
  update pages set url = 'changed/' || n where n % 1000 = 1; delete from pages where n % 1000 = 2;`;

test.each([1, 2])(
  "queries on such a column agree with SQLite, before and after it is cached, on %d threads",
  async (threads) => {
    using session = new Session({
      onDisk: true,
      options: { threads, tuning: { chunkRows: 4096, partitionGroups: 500, parallelRows: 1 } },
    });
    using sqlite = new Sqlite(":memory:");
    sqlite.run(PAGES);
    await session.run(`set dialect = 'sql'; ${PAGES}`);
    for (const sql of [
      "select n, url from pages where n % 997 < 4 order by n",
      "select count(*), sum(length(url)), min(url), max(url), count(distinct url) from pages",
      "select count(*) from pages where lower(url) like '%shop7_.%/1%'",
      "select substr(url, 9, 6), count(*) from pages group by 1 order by 1",
      "select url, count(*) from pages group by url order by 2 desc, 1 limit 20",
      "select n from pages order by url desc, n limit 15000 offset 14990",
      "select count(*), sum(b.n) from pages a join pages b on a.url = b.url and b.n < 9000",
      "select sum(k * n) from (select n, row_number() over (partition by url order by n desc) as k from pages)",
    ])
      for (let run = 0; run < 3; run++) expect(await session.values(sql)).toEqual(sqlite.query(sql).values());
    expect((await session.database.check()).faults).toEqual([]);
  },
);
