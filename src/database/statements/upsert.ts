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
import { measure } from "../../columns/vector/bounds";
import { readLimbs } from "../../columns/vector/limbs";
import { type Batch, gatherBatch } from "../../columns/vector/vector";
import type { Span } from "../../errors";
import { compare } from "../../functions/expression/builders";
import { column, constant } from "../../functions/expression/expression";
import { physicalPlan } from "../../optimizer/physical-planner";
import { filter, narrowed, positioned, values } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import type { Key, Schema } from "../../storage/table/schema";
import type { Table } from "../../storage/table/table";
import type { Conflict } from "../../syntax/ast";
import type { StatementContext, Target } from "../statement-context";
import { type Change, changeFewRows, changeRows, insertPlan, insertRows } from "../write/rows";

/** A merge table's row replaces the one with its first column. Any other key is still one that it must not repeat. */
export function merging({ columns: [key] }: Schema, { start, end }: Span): Conflict {
  return { columns: [{ text: key.name, start, end }], assignments: "replace", start, end };
}

/** Some offered rows, and for each of a row's keys the last row that has the same. */
interface Clashes {
  readonly batch: Batch;
  lastsOf(row: number): number[];
}

/** A row that is left out for one key does not use up its others, so the rows are taken one by one. */
function firstToTake({ batch, lastsOf }: Clashes, keys: readonly Key[]): Int32Array {
  const taken = keys.map(() => new Uint8Array(batch.rows));
  return identity(batch.rows).filter((row) => {
    const lasts = lastsOf(row);
    if (lasts.some((last, key) => taken[key][last])) return false;
    for (const [key, last] of lasts.entries()) taken[key][last] = 1;
    return true;
  });
}

/** One row is sought by its key, with no pipeline. Undefined if there are more, or its changes need a whole plan. */
function upsertRow(
  context: StatementContext,
  target: Target,
  table: Table,
  offered: Plan,
  key: Key,
  conflict: Conflict,
): Promise<Change> | undefined {
  const [row] = (offered.kind === "values" && context.pointQuery(offered)) || [];
  const met =
    row &&
    context.pointQuery(planConflicting(context.binding, table, offered, key, { ...conflict, assignments: "replace" }));
  if (!row || !met) return undefined;
  const { assignments } = conflict;
  const changes = Array.isArray(assignments)
    ? context.pointQuery(planConflicting(context.binding, table, offered, key, conflict))
    : assignments
      ? met
      : [];
  return (
    changes &&
    (met.length > 0 ? changeFewRows(target, table, changes, table.schema.keys) : insertRows(target, table, [row]))
  );
}

/** `offered` has the table's columns. */
export async function upsert(
  context: StatementContext,
  target: Target,
  table: Table,
  offered: Plan,
  conflict: Conflict,
): Promise<Change> {
  const [{ binding }, { schema }] = [context, table];
  const keys = conflictKeys(schema, conflict);
  const insert = (into: Table, batch: Batch): Promise<Change> =>
    insertPlan(target, into, physicalPlan(values(offered.columns, batch)));
  const clashesIn = async (plan: Plan): Promise<Clashes> => {
    const { rows, columns } = await context.collected(
      planClashes(binding, schema, plan, keys),
      "an upsert on several keys",
    );
    const lasts = columns.slice(plan.columns.length);
    return {
      batch: { rows, columns: columns.slice(0, plan.columns.length) },
      lastsOf: (row) => lasts.map(({ limbs }) => Number(readLimbs(limbs, row)) - 1),
    };
  };
  if (keys.length === 0) return insertPlan(target, table, context.optimized(offered));
  const changed = keys.length === 1 && upsertRow(context, target, table, offered, keys[0], conflict);
  if (changed) return changed;
  if (!conflict.assignments) {
    if (keys.length === 1)
      return insertPlan(target, table, context.optimized(planNewRows(binding, table, offered, keys[0])));
    const clashes = await clashesIn(planAbsent(binding, table, offered, keys));
    return insert(table, gatherBatch(clashes.batch, firstToTake(clashes, keys)));
  }

  // One row can displace several, so they are deleted and not updated. It stays unless a later one displaces it.
  if (keys.length > 1) {
    const { batch, lastsOf } = await clashesIn(offered);
    const displaced = planDisplaced(binding, table, values(offered.columns, batch), keys);
    const cleared = await changeRows(target, table, context.optimized(displaced), []);
    const staying = identity(batch.rows).filter((row) => lastsOf(row).every((last) => last === row));
    return { ...(await insert(cleared.table, gatherBatch(batch, staying))), rows: batch.rows };
  }

  // A key that is offered several times is dealt with once in each round, as if the rows came one by one.
  const round = binding.newColumn(BIGINT);
  let rounds = 0;
  const numbered = await context.materialized(
    positioned(offered, round, keyValues(schema, offered, keys[0])),
    ({ columns }) => {
      rounds = Math.max(rounds, Number(measure(columns[columns.length - 1]).max));
    },
  );
  let change: Change = { table, rows: 0 };
  for (let number = 1; number <= rounds; number++) {
    const rows = rounds > 1 ? filter(numbered, compare("=", column(round), constant(BIGINT, number))) : numbered;
    const [before, some] = [change.table, narrowed(rows, offered.columns)];
    const conflicting = context.optimized(planConflicting(binding, before, some, keys[0], conflict));
    const updated = await changeRows(target, before, conflicting, schema.keys);
    // No two rows of a round have one key.
    const inserted = await insertPlan(
      target,
      updated.table,
      context.optimized(planAbsent(binding, before, some, keys)),
    );
    change = { table: inserted.table, rows: change.rows + updated.rows + inserted.rows };
  }
  return change;
}
