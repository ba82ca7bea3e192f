/**
 * A stable radix sort of row numbers.
 *
 * Each key is read as a series of unsigned 32-bit words that order as the key does. Rows are sorted by their first
 * word, then each run of ties by the next, so later words are only ever computed for the rows that need them.
 */
import { allocate, fillCounting, type NumberArray } from "./arrays";
import { extremesOf } from "./bounds";
import { perArrayKind } from "./compile";
import type { Dictionary } from "./dictionary";
import { lengthOf, type Vector } from "./vector";

export interface Direction {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export const ASCENDING: Direction = { descending: false, nullsFirst: true };

/** Where one word, or for text one series of words, comes from. */
export type WordSource = { readonly values: NumberArray; readonly nulls: Uint8Array | null; readonly flip: number } & (
  | { readonly kind: "scaled"; readonly min: number; readonly factor: number }
  | { readonly kind: "bits"; readonly half: 0 | 1 }
  | { readonly kind: "text"; readonly dictionary: Dictionary }
);

const WORD_MAX = 0xffff_ffff;

export function wordSources(vector: Vector, { descending, nullsFirst }: Direction, isFloat: boolean): WordSource[] {
  const { nulls, dictionary } = vector;
  const flip = descending ? -1 : 0;
  const sources: WordSource[] = [];
  if (nulls) sources.push({ kind: "scaled", values: nulls, nulls: null, flip: nullsFirst ? -1 : 0, min: 0, factor: 1 });
  if (dictionary && !dictionary.sorted)
    return [...sources, { kind: "text", values: vector.lanes[0], nulls, flip, dictionary }];
  for (const values of vector.lanes) {
    const [min, max] = extremesOf(values, nulls);
    if (min >= max) continue;
    const common = { values, nulls, flip };
    if (!isFloat && max - min <= WORD_MAX) {
      sources.push({ ...common, kind: "scaled", min, factor: 1 });
      continue;
    }
    // A double's own high word is mostly exponent. Its place in the range separates far more rows at once.
    const factor = (WORD_MAX - 1) / (max - min);
    if (factor > 0 && factor < Infinity) sources.push({ ...common, kind: "scaled", min, factor });
    sources.push({ ...common, kind: "bits", half: 1 }, { ...common, kind: "bits", half: 0 });
  }
  return sources;
}

const fillScaled = perArrayKind(
  (
    values: NumberArray,
    order: Int32Array,
    words: Int32Array,
    from: number,
    to: number,
    min: number,
    factor: number,
  ) => {
    for (let index = from; index < to; index++) words[index] = (values[order[index]] - min) * factor;
  },
);

const double = new Float64Array(1);
const doubleHalves = new Int32Array(double.buffer);

function fillBits(
  values: NumberArray,
  order: Int32Array,
  words: Int32Array,
  from: number,
  to: number,
  half: number,
): void {
  const signBit = half === 1 ? 1 << 31 : 0;
  for (let index = from; index < to; index++) {
    // Adding zero turns -0 into 0, which must tie with it.
    double[0] = values[order[index]] + 0;
    words[index] = doubleHalves[half] ^ ((doubleHalves[1] >> 31) | signBit);
  }
}

const TEXT_WORD_BYTES = 3;

/** Three bytes and how many of them exist, so that a text sorts before its extensions. Says if any text goes on. */
function fillText(source: WordSource & { kind: "text" }, order: Int32Array, words: Int32Array, run: Run): boolean {
  const { values, nulls } = source;
  const { offsets, bytes } = source.dictionary;
  let goesOn = false;
  for (let index = run.from; index < run.to; index++) {
    if (nulls?.[order[index]]) continue;
    const code = values[order[index]];
    const start = offsets[code] + run.depth;
    const left = Math.max(0, offsets[code + 1] - start);
    if (left > TEXT_WORD_BYTES) goesOn = true;
    words[index] =
      (left > 0 ? bytes[start] << 24 : 0) |
      (left > 1 ? bytes[start + 1] << 16 : 0) |
      (left > 2 ? bytes[start + 2] << 8 : 0) |
      Math.min(left, TEXT_WORD_BYTES);
  }
  return goesOn;
}

/** Places `from` to `to` of the order, whose rows tie on every word before `source` and `depth`. */
export interface Run {
  readonly from: number;
  readonly to: number;
  readonly source: number;
  readonly depth: number;
  /** `words` holds the last word read, and the run is not yet sorted by it. */
  readonly filled: boolean;
}

/** Everything a thread needs to sort some runs. */
export interface SortState {
  readonly sources: WordSource[];
  readonly order: Int32Array;
  readonly words: Int32Array;
}

const INSERTION_ROWS = 32;
const MAX_RADIX_BITS = 11;

const KEPT_SPARE_ROWS = 2 ** 20;
let keptSpares = [new Int32Array(0), new Int32Array(0)];

function spares(rows: number): Int32Array[] {
  if (rows <= keptSpares[0].length) return keptSpares;
  const made = [new Int32Array(rows), new Int32Array(rows)];
  if (rows <= KEPT_SPARE_ROWS) keptSpares = made;
  return made;
}

export class RowSorter {
  private readonly pending: Run[] = [];
  private readonly counts = new Int32Array((1 << MAX_RADIX_BITS) + 1);

