/**
 * The strategy for `distinct` when its keys pack into one word of many values: all threads mark the keys that they
 * meet in one bitmap, and a row goes on only if it was the first. No group is stored, and nothing is merged.
 */
import { allocateShared } from "../../columns/arrays";
import type { Expression } from "../../functions/expression";
import type { PlanOf } from "../../planner/plan";
import { ExpressionGenerator } from "../codegen/expressions";
import { Kernel } from "../codegen/kernel";
import { keyWords, type Word } from "../codegen/key-words";
import { selecting } from "../codegen/selecting";
import type { Execution } from "../execution";
import type { Pipeline } from "../pipeline";
import type { Inputs } from "../rows";
import type { Step } from "../stages";

export interface SightingStage {
  readonly kind: "sighting";
  readonly inputs: Inputs;
  readonly keys: readonly Expression[];
  readonly seen: Int32Array;
}

const MAX_BITS_PER_ROW = 64;

/** Undefined if the keys do not pack into one word. */
function wordOf(kernel: Kernel, inputs: Inputs, keys: readonly Expression[]): Word | undefined {
  const operands = new ExpressionGenerator(kernel, inputs).all(keys);
  if (operands.some(({ type, dictionary }) => type.kind === "text" && !dictionary?.fixed)) return undefined;
  const words = keyWords(kernel, operands);
  return words.length === 1 ? words[0] : undefined;
}

export function compileSighting({ inputs, keys, seen }: SightingStage): Step {
  const kernel = new Kernel();
  const { code } = wordOf(kernel, inputs, keys) as Word;
  const [marks, bit] = [kernel.array(() => seen), kernel.define(`1 << ${code}`)];
  const isFirst = `(${marks}[${code} >> 5] & ${bit}) === 0 && (Atomics.or(${marks}, ${code} >> 5, ${bit}) & ${bit}) === 0`;
  return selecting(kernel, (kept) => `if (${isFirst}) ${kept}[tally++] = row;`);
}

/** Undefined if the strategy does not suit. The pipeline that it gives can run only once. */
export function firstSightings(
  { tuning }: Execution,
  input: Pipeline,
  plan: PlanOf<"aggregate">,
): Pipeline | undefined {
  if (plan.accumulations.length > 0 || input.rows < tuning.partitionGroups) return undefined;
  if (plan.keys.some(({ expression }) => expression.kind !== "column")) return undefined;
  const keys = input.asKeys(plan.keys.map(({ expression }) => expression));
  const inputs = input.inputsOf(keys);
  const capacity = wordOf(new Kernel(), inputs, keys)?.capacity ?? Infinity;
  const mostBits = Math.min(input.rows * MAX_BITS_PER_ROW, tuning.operatorBytes * 8);
  if (capacity <= tuning.partitionGroups || capacity > mostBits) return undefined;
  const seen = allocateShared(Int32Array, Math.ceil(capacity / 32));
  return input.through({ kind: "sighting", inputs, keys, seen }).compute(plan.keys);
}
