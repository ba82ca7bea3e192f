/** The radix sort against `Array.sort`. Both are stable, so ties must come out alike. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { sortedOrder } from "../../src/columns/kernels/sort";
import { BIGINT, DOUBLE, TEXT } from "../../src/columns/types/types";
import { withSortedText } from "../../src/columns/vector/sorted-text";
import { vectorOf } from "../../src/columns/vector/vector";
import { seeded } from "../support/random";
import { columnsOf, compareValues } from "../support/values";

const key = fc.record({ descending: fc.boolean(), nullsFirst: fc.boolean(), isStored: fc.boolean() });

test("rows sort by several keys of any type and direction", () => {
  fc.assert(
    fc.property(columnsOf(200), fc.tuple(key, key, key), (columns, keys) => {
      const sources = columns.map(({ type, values }, index) => {
        const vector = vectorOf(type, values);
        return {
          ...keys[index],
          vector: keys[index].isStored ? withSortedText(vector) : vector,
          isFloat: type.kind === "float",
        };
      });
      const expected = [...columns[0].values.keys()].sort((left, right) => {
        for (const [index, { values }] of columns.entries()) {
          const order = compareValues(values[left], values[right]);
          const hasNull = values[left] === null || values[right] === null;
          if (order !== 0) return (hasNull ? !keys[index].nullsFirst : keys[index].descending) ? -order : order;
        }
        return 0;
      });
      expect([...sortedOrder(sources, expected.length)]).toEqual(expected);
    }),
    seeded(200),
  );
});

test.each([
  ["few values", BIGINT, (draw) => draw % 3],
  ["doubles and NULLs", DOUBLE, (draw) => (draw % 5 ? (draw - 5e8) / 7 : null)],
  ["texts that start alike", TEXT, (draw) => `https://example.org/a/long/way/down/${draw % 50_000}`],
])("more rows than the cache holds are split into ranges first: %s", (_, type, spell) => {
  const values = Array.from({ length: 280_000 }, (_, row) => spell(Math.imul(row, 0x9e3779b1) >>> 2));
  const key = { vector: vectorOf(type, values), descending: true, nullsFirst: false, isFloat: type === DOUBLE };
  const rank = (left, right) => (left === right ? 0 : left === null ? 1 : right === null || left > right ? -1 : 1);
  const expected = Int32Array.from([...values.keys()].sort((left, right) => rank(values[left], values[right])));
  expect(sortedOrder([key], values.length)).toEqual(expected);
});
