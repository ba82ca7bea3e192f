/** Whatever is encoded comes back, as a stream of numbers and as a segment file. */

import { expect, test } from "bun:test";
import fc from "fast-check";
import { withScratch } from "../../src/columns/kernels/scratch";
import { BATCH_ROWS, kindFor } from "../../src/columns/vector/arrays";
import { valueAt, vectorOf } from "../../src/columns/vector/vector";
import { ENCODINGS, readNumbers, writeFloats, writeIntegers } from "../../src/storage/encoding/encodings";
import { Folder } from "../../src/storage/folder";
import { ByteReader, ByteWriter } from "../../src/storage/io/bytes";
import { diskFileSystem } from "../../src/storage/io/file-system";
import { ColumnCache } from "../../src/storage/segment/column-cache";
import { readRows } from "../../src/storage/segment/lazy-vector";
import { OpenSegments } from "../../src/storage/segment/open-segments";
import { writeSegment } from "../../src/storage/segment/segment-writer";
import { TemporaryFolder } from "../support/folders";
import { seeded } from "../support/random";
import { columnsOf, compareValues, doubles } from "../support/values";

const many = <Item>(item: fc.Arbitrary<Item>) => fc.array(item, { minLength: 1, maxLength: 200, size: "max" });
const withinBits = fc.integer({ min: 0, max: 51 }).chain((bits) => many(fc.integer({ min: 0, max: 2 ** bits })));
const runningTotals = (first: number, steps: number[]) => {
  let total = first;
  return steps.map((step) => {
    total += step;
    return total;
  });
};

/** For each encoding, numbers that tend to get it. A new encoding does not type-check without its own. */
const INPUTS: Record<keyof typeof ENCODINGS, { write: typeof writeFloats; numbers: fc.Arbitrary<number[]> }> = {
  packed: {
    write: writeIntegers,
    numbers: fc.tuple(fc.integer(), withinBits).map(([base, values]) => values.map((value) => base + value)),
  },
  delta: {
    write: writeIntegers,
    numbers: fc
      .tuple(
        fc.oneof(fc.integer(), fc.nat(200)),
        fc.constantFrom(1, 50).chain((max) => many(fc.integer({ min: -2, max }))),
      )
      .map((pair) => runningTotals(...pair)),
  },
  runs: {
    write: writeIntegers,
    numbers: withinBits.map((values) => values.flatMap((value) => Array(1 + (value % 20)).fill(value))),
  },
  plain: { write: writeIntegers, numbers: many(fc.maxSafeInteger()) },
  scaled: {
    write: writeFloats,
    numbers: fc.tuple(withinBits, fc.nat(20)).map(([values, scale]) => values.map((value) => -value / 10 ** scale + 0)),
  },
  dictionary: { write: writeFloats, numbers: many(doubles).map((values) => [...values, ...values, ...values]) },
  single: { write: writeFloats, numbers: many(fc.float({ noNaN: true }).map((value) => value + 0)) },
};

/** Returns the encoding that was chosen. */
function roundTrip(write: typeof writeFloats, numbers: number[]): number {
  const writer = new ByteWriter();
  withScratch(() => write(writer, Float64Array.from(numbers)));
  const narrowest = kindFor({ min: Math.min(...numbers), max: Math.max(...numbers) });
  for (const kind of write === writeIntegers ? [narrowest, Float64Array] : [Float64Array]) {
    const [reader, target] = [new ByteReader(writer.written()), new kind(numbers.length)];
    readNumbers(reader, target);
    expect([...target]).toEqual(numbers);
    expect(reader.atEnd).toBe(true);
  }
  return writer.written()[0];
}

for (const [name, byte] of Object.entries(ENCODINGS)) {
  test(`the ${name} encoding round-trips`, () => {
    const { write, numbers } = INPUTS[name as keyof typeof ENCODINGS];
    const chosen = new Set<number>();
    fc.assert(
      fc.property(numbers, (values) => void chosen.add(roundTrip(write, values))),
      seeded(),
    );
    expect(chosen).toContain(byte);
  });
}

test("any doubles round-trip", () => {
  fc.assert(
    fc.property(many(doubles), (values) => void roundTrip(writeFloats, values)),
    seeded(),
  );
});

test("a full batch of the widest packed values round-trips", () => {
  const numbers = Array.from({ length: BATCH_ROWS }, (_, index) => (index % 2) * 2 ** 51 + index);
  expect(roundTrip(writeIntegers, numbers)).toBe(ENCODINGS.packed);
});

test("a segment file gives back its values, and each chunk's bounds hold them", () => {
  fc.assert(
    fc.property(columnsOf(120), fc.integer({ min: 1, max: 130 }), (columns, chunkRows) => {
      using folder = new TemporaryFolder();
      const rows = columns[0].values.length;
      const stored = columns.map(({ type }, index) => ({ id: index + 1, type }));
      const batch = { rows, columns: columns.map(({ type, values }) => vectorOf(type, values)) };
      const file = writeSegment(diskFileSystem, folder.pathOf("segment"), stored, batch, chunkRows);
      const segment = new OpenSegments(new Folder(diskFileSystem, folder.path), new ColumnCache(2 ** 20)).segmentOf(
        file,
      );
      for (const [index, { type, values }] of columns.entries()) {
        const column = segment.column(index + 1, type);
        if (!column) throw new Error(`column ${index + 1} is missing`);
        for (let start = 0; start < rows; start += chunkRows) {
          const expected = values.slice(start, start + chunkRows);
          const chunk = readRows(diskFileSystem, column.values(), start, start + expected.length);
          expect(expected.map((_, row) => valueAt(chunk, row))).toEqual(expected);
          const { min, max, hasNulls } = column.chunkBounds(start / chunkRows);
          const present = expected.filter((value) => value !== null);
          expect(present.filter((value) => compareValues(value, min) < 0 || compareValues(value, max) > 0)).toEqual([]);
          expect(hasNulls).toBe(expected.includes(null));
        }
      }
      segment.close();
    }),
    seeded(),
  );
});
