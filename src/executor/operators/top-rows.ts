/**
 * The first rows of an order, without sorting the rest. Each thread keeps its best rows so far, and the worst of
 * those becomes a filter that nearly all later rows fail.
 */
import { concatBatches, countRows } from "../../columns/recode";
import { ASCENDING, sortedOrder } from "../../columns/sort";
import { BIGINT, type Value } from "../../columns/types";
import { type Batch, gatherBatch, valueAt } from "../../columns/vector";
import { compare, isNull, or } from "../../functions/build";
import { column, constant, type Expression, FALSE, TRUE } from "../../functions/expression";
import type { SortKey } from "../../planner/plan";
import type { Execution } from "../execution";
import { type Pipeline, spareColumn } from "../pipeline";
import type { Inputs } from "../rows";
import { compileFilter, type Step } from "../stages";
import { inWaves } from "../waves";
import { runWork, type Thread, type Work } from "../work";
import { type BatchKey, batchKeys, type Sorting, sourcesOf } from "./sort-keys";

interface TopRowsTask {
  readonly work: Work;
  readonly positions: number[];
  /** The last is the row's place in the input, which settles ties the same way on any number of threads. */
  readonly keys: BatchKey[];
  readonly firstKey: SortKey;
  readonly inputs: Inputs;
  readonly keep: number;
}

function best(batches: Batch[], keys: BatchKey[], keep: number): Batch {
  const batch = concatBatches(batches);
  return gatherBatch(batch, sortedOrder(sourcesOf(batch, keys), batch.rows).subarray(0, keep));
}

/** Holds for the later rows that could displace a row whose first key is `worst`. */
function mayBeat({ column: key, descending, nullsFirst }: SortKey, worst: Value, tiesLose: boolean): Expression {
  const value = column(key);
  if (worst === null) return !nullsFirst ? TRUE : tiesLose ? FALSE : isNull(value);
  const beats = compare(`${descending ? ">" : "<"}${tiesLose ? "" : "="}`, value, constant(key.type, worst));
  return nullsFirst ? or([beats, isNull(value)]) : beats;
}

export function keepTopRows({ work, positions, keys, firstKey, inputs, keep }: TopRowsTask, thread: Thread): Batch[] {
  let kept: Batch[] = [];
  let filter: Step | undefined;
  runWork(work, thread, (rows) => {
    filter?.(rows);
    if (rows.count > 0) kept.push(rows.take(positions));
    if (countRows(kept) < keep * 2) return;
    kept = [best(kept, keys, keep)];
    const worst = valueAt(kept[0].columns[keys[0].position], keep - 1);
    filter = compileFilter({ kind: "filter", inputs, condition: mayBeat(firstKey, worst, keys.length === 2) });
  });
  return kept;
}

export async function topRows(execution: Execution, input: Pipeline, plan: Sorting): Promise<Batch[]> {
  const { columns, keep } = plan;
  if (keep === 0) return [];
  const ordinal = spareColumn(BIGINT);
  input.number(ordinal);
  const task: Omit<TopRowsTask, "work"> = {
    inputs: input.inputsOf([column(plan.keys[0].column)]),
    positions: [...columns, ordinal].map(({ id }) => input.positionOf(id)),
    keys: [...batchKeys(plan), { ...ASCENDING, position: columns.length, isFloat: false }],
    firstKey: plan.keys[0],
    keep,
  };
  let kept: Batch[] = [];
  for await (const outputs of inWaves(execution, input, "keepTopRows", (work) => ({ ...task, work }))) {
    kept.push(...outputs.flat());
    if (kept.length > 0) kept = [best(kept, task.keys, keep)];
  }
  return kept.map(({ rows, columns: all }) => ({ rows, columns: all.slice(0, -1) }));
}
