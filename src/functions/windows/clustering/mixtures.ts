/** Mixtures of Gaussians whose axes are independent, fitted from a first labelling. */
import { checkInterrupt } from "../../../interrupt";
import { MAX_ROUNDS, type Points } from "./points";

/** Along one axis: the mean and the variance of some weighted points. */
interface Spread {
  readonly mean: number;
  readonly variance: number;
}

/** The logarithm of a point's weight is `offset`, less half of each precision times its squared distance from the mean. */
interface Component {
  readonly offset: number;
  readonly axes: readonly { mean: number; precision: number }[];
}

/** Makes a component from the weight of its points and their spreads. `all` are the spreads of every point. */
export type Estimator = (weight: number, own: readonly Spread[], all: readonly Spread[], clusters: number) => Component;

/** The share of the whole variance that every component is given, so that one of equal points keeps a width. */
const LEAST_VARIANCE = 1e-6;
/** Rounds end once the mean logarithm of the points' likelihood changes by less than this. */
const TOLERANCE = 1e-3;

function sumOf(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Expectation-maximization takes the likeliest parameters. */
export const likeliest: Estimator = (weight, own, all) => {
  const axes = own.map(({ mean, variance }, axis) => ({
    mean,
    precision: 1 / (variance + LEAST_VARIANCE * all[axis].variance),
  }));
  return { axes, offset: Math.log(weight) + sumOf(axes.map(({ precision }) => Math.log(precision))) / 2 };
};

/** By its recurrence up to 6, and then its asymptotic series. */
function digamma(x: number): number {
  return x < 6 ? digamma(x + 1) - 1 / x : Math.log(x) - 1 / (2 * x) - 1 / (12 * x ** 2) + 1 / (120 * x ** 4);
}

/** How many points the prior's mean counts for. */
const PRIOR_WEIGHT = 0.01;

/** Variational inference takes the expected logarithms under a Dirichlet prior and a normal-gamma one for each axis. */
export const variational: Estimator = (weight, own, all, clusters) => {
  const [certainty, shape] = [PRIOR_WEIGHT + weight, (1 + weight) / 2];
  const axes = own.map(({ mean, variance }, axis) => {
    const pull = ((PRIOR_WEIGHT * weight) / certainty) * (mean - all[axis].mean) ** 2;
    const rate = (all[axis].variance / clusters ** 2 + weight * variance + pull) / 2;
    return { mean: (PRIOR_WEIGHT * all[axis].mean + weight * mean) / certainty, precision: shape / rate, rate };
  });
  const widths = axes.map(({ rate }) => digamma(shape) - Math.log(rate) - 1 / certainty);
  return { axes, offset: digamma(1 / clusters + weight) + sumOf(widths) / 2 };
};

function spreadsOf({ count, dimensions, coordinates }: Points, shares: Float64Array, weight: number): Spread[] {
  return Array.from({ length: dimensions }, (_, axis) => {
    let [mean, variance] = [0, 0];
    for (let point = 0; point < count; point++) mean += shares[point] * coordinates[point * dimensions + axis];
    mean /= weight;
    for (let point = 0; point < count; point++)
      variance += shares[point] * (coordinates[point * dimensions + axis] - mean) ** 2;
    return { mean, variance: variance / weight };
  });
}

/** Shares each point among the components, and labels it with the heaviest. Gives their mean log-likelihood. */
function share(points: Points, components: Component[], shares: Float64Array[], labels: Int32Array): number {
  const { count, dimensions, coordinates } = points;
  const weights = new Float64Array(components.length);
  let likelihood = 0;
  for (let point = 0; point < count; point++) {
    let best = 0;
    for (let cluster = 0; cluster < components.length; cluster++) {
      const { offset, axes } = components[cluster];
      weights[cluster] = offset;
      for (let axis = 0; axis < dimensions; axis++)
        weights[cluster] -=
          (axes[axis].precision * (coordinates[point * dimensions + axis] - axes[axis].mean) ** 2) / 2;
      if (weights[cluster] > weights[best]) best = cluster;
    }
    labels[point] = best;
    const heaviest = weights[best];
    let total = 0;
    for (let cluster = 0; cluster < weights.length; cluster++) {
      weights[cluster] = Math.exp(weights[cluster] - heaviest);
      total += weights[cluster];
    }
    for (let cluster = 0; cluster < weights.length; cluster++) shares[cluster][point] = weights[cluster] / total;
    likelihood += heaviest + Math.log(total);
  }
  return likelihood / count;
}

/** Changes `labels` to those of the fitted mixture. */
export function fitMixture(points: Points, labels: Int32Array, estimate: Estimator): Int32Array {
  const { count } = points;
  // An axis on which all the points agree says nothing, and any variance will do for it.
  const all = spreadsOf(points, new Float64Array(count).fill(1), count).map(({ mean, variance }) => ({
    mean,
    variance: variance || 1,
  }));
  const shares = [...new Set(labels)].map((cluster) => Float64Array.from(labels, (label) => +(label === cluster)));
  for (let round = 0, before = -Infinity; round < MAX_ROUNDS; round++) {
    checkInterrupt();
    const components = shares.map((each) => {
      const weight = each.reduce((total, part) => total + part, Number.EPSILON);
      return estimate(weight, spreadsOf(points, each, weight), all, shares.length);
    });
    const likelihood = share(points, components, shares, labels);
    if (Math.abs(likelihood - before) < TOLERANCE) break;
    before = likelihood;
  }
  return labels;
}
