/** Aggregates that pick a row, or that follow the order of the rows. `order by` inside the call sets that order. */

import { BIGINT, TEXT, type Value } from "../../columns/types/types";
import { SctError } from "../../errors";
import type { AggregateContext, AggregateFunction, Documentation } from "../definition";
import { caseOf, coerce, isNull, not } from "../expression/builders";
import { constant, type Expression, isConstant, TRUE } from "../expression/expression";
import { about, aggregate } from "../shorthand";

/** The value in the nth row. A negative n counts from the end. */
export function nthOf(value: Expression, n: number, { accumulate, ignoresNulls }: AggregateContext): Expression {
  return accumulate("nth", [value, ignoresNulls ? value : TRUE, constant(BIGINT, n)], value.type)[0];
}

export function constantCount(operand: Expression, what: string, least = -Infinity): number {
  const isCount = isConstant(operand) && operand.type.kind === "integer" && operand.value !== null;
  if (isCount && Number(operand.value) >= least) return Math.max(-(2 ** 31), Math.min(2 ** 31, Number(operand.value)));
  throw new SctError("value", `${what} must be a constant whole number${least > -Infinity ? ` from ${least}` : ""}`);
}

function atEnd(documentation: Documentation, n: number): AggregateFunction {
  return aggregate({ ...documentation, treatsNulls: true }, [1], ([value], context) => nthOf(value, n, context));
}

function atExtreme(documentation: Documentation, name: "least" | "greatest"): AggregateFunction {
  return aggregate(
    documentation,
    [2],
    ([value, key], { accumulate }) => accumulate(name, [value, caseOf([[not(isNull(value)), key]])], value.type)[0],
  );
}

function commonest([values]: Value[][]): Value {
  const counts = new Map<Value, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, each) => (each[1] > best[1] ? each : best))[0];
}

export function orderedAggregates(): AggregateFunction[] {
  return [
    atEnd(
      about("first(x)", "The value in the first row, even if it is NULL.", ["first(name)", "ann"], "first_value"),
      1,
    ),
    atEnd(
      about("last(x)", "The value in the last row, even if it is NULL.", ["last(n ignore nulls)", "4"], "last_value"),
      -1,
    ),
    aggregate(
      {
        ...about("nth(x, n)", "The value in the nth row, or NULL if there are fewer.", ["nth(n, 3)", "2"], "nth_value"),
        treatsNulls: true,
      },
      [2],
      ([value, n], context) => nthOf(value, constantCount(n, "the position", 1), context),
    ),
    atExtreme(
      about(
        "arg_min(x, key)",
        "x in the first row with the least key.",
        ["arg_min(name, n)", "ann"],
        "min_by",
        "argmin",
      ),
      "least",
    ),
    atExtreme(
      about(
        "arg_max(x, key)",
        "x in the first row with the greatest key.",
        ["arg_max(name, n)", "bob"],
        "max_by",
        "argmax",
      ),
      "greatest",
    ),
    aggregate(
      about(
        "string_agg(x[, separator])",
        "The values as text, with a separator between them: a comma unless one is given.",
        ["string_agg(n, '+' order by n desc)", "4+2+1+1"],
        "group_concat",
        "listagg",
      ),
      [1, 2],
      ([value, separator = constant(TEXT, ",")], { accumulate }) =>
        accumulate("fold string_agg", [coerce(value, TEXT), coerce(separator, TEXT)], TEXT)[0],
      ([texts, separators]: string[][]) =>
        texts.map((text, row) => (row > 0 ? (separators[row] ?? "") + text : text)).join(""),
    ),
    aggregate(
      {
        ...about("mode(x)", "The commonest value. Of several, the one that comes first.", ["mode(n)", "1"]),
        takesOrderedValue: true,
      },
      [1],
      ([value], { accumulate }) => accumulate("fold mode", [value], value.type)[0],
      commonest,
    ),
  ];
}
