/** The kernels that number, hash and rearrange rows, against plain loops and maps. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { asKind, bucketed, extremesOf, gatherInto } from "../../src/columns/kernels/arrays";
import { KeyTable } from "../../src/columns/kernels/key-table";
import { scratch, withScratch } from "../../src/columns/kernels/scratch";
import { BIGINT, keyOfValues } from "../../src/columns/types/types";
import { ARRAY_KINDS } from "../../src/columns/vector/arrays";
import { measure } from "../../src/columns/vector/bounds";
import { withLimbCount } from "../../src/columns/vector/limbs";
import { valueAt, vectorOf } from "../../src/columns/vector/vector";
import { statsFrom } from "../../src/executor/codegen/operand";
import { hashRows } from "../../src/executor/memory/hash-partitioning";
import { seeded } from "../support/random";
import { columnsOf } from "../support/values";

test("keys of any types are numbered as they first come, over several chunks, and are given back", () => {
  const agrees = fc.property(columnsOf(700), fc.integer({ min: 1, max: 800 }), (columns, chunkRows) => {
    const rows = columns[0].values.map((_, row) => columns.map(({ values }) => values[row]));
    const seen = new Map<string, number>();
    const expected = rows.map((row) => seen.getOrInsert(keyOfValues(row), seen.size));
    const shapes = columns.map(({ type, values }) => ({
      type,
      ...statsFrom(type, measure(vectorOf(type, values)), null),
    }));
    withScratch(() => {
      const table = new KeyTable(shapes);
      // The second turn finds the table as the first left it, but cleared.
      for (let turn = 0; turn < 2; turn++) {
        table.clear();
        const numbers: number[] = [];
        for (let start = 0; start < rows.length; start += chunkRows) {
          const keys = columns.map(({ type, values }) => vectorOf(type, values.slice(start, start + chunkRows)));
          withScratch(() => numbers.push(...table.add(keys, keys[0].limbs[0].length)));
        }
        expect(numbers).toEqual(expected);
        const keys = table.keys();
        expect(numbers.map((number) => keys.map((key) => valueAt(key, number)))).toEqual(rows);
      }
    });
  });
  fc.assert(agrees, seeded(60));
});

test("a number has one hash in any limbs, and keys that differ only in high bits are spread over the partitions", () => {
  const vector = vectorOf(
    BIGINT,
    Array.from({ length: 4000 }, (_, index) => (index - 2000) * 2 ** 32),
  );
  const hashesOf = (limbs) =>
    withScratch(() => [...hashRows({ rows: 4000, columns: [{ ...vector, limbs }] }, ["values"], 0)]);
  expect(hashesOf(withLimbCount(vector.limbs, 2))).toEqual(hashesOf(vector.limbs));
  expect(new Set(hashesOf(vector.limbs).map((hash) => hash >>> 26)).size).toBe(64);
});

test("arrays of every kind are converted, gathered, measured and bucketed", () => {
  const kind = fc.constantFrom(...ARRAY_KINDS);
  const rows = fc.array(fc.tuple(fc.nat(255), fc.boolean(), fc.nat()), { minLength: 1, maxLength: 150, size: "max" });
  const agrees = fc.property(kind, kind, rows, (from, to, all) => {
    const [values, nulls] = [from.from(all, ([value]) => value), Uint8Array.from(all, ([, isNull]) => +isNull)];
    const picks = Int32Array.from(all, ([, , pick]) => pick % all.length);
    const present = [...values].filter((_, row) => !nulls[row]);
    expect(extremesOf(values, nulls)).toEqual([Math.min(...present), Math.max(...present)]);
    withScratch(() => {
      expect([...asKind(to, values)]).toEqual([...values]);
      const target = scratch(to, picks.length);
      gatherInto(values, picks, target);
      expect([...target]).toEqual([...picks].map((row) => values[row]));
      const { rows: order } = bucketed(Int32Array.from(values), 16, scratch, 4);
      expect([...order]).toEqual([...values.keys()].sort((one, other) => (values[one] >> 4) - (values[other] >> 4)));
    });
  });
  fc.assert(agrees, seeded(200));
});
