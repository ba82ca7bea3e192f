/** No row that meets a condition lies outside the ranges that it gives, and a plain test gives just its own rows. */
import { expect, test } from "bun:test";
import fc from "fast-check";
import { BIGINT } from "../../src/columns/types/types";
import "../../src/functions/builtins";
import { and, compare, not, or } from "../../src/functions/expression/builders";
import { evaluate } from "../../src/functions/expression/evaluate";
import { column, constant } from "../../src/functions/expression/expression";
import { anyOf } from "../../src/functions/expression/membership";
import { asRangeTest, columnRanges, overlaps } from "../../src/plan/column-ranges";
import { seeded } from "../support/random";

const value = fc.integer({ min: 0, max: 5 });
const subject = fc.constantFrom(0, 1).map((id) => column({ id, type: BIGINT }));
const comparison = fc
  .tuple(fc.constantFrom("=", "<>", "<", "<=", ">", ">="), subject, value)
  .map(([operator, left, right]) => compare(operator, left, constant(BIGINT, right)));
const list = fc
  .tuple(subject, fc.array(value, { minLength: 5, maxLength: 7 }))
  .map(([left, values]) => anyOf(values.map((each) => compare("=", left, constant(BIGINT, each)))));
const { condition } = fc.letrec((tie) => {
  const several = fc.array(tie("condition"), { minLength: 2, maxLength: 3 });
  return {
    condition: fc.oneof(
      { maxDepth: 3 },
      comparison,
      list,
      several.map(and),
      several.map(or),
      tie("condition").map(not),
    ),
  };
});
const isIn = (ranges, each) => ranges.some((range) => overlaps(range, each, each));

test("a condition's ranges hold every row that meets it", () => {
  const holds = fc.property(condition, fc.tuple(value, value), (given, row) => {
    const meets = evaluate(given, (id) => row[id]) === 1;
    for (const [id, ranges] of meets ? columnRanges(given) : []) expect(isIn(ranges, row[id])).toBe(true);
    const exact = asRangeTest(given);
    if (exact) expect(isIn(exact.ranges, row[exact.subject.id])).toBe(meets);
  });
  fc.assert(holds, seeded(1000));
});

test("two ends of one column make one range", () => {
  const [x, whole] = [column({ id: 0, type: BIGINT }), (each) => constant(BIGINT, each)];
  expect(columnRanges(and([compare(">", x, whole(1)), compare(">=", whole(7), x), compare("<", x, whole(9))]))).toEqual(
    new Map([[0, [{ low: { value: 1, isIncluded: false }, high: { value: 7, isIncluded: true } }]]]),
  );
});
