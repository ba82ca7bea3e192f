/**
 * Adds, updates and deletes rows. A few go into the table's journal, and so cost one log record. More than that
 * become segments and patches directly.
 */

import type { Value } from "../../columns/types/types";
import { allocate } from "../../columns/vector/arrays";
import { concatBatches } from "../../columns/vector/recode";
import { type Batch, batchOf, rowAt, sliceBatch } from "../../columns/vector/vector";
import { streamPlan } from "../../executor/execute";
import type { Plan } from "../../plan/logical";
import type { Entry } from "../../storage/table/delta-store";
import { Patch } from "../../storage/table/patch";
import type { Key } from "../../storage/table/schema";
import type { Part, Table } from "../../storage/table/table";
import { Appender, type Workplace } from "./appender";
import { foldJournal, settle, settlePart } from "./compaction";
import { checkEntries, checkNotNull, proveKeys } from "./constraints";

export interface Change {
  readonly table: Table;
  readonly rows: number;
}

/** Streams a plan to `consume`, unless it has few rows: those are returned instead. */
async function fewRowsOf(
  { execution }: Workplace,
  plan: Plan,
  consume: (batch: Batch) => Promise<void>,
): Promise<Value[][] | undefined> {
  const held: Batch[] = [];
  let rows = 0;
  await streamPlan(execution, plan, async (batch) => {
    held.push(batch);
    rows += batch.rows;
    if (rows > execution.tuning.journalRows) for (const each of held.splice(0)) await consume(each);
  });
  if (rows > execution.tuning.journalRows) return undefined;
  return held.flatMap((batch) => Array.from({ length: batch.rows }, (_, row) => rowAt(batch, row)));
}

async function journalled(workplace: Workplace, table: Table, entries: Entry[], keys: readonly Key[]): Promise<Change> {
  const { tuning } = workplace.execution;
  if (entries.length === 0) return { table, rows: 0 };
  checkEntries(workplace.execution, table, entries, keys);
  const changed = table.withEntries(entries);
  // Each scan of a changed table pays for its whole journal, so one that is read between writes is kept short.
  const isCostly = table.wasScanned && changed.journal.length > tuning.journalRows;
  return { table: isCostly ? await foldJournal(workplace, changed) : changed, rows: entries.length };
}

/** Adds parts whose rows have been checked for NULLs. */
export async function appendParts(workplace: Workplace, table: Table, parts: readonly Part[]): Promise<Change> {
  const { execution } = workplace;
  const rows = parts.reduce((sum, { segment }) => sum + segment.rows, 0);
  const changed = await settle(
    workplace,
    table,
    [...table.currentParts(execution.files), ...parts],
    table.nextRowId + rows,
  );
  workplace.report?.({ phase: "checking keys", done: 0 });
  await proveKeys(execution, changed, table.schema.keys, parts);
  return { table: changed, rows };
}

export async function insertRows(workplace: Workplace, table: Table, rows: Value[][]): Promise<Change> {
  const { schema, nextPlace } = table;
  if (rows.length <= workplace.execution.tuning.journalRows) {
    return journalled(
      workplace,
      table,
      rows.map((values, index) => ({ place: nextPlace + index, values })),
      schema.keys,
    );
  }
  const batch = batchOf(
    schema.columns.map(({ type }) => type),
    rows,
  );
  checkNotNull(schema, batch);
  return appendParts(
    workplace,
    table,
    await Appender.collect(workplace, schema.columns, table.nextRowId, (appender) => appender.add(batch)),
  );
}

/** The plan has the table's columns. */
export async function insertPlan(workplace: Workplace, table: Table, plan: Plan): Promise<Change> {
  let few: Value[][] | undefined;
  const parts = await Appender.collect(workplace, table.schema.columns, table.nextRowId, async (appender) => {
    few = await fewRowsOf(workplace, plan, (batch) => {
      checkNotNull(table.schema, batch);
      return appender.add(batch);
    });
  });
  return few ? insertRows(workplace, table, few) : appendParts(workplace, table, parts);
}

/** Turns changes, in the order of their places, into a patch for each part. Only one part's are held at a time. */
class Patcher {
  rows = 0;
  private readonly done: Part[] = [];
  private readonly left: Part[];
  private firstPlace = 0;
  private pending: Batch[] = [];

  constructor(
    private readonly workplace: Workplace,
    private readonly table: Table,
  ) {
    this.left = [...table.currentParts(workplace.execution.files)];
  }

  async add(batch: Batch): Promise<void> {
    const [places] = batch.columns[0].lanes;
    this.rows += batch.rows;
    for (let start = 0, end = 0; start < batch.rows; start = end) {
      const endPlace = this.firstPlace + this.left[0].segment.rows;
      while (end < batch.rows && places[end] < endPlace) end++;
      if (end > start) this.pending.push(sliceBatch(batch, start, end));
      if (end < batch.rows) await this.finishPart();
    }
  }

  async finish(): Promise<Table> {
    await this.finishPart();
    return settle(this.workplace, this.table, [...this.done, ...this.left]);
  }

  private async finishPart(): Promise<void> {
    const { schema } = this.table;
    const [part] = this.left.splice(0, 1);
    if (this.pending.length === 0) this.done.push(part);
    else {
      const { rows, columns } = concatBatches(this.pending.splice(0));
      const [{ lanes }, ...values] = columns;
      const [positions, none] = [allocate(Int32Array, rows), new Int32Array(0)];
      for (let row = 0; row < rows; row++) positions[row] = lanes[0][row] - this.firstPlace;
      if (values.length > 0) checkNotNull(schema, { rows, columns: values });
      const [updated, deleted] = values.length > 0 ? [positions, none] : [none, positions];
      const patch = Patch.of(this.workplace.execution.files, schema.columns, updated, values, deleted);
      this.done.push(...(await settlePart(this.workplace, schema, { ...part, patches: [...part.patches, patch] })));
    }
    this.firstPlace += part.segment.rows;
  }
}

/** Each row is a place, followed by the new values of the row that is there, or by none to delete it. */
export function changeFewRows(
  workplace: Workplace,
  table: Table,
  rows: Value[][],
  keys: readonly Key[],
): Promise<Change> {
  const entries = rows.map((row) => ({ place: row[0] as number, values: row.length > 1 ? row.slice(1) : null }));
  return journalled(workplace, table, entries, keys);
}

/** The same for the rows of a plan, which are in the order of their places. */
export async function changeRows(
  workplace: Workplace,
  table: Table,
  plan: Plan,
  keys: readonly Key[],
): Promise<Change> {
  let patcher: Patcher | undefined;
  const few = await fewRowsOf(workplace, plan, (batch) => {
    patcher ??= new Patcher(workplace, table);
    return patcher.add(batch);
  });
  if (!patcher) return changeFewRows(workplace, table, few ?? [], keys);
  const changed = await patcher.finish();
  await proveKeys(workplace.execution, changed, keys);
  return { table: changed, rows: patcher.rows };
}
