/** Sorted rows that do not fit in memory, by their places in the whole. Only a few blocks are in memory at a time. */

import { withScratch } from "../../columns/kernels/scratch";
import type { Value } from "../../columns/types/types";
import { BATCH_ROWS, firstWhere } from "../../columns/vector/arrays";
import { type Batch, sliceBatch, type Vector, valueAt } from "../../columns/vector/vector";
import { isSpilled, restoreVector, type SpillableBatch, spillableBytes, spilledVectors } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { runsOf } from "./frames";

/** The block of the current row, and those of its frame's two edges with their neighbours. */
const KEPT_BLOCKS = 5;

/** Makes a value for each block when it is asked for, and keeps those of the last few. */
function recent<Made>(make: (block: number) => Made): (block: number) => Made {
  const kept = new Map<number, Made>();
  return (block) => {
    const made = kept.get(block) ?? make(block);
    kept.delete(block);
    if (kept.size >= KEPT_BLOCKS) kept.delete(kept.keys().next().value as number);
    return kept.getOrInsert(block, made);
  };
}

/** The last of some ascending numbers that is not above `wanted`. */
function lastUpTo(numbers: ArrayLike<number>, wanted: number): number {
  return firstWhere(0, numbers.length, (index) => numbers[index] > wanted) - 1;
}

export class SortedBlocks {
  /** The place of each block's first row, and then the number of rows. */
  readonly firsts = [0];
  private readonly blocks: SpillableBatch[];
  private readonly vectorsOf = recent((): Vector[] => []);
  private last = { first: 0, end: 0, block: 0 };

  constructor(batches: readonly SpillableBatch[]) {
    const cut = (batch: Batch): Batch[] =>
      Array.from({ length: Math.ceil(batch.rows / BATCH_ROWS) }, (_, index) =>
        sliceBatch(batch, index * BATCH_ROWS, Math.min(batch.rows, (index + 1) * BATCH_ROWS)),
      );
    this.blocks = batches.flatMap((batch): SpillableBatch[] => (isSpilled(batch) ? [batch] : cut(batch)));
    for (const [block, { rows }] of this.blocks.entries()) this.firsts.push(this.firsts[block] + rows);
  }

  get count(): number {
    return this.blocks.length;
  }

  get rows(): number {
    return this.firsts[this.count];
  }

  rowsOf(block: number): number {
    return this.blocks[block].rows;
  }

  sizeBytesOf(block: number): number {
    return spillableBytes(this.blocks[block]);
  }

  /** The place after the last row is in a block of its own, which has none. */
  blockOf(place: number): number {
    if (place < this.last.first || place >= this.last.end) {
      const block = lastUpTo(this.firsts, place);
      this.last = { first: this.firsts[block], end: this.firsts[block + 1] ?? Infinity, block };
    }
    return this.last.block;
  }

  column(block: number, position: number): Vector {
    const [batch, vectors] = [this.blocks[block], this.vectorsOf(block)];
    if (!isSpilled(batch)) return batch.columns[position];
    vectors[position] ??= restoreVector(spilledVectors(batch)[position]);
    return vectors[position];
  }

  /** Reads one column at any place. */
  reader(position: number): (place: number) => Value {
    let current: { first: number; end: number; vector: Vector } | undefined;
    return (place) => {
      if (!current || place < current.first || place >= current.end) {
        const block = this.blockOf(place);
        current = { first: this.firsts[block], end: this.firsts[block + 1], vector: this.column(block, position) };
      }
      return valueAt(current.vector, place - current.first);
    };
  }
}

/** The runs of rows with equal keys, numbered from 0: partitions, or ties within them. */
export class Runs {
  /** How many start before each block, and then in all. */
  private readonly counts = [0];
  /** Whether each block's first row starts one. */
  private readonly startsAtFirst: boolean[] = [];
  /** For each block in which some start, the first and the last of those places. They are asked for from far away. */
  private readonly outermost: [number, number][] = [];
  /** The rows of a block that start one. */
  readonly startsIn = recent((block) => this.findStarts(block));

  private constructor(
    private readonly blocks: SortedBlocks,
    private readonly keys: readonly number[],
  ) {}

  static async of(execution: ExecutionContext, blocks: SortedBlocks, keys: readonly number[]): Promise<Runs> {
    const [runs, readers] = [new Runs(blocks, keys), keys.map((position) => blocks.reader(position))];
    for (let block = 0; block < blocks.count; block++) {
      const first = blocks.firsts[block];
      runs.startsAtFirst.push(block === 0 || readers.some((read) => read(first - 1) !== read(first)));
      const starts = runs.startsIn(block);
      runs.counts.push(runs.counts[block] + starts.length);
      runs.outermost.push([first + starts[0], first + starts[starts.length - 1]]);
      await execution.pause();
    }
    return runs;
  }

  /** The run of each of a block's rows. */
  numbersIn(block: number): Float64Array {
    const [numbers, starts] = [new Float64Array(this.blocks.rowsOf(block)), this.startsIn(block)];
    for (let row = 0, started = 0; row < numbers.length; row++) {
      if (started < starts.length && starts[started] === row) started++;
      numbers[row] = this.counts[block] + started - 1;
    }
    return numbers;
  }

  countBefore(block: number): number {
    return this.counts[block];
  }

  /** For each of some ascending runs, where the one `offset` after it starts. */
  placesOf(numbers: Float64Array, offset: number): Float64Array {
    const [places, { counts, blocks }] = [new Float64Array(numbers.length), this];
    let [block, starts]: [number, Int32Array | undefined] = [-1, undefined];
    for (let index = 0; index < numbers.length; index++) {
      const run = Math.max(0, numbers[index] + offset);
      if (run >= counts[blocks.count]) return places.fill(blocks.rows, index);
      if (run >= counts[block + 1]) [block, starts] = [lastUpTo(counts, run), undefined];
      if (run === counts[block]) places[index] = this.outermost[block][0];
      else if (run === counts[block + 1] - 1) places[index] = this.outermost[block][1];
      else {
        starts ??= this.startsIn(block);
        places[index] = blocks.firsts[block] + starts[run - counts[block]];
      }
    }
    return places;
  }

  private findStarts(block: number): Int32Array {
    const keys = this.keys.map((position) => this.blocks.column(block, position));
    const marks = new Uint8Array(this.blocks.rowsOf(block));
    return withScratch(() => Int32Array.from(runsOf(keys, marks).subarray(this.startsAtFirst[block] ? 0 : 1, -1)));
  }
}
