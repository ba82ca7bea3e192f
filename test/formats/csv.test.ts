/** A file gives the same rows however its bytes are split: by reads from a pipe, into blocks and into windows. */

import { expect, test } from "bun:test";
import fc from "fast-check";
import { withScratch } from "../../src/columns/kernels/scratch";
import { TEXT, typeName, type Value } from "../../src/columns/types/types";
import { rowAt } from "../../src/columns/vector/vector";
import { readCsv } from "../../src/formats/csv/reader";
import { readBlock } from "../../src/formats/fields/block";
import { storing } from "../../src/formats/fields/collectors";
import { BlockBuffers } from "../../src/formats/format";
import type { ByteSource } from "../../src/formats/io/byte-source";
import { Pacer } from "../../src/formats/io/pacer";
import { seeded } from "../support/random";
import { csvField, lineEnd, parseCsv, windowOf, windowSize } from "../support/reference-csv";
import { Session } from "../support/session";

const size = fc.integer({ min: 1, max: 150 });

function pipeOf(text: string, readBytes: number): ByteSource {
  let rest = Buffer.from(text);
  return {
    name: "a pipe",
    sizeBytes: null,
    pacer: new Pacer(),
    resources: new DisposableStack(),
    async read(target) {
      const count = rest.copy(target, 0, 0, Math.min(readBytes, rest.length));
      rest = rest.subarray(count);
      return count;
    },
    close() {},
  };
}

const files = fc.integer({ min: 1, max: 4 }).chain((width) =>
  fc
    .record({
      rows: fc.array(fc.array(csvField, { minLength: width, maxLength: width }), { maxLength: 20, size: "max" }),
      separator: fc.constantFrom(",", ";", "\t"),
      end: lineEnd,
      isEnded: fc.boolean(),
      mark: fc.constantFrom("", "\ufeff"),
    })
    .map(({ rows, separator, end, isEnded, mark }) => {
      const lines = [["a", "b", "c", "d"].slice(0, width), ...rows].map((row) => row.join(separator));
      return { text: lines.join(end) + (isEnded ? end : ""), separator, mark };
    }),
);

test("the reader agrees with a plain parser, however the bytes are split", async () => {
  const splits = fc.record({ read: size, first: size, block: size, window: windowSize });
  await fc.assert(
    fc.asyncProperty(files, splits, fc.boolean(), async ({ text, separator, mark }, split, keepEmpty) => {
      const csv = await readCsv(pipeOf(mark + text, split.read), { separator }, split.first);
      const columns = csv.header.names.map(() => ({ type: TEXT, isInferred: false, notNull: false }));
      const layout = { ...csv.header.syntax, keepEmpty, columns };
      const window = windowOf(split.window);
      const found: Value[][] = [csv.header.names];
      const buffers = new BlockBuffers();
      const next = () => csv.nextBlock(split.block, buffers);
      for (let block = await next(); block; block = await next()) {
        withScratch(() => {
          const [batch] = readBlock(block, layout, storing, window).batches;
          for (let row = 0; row < batch.rows; row++) found.push(rowAt(batch, row));
        });
        buffers.recycle(block.bytes);
      }
      const { records } = parseCsv(text, separator);
      expect(found).toEqual(records.filter((record) => keepEmpty || record.some((field) => field !== null)));
    }),
    seeded(500),
  );
});

/** Spellings on every rung of the ladders that inferred types climb. */
const SPELLINGS = [
  ...["", '""', "NA", "0", "7", "-7", "007", "9007199254740993", "18446744073709551615", "18446744073709551616"],
  ...["1.5", "1.50", "1e3", "1e300", "0.12345678901234567", "123456789012345.678", "inf"],
  ...["true", "2024-02-29", "2024-02-29 01:02:03", "01:02:03", "text"],
];

test("inferred types and values depend on neither the blocks nor the order of the rows", async () => {
  const columns = fc
    .subarray(SPELLINGS, { minLength: 1, maxLength: 4 })
    .chain((few) => fc.array(fc.constantFrom(...few), { minLength: 1, maxLength: 12 }));
  const load = async (rows: string[], segmentBytes: number) => {
    using session = new Session({ onDisk: false, options: { threads: 1, tuning: { segmentBytes } } });
    const path = session.folder.write("rows.csv", `id,value\n${rows.join("\n")}\n`);
    const result = await session.run(`load t from csv path='${path}'; select value from t order by id`);
    return { type: typeName(result.columns[0].type), lines: result.lines };
  };
  await fc.assert(
    fc.asyncProperty(columns, fc.integer({ min: 1, max: 40 }), async (values, segmentBytes) => {
      const rows = values.map((value, row) => `${row},${value}`);
      const whole = await load(rows, 2 ** 20);
      expect(await load(rows, segmentBytes)).toEqual(whole);
      expect(await load(rows.toReversed(), 2 ** 20)).toEqual(whole);
    }),
    seeded(150),
  );
});
