/** Aggregates that measure spread, and how two columns vary together. */

import { BIGINT, BOOLEAN, DOUBLE, isDay, isNumeric, isTemporal, TIMESTAMP } from "../../columns/types/types";
import { SctError } from "../../errors";
import type { AggregateContext, AggregateFunction, Documentation } from "../definition";
import { call, caseOf, cast, compare, isNull, not } from "../expression/builders";
import { constant, type Expression, isConstant } from "../expression/expression";
import { coalesce } from "../scalar/conditionals";

const [ZERO, ONE] = [constant(DOUBLE, 0), constant(DOUBLE, 1)];

interface Moments {
  readonly rows: Expression;
  readonly xMean: Expression;
  readonly yMean: Expression;
  /** The sum of the products of the deviations from the means. */
  readonly products: Expression;
}

function momentsOf(x: Expression, y: Expression, { accumulate }: AggregateContext): Moments {
  const operands = [ONE, cast(x, DOUBLE), cast(y, DOUBLE), ZERO];
  const [rows, xMean, yMean, products] = accumulate("comoment", operands, DOUBLE, DOUBLE, DOUBLE, DOUBLE);
  return { rows, xMean: ifFinite(xMean), yMean: ifFinite(yMean), products: ifFinite(products) };
}

/** Deviations from an infinite mean are no numbers, and the accumulator marks them as infinite. */
function ifFinite(value: Expression): Expression {
  return caseOf([[compare("<", call("abs", value), constant(DOUBLE, Infinity)), value]]);
}

function ifAny({ rows }: Moments, value: Expression): Expression {
  return caseOf([[compare(">", rows, ZERO), value]]);
}

function covariance(moments: Moments, ofSample: boolean): Expression {
  const { rows, products } = moments;
  return ifAny(moments, call("/", products, ofSample ? call("-", rows, ONE) : rows));
}

/** `ofSample` is undefined for a function that follows the dialect. */
function spread(
  documentation: Omit<Documentation, "signature">,
  isRoot: boolean,
  ofSample?: boolean,
): AggregateFunction {
  return {
    kind: "aggregate",
    signature: `${documentation.name}(x)`,
    ...documentation,
    expand([x, extra], context) {
      if (!x || extra || !isNumeric(x.type)) return undefined;
      // Rounding can leave a sum of squares just below zero.
      const variance = call("abs", covariance(momentsOf(x, x, context), ofSample ?? context.dialect === "sql"));
      return isRoot ? call("sqrt", variance) : variance;
    },
  };
}

interface Pair {
  readonly both: Moments;
  /** The sums of squared deviations, over the rows that have both values. */
  ySquares(): Expression;
  xSquares(): Expression;
}

function ofPair(
  documentation: Omit<Documentation, "signature">,
  combine: (pair: Pair) => Expression,
): AggregateFunction {
  return {
    kind: "aggregate",
    signature: `${documentation.name}(y, x)`,
    ...documentation,
    expand([y, x, extra], context) {
      if (!x || extra || !isNumeric(x.type) || !isNumeric(y.type)) return undefined;
      const squares = (value: Expression, other: Expression): Expression =>
        momentsOf(value, caseOf([[not(isNull(other)), value]]), context).products;
      return combine({ both: momentsOf(x, y, context), ySquares: () => squares(y, x), xSquares: () => squares(x, y) });
    },
  };
}

function slope({ both, xSquares }: Pair): Expression {
  return call("/", both.products, xSquares());
}

function correlation({ both, xSquares, ySquares }: Pair): Expression {
  return call("/", both.products, call("sqrt", call("*", xSquares(), ySquares())));
}

function quantile(
  value: Expression,
  share: Expression,
  isDiscrete: boolean,
  { accumulate }: AggregateContext,
): Expression {
  const wanted = isNumeric(share.type) ? cast(share, DOUBLE) : share;
  if (!isConstant(wanted) || typeof wanted.value !== "number" || wanted.value < 0 || wanted.value > 1)
    throw new SctError("value", "a quantile needs a constant from 0 to 1");
  if (!isDiscrete && value.type.kind === "text")
    throw new SctError("type", "there is no value between two texts", { hint: "quantile_disc picks one of them" });
  const operands = [value, wanted, constant(BOOLEAN, +isDiscrete)];
  const [low, high, fraction] = accumulate("quantile", operands, value.type, value.type, DOUBLE);
  if (isDiscrete) return low;
  if (isTemporal(value.type)) {
    const [first, last] = [low, high].map((end) => (isDay(end.type) ? cast(end, TIMESTAMP) : end));
    return call("+", first, call("*", call("-", last, first), fraction));
  }
  const [from, to] = [cast(low, DOUBLE), cast(high, DOUBLE)];
  return caseOf([[compare("=", fraction, ZERO), from]], call("+", from, call("*", call("-", to, from), fraction)));
}

function quantileFunction(documentation: Omit<Documentation, "signature">, isDiscrete: boolean): AggregateFunction {
  return {
    kind: "aggregate",
    signature: `${documentation.name}(x, share)`,
    takesOrderedValue: true,
    ...documentation,
    expand: ([value, share, extra], context) =>
      share && !extra ? quantile(value, share, isDiscrete, context) : undefined,
  };
}