  constructor(private readonly state: SortState) {}

  /** Sorts `runs`, but hands back those of at most `leaveRows` rows, for other threads to finish. */
  sort(runs: Run[], leaveRows = 0): Run[] {
    const left: Run[] = [];
    for (const first of runs) {
      for (let run: Run | undefined = first; run; run = this.pending.pop()) {
        if (run.to - run.from <= leaveRows) left.push(run);
        else if (run.filled) this.split(run);
        else if (run.source < this.state.sources.length) this.split(this.fill(run));
      }
    }
    return left;
  }

  /** Reads the next word of each row, and returns the run as it stands after that word. */
  private fill(run: Run): Run {
    const { order, words, sources } = this.state;
    const { from, to } = run;
    const source = sources[run.source];
    let goesOn = false;
    if (source.kind === "text") goesOn = fillText(source, order, words, run);
    else if (source.kind === "bits") fillBits(source.values, order, words, from, to, source.half);
    else fillScaled(source.values, order, words, from, to, source.min, source.factor);
    // NULLs were set apart by an earlier word, so the first row speaks for the run.
    if (source.nulls?.[order[from]]) words.fill(0, from, to);
    // Flipping the top bit as well lets the words be compared as signed.
    const flip = source.flip ^ (1 << 31);
    for (let index = from; index < to; index++) words[index] ^= flip;
    if (goesOn) return { from, to, source: run.source, depth: run.depth + TEXT_WORD_BYTES, filled: true };
    return { from, to, source: run.source + 1, depth: 0, filled: true };
  }

  /** Distributes the rows over buckets by the top bits in which their words differ. */
  private split(run: Run): void {
    const { order, words } = this.state;
    const { from, to } = run;
    const rows = to - from;
    if (rows <= INSERTION_ROWS) {
      this.finishSmall(run, from, to);
      return;
    }
    let min = words[from];
    let max = min;
    for (let index = from + 1; index < to; index++) {
      if (words[index] < min) min = words[index];
      if (words[index] > max) max = words[index];
    }
    if (min === max) {
      this.pushTies(run, from, to);
      return;
    }
    const differingBits = 32 - Math.clz32(max - min);
    const shift = Math.max(0, differingBits - Math.min(MAX_RADIX_BITS, 30 - Math.clz32(rows)));
    const buckets = ((max - min) >>> shift) + 1;
    const { counts } = this;
    const [spareOrder, spareWords] = spares(rows);
    counts.fill(0, 0, buckets + 1);
    for (let index = from; index < to; index++) counts[((words[index] - min) >>> shift) + 1]++;
    for (let bucket = 0; bucket < buckets; bucket++) counts[bucket + 1] += counts[bucket];
    for (let index = from; index < to; index++) {
      const place = counts[(words[index] - min) >>> shift]++;
      spareOrder[place] = order[index];
      spareWords[place] = words[index];
    }
    order.set(spareOrder.subarray(0, rows), from);
    words.set(spareWords.subarray(0, rows), from);
    for (let bucket = 0, start = from; bucket < buckets; start = from + counts[bucket++]) {
      const end = from + counts[bucket];
      if (end - start <= INSERTION_ROWS) this.finishSmall(run, start, end);
      else this.pending.push({ from: start, to: end, source: run.source, depth: run.depth, filled: true });
    }
  }

  private finishSmall(run: Run, from: number, to: number): void {
    const { order, words } = this.state;
    for (let index = from + 1; index < to; index++) {
      const word = words[index];
      const row = order[index];
      let place = index;
      for (; place > from && words[place - 1] > word; place--) {
        words[place] = words[place - 1];
        order[place] = order[place - 1];
      }
      words[place] = word;
      order[place] = row;
    }
    for (let start = from, end = from + 1; end <= to; end++) {
      if (end < to && words[end] === words[start]) continue;
      this.pushTies(run, start, end);
      start = end;
    }
  }

  private pushTies({ source, depth }: Run, from: number, to: number): void {
    if (to - from > 1 && source < this.state.sources.length)
      this.pending.push({ from, to, source, depth, filled: false });
  }
}

export function wholeRun(rows: number): Run {
  return { from: 0, to: rows, source: 0, depth: 0, filled: false };
}

/** The row numbers in sorted order, found on this thread. */
export function sortedOrder(sources: WordSource[], rows: number): Int32Array {
  const order = fillCounting(allocate(Int32Array, rows));
  if (rows > 1) new RowSorter({ sources, order, words: new Int32Array(rows) }).sort([wholeRun(rows)]);
  return order;
}

export function ascendingOrder(vector: Vector, isFloat = false): Int32Array {
  return sortedOrder(wordSources(vector, ASCENDING, isFloat), lengthOf(vector));
}
