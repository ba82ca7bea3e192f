/** Aggregates that pick a row, or that follow the order of the rows. `order by` inside the call sets that order. */

import { BIGINT, TEXT, type Value } from "../../columns/types/types";
import { SctError } from "../../errors";
import type { AggregateContext, AggregateFunction, Documentation } from "../definition";
import { caseOf, coerce, isNull, not } from "../expression/builders";
import { constant, type Expression, isConstant, TRUE } from "../expression/expression";

/** The value in the nth row. A negative n counts from the end. */
export function nthOf(value: Expression, n: number, { accumulate, ignoresNulls }: AggregateContext): Expression {
  return accumulate("nth", [value, ignoresNulls ? value : TRUE, constant(BIGINT, n)], value.type)[0];
}

export function constantCount(operand: Expression, what: string, least = -Infinity): number {
  const isCount = isConstant(operand) && operand.type.kind === "integer" && operand.value !== null;
  if (isCount && Number(operand.value) >= least) return Math.max(-(2 ** 31), Math.min(2 ** 31, Number(operand.value)));
  throw new SctError("value", `${what} must be a constant whole number${least > -Infinity ? ` from ${least}` : ""}`);
}

function atEnd(documentation: Omit<Documentation, "signature">, n: number): AggregateFunction {
  return {
    kind: "aggregate",
    signature: `${documentation.name}(x)`,
    ...documentation,
    treatsNulls: true,
    expand: ([value, extra], context) => (value && !extra ? nthOf(value, n, context) : undefined),
  };
}

function atExtreme(documentation: Omit<Documentation, "signature">, name: "least" | "greatest"): AggregateFunction {
  return {
    kind: "aggregate",
    signature: `${documentation.name}(x, key)`,
    ...documentation,
    expand: ([value, key, extra], { accumulate }) =>
      key && !extra ? accumulate(name, [value, caseOf([[not(isNull(value)), key]])], value.type)[0] : undefined,
  };
}

export function orderedAggregates(): AggregateFunction[] {
  return [
    atEnd(
      {
        name: "first",
        aliases: ["first_value"],
        help: "The value in the first row, even if it is NULL.",
        example: ["first(name)", "ann"],
      },
      1,
    ),
    atEnd(
      {
        name: "last",
        aliases: ["last_value"],
        help: "The value in the last row, even if it is NULL.",
        example: ["last(n ignore nulls)", "4"],
      },
      -1,
    ),
    {
      kind: "aggregate",
      name: "nth",
      aliases: ["nth_value"],
      signature: "nth(x, n)",
      treatsNulls: true,
      help: "The value in the nth row, or NULL if there are fewer.",
      example: ["nth(n, 3)", "2"],
      expand: ([value, n, extra], context) =>
        n && !extra ? nthOf(value, constantCount(n, "the position", 1), context) : undefined,
    },
    atExtreme(
      {
        name: "arg_min",
        aliases: ["min_by", "argmin"],
        help: "x in the first row with the least key.",
        example: ["arg_min(name, n)", "ann"],
      },
      "least",
    ),
    atExtreme(
      {
        name: "arg_max",
        aliases: ["max_by", "argmax"],
        help: "x in the first row with the greatest key.",
        example: ["arg_max(name, n)", "bob"],
      },
      "greatest",
    ),
    {
      kind: "aggregate",
      name: "string_agg",
      aliases: ["group_concat", "listagg"],
      signature: "string_agg(x[, separator])",
      help: "The values as text, with a separator between them: a comma unless one is given.",
      example: ["string_agg(n, '+' order by n desc)", "4+2+1+1"],
      expand: ([value, separator = constant(TEXT, ","), extra], { accumulate }) =>
        value && !extra
          ? accumulate("fold string_agg", [coerce(value, TEXT), coerce(separator, TEXT)], TEXT)[0]
          : undefined,
      fold: ([texts, separators]: string[][]) =>
        texts.map((text, row) => (row > 0 ? (separators[row] ?? "") + text : text)).join(""),
    },
    {
      kind: "aggregate",
      name: "mode",
      signature: "mode(x)",
      takesOrderedValue: true,
      help: "The commonest value. Of several, the one that comes first.",
      example: ["mode(n)", "1"],
      expand: ([value, extra], { accumulate }) =>
        value && !extra ? accumulate("fold mode", [value], value.type)[0] : undefined,
      fold([values]: Value[][]) {
        const counts = new Map<Value, number>();
        for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
        return [...counts].reduce((best, each) => (each[1] > best[1] ? each : best))[0];
      },
    },
  ];
}
