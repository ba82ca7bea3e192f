/** The radix sort against `Array.sort`. Both are stable, so ties must come out alike. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { sortedOrder } from "../../src/columns/kernels/sort";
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
