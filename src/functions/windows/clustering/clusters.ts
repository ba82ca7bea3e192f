/** The window functions that label each row with its cluster. */

import { BIGINT, DOUBLE, isNumeric, type Value } from "../../../columns/types/types";
import { SctError } from "../../../errors";
import { constantCount } from "../../aggregates/ordered";
import type { WindowFunction } from "../../definition";
import { cast } from "../../expression/builders";
import { constant, type Expression, isConstant } from "../../expression/expression";
import { about } from "../../shorthand";
import { PARTITION } from "../standard";
import { type Estimator, fitMixture, likeliest, variational } from "./mixtures";
import { kMeans, seededRandom } from "./points";

function seedOf(operand: Expression): number {
  if (isConstant(operand) && operand.value === null) return Math.floor(Math.random() * 2 ** 31);
  if (isConstant(operand) && operand.type.kind === "integer")
    return Number(BigInt(operand.value as number) % 2n ** 31n);
  throw new SctError("value", "the seed must be a constant whole number, or NULL");
}

/** Clusters are numbered from 0 as they first appear. A row with a coordinate that is NULL or infinite has none. */
function labelsOf([[clusters], [seed], ...axes]: number[][], estimator?: Estimator): Value[] {
  const rows = [...axes[0].keys()].filter((row) => axes.every((axis) => Number.isFinite(axis[row])));
  const coordinates = Float64Array.from(rows.flatMap((row) => axes.map((axis) => axis[row])));
  const points = { count: rows.length, dimensions: axes.length, coordinates };
  const results: Value[] = axes[0].map(() => null);
  if (rows.length === 0) return results;
  const first = kMeans(points, clusters, seededRandom(seed));
  const labels = estimator ? fitMixture(points, first, estimator) : first;
  const numbers = new Map([...new Set(labels)].map((label, number) => [label, number]));
  for (const [point, row] of rows.entries()) results[row] = numbers.get(labels[point]) ?? null;
  return results;
}

function clustering(name: string, method: string, estimator?: Estimator): WindowFunction {
  return {
    kind: "window",
    ...about(
      `${name}(x, ..., clusters, seed)`,
      `The row's cluster, from 0, by ${method}. A NULL seed is a random one.`,
      [`${name}(n * n * n, 2, 7) over ()`, "0 0 0 1 NULL"],
    ),
    expand(operands, { within }) {
      const [axes, [clusters, seed]] = [operands.slice(0, -2), operands.slice(-2)];
      if (axes.length === 0 || !axes.every(({ type }) => isNumeric(type))) return undefined;
      const settings = [constantCount(clusters, "the number of clusters", 1), seedOf(seed)];
      const values = [...settings.map((each) => constant(BIGINT, each)), ...axes.map((axis) => cast(axis, DOUBLE))];
      return within(PARTITION, { unit: "rows", offset: 0 }).accumulate(`label ${name}`, values, BIGINT)[0];
    },
    label: (columns: number[][]) => labelsOf(columns, estimator),
  };
}

export function clusterings(): WindowFunction[] {
  return [
    clustering("kmeanscluster", "k-means"),
    clustering("emgmmcluster", "a Gaussian mixture that expectation-maximization fits", likeliest),
    clustering("vigmmcluster", "a Gaussian mixture that variational inference fits", variational),
  ];
}
