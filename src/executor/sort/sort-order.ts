/** Finds the order of many rows. All threads together split them by their leading bits, and then each finishes some runs. */

import {
  countDigits,
  type Digit,
  distribute,
  type Entries,
  leadingDigit,
  MAX_DIGIT_BITS,
  toPlaces,
  wordExtremes,
} from "../../columns/kernels/radix";
import {
  fillWords,
  RowSorter,
  type SortRange,
  type SortState,
  sortedOrder,
  wholeRun,
} from "../../columns/kernels/sort";
import { allocateShared, BATCH_ROWS, fillCounting } from "../../columns/vector/arrays";
import type { Batch } from "../../columns/vector/vector";
import { gatherBatch } from "../../columns/vector/vector";
import type { ExecutionContext } from "../context";
import { type BatchKey, sourcesOf } from "./sort-keys";

/** One thread's part of a run. */
interface Stretch {
  readonly state: SortState;
  readonly run: SortRange;
}

const TASKS_PER_THREAD = 8;
/** Long texts that start alike would otherwise cost a message to every thread for each three bytes. */
const MAX_SPLITS_PER_THREAD = 16;

export function readWords({ state, run }: Stretch): { run: SortRange; min: number; max: number } {
  return { run: run.filled ? run : fillWords(state, run), ...wordExtremes(state.words, run.from, run.to) };
}

export function countWords({ state, run, digit }: Stretch & { digit: Digit }): Int32Array {
  const counts = new Int32Array(digit.mask + 1);
  countDigits(state.words, run.from, run.to, digit, counts);
  return counts;
}

export function distributeWords(task: Stretch & { digit: Digit; places: Int32Array; spare: Entries }): void {
  distribute(task.state, task.run.from, task.run.to, task.digit, task.places, task.spare);
}

export function sortRuns({ state, runs }: { state: SortState; runs: SortRange[] }): void {
  new RowSorter(state).sort(runs);
}

function entriesFor(rows: number): Entries {
  return { order: allocateShared(Int32Array, rows), words: allocateShared(Int32Array, rows) };
}

class Splitter {
  state: SortState;
  private spare: Entries;

  constructor(
    private readonly execution: ExecutionContext,
    sources: SortState["sources"],
    private readonly rows: number,
  ) {
    [this.state, this.spare] = [{ sources, ...entriesFor(rows) }, entriesFor(rows)];
    fillCounting(this.state.order);
  }

  /** The runs that are left to sort once a run has been put in the order of its next digit. */
  async split(whole: SortRange): Promise<SortRange[]> {
    const { execution, state, spare, rows } = this;
    if (!whole.filled && whole.source === state.sources.length) return [];
    const stretches: Stretch[] = [];
    for (
      let { from } = whole, step = Math.ceil((whole.to - from) / execution.threadsFor(rows));
      from < whole.to;
      from += step
    )
      stretches.push({ state, run: { ...whole, from, to: Math.min(whole.to, from + step) } });
    const read = await execution.runAll("readWords", stretches, rows);
    // A text is not done with while any thread's part of it goes on.
    const { run } = read.reduce((one, other) => (other.run.source < one.run.source ? other : one));
    const [min, max] = [Math.min(...read.map((each) => each.min)), Math.max(...read.map((each) => each.max))];
    if (min === max) return [{ ...run, from: whole.from, to: whole.to, filled: false }];

    const digit = leadingDigit(min, max, MAX_DIGIT_BITS);
    const places = await execution.runAll(
      "countWords",
      stretches.map((each) => ({ ...each, digit })),
      rows,
    );
    toPlaces(places, digit, whole.from);
    const starts = [...places[0], whole.to];
    const moves = stretches.map((each, at) => ({ ...each, digit, places: places[at], spare }));
    await execution.runAll("distributeWords", moves, rows);
    this.adoptSpare(whole);
    const runs = starts.slice(1).map((to, at) => ({ ...run, from: starts[at], to, filled: digit.shift > 0 }));
    return runs.filter(({ from, to }) => to - from > 1);
  }

  private adoptSpare({ from, to }: SortRange): void {
    const { state, spare } = this;
    if (to - from === this.rows) {
      this.state = { ...state, ...spare };
      this.spare = { order: state.order, words: state.words };
    } else {
      state.order.set(spare.order.subarray(from, to), from);
      state.words.set(spare.words.subarray(from, to), from);
    }
  }
}

export async function orderOf(execution: ExecutionContext, batch: Batch, keys: BatchKey[]): Promise<Int32Array> {
  const { rows } = batch;
  const sources = sourcesOf(batch, keys);
  if (rows < execution.tuning.parallelRows) return sortedOrder(sources, rows);
  const splitter = new Splitter(execution, sources, rows);
  const threads = execution.threadsFor(rows);
  const [pending, lists]: [SortRange[], SortRange[][]] = [[wholeRun(rows)], []];
  for (let run = pending.pop(), room = 0, splits = 0; run; run = pending.pop()) {
    if (run.to - run.from > Math.max(1, rows / threads / 2) && splits++ < MAX_SPLITS_PER_THREAD * threads) {
      pending.push(...(await splitter.split(run)));
      continue;
    }
    if (room <= 0) {
      lists.push([]);
      room = rows / (threads * TASKS_PER_THREAD);
    }
    lists[lists.length - 1].push(run);
    room -= run.to - run.from;
  }
  const { state } = splitter;
  await execution.runAll(
    "sortRuns",
    lists.map((runs) => ({ state, runs })),
    rows,
  );
  return state.order;
}

const GATHER_ROWS = 8 * BATCH_ROWS;

export function gatherRows({ batch, rows }: { batch: Batch; rows: Int32Array }): Batch {
  return gatherBatch(batch, rows);
}

export function gatherOnAllThreads(execution: ExecutionContext, batch: Batch, order: Int32Array): Promise<Batch[]> {
  const tasks: { batch: Batch; rows: Int32Array }[] = [];
  for (let start = 0; start < order.length; start += GATHER_ROWS)
    tasks.push({ batch, rows: order.subarray(start, start + GATHER_ROWS) });
  return execution.runAll("gatherRows", tasks, order.length);
}
