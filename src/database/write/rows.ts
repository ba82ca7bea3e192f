/**
 * Adds, updates and deletes rows. A few go into the table's delta store, and so cost one log record. More than that
 * become segments and patches directly.
 */

import { typesOf, type Value } from "../../columns/types/types";
import { allocate } from "../../columns/vector/arrays";
import { concatBatches } from "../../columns/vector/recode";
import { type Batch, batchBytes, batchOf, rowAt, sliceBatch } from "../../columns/vector/vector";
import { streamPlan } from "../../executor/execute";
import type { PhysicalPlan } from "../../plan/physical";
import type { RowChange } from "../../storage/table/delta-store";
import { Patch } from "../../storage/table/patch";
import type { Key } from "../../storage/table/schema";
import { type Part, storedRows, type Table } from "../../storage/table/table";
import { Appender, type WriteContext } from "./appender";
import { compact, mergeDelta, settlePart } from "./compaction";
import { checkEntries, checkNotNull, proveKeys } from "./constraints";

export interface Change {
  readonly table: Table;
  readonly rows: number;
}

/** Rows larger than this together are not few, since the delta store copies them several times. */
const MOST_DELTA_BYTES = 4 * 2 ** 20;

/** Streams a plan to `consume`, unless it has few rows: those are returned instead. */
async function fewRowsOf(
  { execution }: WriteContext,
  plan: PhysicalPlan,
  consume: (batch: Batch) => Promise<void>,
): Promise<Value[][] | undefined> {
  const held: Batch[] = [];
  let [rows, sizeBytes] = [0, 0];
  const areMany = (): boolean => rows > execution.tuning.deltaRows || sizeBytes > MOST_DELTA_BYTES;
  await streamPlan(execution, plan, async (batch) => {
    held.push(batch);
    rows += batch.rows;
    sizeBytes += batchBytes(batch);
    if (areMany()) for (const each of held.splice(0)) await consume(each);
  });
  if (areMany()) return undefined;
  return held.flatMap((batch) => Array.from({ length: batch.rows }, (_, row) => rowAt(batch, row)));
}

/** About what a row takes as JavaScript's values. */
function heapBytesOf(values: readonly Value[] | null): number {
  let sizeBytes = 64;
  for (const value of values ?? []) sizeBytes += typeof value === "string" ? 32 + value.length : 8;
  return sizeBytes;
}

async function withDelta(
  writing: WriteContext,
  table: Table,
  entries: RowChange[],
  keys: readonly Key[],
): Promise<Change> {
  const { tuning } = writing.execution;
  if (entries.length === 0) return { table, rows: 0 };
  checkEntries(writing.execution, table, entries, keys);
  const changed = table.withEntries(entries);
  // Each scan of a changed table pays for its whole delta store, so one that is read between writes is kept short.
  const { length } = changed.delta;
  const isCostly =
    length > tuning.deltaRows &&
    (table.wasScanned || length * heapBytesOf(entries[0].values) > writing.execution.operatorBytes);
  return { table: isCostly ? await mergeDelta(writing, changed) : changed, rows: entries.length };
}

/** Adds parts whose rows have been checked for NULLs. */
export async function appendParts(writing: WriteContext, table: Table, parts: readonly Part[]): Promise<Change> {
  const { execution } = writing;
  const [rows, all] = [storedRows(parts), [...table.currentParts(execution.files), ...parts]];
  const changed = await compact(writing, table, all, table.nextRowId + rows);
  writing.report?.({ phase: "checking keys", done: 0 });
  await proveKeys(execution, changed, table.schema.keys, parts);
  return { table: changed, rows };
}

export function insertRows(writing: WriteContext, table: Table, rows: Value[][]): Promise<Change> {
  const { schema, nextPosition } = table;
  if (rows.length > writing.execution.tuning.deltaRows)
    return insertBatches(writing, table, [batchOf(typesOf(schema.columns), rows)]);
  const entries = rows.map((values, index) => ({ position: nextPosition + index, values }));
  return withDelta(writing, table, entries, schema.keys);
}

