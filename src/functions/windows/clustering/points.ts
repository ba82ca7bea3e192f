/** Points of several coordinates, and k-means over them. */
import { checkInterrupt } from "../../../interrupt";

export interface Points {
  readonly count: number;
  readonly dimensions: number;
  /** Each point's, side by side. */
  readonly coordinates: Float64Array;
}

export const MAX_ROUNDS = 100;
/** One start can settle on a poor split, so the best of a few is taken. */
const STARTS = 4;
/** Among many points a few always change sides, so rounds end once they gain less than this share of the cost. */
const LEAST_GAIN = 1e-4;

/** Numbers from 0 up to 1 that depend only on the seed, by the SplitMix32 steps. */
export function seededRandom(seed: number): () => number {
  let state = seed | 0;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}

function squaredDistance({ coordinates, dimensions }: Points, point: number, centre: Float64Array): number {
  let total = 0;
  for (let axis = 0; axis < dimensions; axis++) {
    const difference = coordinates[point * dimensions + axis] - centre[axis];
    total += difference * difference;
  }
  return total;
}

/** k-means++: each centre is a point drawn in proportion to its squared distance from those before. */
function firstCentres(points: Points, clusters: number, random: () => number): Float64Array[] {
  const { count, dimensions, coordinates } = points;
  const [distances, centres]: [Float64Array, Float64Array[]] = [new Float64Array(count).fill(Infinity), []];
  for (let chosen = Math.floor(random() * count); chosen >= 0 && centres.length < clusters; ) {
    checkInterrupt();
    const centre = coordinates.slice(chosen * dimensions, (chosen + 1) * dimensions);
    centres.push(centre);
    for (let point = 0; point < count; point++)
      distances[point] = Math.min(distances[point], squaredDistance(points, point, centre));
    let left = random() * distances.reduce((sum, each) => sum + each, 0);
    // None is found once every point is a centre.
    chosen = distances.findIndex((distance) => {
      left -= distance;
      return left < 0;
    });
  }
  return centres;
}

/** Labels each point with its nearest centre, and moves each centre to its points' mean. Gives the cost before the move. */
function moveCentres(points: Points, centres: Float64Array[], labels: Int32Array): number {
  const { count, dimensions, coordinates } = points;
  const [sums, sizes] = [centres.map(() => new Float64Array(dimensions)), new Int32Array(centres.length)];
  let cost = 0;
  for (let point = 0; point < count; point++) {
    let best = 0;
    let least = Infinity;
    for (let cluster = 0; cluster < centres.length; cluster++) {
      const distance = squaredDistance(points, point, centres[cluster]);
      if (distance >= least) continue;
      best = cluster;
      least = distance;
    }
    labels[point] = best;
    cost += least;
    sizes[best]++;
    for (let axis = 0; axis < dimensions; axis++) sums[best][axis] += coordinates[point * dimensions + axis];
  }
  for (const [cluster, size] of sizes.entries())
    if (size > 0) centres[cluster] = sums[cluster].map((sum) => sum / size);
  return cost;
}

/** Lloyd's rounds. The cost is the sum of the squared distances to the centres. */
function settled(points: Points, centres: Float64Array[]): { labels: Int32Array; cost: number } {
  const labels = new Int32Array(points.count);
  for (let round = 1, before = Infinity; ; round++) {
    checkInterrupt();
    const cost = moveCentres(points, centres, labels);
    if (cost >= before * (1 - LEAST_GAIN) || round === MAX_ROUNDS) return { labels, cost };
    before = cost;
  }
}

export function kMeans(points: Points, clusters: number, random: () => number): Int32Array {
  const tries = Array.from({ length: STARTS }, () => settled(points, firstCentres(points, clusters, random)));
  return tries.reduce((best, each) => (each.cost < best.cost ? each : best)).labels;
}
