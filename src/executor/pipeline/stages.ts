/** The steps that work a row at a time, and so can run on any chunk on any thread. */
import { identity } from "../../columns/vector/arrays";
import { readLanes } from "../../columns/vector/limbs";
import { numbers } from "../../columns/vector/vector";
import type { Expression } from "../../functions/expression/expression";
import { compileUnpacking, type UnpackingStage } from "../aggregate/distinct-bitmap";
import { ExpressionGenerator } from "../codegen/expressions";
import { Kernel } from "../codegen/kernel";
import { isTrue, shapeOf } from "../codegen/operand";
import { Output } from "../codegen/output";
import { inShortLoops } from "../codegen/short-loops";
import { compileJoin, compileKeyFilter, type JoinStage, type KeyFilterStage } from "../join/probe";
import { scratch } from "../memory/scratch";
import { type Inputs, pickedFrom, type Rows, type Shape } from "./chunk";
import { compileIntervals, type IntervalStage } from "./interval-filter";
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
export interface ExpandStage {
  readonly kind: "expand";
  readonly countPosition: number;
  readonly position: number;
}

/** Counts the rows that pass, and the microseconds that the stages before it take, for `explain analyze`. */
export interface MeterStage {
  readonly kind: "meter";
  readonly totals: BigInt64Array;
}

export type Stage =
  | MeterStage
  | FilterStage
  | IntervalStage
  | ComputeStage
  | OrdinalStage
  | ExpandStage
  | KeyFilterStage
  | JoinStage
  | UnpackingStage;
/** Changes rows in place. */
export type Step = (rows: Rows) => void;
/** Takes rows, and is done with them when it returns. */
export type Sink = (rows: Rows) => void;

/** When this thread started on its current chunk. */
export const chunkClock = { began: 0 };

export function compileFilter({ inputs, condition }: FilterStage): Step {
  const kernel = new Kernel();
  const holds = new ExpressionGenerator(kernel, inputs).generate(condition);
  let kept = new Int32Array(0);
  kernel.emit(`${kernel.array(() => kept)}[tally] = row; tally += ${isTrue(holds)};`);
  return (rows) => {
    kept = scratch(Int32Array, rows.count);
    const count = kernel.run(rows);
    if (count < rows.count) rows.selection = kept.subarray(0, count);
  };
}

export function compileCompute({ inputs, expressions, position }: ComputeStage): { step: Step; shapes: Shape[] } {
  const [outputs, shapes]: [Output[], Shape[]] = [[], []];
  const kernels = inShortLoops([...expressions.keys()], (index) => [expressions[index]]).map((indexes) => {
    const kernel = new Kernel();
    const operands = new ExpressionGenerator(kernel, inputs).all(indexes.map((index) => expressions[index]));
    for (const [at, index] of indexes.entries())
      [outputs[index], shapes[index]] = [new Output(kernel, operands[at], "row"), shapeOf(operands[at])];
    return kernel;
  });
  const step: Step = (rows) => {
    for (const output of outputs) output.reserve(rows.length);
    for (const kernel of kernels) kernel.run(rows);
    for (const [index, output] of outputs.entries()) rows.setColumn(position + index, output.vector(rows.length));
  };
  return { step, shapes };
}

function compileOrdinal({ position, stride }: OrdinalStage): Step {
  let [chunk, next] = [-1, 0];
  return (rows) => {
    if (rows.chunk !== chunk) [chunk, next] = [rows.chunk, rows.chunk * stride];
    const first = next;
    next += rows.length;
    rows.defer(position, (picks, allocator) => {
      const [ordinals, offsets] = [
        allocator(Float64Array, picks?.length ?? rows.length),
        picks ?? identity(rows.length),
      ];
      for (let index = 0; index < ordinals.length; index++) ordinals[index] = first + offsets[index];
      return numbers(ordinals);
    });
  };
}

function compileExpand({ countPosition, position }: ExpandStage, next: Sink): Sink {
  return (rows) => {
    const { lanes, nulls } = rows.column(countPosition);
    const pairs = new Pairs((origins, indexes) => {
      next(rows.repeated(origins, position, (_, picks, allocator) => pickedFrom(numbers(indexes), picks, allocator)));
    });
    for (const row of rows.selected) {
      const count = nulls?.[row] ? 0 : readLanes(lanes, row);
      for (let index = 0; index < count; index++) pairs.add(row, index);
    }
    pairs.flush();
  };
}

function compileMeter({ totals }: MeterStage, next: Sink): Sink {
  let resumed = 0;
  return (rows) => {
    Atomics.add(totals, 0, BigInt(rows.count));
    Atomics.add(totals, 1, BigInt(Math.round((performance.now() - Math.max(resumed, chunkClock.began)) * 1000)));
    next(rows);
    resumed = performance.now();
  };
}

function followedBy(step: Step, next: Sink): Sink {
  return (rows) => {
    step(rows);
    next(rows);
  };
}

export function compileStage(stage: Stage, next: Sink): Sink {
  switch (stage.kind) {
    case "filter":
      return followedBy(compileFilter(stage), next);
    case "intervals":
      return followedBy(compileIntervals(stage), next);
    case "compute":
      return followedBy(compileCompute(stage).step, next);
    case "ordinal":
      return followedBy(compileOrdinal(stage), next);
    case "meter":
      return compileMeter(stage, next);
    case "expand":
      return compileExpand(stage, next);
    case "keyFilter":
      return followedBy(compileKeyFilter(stage), next);
    case "unpacking":
      return compileUnpacking(stage, next);
    case "join":
      return compileJoin(stage, next);
  }
}
