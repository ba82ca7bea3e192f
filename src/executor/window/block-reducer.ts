/**
 * Reduces ranges of sorted rows that do not fit in memory. A range is the rest of its first block, whole blocks, and
 * the start of its last. For most accumulators a few rows can stand for each whole block: its sum, its least value, its
 * last two. The usual reducer is then given just those, between the two blocks at the ends.
 */

import { withScratch } from "../../columns/kernels/scratch";
import { withOwnEntries } from "../../columns/kernels/texts";
import { allocate, identity } from "../../columns/vector/arrays";
import { concatBatches, lastingBatch } from "../../columns/vector/recode";
import { type Batch, batchBytes, gatherBatch, numbers, sliceBatch, type Vector } from "../../columns/vector/vector";
import type { Ranges } from "../../functions/aggregates/reducers/ranges";
import { distinctReducerOf, reducerOf } from "../../functions/aggregates/reducers/reducers";
import type { AccumulatorName } from "../../functions/definition";
import { type BatchAccumulation, reductionOf } from "../aggregate/reductions";
import type { ExecutionContext } from "../context";
import type { Reservation } from "../memory/pool";
import { pickedFrom } from "../pipeline/chunk";
import { COPIES } from "../pipeline/collect";
import { withoutRepeats } from "./frames";
import type { Runs, SortedBlocks } from "./sorted-blocks";

/** What it takes to reduce a row that nothing stands for, beside copies of it. A function's own code makes objects. */
const [ROW_BYTES, OBJECT_BYTES] = [24, 64];

/** Whether a few rows can give the same result as a whole block. */
export function hasSummary({ name, distinct }: { name: AccumulatorName; distinct?: boolean }): boolean {
  return !distinct && name !== "quantile" && !name.includes(" ");
}

function whole(rows: number): Ranges {
  return { starts: Int32Array.of(0), ends: Int32Array.of(rows) };
}

export class BlockReducer {
  private readonly name: AccumulatorName;
  /** The rows that stand for all the blocks, and where each block's start. */
  private summaries?: { readonly batch: Batch; readonly firsts: number[] };

  /** `ties` are needed only to count them. */
  private constructor(
    private readonly blocks: SortedBlocks,
    private readonly call: BatchAccumulation & { readonly distinct?: boolean },
    private readonly reservation: Reservation,
    private readonly ties?: Runs,
  ) {
    // As a total of ones, a count can take one row for many.
    this.name = !call.distinct && (call.name === "count" || call.name === "growths") ? "total" : call.name;
  }

  static async of(
    execution: ExecutionContext,
    ...parts: [SortedBlocks, BlockReducer["call"], Reservation, Runs?]
  ): Promise<BlockReducer> {
    const [reducer, [blocks]] = [new BlockReducer(...parts), parts];
    const [batches, firsts]: [Batch[], number[]] = [[], [0]];
    for (let block = 0, sizeBytes = 0; block < blocks.count && hasSummary(reducer.call); block++) {
      const summary = withScratch(() => reducer.summaryOf(reducer.operandsIn(block)));
      if (!summary) return reducer;
      sizeBytes += batchBytes(summary);
      if (!reducer.reservation.allows(sizeBytes * COPIES * 2)) return reducer;
      batches.push(summary);
      firsts.push(firsts[block] + summary.rows);
      await execution.pause();
    }
    if (batches.length > 0) reducer.summaries = { batch: concatBatches(batches), firsts };
    return reducer;
  }

  /** A row of results for each range. Those that start in one block and end in one are reduced together. */
  async reduce(execution: ExecutionContext, starts: Float64Array, ends: Float64Array): Promise<Batch> {
    const [{ blocks }, results] = [this, [] as Batch[]];
    const blocksOf = (index: number): number[] => {
      const first = Math.min(blocks.count - 1, blocks.blockOf(starts[index]));
      return [first, Math.max(first, blocks.blockOf(Math.max(0, ends[index] - 1)))];
    };
    for (let from = 0, to = 0; from < starts.length; from = to) {
      const [first, last] = blocksOf(from);
      const [{ firsts }, isEmpty] = [blocks, (index: number): boolean => starts[index] >= ends[index]];
      const isAlike = (index: number): boolean =>
        starts[index] >= firsts[first] &&
        starts[index] < firsts[first + 1] &&
        ends[index] > firsts[last] &&
        ends[index] <= firsts[last + 1];
      for (to++; to < starts.length && (isEmpty(to) || isAlike(to)); ) to++;
      results.push(
        withScratch(() => this.reduceBetween(first, last, starts.subarray(from, to), ends.subarray(from, to))),
      );
      await execution.pause();
    }
    return concatBatches(results);
  }

