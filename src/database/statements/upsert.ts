/** `insert ... on conflict`, `insert or replace` and `insert or ignore`. */
import { identity } from "../../columns/arrays";
import { bucketed } from "../../columns/buckets";
import { wholeBatch } from "../../columns/recode";
import { BIGINT } from "../../columns/types";
import { gatherBatch } from "../../columns/vector";
import { collectPlan } from "../../executor/execute";
import { conflictKeys, keyValues, planConflicting, planNewRows } from "../../planner/conflicts";
import { positioned, values } from "../../planner/operators";
import type { Plan } from "../../planner/plan";
import type { Table } from "../../storage/table";
import type { Conflict } from "../../syntax/tree";
import type { Run, Target } from "../run";
import { type Change, changeRows, insertPlan } from "../writing/rows";

/** `offered` has the table's columns. */
export async function upsert(
  run: Run,
  target: Target,
  table: Table,
  offered: Plan,
  conflict: Conflict,
): Promise<Change> {
  const { context } = run;
  const keys = conflictKeys(table.schema, conflict);
  if (!conflict.assignments || keys.length === 0)
    return insertPlan(target, table, run.rewritten(planNewRows(context, table, offered, keys)));

  // A key that is offered several times is dealt with once in each round, as if the rows came one by one.
  const numbered = positioned(offered, context.newColumn(BIGINT), keyValues(table.schema, offered, keys[0]));
  const { rows, columns } = wholeBatch(
    numbered.columns.map(({ type }) => type),
    await collectPlan(run.execution, run.rewritten(numbered)),
  );
  const roundOfRow = identity(rows).map((row) => columns[columns.length - 1].lanes[0][row] - 1);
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
    const fresh = wholeBatch(
      offered.columns.map(({ type }) => type),
      await collectPlan(run.execution, run.rewritten(planNewRows(context, before, some, keys))),
    );
    const updated = await changeRows(
      target,
      before,
      run.rewritten(planConflicting(context, before, some, keys[0], conflict)),
      table.schema.keys,
    );
    const inserted = await insertPlan(target, updated.table, values(offered.columns, fresh));
    change = { table: inserted.table, rows: change.rows + updated.rows + inserted.rows };
  }
  return change;
}
