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
import { nthOf } from "./ordered";

/** An aggregate of one operand. */
function aggregate(
  documentation: Omit<Documentation, "signature"> & Pick<AggregateFunction, "ofSeveral">,
  takes: (type: Type) => boolean,
  expand: (value: Expression, context: AggregateContext) => Expression,
): AggregateFunction {
  return {
    kind: "aggregate",
    signature: `${documentation.name}(x)`,
    ...documentation,
    expand: (operands, context) =>
      operands.length === 1 && takes(operands[0].type) ? expand(operands[0], context) : undefined,
  };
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

function product(values: Exact[], type: Type): Value {
  if (type.kind === "float") {
    const result = (values as number[]).reduce((left, right) => left * right);
    return Number.isNaN(result) ? null : result;
  }
  const check = overflowCheck(type, "product");
  return values.includes(0) ? 0 : values.reduce((left, right) => check(multiply(left, right)));
}

function bitwise(
  documentation: Omit<Documentation, "signature">,
  operate: (left: bigint, right: bigint) => bigint,
): AggregateFunction {
  return {
    ...aggregate(
      documentation,
      isWhole,
      (value, { accumulate }) => accumulate(`fold ${documentation.name}`, [value], value.type)[0],
    ),
    fold: ([values]: Exact[][]) => normalize(values.map(BigInt).reduce(operate)),
  };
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
  {
    kind: "aggregate",
    name: "count",
    signature: "count(*), or count(x)",
    help: "The number of rows, or of those in which x is not NULL.",
    example: ["count(distinct name)", "2"],
    expand: (operands, { accumulate }) => (operands.length <= 1 ? accumulate("count", operands, BIGINT)[0] : undefined),
  },
  aggregate(
    { name: "sum", help: "The total. For integers and decimals it is exact, to 38 digits.", example: ["sum(n)", "8"] },
    isSummable,
    sum,
  ),
  aggregate(
    { name: "avg", aliases: ["mean"], help: "The mean: a double, or for dates a timestamp.", example: ["avg(n)", "2"] },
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
  aggregate(
    {
      name: "min",
      ofSeveral: "least",
      help: "The least value. With several operands, it is least.",
      example: ["min(name)", "ann"],
    },
    anyType,
    (value, { accumulate }) => accumulate("min", [value], value.type)[0],
  ),
  aggregate(
    {
      name: "max",
      ofSeveral: "greatest",
      help: "The greatest value. With several operands, it is greatest.",
      example: ["max(n)", "4"],
    },
    anyType,
    (value, { accumulate }) => accumulate("max", [value], value.type)[0],
  ),
  {
    ...aggregate(
      {
        name: "count_unique",
        aliases: ["countunique", "countdistinct"],
        help: "The number of distinct values.",
        example: ["count_unique(n)", "3"],
      },
      anyType,
      (value, { accumulate }) => accumulate("count", [value], BIGINT)[0],
    ),
    isDistinct: true,
  },
  aggregate(
    { name: "count_if", help: "The number of rows in which x holds.", example: ["count_if(n > 1)", "2"] },
    isNumeric,
    (value, { accumulate }) => accumulate("count", [caseOf([[value, TRUE]])], BIGINT)[0],
  ),
  aggregate(
    { name: "total", help: "The sum as a double, and 0 for no rows.", example: ["total(n)", "8"] },
    isNumeric,
    (value, { accumulate }) => accumulate("total", [cast(value, DOUBLE)], DOUBLE)[0],
  ),
  {
    ...aggregate(
      {
        name: "product",
        help: "The values multiplied together. For integers it is exact, to 38 digits.",
        example: ["product(n)", "8"],
      },
      isNumeric,
      (value, { accumulate }) => {
        const type = isWhole(value.type) ? HUGEINT : DOUBLE;
        return accumulate("fold product", [cast(value, type)], type)[0];
      },
    ),
    fold: ([values]: Exact[][], [type]) => product(values, type),
  },
  aggregate(
    {
      name: "any_value",
      aliases: ["arbitrary"],
      help: "One of the values that are not NULL: the first, if the call has an order by.",
      example: ["any_value(n order by n desc)", "4"],
    },
    anyType,
    (value, context) =>
      context.isOrdered
        ? nthOf(value, 1, { ...context, ignoresNulls: true })
        : context.accumulate("min", [value], value.type)[0],
  ),
  aggregate(
    {
      name: "bool_and",
      aliases: ["every"],
      help: "Whether x holds in every row.",
      example: ["bool_and(n > 1)", "false"],
    },
    isNumeric,
    (value, { accumulate }) => accumulate("min", [condition(value)], BOOLEAN)[0],
  ),
  aggregate(
    { name: "bool_or", help: "Whether x holds in some row.", example: ["bool_or(n > 1)", "true"] },
    isNumeric,
    (value, { accumulate }) => accumulate("max", [condition(value)], BOOLEAN)[0],
  ),
  bitwise(
    { name: "bit_and", help: "The bits that every value has.", example: ["bit_and(n)", "0"] },
    (left, right) => left & right,
  ),
  bitwise(
    { name: "bit_or", help: "The bits that some value has.", example: ["bit_or(n)", "7"] },
    (left, right) => left | right,
  ),
  bitwise(
    { name: "bit_xor", help: "The bits that an odd number of values have.", example: ["bit_xor(n)", "6"] },
    (left, right) => left ^ right,
  ),
];
