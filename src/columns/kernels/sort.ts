/**
 * A stable radix sort of row numbers.
 *
 * Each key is read as a series of unsigned 32-bit words that order as the key does. Rows are sorted by their first
 * word, then each run of ties by the next, so later words are only ever computed for the rows that need them.
 */
import { allocate, fillCounting, type NumberArray } from "../vector/arrays";
import { extremesOf } from "../vector/bounds";
import { compareEntries, type Dictionary } from "../vector/dictionary";
import { lengthOf, type Vector } from "../vector/vector";
import { perArrayKind } from "./compile";
import {
  countDigits,
  type Digit,
  distribute,
  type Entries,
  leadingDigit,
  MAX_DIGIT_BITS,
  toPlaces,
  wordExtremes,
} from "./radix";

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
    return [...sources, { kind: "text", values: vector.limbs[0], nulls, flip, dictionary }];
  for (const values of vector.limbs) {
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
function fillText(
  source: WordSource & { kind: "text" },
  order: Int32Array,
  words: Int32Array,
  run: SortRange,
): boolean {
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
export interface SortRange {
  readonly from: number;
  readonly to: number;
  readonly source: number;
  readonly depth: number;
  /** `words` holds the last word read, and the run is not yet sorted by it. */
  readonly filled: boolean;
}

/** Everything a thread needs to sort some runs. */
export interface SortState extends Entries {
  readonly sources: WordSource[];
}

const INSERTION_ROWS = 32;
/** So few ties are put in order by their values, without reading more words. */
const COMPARED_ROWS = 8;
/** A run of no more rows than this fits the processor's cache, where a few passes over it cost less than branches do. */
const CACHED_ROWS = 2 ** 16;
const MAX_PASSES = 3;

const KEPT_SPARE_ROWS = 2 ** 20;
let keptSpares: Entries = { order: new Int32Array(0), words: new Int32Array(0) };

function spares(rows: number): Entries {
  if (rows <= keptSpares.order.length) return keptSpares;
  const made = { order: new Int32Array(rows), words: new Int32Array(rows) };
  if (rows <= KEPT_SPARE_ROWS) keptSpares = made;
  return made;
}

/** Reads the next word of each row, and returns the run as it stands after that word. */
export function fillWords({ order, words, sources }: SortState, run: SortRange): SortRange {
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

/** Whether one row belongs after another, given that they tie on every source before `first`. */
function isAfter(sources: WordSource[], first: number, one: number, other: number): boolean {
  for (let at = first; at < sources.length; at++) {
    const source = sources[at];
    if (source.nulls !== null && source.nulls[one] !== 0) continue;
    const left = source.values[one];
    const right = source.values[other];
    if (left === right) continue;
    const order =
      source.kind === "text" ? compareEntries(source.dictionary, left, source.dictionary, right) : left - right;
    if (order !== 0) return order > 0 === (source.flip === 0);
  }
  return false;
}

function sortByComparing({ order, sources }: SortState, first: number, from: number, to: number): void {
  for (let index = from + 1; index < to; index++) {
    const row = order[index];
    let place = index;
    for (; place > from && isAfter(sources, first, order[place - 1], row); place--) order[place] = order[place - 1];
    order[place] = row;
  }
}

export class RowSorter {
  private readonly pending: SortRange[] = [];
  private readonly counts = new Int32Array(1 << MAX_DIGIT_BITS);

  constructor(private readonly state: SortState) {}

  sort(runs: SortRange[]): void {
    for (const first of runs) {
      for (let run: SortRange | undefined = first; run; run = this.pending.pop()) {
        if (run.filled) this.sortByWords(run);
        else if (run.source < this.state.sources.length) this.sortByWords(fillWords(this.state, run));
      }
    }
  }

  private sortByWords(run: SortRange): void {
    const { from, to } = run;
    if (to - from <= INSERTION_ROWS) {
      this.sortByInsertion(run, from, to);
      return;
    }
    const { min, max } = wordExtremes(this.state.words, from, to);
    const [bits, digitBits] = [32 - Math.clz32(max - min), Math.min(MAX_DIGIT_BITS, 31 - Math.clz32(to - from))];
    const passes = Math.ceil(bits / digitBits);
    if (passes === 0) this.pushTies(run, from, to);
    else if (passes === 1 || (passes <= MAX_PASSES && to - from <= CACHED_ROWS))
      this.sortByDigits(run, min, passes, Math.ceil(bits / passes));
    else this.split(run, leadingDigit(min, max, digitBits - 1));
  }

  /** Moves `rows` entries, by one digit, from their place in `source` to theirs in `target`. */
  private pass(source: Entries, from: number, target: Entries, start: number, rows: number, digit: Digit): void {
    countDigits(source.words, from, from + rows, digit, this.counts);
    toPlaces([this.counts], digit, start);
    distribute(source, from, from + rows, digit, this.counts, target);
  }

  private copyBack({ order, words }: Entries, { from, to }: SortRange): void {
    this.state.order.set(order.subarray(0, to - from), from);
    this.state.words.set(words.subarray(0, to - from), from);
  }

  /** Sorts by each digit in turn, from the least. */
  private sortByDigits(run: SortRange, min: number, passes: number, bits: number): void {
    const [{ state }, { from, to }] = [this, run];
    const spare = spares(to - from);
    for (let pass = 0; pass < passes; pass++) {
      const digit = { min, shift: pass * bits, mask: (1 << bits) - 1 };
      if (pass % 2 === 0) this.pass(state, from, spare, 0, to - from, digit);
      else this.pass(spare, 0, state, from, to - from, digit);
    }
    if (passes % 2 === 1) this.copyBack(spare, run);
    this.findTies(run, from, to);
  }

  /** Distributes the rows over buckets by their leading digit. */
  private split(run: SortRange, digit: Digit): void {
    const [{ counts }, { from, to }] = [this, run];
    const spare = spares(to - from);
    this.pass(this.state, from, spare, 0, to - from, digit);
    this.copyBack(spare, run);
    for (let bucket = 0, start = from; bucket <= digit.mask; start = from + counts[bucket++]) {
      const end = from + counts[bucket];
      if (end - start <= INSERTION_ROWS) this.sortByInsertion(run, start, end);
      else this.pending.push({ from: start, to: end, source: run.source, depth: run.depth, filled: true });
    }
  }

  private sortByInsertion(run: SortRange, from: number, to: number): void {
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
    this.findTies(run, from, to);
  }

  private findTies(run: SortRange, from: number, to: number): void {
    const { words, sources } = this.state;
    if (run.source === sources.length) return;
    for (let end = from + 1; end < to; end++) {
      if (words[end] !== words[end - 1]) continue;
      const start = end - 1;
      while (end < to && words[end] === words[start]) end++;
      this.pushTies(run, start, end);
    }
  }

  private pushTies({ source, depth }: SortRange, from: number, to: number): void {
    if (to - from <= COMPARED_ROWS) sortByComparing(this.state, source, from, to);
    else this.pending.push({ from, to, source, depth, filled: false });
  }
}

export function wholeRun(rows: number): SortRange {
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