export function statistics(): AggregateFunction[] {
  return [
    spread(
      {
        name: "var",
        help: "The variance: of the population in the sct dialect, and of a sample in sql.",
        example: ["var(n)", "1.5"],
      },
      false,
    ),
    spread(
      { name: "stddev", aliases: ["stdev"], help: "The square root of var.", example: ["round(stddev(n), 2)", "1.22"] },
      true,
    ),
    spread(
      {
        name: "var_pop",
        aliases: ["varp", "variance_p"],
        help: "The variance of the population.",
        example: ["var_pop(n)", "1.5"],
      },
      false,
      false,
    ),
    spread(
      {
        name: "var_samp",
        aliases: ["variance", "vars"],
        help: "The variance of a sample.",
        example: ["var_samp(n)", "2"],
      },
      false,
      true,
    ),
    spread(
      {
        name: "stddev_pop",
        aliases: ["stdevp", "stdev_p", "stddev_p"],
        help: "The deviation of the population.",
        example: ["round(stddev_pop(n), 2)", "1.22"],
      },
      true,
      false,
    ),
    spread(
      {
        name: "stddev_samp",
        aliases: ["stdevs"],
        help: "The deviation of a sample.",
        example: ["round(stddev_samp(n), 2)", "1.41"],
      },
      true,
      true,
    ),
    ofPair(
      {
        name: "covar_pop",
        aliases: ["covar"],
        help: "The covariance of the population.",
        example: ["covar_pop(n * 2, n)", "3"],
      },
      ({ both }) => covariance(both, false),
    ),
    ofPair(
      {
        name: "covar_samp",
        aliases: ["covars"],
        help: "The covariance of a sample.",
        example: ["covar_samp(n * 2, n)", "4"],
      },
      ({ both }) => covariance(both, true),
    ),
    ofPair(
      { name: "corr", aliases: ["cor"], help: "Pearson's correlation.", example: ["corr(-n, n)", "-1"] },
      correlation,
    ),
    ofPair(
      {
        name: "regr_slope",
        aliases: ["beta"],
        help: "The slope of the least-squares line.",
        example: ["regr_slope(n * 2 + 1, n)", "2"],
      },
      slope,
    ),
    ofPair(
      { name: "regr_intercept", help: "That line's y where x is 0.", example: ["regr_intercept(n * 2 + 1, n)", "1"] },
      (pair) => call("-", pair.both.yMean, call("*", slope(pair), pair.both.xMean)),
    ),
    ofPair({ name: "regr_r2", help: "The square of corr.", example: ["regr_r2(-n, n)", "1"] }, (pair) =>
      call("pow", correlation(pair), constant(BIGINT, 2)),
    ),
    ofPair(
      { name: "regr_count", help: "The number of rows with both values.", example: ["regr_count(n, n)", "4"] },
      ({ both }) => cast(coalesce([both.rows, ZERO]), BIGINT),
    ),
    ofPair(
      { name: "regr_avgx", help: "The mean of x in those rows.", example: ["regr_avgx(-n, n)", "2"] },
      ({ both }) => ifAny(both, both.xMean),
    ),
    ofPair(
      { name: "regr_avgy", help: "The mean of y in those rows.", example: ["regr_avgy(-n, n)", "-2"] },
      ({ both }) => ifAny(both, both.yMean),
    ),
    ofPair(
      { name: "regr_sxx", help: "The sum of x's squared deviations.", example: ["regr_sxx(n * 2, n)", "6"] },
      (pair) => ifAny(pair.both, pair.xSquares()),
    ),
    ofPair(
      { name: "regr_syy", help: "The sum of y's squared deviations.", example: ["regr_syy(n * 2, n)", "24"] },
      (pair) => ifAny(pair.both, pair.ySquares()),
    ),
    ofPair(
      { name: "regr_sxy", help: "The sum of the deviations' products.", example: ["regr_sxy(n * 2, n)", "12"] },
      ({ both }) => ifAny(both, both.products),
    ),
    {
      kind: "aggregate",
      name: "median",
      signature: "median(x)",
      help: "The middle value. Of an even count of numbers, the mean of the two in the middle; of other values, the lower.",
      example: ["median(n)", "1.5"],
      expand: ([value, extra], context) =>
        value && !extra ? quantile(value, constant(DOUBLE, 0.5), !isNumeric(value.type), context) : undefined,
    },
    quantileFunction(
      {
        name: "quantile_cont",
        aliases: ["percentile_cont", "percentilecont"],
        help: "The value below which a share of the others lie, interpolated.",
        example: ["quantile_cont(n, 0.75)", "2.5"],
      },
      false,
    ),
    quantileFunction(
      {
        name: "quantile_disc",
        aliases: ["quantile", "percentile_disc", "percentiledisc"],
        help: "The first value that is not less than a share of the values.",
        example: ["quantile_disc(n, 0.75)", "2"],
      },
      true,
    ),
  ];
}
