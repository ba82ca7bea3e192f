/**
 * The first rows of an order, without sorting the rest. Each thread keeps its best rows so far, and the worst of
 * those becomes a filter that nearly all later rows fail. The chunks whose bounds promise most are read first, and
 * those that can no longer matter are not read at all.
 */

import { ASCENDING, sortedOrder } from "../../columns/kernels/sort";
import { BIGINT, physicalType, type Value } from "../../columns/types/types";
import { BATCH_ROWS } from "../../columns/vector/arrays";
import { type Bounds, compareValues } from "../../columns/vector/bounds";
import { concatBatches, countRows } from "../../columns/vector/recode";
import { type Batch, gatherBatch, valueAt } from "../../columns/vector/vector";
import { compare, isNull, or } from "../../functions/expression/builders";
import { column, constant, type Expression, FALSE, TRUE } from "../../functions/expression/expression";
import { spareColumn } from "../../plan/builders";
import type { SortKey } from "../../plan/logical";
import { StoredScan } from "../../sources/stored/stored-scan";
import type { ExecutionContext } from "../context";
import { runRound } from "../parallel/rounds";
import type { Inputs } from "../pipeline/column-layout";
import { compileIntervals, suitsIntervals } from "../pipeline/interval-filter";
import type { Pipeline } from "../pipeline/pipeline";
import { compileFilter, type Transform } from "../pipeline/stages";
import { type PipelineTask, runPipelineTask, type Thread } from "../pipeline/task";
import { applyZoneMaps } from "../scan/zone-maps";
import { type BatchKey, batchKeys, type Sorting, sortColumnsOf } from "./sort-keys";

/** The worst of the rows that are being kept: its first key, and the chunk that it came from. */
interface Bar {
  readonly value: Value;
  readonly chunkNumber: number;
}

interface TopNTask {
  readonly pipelineTask: PipelineTask;
  readonly positions: number[];
  /** The last is the row's ordinal, which settles ties the same way on any number of threads. */
  readonly keys: BatchKey[];
  readonly stride: number;
  readonly firstKey: SortKey;
  readonly inputs: Inputs;
  readonly keep: number;
  /** From the rounds before. */
  readonly bar?: Bar;
}

const FIRST_ROUND_ROWS = 8 * BATCH_ROWS;
const ROUND_GROWTH = 4;
const HELD_PER_KEPT = 4;

function best(batches: Batch[], keys: BatchKey[], keep: number): Batch {
  const batch = concatBatches(batches);
  return gatherBatch(batch, sortedOrder(sortColumnsOf(batch, keys), batch.rows).subarray(0, keep));
}

/** Holds for the rows that could displace a row whose first key is `worst`. */
function mayBeat({ column: key, descending, nullsFirst }: SortKey, worst: Value, tiesLose: boolean): Expression {
  const value = column(key);
  if (worst === null) return !nullsFirst ? TRUE : tiesLose ? FALSE : isNull(value);
  const beats = compare(`${descending ? ">" : "<"}${tiesLose ? "" : "="}`, value, constant(key.type, worst));
  return nullsFirst ? or([beats, isNull(value)]) : beats;
}

function barOf({ rows, columns }: Batch, { keys, stride, keep }: Omit<TopNTask, "pipelineTask">): Bar | undefined {
  if (rows < keep) return undefined;
  const [value, ordinal] = [keys[0], keys[keys.length - 1]].map(({ position }) => valueAt(columns[position], keep - 1));
  return { value, chunkNumber: Math.floor(Number(ordinal) / stride) };
}

function filterFor({ inputs, firstKey, keys }: TopNTask, bar: Bar | undefined): Transform {
  const transforms = new Map<boolean, Transform>();
  return (chunk) => {
    if (!bar) return;
    // Within the bar's own chunk, the rows that are still to come are later too.
    const tiesLose = keys.length === 2 && chunk.chunkNumber >= bar.chunkNumber;
    if (!transforms.has(tiesLose)) {
      const stage = { kind: "filter", inputs, condition: mayBeat(firstKey, bar.value, tiesLose) } as const;
      transforms.set(tiesLose, suitsIntervals(stage.condition) ? compileIntervals(stage) : compileFilter(stage));
    }
    transforms.get(tiesLose)?.(chunk);
  };
}

