/** Finds quantiles without sorting each range. */
import { eagerly } from "../../../columns/kernels/jit-policy";
import { physicalType } from "../../../columns/types/types";
import { allocate, identity } from "../../../columns/vector/arrays";
import { numbers, type Vector } from "../../../columns/vector/vector";
import { checkInterruptSometimes } from "../../../interrupt";
import { nearbyOrder, orderingOf, presentBefore, type Reduction, ranksOf } from "./ranges";

/** Moves the values below `limit`, or with `orEqual` 1 not above it, to the front. It has no branch to mispredict. */
function moveForward(values: Float64Array, from: number, to: number, limit: number, orEqual: number): number {
  let end = from;
  for (let index = from; index < to; index++) {
    const value = values[index];
    values[index] = values[end];
    values[end] = value;
    end += +(value < limit) | (+(value === limit) & orEqual);
  }
  return end;
}

/** Moves the value of `rank` to that place, with none greater before it and none less after. */
function select(values: Float64Array, length: number, rank: number): number {
  for (let from = 0, to = length; to - from > 1; ) {
    const pivot = values[from + Math.floor(Math.random() * (to - from))];
    const below = moveForward(values, from, to, pivot, 0);
    if (rank < below) to = below;
    // When nothing is below the pivot, its equals are set aside, so that repeated values end the search too.
    else from = below > from ? below : moveForward(values, from, to, pivot, 1);
    if (from > rank) break;
  }
  return values[rank];
}

/** Writes the keys of ranks `rank` and `rank + 1` (or the last) among the `count` present rows from `start` to `end`. */
type Finder = (start: number, end: number, count: number, rank: number, found: Float64Array) => void;

/** Copies the present keys from `low` to `high`. Gives how many there are, and how many are below. */
function copyBetween(
  keys: Float64Array,
  nulls: Uint8Array | null,
  low: number,
  high: number,
  values: Float64Array,
): [number, number] {
  let length = 0;
  let below = 0;
  for (let row = 0; row < keys.length; row++) {
    const isPresent = nulls === null ? 1 : nulls[row] ^ 1;
    values[length] = keys[row];
    length += +(keys[row] >= low) & +(keys[row] <= high) & isPresent;
    below += +(keys[row] < low) & isPresent;
  }
  return [length, below];
}

const [LEAST_SAMPLED_ROWS, SAMPLE_ROWS] = [2 ** 15, 2 ** 11];
/** In a sample, a rank is almost never further than this from where it is expected: over three standard deviations. */
const SAMPLE_ERROR = 72;

/** Two keys between which a quantile very likely lies, with few others. */
function bracketOf(keys: Float64Array, nulls: Uint8Array | null, share: number): [number, number] {
  const rows = Array.from({ length: SAMPLE_ROWS }, () => Math.floor(Math.random() * keys.length));
  const sample = Float64Array.from(
    rows.filter((row) => !nulls?.[row]),
    (row) => keys[row],
  ).sort();
  const middle = Math.round(share * sample.length);
  return [sample[middle - SAMPLE_ERROR] ?? -Infinity, sample[middle + SAMPLE_ERROR] ?? Infinity];
}

/** For ranges that barely overlap. Of a long one, only the keys near the rank are copied, as in Floyd and Rivest's method. */
function bySelection(keys: Float64Array, nulls: Uint8Array | null): Finder {
  let values = new Float64Array(0);
  return (start, end, count, rank, found) => {
    if (values.length <= count) values = new Float64Array(count * 2);
    let [length, below] = [0, 0];
    if (count >= LEAST_SAMPLED_ROWS) {
      const [own, ownNulls] = [keys.subarray(start, end), nulls?.subarray(start, end) ?? null];
      [length, below] = eagerly(count, () =>
        copyBetween(own, ownNulls, ...bracketOf(own, ownNulls, rank / count), values),
      );
    }
    if (rank < below || Math.min(rank + 1, count - 1) >= below + length) {
      [length, below] = [0, 0];
      for (let row = start; row < end; row++) if (!nulls?.[row]) values[length++] = keys[row];
    }
    found[0] = select(values, length, rank - below);
    found[1] = values[length - 1];
    for (let index = rank - below + 1; index < length; index++) if (values[index] < found[1]) found[1] = values[index];
  };
}

/** For ranges that slide: a Fenwick tree counts the ranks that are in the range. */
function byCounting(ranks: Float64Array, nulls: Uint8Array | null): Finder {
  const tree = new Int32Array(ranks.length + 1);
  const change = (row: number, step: number): void => {
    if (!nulls?.[row]) for (let node = ranks[row] + 1; node < tree.length; node += node & -node) tree[node] += step;
  };
  const keyOf = (rank: number): number => {
    let [node, left] = [0, rank];
    for (let step = 2 ** (31 - Math.clz32(tree.length)); step > 0; step >>= 1) {
      if (node + step >= tree.length || tree[node + step] > left) continue;
      node += step;
      left -= tree[node];
    }
    return node;
  };
  let [from, to] = [0, 0];
  return (start, end, count, rank, found) => {
    while (to < end) change(to++, 1);
    while (from > start) change(--from, 1);
    while (from < start) change(from++, -1);
    while (to > end) change(--to, -1);
    found[0] = keyOf(rank);
    found[1] = keyOf(Math.min(rank + 1, count - 1));
  };
}

const SELECTING_PASSES = 16;

/** Where a quantile lies among `count` values in order, from 0. It may be between two of them. */
export function quantilePlace(count: number, share: number, isDiscrete: boolean): number {
  return isDiscrete ? Math.max(0, Math.ceil(count * share - 1e-9) - 1) : (count - 1) * share;
}

/**
 * Takes a value, a share from 0 to 1, and whether the quantile must be one of the values. Gives the two values between
 * which it lies, and how far it is from the first to the second.
 */
export function quantile({
  operands: [value, ...settings],
  operandTypes,
  ranges: { starts, ends },
}: Reduction): Vector[] {
  const before = presentBefore(value);
  const spanned = starts.reduce((sum, start, range) => sum + ends[range] - start, 0);
  const isSliding = spanned > before.length * SELECTING_PASSES;
  const { keys, valuesOf } = isSliding ? ranksOf(value, physicalType(operandTypes[0]) === "float") : orderingOf(value);
  const find = (isSliding ? byCounting : bySelection)(keys, value.nulls);
  const [lows, highs, fractions] = [0, 1, 2].map(() => allocate(Float64Array, starts.length));
  const [nulls, found] = [allocate(Uint8Array, starts.length), new Float64Array(2)];
  const [share, isDiscrete] = settings.map(({ limbs, nulls: unused }) => limbs[0][unused?.indexOf(0) ?? 0]);
  const order = isSliding ? nearbyOrder({ starts, ends }) : identity(starts.length);
  for (let step = 0; step < order.length; step++) {
    checkInterruptSometimes();
    const range = order[step];
    const count = before[ends[range]] - before[starts[range]];
    nulls[range] = +(count === 0);
    if (count === 0) continue;
    const place = quantilePlace(count, share, isDiscrete === 1);
    find(starts[range], ends[range], count, Math.floor(place), found);
    lows[range] = found[0];
    highs[range] = found[1];
    fractions[range] = place - Math.floor(place);
  }
  return [valuesOf(lows, nulls), valuesOf(highs, nulls), numbers(fractions, nulls)];
}
