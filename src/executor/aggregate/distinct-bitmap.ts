/**
 * The strategy for `distinct` when its keys pack into one word of many values: each thread marks the words that it
 * meets in a bitmap. No group is stored. The keys are worked out from the marks as the next operator reads them.
 */

import { BIGINT } from "../../columns/types/types";
import { allocateShared, BATCH_ROWS, countBits, identity } from "../../columns/vector/arrays";
import { numbers } from "../../columns/vector/vector";
import type { Expression } from "../../functions/expression/expression";
import { spareColumn } from "../../plan/builders";
import type { PlanOf } from "../../plan/logical";
import { ExpressionGenerator } from "../codegen/expressions";
import { Kernel } from "../codegen/kernel";
import { packKeys } from "../codegen/packed-keys";
import type { ExecutionContext } from "../context";
import { inRounds } from "../parallel/rounds";
import type { Inputs } from "../pipeline/column-layout";
import { compileKeys, possibleKeys } from "../pipeline/keys";
import { Pipeline } from "../pipeline/pipeline";
import { type PipelineTask, runPipelineTask, type Thread } from "../pipeline/task";

interface BitmapTask {
  readonly pipelineTask: PipelineTask;
  readonly inputs: Inputs;
  readonly keys: readonly Expression[];
  /** A bitmap for each thread, and the next that none has taken. */
  readonly bitmaps: Int32Array[];
  readonly counter: Int32Array;
}

const MAX_BITS_PER_ROW = 64;

/** How large a bitmap is worth its memory. Each thread has one. */
export function mostBitsFor(rows: number, { operatorBytes, tuning: { threads } }: ExecutionContext): number {
  return Math.min(2 ** 31 - 1, Math.min(rows * MAX_BITS_PER_ROW, operatorBytes * 8) / threads);
}

export function setKeyBits({ pipelineTask, inputs, keys, bitmaps, counter }: BitmapTask, thread: Thread): void {
  const [kernel, bitmap] = [new Kernel(), bitmaps[Atomics.add(counter, 0, 1) % bitmaps.length]];
  const { code } = packKeys(kernel, new ExpressionGenerator(kernel, inputs).all(keys));
  kernel.emit(`${kernel.array(() => bitmap)}[${code} >> 5] |= 1 << ${code};`);
  runPipelineTask(pipelineTask, thread, (chunk) => kernel.run(chunk));
}

/** Adds the others' marks to the first bitmap's, and counts them. */
function unite([bitmap, ...others]: Int32Array[]): number {
  for (const other of others) for (let at = 0; at < bitmap.length; at++) bitmap[at] |= other[at];
  let count = 0;
  for (let at = 0; at < bitmap.length; at++) count += countBits(bitmap[at]);
  return count;
}

/** Undefined if the keys' real ranges allow too few values, or too many. */
export async function distinctByBitmap(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PlanOf<"aggregate">,
): Promise<Pipeline | undefined> {
  const { tuning } = execution;
  if (input.rows < tuning.partitionGroups) return undefined;
  const keys = input.asKeys(plan.keys.map(({ expression }) => expression));
  const [inputs, threads] = [input.layout.inputsOf(keys), execution.threadsFor(input.rows)];
  const { shapes: allStats } = compileKeys(inputs, keys);
  const capacity = possibleKeys(allStats);
  if (capacity <= tuning.partitionGroups || capacity > mostBitsFor(input.rows, execution)) return undefined;

  const bitmaps = Array.from({ length: threads }, () => allocateShared(Int32Array, Math.ceil(capacity / 32)));
  const taskOf = (pipelineTask: PipelineTask): BitmapTask => ({
    pipelineTask,
    inputs,
    keys,
    bitmaps,
    counter: allocateShared(Int32Array, 1),
  });
  await Array.fromAsync(inRounds(execution, input, "setKeyBits", taskOf));
  const places = identity(bitmaps[0].length);
  const output = Pipeline.ofBatches([spareColumn(BIGINT)], [{ rows: places.length, columns: [numbers(places)] }]);
  const { layout, source } = output;
  output.stages.push({ kind: "unpacking", bitmap: bitmaps[0], allStats, position: layout.nextPosition });
  for (const [index, key] of plan.keys.entries()) layout.add(key, { stats: () => allStats[index] });
  source.splitChunks(BATCH_ROWS / 32);
  [output.fanOut, output.spread] = [32, Math.max(1, unite(bitmaps) / source.rows)];
  return output;
}
