/** `insert ... on conflict`, `insert or replace` and `insert or ignore`. */

import {
  conflictKeys,
  keyValues,
  planAbsent,
  planClashes,
  planConflicting,
  planDisplaced,
  planNewRows,
} from "../../binder/statement/conflicts";
import { BIGINT } from "../../columns/types/types";
import { identity } from "../../columns/vector/arrays";
import { bucketed } from "../../columns/vector/buckets";
import { readLimbs } from "../../columns/vector/limbs";
import { type Batch, gatherBatch } from "../../columns/vector/vector";
import type { Span } from "../../errors";
import { physicalPlan } from "../../optimizer/physical-planner";
import { positioned, values } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import type { Key, Schema } from "../../storage/table/schema";
import type { Table } from "../../storage/table/table";
import type { Conflict } from "../../syntax/ast";
import type { StatementContext, Target } from "../statement-context";
import { type Change, changeRows, insertPlan } from "../write/rows";

/** A merge table's row replaces the one with its first column. Any other key is still one that it must not repeat. */
export function merging({ columns: [key] }: Schema, { start, end }: Span): Conflict {
  return { columns: [{ text: key.name, start, end }], assignments: "replace", start, end };
}

/** A plan's rows, and for each of a row's keys the last row that has the same. */
async function withClashes(
  context: StatementContext,
  { schema }: Table,
  plan: Plan,
  keys: readonly Key[],
): Promise<{ batch: Batch; lastsOf(row: number): number[] }> {
  const { rows, columns } = await context.collected(planClashes(context.binding, schema, plan, keys));
  const lasts = columns.slice(plan.columns.length);
  return {
    batch: { rows, columns: columns.slice(0, plan.columns.length) },
    lastsOf: (row) => lasts.map(({ limbs }) => Number(readLimbs(limbs, row)) - 1),
  };
}

/** A row that is left out for one key does not use up its others, so the rows are taken one by one. */
async function ignoreByKeys(
  context: StatementContext,
  target: Target,
  table: Table,
  offered: Plan,
  keys: readonly Key[],
): Promise<Change> {
  const { batch, lastsOf } = await withClashes(context, table, planAbsent(context.binding, table, offered, keys), keys);
  const taken = keys.map(() => new Uint8Array(batch.rows));
  const chosen = identity(batch.rows).filter((row) => {
    const lasts = lastsOf(row);
    if (lasts.some((last, key) => taken[key][last])) return false;
    for (const [key, last] of lasts.entries()) taken[key][last] = 1;
    return true;
  });
  return insertPlan(target, table, physicalPlan(values(offered.columns, gatherBatch(batch, chosen))));
}

/** One row can displace several, so they are deleted and not updated. It stays unless a later one displaces it. */
async function replaceByKeys(
  context: StatementContext,
  target: Target,
  table: Table,
  offered: Plan,
  keys: readonly Key[],
): Promise<Change> {
  const { batch, lastsOf } = await withClashes(context, table, offered, keys);
  const displaced = planDisplaced(context.binding, table, values(offered.columns, batch), keys);
  const cleared = await changeRows(target, table, context.optimized(displaced), []);
  const staying = identity(batch.rows).filter((row) => lastsOf(row).every((last) => last === row));
  const inserted = await insertPlan(
    target,
    cleared.table,
    physicalPlan(values(offered.columns, gatherBatch(batch, staying))),
  );
  return { table: inserted.table, rows: batch.rows };
}

/** `offered` has the table's columns. */
export async function upsert(
  context: StatementContext,
  target: Target,
  table: Table,
  offered: Plan,
  conflict: Conflict,
): Promise<Change> {
  const { binding } = context;
  const keys = conflictKeys(table.schema, conflict);
  if (keys.length === 0) return insertPlan(target, table, context.optimized(offered));
  if (keys.length > 1)
    return (conflict.assignments ? replaceByKeys : ignoreByKeys)(context, target, table, offered, keys);
  if (!conflict.assignments)
    return insertPlan(target, table, context.optimized(planNewRows(binding, table, offered, keys[0])));

  // A key that is offered several times is dealt with once in each round, as if the rows came one by one.
  const numbered = positioned(offered, binding.newColumn(BIGINT), keyValues(table.schema, offered, keys[0]));
  const { rows, columns } = await context.collected(numbered);
  const roundOfRow = identity(rows).map((row) => columns[columns.length - 1].limbs[0][row] - 1);
  const rounds = bucketed(
    roundOfRow,
    roundOfRow.reduce((most, round) => Math.max(most, round + 1), 0),
  );
  let change: Change = { table, rows: 0 };
  for (let round = 1; round < rounds.starts.length; round++) {
    const batch = gatherBatch(
      { rows, columns: columns.slice(0, -1) },
      rounds.rows.subarray(rounds.starts[round - 1], rounds.starts[round]),
    );
    const [before, some] = [change.table, values(offered.columns, batch)];
    const fresh = await context.collected(planNewRows(binding, before, some, keys[0]));
    const updated = await changeRows(
      target,
      before,
      context.optimized(planConflicting(binding, before, some, keys[0], conflict)),
      table.schema.keys,
    );
    const inserted = await insertPlan(target, updated.table, physicalPlan(values(offered.columns, fresh)));
    change = { table: inserted.table, rows: change.rows + updated.rows + inserted.rows };
  }
  return change;
}
