/** `insert`, `update`, `delete` and `truncate`. */
import { batchOf } from "../../columns/vector";
import type { Span } from "../../errors";
import { insertedRows, namedIn, planDelete, planInserted, planUpdate } from "../../planner/changes";
import { values } from "../../planner/operators";
import type { Plan } from "../../planner/plan";
import { planQuery } from "../../planner/query";
import type { Relation } from "../../planner/scope";
import { holdsNode } from "../../planner/tree-search";
import type { ColumnDefinition, Key } from "../../storage/schema";
import { liveRows, type Table } from "../../storage/table";
import type { Cell, Name, Query, Row, StatementOf } from "../../syntax/tree";
import type { Outcome } from "../listener";
import type { Run, Target } from "../run";
import { type Change, changeFewRows, changeRows, insertPlan, insertRows } from "../writing/rows";
import { upsert } from "./upsert";

async function change(
  run: Run,
  command: string,
  name: Name,
  work: (target: Target, table: Table) => Promise<Change> | Change,
): Promise<Outcome> {
  const target = await run.target(name);
  const before = run.changeable(name);
  const { table, rows } = await work(target, before);
  if (table !== before) run.transaction.put(target.lifetime, table);
  return { command, rows };
}

export function insertRelation(
  run: Run,
  target: Target,
  table: Table,
  targets: readonly ColumnDefinition[],
  relation: Relation,
  span: Span,
): Promise<Change> {
  return insertPlan(target, table, run.rewritten(planInserted(run.context, table.schema, targets, relation, span)));
}

/** Rows that are only written out need no plan, and each value is converted straight to its column's type. */
export function plainRows({ named, first, steps }: Query): Row[] | undefined {
  if (named || steps.length > 0 || first.kind !== "values") return undefined;
  const needsPlan = (cell: Cell): boolean => cell.kind !== "literal" && holdsNode(cell, ({ kind }) => kind === "query");
  return first.rows.some(({ cells }) => cells.some(needsPlan)) ? undefined : first.rows;
}

export function insert(run: Run, { table: name, columns, source, conflict }: StatementOf<"insert">): Promise<Outcome> {
  const { context } = run;
  return change(run, "insert", name, (target, table) => {
    const { schema } = table;
    const [targets, written] = [namedIn(schema, columns), plainRows(source)];
    const rows = written && insertedRows(context, schema, targets, written);
    if (!conflict)
      return rows
        ? insertRows(target, table, rows)
        : insertRelation(run, target, table, targets, planQuery(context, source), source);
    const types = schema.columns.map(({ type }) => type);
    const given =
      rows &&
      values(
        types.map((type) => context.newColumn(type)),
        batchOf(types, rows),
      );
    return upsert(
      run,
      target,
      table,
      given ?? planInserted(context, schema, targets, planQuery(context, source), source),
      conflict,
    );
  });
}

function changePlanned(run: Run, target: Target, table: Table, plan: Plan, keys: readonly Key[]): Promise<Change> {
  const rows = run.atMostOneRow(plan);
  return rows ? changeFewRows(target, table, rows, keys) : changeRows(target, table, run.rewritten(plan), keys);
}

export function update(run: Run, statement: StatementOf<"update">): Promise<Outcome> {
  return change(run, "update", statement.table, (target, table) => {
    const { plan, assigned } = planUpdate(run.context, table, statement);
    const keys = table.schema.keys.filter(({ columnIds }) => assigned.some(({ id }) => columnIds.includes(id)));
    return changePlanned(run, target, table, plan, keys);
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
      ? changePlanned(run, target, table, planDelete(run.context, table, statement), [])
      : emptied(target, table),
  );
}

export function truncate(run: Run, { table }: StatementOf<"truncate">): Promise<Outcome> {
  return change(run, "truncate", table, emptied);
}