export function keepTopN(task: TopNTask, thread: Thread): Batch[] {
  const { pipelineTask, positions, keys, keep } = task;
  let kept: Batch[] = [];
  let filter = filterFor(task, task.bar);
  runPipelineTask(pipelineTask, thread, (chunk) => {
    filter(chunk);
    if (chunk.count > 0) kept.push(chunk.take(positions));
    if (countRows(kept) < keep * 2) return;
    kept = [best(kept, keys, keep)];
    filter = filterFor(task, barOf(kept[0], task));
  });
  return kept;
}

/** Puts the chunks in the order of their best rows, if their bounds tell. */
function putBestChunksFirst(input: Pipeline, { column: key, descending, nullsFirst }: SortKey): boolean {
  const [{ source }, position] = [input, input.layout.sourcePositionOf(key.id)];
  if (!(source instanceof StoredScan) || position === undefined || physicalType(key.type) === "text") return false;
  const rankOf = ({ min, hasNulls }: Bounds): number => (nullsFirst && hasNulls ? 0 : min === null ? 2 : 1);
  const compareChunks = (one: Bounds, other: Bounds): number => {
    if (rankOf(one) !== 1 || rankOf(other) !== 1) return rankOf(one) - rankOf(other);
    return descending ? compareValues(other.max, one.max) : compareValues(one.min, other.min);
  };
  const bounds = Array.from({ length: source.chunkCount }, (_, chunkNumber) =>
    source.chunkBounds(chunkNumber, position),
  );
  source.reorder([...bounds.keys()].sort((one, other) => compareChunks(bounds[one], bounds[other])));
  return true;
}

/** Undefined if most of the rows are to be kept, or more than fit. */
export async function topN(execution: ExecutionContext, input: Pipeline, plan: Sorting): Promise<Batch[] | undefined> {
  const { columns, keep } = plan;
  const heldShare = (keep * HELD_PER_KEPT) / input.rows;
  if (!(heldShare < 1) || input.sizeBytes(columns) * heldShare > execution.operatorBytes) return undefined;
  if (input.mayExceed(keep, execution.operatorBytes)) return undefined;
  if (keep === 0) return [];
  const ordinal = spareColumn(BIGINT);
  const { source } = input.number(ordinal);
  const inputs = input.layout.inputsOf([column(plan.keys[0].column)]);
  const [{ stats }] = inputs.values();
  const firstKey = { ...plan.keys[0], nullsFirst: plan.keys[0].nullsFirst && stats.nullable };
  const task: Omit<TopNTask, "pipelineTask"> = {
    inputs,
    positions: [...columns, ordinal].map(({ id }) => input.layout.positionOf(id)),
    keys: [...batchKeys(plan), { ...ASCENDING, position: columns.length, isFloat: false }],
    stride: input.stride,
    firstKey,
    keep,
  };
  let [kept, bar]: [Batch[], Bar | undefined] = [[], undefined];
  const isOrdered = putBestChunksFirst(input, firstKey);
  for (
    let [first, rows] = [0, isOrdered ? FIRST_ROUND_ROWS : Infinity];
    await source.has(first);
    rows *= ROUND_GROWTH
  ) {
    const { outputs, end } = await runRound(
      execution,
      input,
      "keepTopN",
      (pipelineTask) => ({ ...task, bar, pipelineTask }),
      rows,
      first,
    );
    kept.push(...outputs.flat());
    if (kept.length > 0) kept = [best(kept, task.keys, keep)];
    bar = kept[0] && barOf(kept[0], task);
    if (source instanceof StoredScan) {
      source.reorder(Array.from({ length: source.chunkCount - end }, (_, at) => end + at));
      if (bar) applyZoneMaps(input, mayBeat(firstKey, bar.value, false));
    } else first = end;
  }
  return kept.map(({ rows, columns: all }) => ({ rows, columns: all.slice(0, -1) }));
}
