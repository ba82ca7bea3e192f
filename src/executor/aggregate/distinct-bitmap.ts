/**
 * The strategy for `distinct` when its keys pack into one word of many values: each thread marks the words that it
 * meets in a bitmap. No group is stored. The keys are worked out from the marks as the next operator reads them.
 */

import { setBits } from "../../columns/kernels/bitmask";
import { BIGINT } from "../../columns/types/types";
import { allocateShared, countBits, identity } from "../../columns/vector/arrays";
import { numbers } from "../../columns/vector/vector";
import type { Expression } from "../../functions/expression/expression";
import type { PlanOf } from "../../plan/logical";
import { ExpressionGenerator } from "../codegen/expressions";
import { Kernel } from "../codegen/kernel";
import { isReversible, keyWords, unpackKey, type Word } from "../codegen/key-words";
import { shapeOf } from "../codegen/operand";
import type { Execution } from "../context";
import { scratch } from "../memory/scratch";
import { inWaves } from "../parallel/rounds";
import { type Inputs, Rows, type Shape, through } from "../pipeline/chunk";
import { Pipeline, spareColumn } from "../pipeline/pipeline";
import type { Sink } from "../pipeline/stages";
import { runWork, type Thread, type Work } from "../pipeline/task";
import type { Tuning } from "../tuning";

export interface UnpackingStage {
  readonly kind: "unpacking";
  readonly marks: Int32Array;
  readonly shapes: readonly Shape[];
  /** Where the first key goes. */
  readonly position: number;
}

interface MarkingTask {
  readonly work: Work;
  readonly inputs: Inputs;
  readonly keys: readonly Expression[];
  /** A bitmap for each thread, and the next that none has taken. */
  readonly bitmaps: Int32Array[];
  readonly counter: Int32Array;
}

const MAX_BITS_PER_ROW = 64;

/** How large a bitmap is worth its memory. Each thread has one. */
export function mostBitsFor(rows: number, { operatorBytes, threads }: Tuning): number {
  return Math.min(2 ** 31 - 1, Math.min(rows * MAX_BITS_PER_ROW, operatorBytes * 8) / threads);
}

/** Undefined if the keys do not pack into one word. */
function packed(kernel: Kernel, inputs: Inputs, keys: readonly Expression[]): (Word & { shapes: Shape[] }) | undefined {
  const operands = new ExpressionGenerator(kernel, inputs).all(keys);
  if (operands.some(({ type, dictionary }) => type.kind === "text" && !dictionary?.fixed)) return undefined;
  const words = keyWords(kernel, operands);
  return isReversible(operands, words) ? { ...words[0], shapes: operands.map(shapeOf) } : undefined;
}

export function markKeys({ work, inputs, keys, bitmaps, counter }: MarkingTask, thread: Thread): void {
  const [kernel, marks] = [new Kernel(), bitmaps[Atomics.add(counter, 0, 1) % bitmaps.length]];
  const { code } = packed(kernel, inputs, keys) as Word;
  kernel.emit(`${kernel.array(() => marks)}[${code} >> 5] |= 1 << ${code};`);
  runWork(work, thread, (rows) => kernel.run(rows));
}

export function compileUnpacking({ marks, shapes, position }: UnpackingStage, next: Sink): Sink {
  return (rows) => {
    const [first] = rows.column(0).lanes[0];
    const words = setBits(marks.subarray(first, first + rows.length), first * 32, scratch);
    const wordsOf = through(words);
    next(
      new Rows(
        words.length,
        (wanted, picks, allocator) => unpackKey(shapes, wanted - position, wordsOf(picks), allocator),
        rows.chunk,
      ),
    );
  };
}

/** Adds the others' marks to the first bitmap's, and counts them. */
function unite([marks, ...others]: Int32Array[]): number {
  for (const other of others) for (let at = 0; at < marks.length; at++) marks[at] |= other[at];
  let count = 0;
  for (let at = 0; at < marks.length; at++) count += countBits(marks[at]);
  return count;
}

/** Undefined if the keys' real ranges allow too few values, or too many. */
export async function distinctByBitmap(
  execution: Execution,
  input: Pipeline,
  plan: PlanOf<"aggregate">,
): Promise<Pipeline | undefined> {
  const { tuning } = execution;
  if (input.rows < tuning.partitionGroups) return undefined;
  const keys = input.asKeys(plan.keys.map(({ expression }) => expression));
  const [inputs, threads] = [input.inputsOf(keys), execution.threadsFor(input.rows)];
  const word = packed(new Kernel(), inputs, keys);
  if (!word || word.capacity <= tuning.partitionGroups || word.capacity > mostBitsFor(input.rows, tuning))
    return undefined;

  const bitmaps = Array.from({ length: threads }, () => allocateShared(Int32Array, Math.ceil(word.capacity / 32)));
  const taskOf = (work: Work): MarkingTask => ({ work, inputs, keys, bitmaps, counter: allocateShared(Int32Array, 1) });
  await Array.fromAsync(inWaves(execution, input, "markKeys", taskOf));
  const places = identity(bitmaps[0].length);
  return Pipeline.ofBatches([spareColumn(BIGINT)], [{ rows: places.length, columns: [numbers(places)] }]).unpack(
    plan.keys.map((key, index) => ({ ...key, shape: word.shapes[index] })),
    { kind: "unpacking", marks: bitmaps[0], shapes: word.shapes },
    unite(bitmaps),
  );
}