  private reduceBetween(first: number, last: number, starts: Float64Array, ends: Float64Array): Batch {
    const { firsts } = this.blocks;
    // A frame that is open at one end mostly takes all of the block there.
    const isFirstWhole = first < last && starts.every((start) => start === firsts[first]);
    const isLastWhole = first < last && ends.every((end) => end === firsts[last + 1]);
    const operands = concatBatches([
      ...(isFirstWhole ? [] : [this.operandsIn(first)]),
      ...this.standingFor(isFirstWhole ? first : first + 1, isLastWhole ? last + 1 : last),
      ...(isLastWhole || first === last ? [] : [this.operandsIn(last)]),
    ]);
    const given = { starts: new Int32Array(starts.length), ends: new Int32Array(starts.length) };
    for (let index = 0; index < starts.length; index++) {
      if (starts[index] >= ends[index]) continue;
      given.starts[index] = starts[index] - firsts[first];
      given.ends[index] = operands.rows - (firsts[last + 1] - ends[index]);
    }
    const { ranges, rangeOfRow } = withoutRepeats(given);
    const columns = this.reduced(operands.columns, ranges).map((vector) => pickedFrom(vector, rangeOfRow, allocate));
    return lastingBatch({ rows: starts.length, columns });
  }

  private standingFor(from: number, to: number): Batch[] {
    const { summaries, blocks } = this;
    if (from >= to) return [];
    if (summaries) return [sliceBatch(summaries.batch, summaries.firsts[from], summaries.firsts[to])];
    const between = Array.from({ length: to - from }, (_, index) => from + index);
    const rowBytes = ROW_BYTES + (this.call.distinct || this.name.includes(" ") ? OBJECT_BYTES : 0);
    const sizeBytes = between.reduce((sum, block) => sum + blocks.sizeBytesOf(block), 0);
    this.reservation.require(sizeBytes * COPIES + (blocks.firsts[to] - blocks.firsts[from]) * rowBytes);
    return between.map((block) => this.operandsIn(block));
  }

  private reduced(operands: readonly Vector[], ranges: Ranges): Vector[] {
    return (this.call.distinct ? distinctReducerOf : reducerOf)(this.name)({ ...this.call, operands, ranges });
  }

  private operandsIn(block: number): Batch {
    const [{ call, blocks }, rows] = [this, this.blocks.rowsOf(block)];
    const { operands } = reductionOf(call, (position) => blocks.column(block, position), rows, whole(rows));
    if (this.name === call.name) return { rows, columns: [...operands] };
    const ones = new Uint8Array(rows).fill(call.name === "count" ? 1 : 0);
    if (call.name === "growths") for (const row of this.ties?.startsIn(block) ?? []) ones[row] = 1;
    return { rows, columns: [numbers(ones, operands[0]?.nulls)] };
  }

  /** Rows that give the same result as a block's in any range that has all of it. Undefined if no fewer do. */
  private summaryOf(operands: Batch): Batch | undefined {
    const [{ rows, columns }, { sources }] = [operands, this.call];
    const row = (vectors: Vector[]): Batch => lastingBatch({ rows: 1, columns: vectors.map(withOwnText) });
    switch (this.name) {
      case "total":
      case "sum":
      case "comoment":
        return row(this.reduced(columns, whole(rows)));
      case "min":
      case "max":
      case "least":
      case "greatest":
        return row(columns.flatMap((vector) => this.reduced([vector, columns[columns.length - 1]], whole(rows))));
      case "nth": {
        if (typeof sources[2] === "number") return undefined;
        const [count, { nulls }] = [Number(sources[2].value), columns[1]];
        const present = identity(rows).filter((each) => !nulls?.[each]);
        const picked = gatherBatch(
          operands,
          count > 0 ? present.subarray(0, count) : present.subarray(Math.max(0, present.length + count)),
        );
        return lastingBatch({ rows: picked.rows, columns: picked.columns.map(withOwnText) });
      }
      default:
        return undefined;
    }
  }
}

/** A few rows must not keep all the text of their block. */
function withOwnText(vector: Vector): Vector {
  return vector.dictionary ? withOwnEntries(vector) : vector;
}
