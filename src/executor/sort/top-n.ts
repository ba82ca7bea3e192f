/**
 * The first rows of an order, without sorting the rest. Each thread keeps its best rows so far, and the worst of
 * those becomes a filter that nearly all later rows fail. The chunks whose bounds promise most are read first, and
 * those that can no longer matter are not read at all.
 */

import { ASCENDING, sortedOrder } from "../../columns/kernels/sort";
import { BIGINT, type Value } from "../../columns/types/types";
import { BATCH_ROWS } from "../../columns/vector/arrays";
import { type Bounds, compareValues } from "../../columns/vector/bounds";
import { concatBatches, countRows } from "../../columns/vector/recode";
import { type Batch, gatherBatch, valueAt } from "../../columns/vector/vector";
import { compare, isNull, or } from "../../functions/expression/builders";
import { column, constant, type Expression, FALSE, TRUE } from "../../functions/expression/expression";
import type { SortKey } from "../../plan/logical";
import type { Execution } from "../context";
import { runWave } from "../parallel/rounds";
import type { Inputs } from "../pipeline/chunk";
import { asLimit, compileIntervals } from "../pipeline/interval-filter";
import { type Pipeline, spareColumn } from "../pipeline/pipeline";
import { compileFilter, type Step } from "../pipeline/stages";
import { runWork, type Thread, type Work } from "../pipeline/task";
import { type BatchKey, batchKeys, type Sorting, sourcesOf } from "./sort-keys";

/** The worst of the rows that are being kept: its first key, and the chunk that it came from. */
interface Bar {
  readonly value: Value;
  readonly chunk: number;
}

interface TopRowsTask {
  readonly work: Work;
  readonly positions: number[];
  /** The last is the row's ordinal, which settles ties the same way on any number of threads. */
  readonly keys: BatchKey[];
  readonly stride: number;
  readonly firstKey: SortKey;
  readonly inputs: Inputs;
  readonly keep: number;
  /** From the waves before. */
  readonly bar?: Bar;
}

const FIRST_WAVE_ROWS = 8 * BATCH_ROWS;
const WAVE_GROWTH = 4;
const HELD_PER_KEPT = 4;

function best(batches: Batch[], keys: BatchKey[], keep: number): Batch {
  const batch = concatBatches(batches);
  return gatherBatch(batch, sortedOrder(sourcesOf(batch, keys), batch.rows).subarray(0, keep));
}

/** Holds for the rows that could displace a row whose first key is `worst`. */
function mayBeat({ column: key, descending, nullsFirst }: SortKey, worst: Value, tiesLose: boolean): Expression {
  const value = column(key);
  if (worst === null) return !nullsFirst ? TRUE : tiesLose ? FALSE : isNull(value);
  const beats = compare(`${descending ? ">" : "<"}${tiesLose ? "" : "="}`, value, constant(key.type, worst));
  return nullsFirst ? or([beats, isNull(value)]) : beats;
}

function barOf({ rows, columns }: Batch, { keys, stride, keep }: Omit<TopRowsTask, "work">): Bar | undefined {
  if (rows < keep) return undefined;
  const [value, ordinal] = [keys[0], keys[keys.length - 1]].map(({ position }) => valueAt(columns[position], keep - 1));
  return { value, chunk: Math.floor(Number(ordinal) / stride) };
}

function filterFor({ inputs, firstKey, keys }: TopRowsTask, bar: Bar | undefined): Step {
  const steps = new Map<boolean, Step>();
  return (rows) => {
    if (!bar) return;
    // Within the bar's own chunk, the rows that are still to come are later too.
    const tiesLose = keys.length === 2 && rows.chunk >= bar.chunk;
    if (!steps.has(tiesLose)) {
      const stage = { kind: "filter", inputs, condition: mayBeat(firstKey, bar.value, tiesLose) } as const;
      steps.set(tiesLose, asLimit(stage.condition) ? compileIntervals(stage) : compileFilter(stage));
    }
    steps.get(tiesLose)?.(rows);
  };
}

export function keepTopRows(task: TopRowsTask, thread: Thread): Batch[] {
  const { work, positions, keys, keep } = task;
  let kept: Batch[] = [];
  let filter = filterFor(task, task.bar);
  runWork(work, thread, (rows) => {
    filter(rows);
    if (rows.count > 0) kept.push(rows.take(positions));
    if (countRows(kept) < keep * 2) return;
    kept = [best(kept, keys, keep)];
    filter = filterFor(task, barOf(kept[0], task));
  });
  return kept;
}

/** Puts the chunks in the order of their best rows, if their bounds tell. */
function putBestChunksFirst(input: Pipeline, { column: key, descending, nullsFirst }: SortKey): boolean {
  const [{ source }, position] = [input, input.sourcePositionOf(key.id)];
  if (position === undefined || key.type.kind === "text") return false;
  const rankOf = ({ min, hasNulls }: Bounds): number => (nullsFirst && hasNulls ? 0 : min === null ? 2 : 1);
  const compareChunks = (one: Bounds, other: Bounds): number => {
    if (rankOf(one) !== 1 || rankOf(other) !== 1) return rankOf(one) - rankOf(other);
    return descending ? compareValues(other.max, one.max) : compareValues(one.min, other.min);
  };
  const bounds = Array.from({ length: source.chunkCount }, (_, chunk) => source.chunkBounds(chunk, position));
  source.reorder([...bounds.keys()].sort((one, other) => compareChunks(bounds[one], bounds[other])));
  return true;
}

/** Undefined if most of the rows are to be kept, or more than fit. */
export async function topRows(execution: Execution, input: Pipeline, plan: Sorting): Promise<Batch[] | undefined> {
  const { columns, keep } = plan;
  const heldShare = (keep * HELD_PER_KEPT) / input.rows;
  if (!(heldShare < 1) || input.sizeBytes(columns) * heldShare > execution.tuning.operatorBytes) return undefined;
  if (keep === 0) return [];
  const ordinal = spareColumn(BIGINT);
  const { source } = input.number(ordinal);
  const inputs = input.inputsOf([column(plan.keys[0].column)]);
  const [{ shape }] = inputs.values();
  const firstKey = { ...plan.keys[0], nullsFirst: plan.keys[0].nullsFirst && shape.nullable };
  const task: Omit<TopRowsTask, "work"> = {
    inputs,
    positions: [...columns, ordinal].map(({ id }) => input.positionOf(id)),
    keys: [...batchKeys(plan), { ...ASCENDING, position: columns.length, isFloat: false }],
    stride: input.stride,
    firstKey,
    keep,
  };
  let [kept, bar]: [Batch[], Bar | undefined] = [[], undefined];
  const isOrdered = putBestChunksFirst(input, firstKey);
  for (let rows = isOrdered ? FIRST_WAVE_ROWS : Infinity; source.chunkCount > 0; rows *= WAVE_GROWTH) {
    const { outputs, end } = await runWave(execution, input, "keepTopRows", (work) => ({ ...task, bar, work }), rows);
    kept.push(...outputs.flat());
    if (kept.length > 0) kept = [best(kept, task.keys, keep)];
    bar = kept[0] && barOf(kept[0], task);
    source.reorder(Array.from({ length: source.chunkCount - end }, (_, at) => end + at));
    if (bar) input.skipChunks(mayBeat(firstKey, bar.value, false));
  }
  return kept.map(({ rows, columns: all }) => ({ rows, columns: all.slice(0, -1) }));
}
