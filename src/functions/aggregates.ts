/** Functions of all the rows in a group. They pass over NULLs, and all but the counts give NULL for no rows. */
import { BIGINT, DOUBLE, decimal, HUGEINT, isNumeric, MAX_PRECISION, type Type } from "../columns/types";
import { call, cast } from "./build";
import type { AggregateContext, AggregateFunction, Documentation } from "./definition";
import type { Expression } from "./expression";

/** An aggregate of one operand. */
function aggregate(
  documentation: Omit<Documentation, "signature">,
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

function sum(value: Expression, { accumulate }: AggregateContext): Expression {
  const { type } = value;
  const exact = type.kind === "decimal" ? decimal(MAX_PRECISION, type.scale, type.floating) : HUGEINT;
  return accumulate("sum", [value], type.kind === "float" ? DOUBLE : exact)[0];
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
    isNumeric,
    sum,
  ),
  aggregate(
    { name: "avg", aliases: ["mean"], help: "The mean, as a double.", example: ["avg(n)", "2"] },
    isNumeric,
    (value, context) => call("/", cast(sum(value, context), DOUBLE), context.accumulate("count", [value], BIGINT)[0]),
  ),
  aggregate(
    { name: "min", help: "The least value.", example: ["min(name)", "ann"] },
    anyType,
    (value, { accumulate }) => accumulate("min", [value], value.type)[0],
  ),
  aggregate(
    { name: "max", help: "The greatest value.", example: ["max(n)", "4"] },
    anyType,
    (value, { accumulate }) => accumulate("max", [value], value.type)[0],
  ),
];
