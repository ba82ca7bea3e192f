/** The WebAssembly kernels against plain loops. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { kernels } from "../../src/columns/kernels/kernels";
import { addressOf, scratch, withScratch } from "../../src/columns/kernels/scratch";
import { entriesHolding } from "../../src/columns/kernels/texts";
import { TEXT } from "../../src/columns/types/types";
import { vectorOf } from "../../src/columns/vector/vector";
import { RecordScanner } from "../../src/formats/csv/records";
import { Fault } from "../../src/formats/fields/faults";
import { emptyWorkspace } from "../../src/formats/kernels/workspace";
import { readRuns } from "../../src/formats/parquet/encodings";
import { seeded } from "../support/random";
import { csvField, csvNoise, lineEnd, parseCsv, windowOf, windowSize } from "../support/reference-csv";

function packPlainly(offsets: number[], width: number): Uint8Array {
  const bytes = new Uint8Array(Math.ceil((offsets.length * width) / 8));
  for (let bit = 0; bit < offsets.length * width; bit++) {
    const value = offsets[Math.floor(bit / width)];
    bytes[bit >> 3] |= (Math.floor(value / 2 ** (bit % width)) % 2) << (bit & 7);
  }
  return bytes;
}

test.each([
  ["8 bits", Uint8Array, 0, 8],
  ["16 bits", Uint16Array, 0, 16],
  ["32 bits", Int32Array, -(2 ** 31), 32],
  ["doubles", Float64Array, -(2 ** 52), 53],
] as const)("packing and unpacking %s", (_, kind, least, bits) => {
  const packings = fc.integer({ min: 1, max: bits }).chain((width) =>
    fc.record({
      width: fc.constant(width),
      base: fc.integer({ min: least, max: least + 2 ** bits - 2 ** width }),
      offsets: fc.array(fc.integer({ min: 0, max: 2 ** width - 1 }), { maxLength: 70, size: "max" }),
    }),
  );
  fc.assert(
    fc.property(packings, ({ width, base, offsets }) => {
      const values = offsets.map((offset) => base + offset);
      const packed = packPlainly(offsets, width);
      withScratch(() => {
        const [bytes, target] = [scratch(Uint8Array, packed.length), scratch(kind, values.length)];
        kernels().pack(addressOf(Float64Array.from(values)), values.length, base, width, bytes.byteOffset);
        expect([...bytes]).toEqual([...packed]);
        kernels().unpack(addressOf(packed), values.length, base, width, target.byteOffset, kind.BYTES_PER_ELEMENT);
        expect([...target]).toEqual(values);
      });
    }),
    seeded(200),
  );
});

test("the delimiter scan finds the same fields and faults in windows of any size", () => {
  const wellFormed = fc
    .array(fc.tuple(csvField, fc.oneof(fc.constant(","), lineEnd)))
    .map((all) => all.flat().join(""));
  const texts = fc.tuple(wellFormed, fc.oneof(csvField, csvNoise)).map((parts) => parts.join(""));
  fc.assert(
    fc.property(texts, windowSize, (text, windowBytes) => {
      const scanner = new RecordScanner(
        Buffer.from(text),
        { separator: ",".charCodeAt(0) },
        true,
        0,
        windowOf(windowBytes),
      );
      const found: { records: string[][]; fault?: string } = { records: [] };
      try {
        while (scanner.advance())
          for (let record = 0; record < scanner.count; record++) found.records.push(scanner.texts(record));
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        found.fault = error.message;
      }
      const { records, fault } = parseCsv(text, ",");
      expect(found).toEqual({ records: records.map((record) => record.map((field) => field ?? "")), fault });
    }),
    seeded(1000),
  );
});

test("the entries that hold some text are those that a plain search finds", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "b", "é"), maxLength: 40 });
  const entry = fc.oneof(
    { arbitrary: text, weight: 30 },
    { arbitrary: text.map((each) => "c".repeat(70_000) + each), weight: 1 },
  );
  const agrees = fc.property(fc.array(entry, { maxLength: 40, size: "max" }), text, (entries, wanted) => {
    const needed = wanted.slice(0, 4) || "a";
    const holders = withScratch(() => [...entriesHolding(vectorOf(TEXT, entries).dictionary, Buffer.from(needed))]);
    expect(holders).toEqual(entries.map((each) => +each.includes(needed)));
  });
  fc.assert(agrees, seeded());
});

test("Parquet's packed runs are unpacked at every width, and a number over the limit is refused", () => {
  const runs = fc
    .integer({ min: 1, max: 20 })
    .chain((width) =>
      fc.tuple(fc.constant(width), fc.array(fc.nat(2 ** width - 1), { minLength: 1, maxLength: 60, size: "max" })),
    );
  const agrees = fc.property(runs, (pair) => {
    const [[width, values], workspace] = [pair, emptyWorkspace()];
    // What pads the last group of eight does not count.
    const padded = [...values, ...Array(-values.length & 7).fill(2 ** width - 1)];
    const run = Uint8Array.of((padded.length / 8) * 2 + 1, ...packPlainly(padded, width));
    const at = workspace.put(run, Uint8Array);
    const read = (limit: number) => readRuns(workspace, { at, end: at + run.length }, width, values.length, limit);
    const target = read(Math.max(...values) + 1);
    expect([...workspace.view(Int32Array, target, values.length)]).toEqual(values);
    expect(() => read(Math.max(...values))).toThrow("ones that are too large");
  });
  fc.assert(agrees, seeded(200));
});
