/** The window functions of AMI's `prepare`. Elsewhere they take `over`, as any other does. */
import { BIGINT, DOUBLE, isNumeric } from "../../columns/types/types";
import { constantCount } from "../aggregates/ordered";
import { sum } from "../aggregates/totals";
import type { Documentation, WindowContext, WindowFunction } from "../definition";
import { call, cast } from "../expression/builders";
import { constant, type Expression } from "../expression/expression";
import { coalesce } from "../scalar/conditionals";
import { about, windowed } from "../shorthand";
import { denseRank, PARTITION, rowNumber, shifted } from "./standard";

function sumUpTo(offset: number, value: Expression, { within }: WindowContext): Expression {
  return sum(value, within(PARTITION, { unit: "rows", offset }));
}

function share(documentation: Documentation, offset: number): WindowFunction {
  return windowed(documentation, [1], ([value], context) => {
    if (!isNumeric(value.type)) return undefined;
    const part = coalesce([cast(sumUpTo(offset, value, context), DOUBLE), constant(DOUBLE, 0)]);
    return call("/", part, cast(sum(value, context.within(PARTITION, PARTITION)), DOUBLE));
  });
}

export function runningFunctions(): WindowFunction[] {
  return [
    windowed(
      about("stack(x)", "The sum of x up to this row.", ["stack(n) over ()", "1 2 4 8 8"]),
      [1],
      ([value], context) => (isNumeric(value.type) ? sumUpTo(0, value, context) : undefined),
    ),
    share(about("norm(x)", "The share of the sum of x up to this row.", ["norm(n) over ()", "0.125 0.25 0.5 1 1"]), 0),
    share(
      about("dnorm(x)", "The share of the sum of x before this row.", ["dnorm(n) over ()", "0 0.125 0.25 0.5 1"]),
      -1,
    ),
    windowed(
      about("urank(x)", "The row's position in the order of x. Of ties, the earlier row comes first.", [
        "urank(name) over ()",
        "2 4 3 5 1",
      ]),
      [1],
      ([value], context) => rowNumber(context.rearranged([value, rowNumber(context)])),
    ),
    windowed(
      about(
        "unique_number(x)",
        "Numbers the distinct values of x from 1, as they first appear. In prepare it is unique.",
        ["unique_number(name) over ()", "1 2 1 2 3"],
      ),
      [1],
      ([value], context) => {
        const equals = context.rearranged([], [value]).within(PARTITION, PARTITION);
        return denseRank(context.rearranged(equals.accumulate("min", [rowNumber(context)], BIGINT)));
      },
    ),
    windowed(
      {
        ...about("offset(x, n)", "x in the row n after, or before if n is negative.", [
          "offset(n, -1) over ()",
          "NULL 1 1 2 4",
        ]),
        treatsNulls: true,
      },
      [2],
      ([value, distance], context) => shifted(value, constantCount(distance, "the offset"), context),
    ),
  ];
}
