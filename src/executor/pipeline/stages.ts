import { markedRows } from "../../columns/kernels/bitmask";
import { scratch, withScratch } from "../../columns/kernels/scratch";
import { identity } from "../../columns/vector/arrays";
import { readLimbs } from "../../columns/vector/limbs";
import { numbers, type Vector } from "../../columns/vector/vector";
import type { Expression } from "../../functions/expression/expression";
import { ExpressionGenerator } from "../codegen/expressions";
import { Kernel } from "../codegen/kernel";
import { isTrue, statsOf } from "../codegen/operand";
import { Output, TooMuchText } from "../codegen/output";
import { inShortLoops } from "../codegen/short-loops";
import { type Chunk, pickedFrom } from "./chunk";
import type { ColumnStats, Inputs } from "./column-layout";
import { Pairs } from "./pairs";

export interface FilterStage {
  readonly kind: "filter";
  readonly inputs: Inputs;
  readonly condition: Expression;
}

export interface ComputeStage {
  readonly kind: "compute";
  readonly inputs: Inputs;
  readonly expressions: readonly Expression[];
  /** Where the first result goes. */
  readonly position: number;
}

/** Numbers the rows in ascending order. Each chunk's numbers start `stride` after those of the one before. */
export interface OrdinalStage {
  readonly kind: "ordinal";
  readonly position: number;
  readonly stride: number;
}

/** Repeats each row as often as one of its columns says, and numbers the copies from 0. */
export interface ReplicateStage {
  readonly kind: "replicate";
  readonly countPosition: number;
  readonly position: number;
}

/** Counts the rows that pass, and the microseconds that the stages before it take, for `explain analyze`. */
export interface ProfileStage {
  readonly kind: "profile";
  readonly totals: BigInt64Array;
}

/** Changes rows in place. */
export type Transform = (chunk: Chunk) => void;
/** Takes rows, and is done with them when it returns. */
export type Sink = (chunk: Chunk) => void;

/** When this thread started on its current chunk. */
export const chunkClock = { began: 0 };

export function compileFilter({ inputs, condition }: FilterStage): Transform {
  const kernel = new Kernel();
  const holds = new ExpressionGenerator(kernel, inputs).generate(condition);
  let marks: Uint8Array = new Uint8Array(0);
  kernel.emit(`${kernel.array(() => marks)}[index] = ${isTrue(holds)};`);
  return (chunk) => {
    marks = scratch(Uint8Array, chunk.count);
    kernel.run(chunk);
    const kept = markedRows(marks, chunk.selection);
    if (kept.length < chunk.count) chunk.selection = kept;
  };
}

/** `evaluate` gives a vector for each expression, in which only the selected rows mean anything. */
export function compileValues({ inputs, expressions }: Pick<ComputeStage, "inputs" | "expressions">): {
  evaluate: (chunk: Chunk) => Vector[];
  allStats: ColumnStats[];
} {
  const [outputs, allStats]: [Output[], ColumnStats[]] = [[], []];
  const kernels = inShortLoops([...expressions.keys()], (index) => [expressions[index]]).map((indexes) => {
    const kernel = new Kernel();
    const operands = new ExpressionGenerator(kernel, inputs).all(indexes.map((index) => expressions[index]));
    for (const [at, index] of indexes.entries())
      [outputs[index], allStats[index]] = [new Output(kernel, operands[at]), statsOf(operands[at])];
    return kernel;
  });
  const evaluate = (chunk: Chunk): Vector[] => {
    for (const output of outputs) output.reserve(chunk.length);
    for (const kernel of kernels) kernel.run(chunk);
    return outputs.map((output) => output.vector());
  };
  return { evaluate, allStats };
}

export function compileCompute(stage: ComputeStage, next: Sink): Sink {
  const { evaluate } = compileValues(stage);
  let mostRows = Infinity;
  const pass: Sink = (chunk) => {
    if (chunk.count > mostRows) return inPieces(chunk);
    try {
      for (const [index, vector] of evaluate(chunk).entries()) chunk.setColumn(stage.position + index, vector);
    } catch (error) {
      if (!(error instanceof TooMuchText)) throw error;
      mostRows = Math.max(1, Math.floor(error.rows * 0.75));
      return inPieces(chunk);
    }
    next(chunk);
  };
  const inPieces: Sink = (chunk) => {
    const { selected } = chunk;
    for (let from = 0, to = 0; from < selected.length; from = to) {
      to = from + mostRows;
      withScratch(() => pass(chunk.repeated(selected.subarray(from, to), stage.position)));
    }
  };
  return pass;
}

export function compileOrdinal({ position, stride }: OrdinalStage): Transform {
  let [chunkNumber, next] = [-1, 0];
  return (chunk) => {
    if (chunk.chunkNumber !== chunkNumber) [chunkNumber, next] = [chunk.chunkNumber, chunk.chunkNumber * stride];
    const first = next;
    next += chunk.length;
    chunk.defer(position, (picks, allocator) => {
      const [ordinals, offsets] = [
        allocator(Float64Array, picks?.length ?? chunk.length),
        picks ?? identity(chunk.length),
      ];
      for (let index = 0; index < ordinals.length; index++) ordinals[index] = first + offsets[index];
      return numbers(ordinals);
    });
  };
}

export function compileReplicate({ countPosition, position }: ReplicateStage, next: Sink): Sink {
  return (chunk) => {
    const { limbs, nulls } = chunk.column(countPosition);
    const pairs = new Pairs((origins, indexes) => {
      next(chunk.repeated(origins, position, (_, picks, allocator) => pickedFrom(numbers(indexes), picks, allocator)));
    });
    for (const row of chunk.selected) {
      const count = nulls?.[row] ? 0 : readLimbs(limbs, row);
      for (let index = 0; index < count; index++) pairs.add(row, index);
    }
    pairs.flush();
  };
}

export function compileProfile({ totals }: ProfileStage, next: Sink): Sink {
  let resumed = 0;
  return (chunk) => {
    Atomics.add(totals, 0, BigInt(chunk.count));
    Atomics.add(totals, 1, BigInt(Math.round((performance.now() - Math.max(resumed, chunkClock.began)) * 1000)));
    next(chunk);
    resumed = performance.now();
  };
}
