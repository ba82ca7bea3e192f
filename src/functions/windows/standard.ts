/** The functions that need `over`. Each is a count or a pick within some frame. */
import { BIGINT, DOUBLE } from "../../columns/types/types";
import { constantCount, nthOf } from "../aggregates/ordered";
import type { Documentation, FrameEdge, WindowContext, WindowFunction } from "../definition";
import { call, caseOf, cast, compare } from "../expression/builders";
import { constant, type Expression } from "../expression/expression";
import { coalesce } from "../scalar/conditionals";
import { about, windowed } from "../shorthand";

export const PARTITION: FrameEdge = { unit: "partition" };
const [ZERO, ONE] = [constant(BIGINT, 0), constant(BIGINT, 1)];

function countUpTo(end: FrameEdge, { within }: WindowContext): Expression {
  return within(PARTITION, end).accumulate("count", [], BIGINT)[0];
}

export function rowNumber(context: WindowContext): Expression {
  return countUpTo({ unit: "rows", offset: 0 }, context);
}

export function denseRank({ within }: WindowContext): Expression {
  return within(PARTITION, { unit: "groups", offset: 0 }).accumulate("growths", [], BIGINT)[0];
}

function rowsAhead(context: WindowContext): Expression {
  return countUpTo({ unit: "groups", offset: -1 }, context);
}

function ranking(documentation: Documentation, rank: (context: WindowContext) => Expression): WindowFunction {
  return windowed(documentation, [0], (_, context) => rank(context));
}

/** The value `distance` rows on, or `otherwise` beyond the partition. */
export function shifted(
  value: Expression,
  distance: number,
  context: WindowContext,
  otherwise?: Expression,
): Expression {
  if (distance === 0) return value;
  const next: FrameEdge = { unit: "rows", offset: Math.sign(distance) };
  const beyond = distance < 0 ? context.within(PARTITION, next) : context.within(next, PARTITION);
  const found = nthOf(value, distance, beyond);
  if (!otherwise) return found;
  const [rows] = beyond.accumulate("count", context.ignoresNulls ? [value] : [], BIGINT);
  return caseOf([[compare(">=", rows, constant(BIGINT, Math.abs(distance))), found]], otherwise);
}

function shift(name: string, help: string, example: [string, string], sign: number): WindowFunction {
  const documentation = { ...about(`${name}(x[, n[, otherwise]])`, help, example), treatsNulls: true } as const;
  return windowed(documentation, [1, 3], ([value, distance = ONE, otherwise], context) =>
    shifted(value, sign * constantCount(distance, "the distance"), context, otherwise),
  );
}

/** The first buckets take one row more than the others, until the rows come out even. */
function bucketOf(buckets: Expression, context: WindowContext): Expression {
  const [index, rows] = [call("-", rowNumber(context), ONE), countUpTo(PARTITION, context)];
  const [size, larger] = [call("/", rows, buckets), call("%", rows, buckets)];
  const ifLarger = call("/", index, call("+", size, ONE));
  return call(
    "+",
    caseOf([[compare("<", ifLarger, larger), ifLarger]], call("/", call("-", index, larger), size)),
    ONE,
  );
}

export function windowFunctions(): WindowFunction[] {
  return [
    ranking(
      about("row_number()", "The row's position in its partition.", ["row_number() over (order by n)", "2 3 4 5 1"]),
      rowNumber,
    ),
    windowed(
      about(
        "rank(), or rank(x)",
        "The position of the first row that ties with this one. With x, it is dense_rank in the order of x.",
        ["rank() over (order by n)", "2 2 4 5 1"],
      ),
      [0, 1],
      ([value], context) => (value ? denseRank(context.rearranged([value])) : call("+", rowsAhead(context), ONE)),
    ),
    ranking(
      about("dense_rank()", "The rank, without gaps after ties.", ["dense_rank() over (order by n)", "2 2 3 4 1"]),
      denseRank,
    ),
    ranking(
      about("percent_rank()", "The rank, from 0 to 1.", ["percent_rank() over (order by n)", "0.25 0.25 0.75 1 0"]),
      (context) =>
        coalesce([call("/", cast(rowsAhead(context), DOUBLE), call("-", countUpTo(PARTITION, context), ONE)), ZERO]),
    ),
    ranking(
      about("cume_dist()", "The share of the rows up to this one and its ties.", [
        "cume_dist() over (order by n)",
        "0.6 0.6 0.8 1 0.2",
      ]),
      (context) =>
        call("/", cast(countUpTo({ unit: "groups", offset: 0 }, context), DOUBLE), countUpTo(PARTITION, context)),
    ),
    windowed(
      about("ntile(n)", "Which of n buckets of equal size the row is in.", ["ntile(2) over (order by n)", "1 1 2 2 1"]),
      [1],
      ([buckets], context) => bucketOf(constant(BIGINT, constantCount(buckets, "the number of buckets", 1)), context),
    ),
    shift("lag", "x in the row n before, or 1.", ["lag(n, 1, 0) over ()", "0 1 1 2 4"], -1),
    shift("lead", "x in the row n after, or 1.", ["lead(n, 3, 0) over ()", "4 NULL 0 0 0"], 1),
  ];
}
