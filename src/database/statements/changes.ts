/** `insert`, `update`, `delete` and `truncate`. */
import { insertedRows, namedIn, planDelete, planInserted, planUpdate } from "../../planner/changes";
import { planQuery } from "../../planner/query";
import { liveRows, type Table } from "../../storage/table";
import type { Name, StatementOf } from "../../syntax/tree";
import type { Outcome } from "../listener";
import type { Run, Target } from "../run";
import { type Change, changeRows, insertPlan, insertRows } from "../writing/rows";

async function change(
  run: Run,
  command: string,
  name: Name,
  work: (target: Target, table: Table) => Promise<Change> | Change,
): Promise<Outcome> {
  const target = await run.target(name);
  const before = run.table(name);
  const { table, rows } = await work(target, before);
  if (table !== before) run.transaction.put(target.lifetime, table);
  return { command, rows };
}

export function insert(run: Run, { table: name, columns, source }: StatementOf<"insert">): Promise<Outcome> {
  const { context } = run;
  return change(run, "insert", name, (target, table) => {
    const targets = namedIn(table.schema, columns);
    if (Array.isArray(source)) return insertRows(target, table, insertedRows(context, table.schema, targets, source));
    return insertPlan(
      target,
      table,
      run.rewritten(planInserted(context, table.schema, targets, planQuery(context, source), source)),
    );
  });
}

export function update(run: Run, statement: StatementOf<"update">): Promise<Outcome> {
  return change(run, "update", statement.table, (target, table) => {
    const { plan, assigned } = planUpdate(run.context, table, statement);
    const keys = table.schema.keys.filter(({ columnIds }) => assigned.some(({ id }) => columnIds.includes(id)));
    return changeRows(target, table, run.rewritten(plan), keys);
  });
}

function emptied({ execution }: Target, table: Table): Change {
  return {
    table: table.withParts([]),
    rows: table.currentParts(execution.files).reduce((sum, part) => sum + liveRows(part), 0),
  };
}

export function deleteRows(run: Run, statement: StatementOf<"delete">): Promise<Outcome> {
  return change(run, "delete", statement.table, (target, table) =>
    statement.where
      ? changeRows(target, table, run.rewritten(planDelete(run.context, table, statement)), [])
      : emptied(target, table),
  );
}

export function truncate(run: Run, { table }: StatementOf<"truncate">): Promise<Outcome> {
  return change(run, "truncate", table, emptied);
}