export async function insertBatches(writing: WriteContext, table: Table, batches: Iterable<Batch>): Promise<Change> {
  const { schema, nextRowId } = table;
  const parts = await Appender.collect(writing, schema.columns, nextRowId, async (appender) => {
    for (const batch of batches) {
      checkNotNull(schema, batch);
      await appender.add(batch);
      await writing.execution.pause();
    }
  });
  return appendParts(writing, table, parts);
}

/** The plan has the table's columns. */
export async function insertPlan(writing: WriteContext, table: Table, plan: PhysicalPlan): Promise<Change> {
  let few: Value[][] | undefined;
  const parts = await Appender.collect(writing, table.schema.columns, table.nextRowId, async (appender) => {
    few = await fewRowsOf(writing, plan, (batch) => {
      checkNotNull(table.schema, batch);
      return appender.add(batch);
    });
  });
  return few ? insertRows(writing, table, few) : appendParts(writing, table, parts);
}

/** Turns changes, in the order of their positions, into a patch for each part. Only one part's are held at a time. */
class Patcher {
  rows = 0;
  private readonly done: Part[] = [];
  private readonly left: Part[];
  private firstPosition = 0;
  private pending: Batch[] = [];

  constructor(
    private readonly writing: WriteContext,
    private readonly table: Table,
  ) {
    this.left = [...table.currentParts(writing.execution.files)];
  }

  async add(batch: Batch): Promise<void> {
    const [positions] = batch.columns[0].limbs;
    this.rows += batch.rows;
    for (let start = 0, end = 0; start < batch.rows; start = end) {
      const endPosition = this.firstPosition + this.left[0].segment.rows;
      while (end < batch.rows && positions[end] < endPosition) end++;
      if (end > start) this.pending.push(sliceBatch(batch, start, end));
      if (end < batch.rows) await this.finishPart();
    }
  }

  async finish(): Promise<Table> {
    await this.finishPart();
    return compact(this.writing, this.table, [...this.done, ...this.left]);
  }

  private async finishPart(): Promise<void> {
    const { schema } = this.table;
    const [part] = this.left.splice(0, 1);
    if (this.pending.length === 0) this.done.push(part);
    else {
      const { rows, columns } = concatBatches(this.pending.splice(0));
      const [{ limbs }, ...values] = columns;
      const [positions, none] = [allocate(Int32Array, rows), new Int32Array(0)];
      for (let row = 0; row < rows; row++) positions[row] = limbs[0][row] - this.firstPosition;
      if (values.length > 0) checkNotNull(schema, { rows, columns: values });
      const [updated, deleted] = values.length > 0 ? [positions, none] : [none, positions];
      const patch = Patch.of(this.writing.execution.files, schema.columns, updated, values, deleted);
      this.done.push(...(await settlePart(this.writing, schema, { ...part, patches: [...part.patches, patch] })));
    }
    this.firstPosition += part.segment.rows;
  }
}

/** Each row is a position, followed by the new values of the row that is there, or by none to delete it. */
export function changeFewRows(
  writing: WriteContext,
  table: Table,
  rows: Value[][],
  keys: readonly Key[],
): Promise<Change> {
  const entries = rows.map((row) => ({ position: row[0] as number, values: row.length > 1 ? row.slice(1) : null }));
  return withDelta(writing, table, entries, keys);
}

/** The same for the rows of a plan, which are in the order of their positions. */
export async function changeRows(
  writing: WriteContext,
  table: Table,
  plan: PhysicalPlan,
  keys: readonly Key[],
): Promise<Change> {
  let patcher: Patcher | undefined;
  const few = await fewRowsOf(writing, plan, (batch) => {
    patcher ??= new Patcher(writing, table);
    return patcher.add(batch);
  });
  if (!patcher) return changeFewRows(writing, table, few ?? [], keys);
  const changed = await patcher.finish();
  await proveKeys(writing.execution, changed, keys);
  return { table: changed, rows: patcher.rows };
}
