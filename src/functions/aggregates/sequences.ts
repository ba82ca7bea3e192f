/** AMI's and Stormbase's aggregates that list a group's values, or weigh them by their order. */

import { formatValue } from "../../columns/types/format";
import { BIGINT, DOUBLE, isNumeric, TEXT, type Type, type Value } from "../../columns/types/types";
import { compareValues } from "../../columns/vector/bounds";
import { SctError } from "../../errors";
import type { AggregateFunction, Documentation } from "../definition";
import { caseOf, cast, coerce, compare } from "../expression/builders";
import { constant, type Expression, FALSE, isConstant, TRUE } from "../expression/expression";
import { coalesce } from "../scalar/conditionals";
import { about, aggregate } from "../shorthand";
import { constantCount } from "./ordered";

function setting(operand: Expression, what: string, isAllowed: (value: number) => boolean): Expression {
  const value = isNumeric(operand.type) ? cast(operand, DOUBLE) : operand;
  if (isConstant(value) && typeof value.value === "number" && isAllowed(value.value)) return value;
  throw new SctError("value", what);
}

function weightedMean(values: readonly number[], weightAt: (index: number) => number): Value {
  let [total, weights] = [0, 0];
  for (const [index, value] of values.entries()) {
    const weight = weightAt(index);
    if (weight > 0) [total, weights] = [total + value * weight, weights + weight];
  }
  return Number.isNaN(total) ? null : total / weights;
}

function textExtreme(documentation: Documentation, name: "min" | "max"): AggregateFunction {
  return aggregate(documentation, [1], ([value], { accumulate }) => accumulate(name, [coerce(value, TEXT)], TEXT)[0]);
}

export function sequenceAggregates(): AggregateFunction[] {
  return [
    aggregate(
      about("cat(x, separator, n)", "The first n values as text, with a separator between them.", [
        "cat(name, '-', 3)",
        "ann-bob-ann",
      ]),
      [3],
      ([value, separator, most], { accumulate }) => {
        const count = constant(BIGINT, constantCount(most, "the number of values", 0));
        return accumulate("fold cat", [coerce(value, TEXT), coerce(separator, TEXT), count], TEXT)[0];
      },
      ([texts, [separator], [most]]: string[][]) => texts.slice(0, Number(most)).join(separator ?? ""),
    ),
    aggregate(
      about("list(x)", "The distinct values as text with commas, ascending unless it has an order by.", [
        "list(n) = '1,2,4'",
        "true",
      ]),
      [1],
      ([value], { accumulate, isOrdered }) => accumulate("fold list", [value, isOrdered ? TRUE : FALSE], TEXT)[0],
      ([values, [isOrdered]]: Value[][], [type]: readonly Type[]) =>
        [...new Set(values)]
          .sort(isOrdered ? () => 0 : compareValues)
          .map((value) => formatValue(type, value))
          .join(","),
    ),
    aggregate(
      about(
        "uniquesoft(x)",
        "The one value that x has, or NULL if it has several. With group by, unique means this too.",
        ["uniquesoft(n * 0)", "0"],
        "uniques",
      ),
      [1],
      ([value], { accumulate }) => {
        const [least, greatest] = (["min", "max"] as const).map((name) => accumulate(name, [value], value.type)[0]);
        return caseOf([[compare("=", least, greatest), least]]);
      },
    ),
    aggregate(
      about("countsequence(x)", "The number of runs of equal values.", ["countsequence(n)", "3"]),
      [1],
      (operands, { accumulate }) =>
        coalesce([accumulate("fold countsequence", operands, BIGINT)[0], constant(BIGINT, 0)]),
      ([values]: Value[][]) => values.filter((value, index) => index === 0 || value !== values[index - 1]).length,
    ),
    textExtreme(about("minstr(x)", "The least value, compared as text.", ["minstr(n * 5)", "10"]), "min"),
    textExtreme(about("maxstr(x)", "The greatest value, compared as text.", ["maxstr(n * 5)", "5"]), "max"),
    aggregate(
      about(
        "avgexp(x, decay, desc)",
        "A mean in which each value weighs 1 - decay times as much as its neighbour. With desc the first weighs most, and otherwise the last.",
        ["avgexp(n, 0.5, false)", "2.8666666666666667"],
      ),
      [3],
      ([value, decay, isDescending], { accumulate }) => {
        const rate = setting(decay, "the decay must be a constant from 0 to 1", (each) => each >= 0 && each <= 1);
        const direction = setting(isDescending, "desc must be true or false", () => true);
        if (!isNumeric(value.type)) return undefined;
        return accumulate("fold avgexp", [cast(value, DOUBLE), rate, direction], DOUBLE)[0];
      },
      ([values, [decay], [isDescending]]: number[][]) =>
        weightedMean(values, (index) => (1 - decay) ** (isDescending ? index : values.length - 1 - index)),
    ),
    aggregate(
      about(
        "avggauss(x, variance)",
        "A mean weighted by a bell curve around the middle value. Its variance is in rows squared.",
        ["round(avggauss(n, 1), 3)", "1.769"],
      ),
      [2],
      ([value, variance], { accumulate }) => {
        const spread = setting(variance, "the variance must be a constant above 0", (each) => each > 0);
        return isNumeric(value.type)
          ? accumulate("fold avggauss", [cast(value, DOUBLE), spread], DOUBLE)[0]
          : undefined;
      },
      ([values, [variance]]: number[][]) => {
        const middle = (values.length - 1) / 2;
        // The nearest rows weigh 1, so that a narrow curve does not make every weight 0.
        return weightedMean(values, (index) => Math.exp(((middle % 1) ** 2 - (index - middle) ** 2) / 2 / variance));
      },
    ),
  ];
}
