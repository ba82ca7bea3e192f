/** Aggregates that measure spread, and how two columns vary together. */

import { BIGINT, BOOLEAN, DOUBLE, isDay, isNumeric, isTemporal, TIMESTAMP } from "../../columns/types/types";
import { SctError } from "../../errors";
import type { AggregateContext, AggregateFunction, Documentation } from "../definition";
import { call, caseOf, cast, compare, isNull, not } from "../expression/builders";
import { constant, type Expression, isConstant } from "../expression/expression";
import { coalesce } from "../scalar/conditionals";
import { about, aggregate } from "../shorthand";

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
function spread(documentation: Documentation, isRoot: boolean, ofSample?: boolean): AggregateFunction {
  return aggregate(documentation, [1], ([x], context) => {
    if (!isNumeric(x.type)) return undefined;
    // Rounding can leave a sum of squares just below zero.
    const variance = call("abs", covariance(momentsOf(x, x, context), ofSample ?? context.dialect === "sql"));
    return isRoot ? call("sqrt", variance) : variance;
  });
}

interface Pair {
  readonly both: Moments;
  /** The sums of squared deviations, over the rows that have both values. */
  ySquares(): Expression;
  xSquares(): Expression;
}

function ofPair(documentation: Documentation, combine: (pair: Pair) => Expression): AggregateFunction {
  return aggregate(documentation, [2], ([y, x], context) => {
    if (!isNumeric(x.type) || !isNumeric(y.type)) return undefined;
    const squares = (value: Expression, other: Expression): Expression =>
      momentsOf(value, caseOf([[not(isNull(other)), value]]), context).products;
    return combine({ both: momentsOf(x, y, context), ySquares: () => squares(y, x), xSquares: () => squares(x, y) });
  });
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

function quantileFunction(documentation: Documentation, isDiscrete: boolean): AggregateFunction {
  return aggregate({ ...documentation, takesOrderedValue: true }, [2], ([value, share], context) =>
    quantile(value, share, isDiscrete, context),
  );
}

export function statistics(): AggregateFunction[] {
  return [
    spread(
      about("var(x)", "The variance: of the population in the sct dialect, and of a sample in sql.", ["var(n)", "1.5"]),
      false,
    ),
    spread(about("stddev(x)", "The square root of var.", ["round(stddev(n), 2)", "1.22"], "stdev"), true),
    spread(
      about("var_pop(x)", "The variance of the population.", ["var_pop(n)", "1.5"], "varp", "variance_p"),
      false,
      false,
    ),
    spread(about("var_samp(x)", "The variance of a sample.", ["var_samp(n)", "2"], "variance", "vars"), false, true),
    spread(
      about(
        "stddev_pop(x)",
        "The deviation of the population.",
        ["round(stddev_pop(n), 2)", "1.22"],
        "stdevp",
        "stdev_p",
        "stddev_p",
      ),
      true,
      false,
    ),
    spread(
      about("stddev_samp(x)", "The deviation of a sample.", ["round(stddev_samp(n), 2)", "1.41"], "stdevs"),
      true,
      true,
    ),
    ofPair(
      about("covar_pop(y, x)", "The covariance of the population.", ["covar_pop(n * 2, n)", "3"], "covar"),
      ({ both }) => covariance(both, false),
    ),
    ofPair(
      about("covar_samp(y, x)", "The covariance of a sample.", ["covar_samp(n * 2, n)", "4"], "covars"),
      ({ both }) => covariance(both, true),
    ),
    ofPair(about("corr(y, x)", "Pearson's correlation.", ["corr(-n, n)", "-1"], "cor"), correlation),
    ofPair(
      about("regr_slope(y, x)", "The slope of the least-squares line.", ["regr_slope(n * 2 + 1, n)", "2"], "beta"),
      slope,
    ),
    ofPair(
      about("regr_intercept(y, x)", "That line's y where x is 0.", ["regr_intercept(n * 2 + 1, n)", "1"]),
      (pair) => call("-", pair.both.yMean, call("*", slope(pair), pair.both.xMean)),
    ),
    ofPair(about("regr_r2(y, x)", "The square of corr.", ["regr_r2(-n, n)", "1"]), (pair) =>
      call("pow", correlation(pair), constant(BIGINT, 2)),
    ),
    ofPair(about("regr_count(y, x)", "The number of rows with both values.", ["regr_count(n, n)", "4"]), ({ both }) =>
      cast(coalesce([both.rows, ZERO]), BIGINT),
    ),
    ofPair(about("regr_avgx(y, x)", "The mean of x in those rows.", ["regr_avgx(-n, n)", "2"]), ({ both }) =>
      ifAny(both, both.xMean),
    ),
    ofPair(about("regr_avgy(y, x)", "The mean of y in those rows.", ["regr_avgy(-n, n)", "-2"]), ({ both }) =>
      ifAny(both, both.yMean),
    ),
    ofPair(about("regr_sxx(y, x)", "The sum of x's squared deviations.", ["regr_sxx(n * 2, n)", "6"]), (pair) =>
      ifAny(pair.both, pair.xSquares()),
    ),
    ofPair(about("regr_syy(y, x)", "The sum of y's squared deviations.", ["regr_syy(n * 2, n)", "24"]), (pair) =>
      ifAny(pair.both, pair.ySquares()),
    ),
    ofPair(about("regr_sxy(y, x)", "The sum of the deviations' products.", ["regr_sxy(n * 2, n)", "12"]), ({ both }) =>
      ifAny(both, both.products),
    ),
    aggregate(
      about(
        "median(x)",
        "The middle value. Of an even count of numbers, the mean of the two in the middle; of other values, the lower.",
        ["median(n)", "1.5"],
      ),
      [1],
      ([value], context) => quantile(value, constant(DOUBLE, 0.5), !isNumeric(value.type), context),
    ),
    quantileFunction(
      about(
        "quantile_cont(x, share)",
        "The value below which a share of the others lie, interpolated.",
        ["quantile_cont(n, 0.75)", "2.5"],
        "percentile_cont",
        "percentilecont",
      ),
      false,
    ),
    quantileFunction(
      about(
        "quantile_disc(x, share)",
        "The first value that is not less than a share of the values.",
        ["quantile_disc(n, 0.75)", "2"],
        "quantile",
        "percentile_disc",
        "percentiledisc",
      ),
      true,
    ),
  ];
}
