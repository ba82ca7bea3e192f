/** The steps that work a row at a time, and so can run on any chunk on any thread. */
import type { Expression } from "../functions/expression";
import { ExpressionGenerator } from "./codegen/expressions";
import { Kernel } from "./codegen/kernel";
import { isTrue, shapeOf } from "./codegen/operand";
import { Output } from "./codegen/output";
import type { Inputs, Rows, Shape } from "./rows";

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

export type Stage = FilterStage | ComputeStage;
export type Step = (rows: Rows) => void;

export function compileFilter({ inputs, condition }: FilterStage): Step {
  const kernel = new Kernel();
  let kept = new Int32Array(0);
  const holds = new ExpressionGenerator(kernel, inputs).generate(condition);
  kernel.emit(`${kernel.array(() => kept)}[tally] = row; tally += ${isTrue(holds)};`);
  return (rows) => {
    if (kept.length < rows.count) kept = new Int32Array(rows.length);
    const count = kernel.run(rows);
    if (count < rows.count) rows.selection = kept.subarray(0, count);
  };
}

export function compileCompute({ inputs, expressions, position }: ComputeStage): { step: Step; shapes: Shape[] } {
  const kernel = new Kernel();
  const operands = new ExpressionGenerator(kernel, inputs).all(expressions);
  const outputs = operands.map((operand) => new Output(kernel, operand, "row"));
  const step: Step = (rows) => {
    for (const output of outputs) output.reserve(rows.length);
    kernel.run(rows);
    for (const [index, output] of outputs.entries()) rows.setColumn(position + index, output.vector(rows.length));
  };
  return { step, shapes: operands.map(shapeOf) };
}

export function compileStage(stage: Stage): Step {
  return stage.kind === "filter" ? compileFilter(stage) : compileCompute(stage).step;
}
