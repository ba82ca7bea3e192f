/** Functions of all the rows in a group. They pass over NULLs, and all but the counts give NULL for no rows. */

import { type Exact, multiply, normalize } from "../../columns/types/exact";
import {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  HUGEINT,
  isDay,
  isNumeric,
  isWhole,
  MAX_PRECISION,
  TIMESTAMP,
  type Type,
  type Value,
  widened,
} from "../../columns/types/types";
import type { AggregateContext, AggregateFunction, Documentation } from "../definition";
import { call, caseOf, cast, condition } from "../expression/builders";
import { type Expression, TRUE } from "../expression/expression";
import { overflowCheck } from "../scalar/arithmetic";
import { reinterpret } from "../scalar/c-conversions";
import { INTERVAL_PARTS } from "../scalar/dates/intervals";
import { about, aggregate } from "../shorthand";
import { nthOf } from "./ordered";

/** An aggregate of one operand. */
function ofValue(
  documentation: Parameters<typeof aggregate>[0],
  takes: (type: Type) => boolean,
  expand: (value: Expression, context: AggregateContext) => Expression,
  fold?: AggregateFunction["fold"],
): AggregateFunction {
  return aggregate(
    documentation,
    [1],
    ([value], context) => (takes(value.type) ? expand(value, context) : undefined),
    fold,
  );
}

export function sumType(type: Type): Type {
  const exact = type.kind === "decimal" ? widened(type, MAX_PRECISION) : HUGEINT;
  return type.kind === "float" ? DOUBLE : exact;
}

export function sum(value: Expression, { accumulate }: AggregateContext): Expression {
  if (value.type.kind !== "interval") return accumulate("sum", [value], sumType(value.type))[0];
  const totals = INTERVAL_PARTS.map((name) => accumulate("sum", [call(name, value)], HUGEINT)[0]);
  return call("interval of parts", ...totals);
}

function product([values]: Exact[][], [type]: readonly Type[]): Value {
  if (type.kind === "float") {
    const result = (values as number[]).reduce((left, right) => left * right);
    return Number.isNaN(result) ? null : result;
  }
  const check = overflowCheck(type, "product");
  return values.includes(0) ? 0 : values.reduce((left, right) => check(multiply(left, right)));
}

function bitwise(documentation: Documentation, operate: (left: bigint, right: bigint) => bigint): AggregateFunction {
  return ofValue(
    documentation,
    isWhole,
    (value, { accumulate }) => accumulate(`fold ${documentation.name}`, [value], value.type)[0],
    ([values]: Exact[][]) => normalize(values.map(BigInt).reduce(operate)),
  );
}

function isSummable(type: Type): boolean {
  return isNumeric(type) || type.kind === "interval";
}

function meanMoment(value: Expression, context: AggregateContext): Expression {
  const total = sum(reinterpret(cast(value, TIMESTAMP), HUGEINT), context);
  return reinterpret(call("/", total, context.accumulate("count", [value], BIGINT)[0]), TIMESTAMP);
}

function anyType(): boolean {
  return true;
}

/** The table that the aggregates' examples run over, and the statements that make it. */
export const EXAMPLE_TABLE = {
  name: "example",
  sql: `create table example (n int, name text);
insert into example values (1, 'ann'), (1, 'bob'), (2, 'ann'), (4, 'bob'), (null, null);`,
};

export const AGGREGATES: AggregateFunction[] = [
  aggregate(
    about("count(*), or count(x)", "The number of rows, or of those in which x is not NULL.", [
      "count(distinct name)",
      "2",
    ]),
    [0, 1],
    (operands, { accumulate }) => accumulate("count", operands, BIGINT)[0],
  ),
  ofValue(
    about("sum(x)", "The total. For integers and decimals it is exact, to 38 digits.", ["sum(n)", "8"]),
    isSummable,
    sum,
  ),
  ofValue(
    about("avg(x)", "The mean: a double, or for dates a timestamp.", ["avg(n)", "2"], "mean"),
    (type) => isSummable(type) || isDay(type),
    (value, context) => {
      if (isDay(value.type)) return meanMoment(value, context);
      const total = sum(value, context);
      return call(
        "/",
        isNumeric(total.type) ? cast(total, DOUBLE) : total,
        context.accumulate("count", [value], BIGINT)[0],
      );
    },
  ),
  ofValue(
    {
      ...about("min(x)", "The least value. With several operands, it is least.", ["min(name)", "ann"]),
      ofSeveral: "least",
    },
    anyType,
    (value, { accumulate }) => accumulate("min", [value], value.type)[0],
  ),
  ofValue(
    {
      ...about("max(x)", "The greatest value. With several operands, it is greatest.", ["max(n)", "4"]),
      ofSeveral: "greatest",
    },
    anyType,
    (value, { accumulate }) => accumulate("max", [value], value.type)[0],
  ),
  {
    ...ofValue(
      about(
        "count_unique(x)",
        "The number of distinct values.",
        ["count_unique(n)", "3"],
        "countunique",
        "countdistinct",
      ),
      anyType,
      (value, { accumulate }) => accumulate("count", [value], BIGINT)[0],
    ),
    isDistinct: true,
  },
  ofValue(
    about("count_if(x)", "The number of rows in which x holds.", ["count_if(n > 1)", "2"]),
    isNumeric,
    (value, { accumulate }) => accumulate("count", [caseOf([[value, TRUE]])], BIGINT)[0],
  ),
  ofValue(
    about("total(x)", "The sum as a double, and 0 for no rows.", ["total(n)", "8"]),
    isNumeric,
    (value, { accumulate }) => accumulate("total", [cast(value, DOUBLE)], DOUBLE)[0],
  ),
  ofValue(
    about("product(x)", "The values multiplied together. For integers it is exact, to 38 digits.", ["product(n)", "8"]),
    isNumeric,
    (value, { accumulate }) => {
      const type = isWhole(value.type) ? HUGEINT : DOUBLE;
      return accumulate("fold product", [cast(value, type)], type)[0];
    },
    product,
  ),
  ofValue(
    about(
      "any_value(x)",
      "One of the values that are not NULL: the first, if the call has an order by.",
      ["any_value(n order by n desc)", "4"],
      "arbitrary",
    ),
    anyType,
    (value, context) =>
      context.isOrdered
        ? nthOf(value, 1, { ...context, ignoresNulls: true })
        : context.accumulate("min", [value], value.type)[0],
  ),
  ofValue(
    about("bool_and(x)", "Whether x holds in every row.", ["bool_and(n > 1)", "false"], "every"),
    isNumeric,
    (value, { accumulate }) => accumulate("min", [condition(value)], BOOLEAN)[0],
  ),
  ofValue(
    about("bool_or(x)", "Whether x holds in some row.", ["bool_or(n > 1)", "true"]),
    isNumeric,
    (value, { accumulate }) => accumulate("max", [condition(value)], BOOLEAN)[0],
  ),
  bitwise(about("bit_and(x)", "The bits that every value has.", ["bit_and(n)", "0"]), (left, right) => left & right),
  bitwise(about("bit_or(x)", "The bits that some value has.", ["bit_or(n)", "7"]), (left, right) => left | right),
  bitwise(
    about("bit_xor(x)", "The bits that an odd number of values have.", ["bit_xor(n)", "6"]),
    (left, right) => left ^ right,
  ),
];
