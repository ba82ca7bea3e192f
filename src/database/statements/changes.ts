/** `insert`, `update`, `delete` and `truncate`. */

import { planQuery } from "../../binder/query/query";
import type { Relation } from "../../binder/scope";
import {
  namedIn,
  planDelete,
  planInserted,
  planUpdate,
  rowReader,
  withTableMeant,
} from "../../binder/statement/changes";
import { holdsNode } from "../../binder/tree-search";
import { typesOf } from "../../columns/types/types";
import { wholeBatch } from "../../columns/vector/recode";
import { batchesOfRows } from "../../columns/vector/vector";
import type { Span } from "../../errors";
import { briefly } from "../../interrupt";
import { newColumns, values } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import type { ColumnDefinition, Key } from "../../storage/table/schema";
import type { Table } from "../../storage/table/table";
import type { Cell, FoldedRows, Name, Query, Row, StatementOf } from "../../syntax/ast";
import { countFolded, unfoldRows } from "../../syntax/folding";
import type { Outcome } from "../listener";
import type { StatementContext, Target } from "../statement-context";
import { type Change, changeFewRows, changeRows, insertBatches, insertPlan, insertRows } from "../write/rows";
import { load } from "./load";
import { merging, upsert } from "./upsert";

export async function change(
  context: StatementContext,
  command: string,
  name: Name,
  work: (target: Target, table: Table) => Promise<Change> | Change,
): Promise<Outcome> {
  const target = await context.target(name);
  const before = context.changeable(name);
  const { table, rows } = await work(target, before);
  if (table !== before) context.putTable(target, table);
  return { command, rows };
}

export function insertRelation(
  context: StatementContext,
  target: Target,
  table: Table,
  targets: readonly ColumnDefinition[],
  relation: Relation,
  span: Span,
): Promise<Change> {
  const plan = planInserted(context.binding, table.schema, targets, relation, span);
  return table.schema.merges
    ? upsert(context, target, table, plan, merging(table.schema, span))
    : insertPlan(target, table, context.optimized(plan));
}

/** Rows that are only written out need no plan, and each value is converted straight to its column's type. */
export function plainRows({ ctes, first, steps }: Query): (Row | FoldedRows)[] | undefined {
  if (ctes || steps.length > 0 || first.kind !== "values" || first.loops) return undefined;
  const needsPlan = (cell: Cell): boolean => cell.kind !== "literal" && holdsNode(cell, ({ kind }) => kind === "query");
  return first.rows.some((row) => "cells" in row && row.cells.some(needsPlan)) ? undefined : first.rows;
}

/** Stormbase's `insert into t select * from file(path)` is an import, which reads the file by the table's own types. */
function asImport({ table, columns, conflict, source }: StatementOf<"insert">): StatementOf<"load"> | undefined {
  const { first, steps, ctes } = source;
  const from = first.kind === "select" ? first.from : undefined;
  if (first.kind !== "select" || from?.kind !== "file" || !from.isCall) return undefined;
  const [item, ...more] = first.items;
  const { where, groupBy, having, into, distinct, qualify } = first;
  const clauses = [ctes, columns, conflict, where, groupBy, having, into, distinct, qualify, first.function];
  if (item.kind !== "star" || item.except || more.length + steps.length > 0 || clauses.some(Boolean)) return undefined;
  const span = { start: from.path.start, end: from.path.end };
  const options = [{ name: { text: "path", ...span }, value: from.path }];
  return { kind: "load", appends: true, table, format: { text: "csv", ...span }, options, ...span };
}

export function insert(context: StatementContext, statement: StatementOf<"insert">): Promise<Outcome> {
  const [{ binding }, { table: name, columns, source }, imported] = [context, statement, asImport(statement)];
  if (imported && context.changeable(name))
    return load(context, imported).then(({ rows }) => ({ command: "insert", rows }));
  return change(context, "insert", name, (target, table) => {
    const { schema } = table;
    const conflict = statement.conflict ?? (schema.merges ? merging(schema, name) : undefined);
    const [targets, written] = [namedIn(schema, columns), plainRows(source)];
    const planned = (): Promise<Change> => {
      const relation = planQuery(binding, source);
      if (!conflict) return insertRelation(context, target, table, targets, relation, source);
      return upsert(context, target, table, planInserted(binding, schema, targets, relation, source), conflict);
    };
    if (!written) return planned();
    const [read, types] = [rowReader(binding, schema, targets), typesOf(schema.columns)];
    const [only] = written;
    if (!conflict && written.length === 1 && "cells" in only) {
      // A plan takes a costly row to another thread, but has no place for `default`.
      const row = briefly(() => read(only)) ?? (only.cells.some(({ kind }) => kind === "default") && read(only));
      return row ? insertRows(target, table, [row]) : planned();
    }
    const rows = unfoldRows(written).map(read);
    if (!conflict && countFolded(written) <= target.execution.tuning.deltaRows)
      return insertRows(target, table, [...rows]);
    const batches = batchesOfRows(types, rows);
    if (!conflict) return insertBatches(target, table, batches);
    return upsert(
      context,
      target,
      table,
      values(newColumns(binding, types), wholeBatch(types, [...batches])),
      conflict,
    );
  });
}

function changePlanned(
  context: StatementContext,
  target: Target,
  table: Table,
  plan: Plan,
  keys: readonly Key[],
): Promise<Change> {
  const rows = context.pointQuery(plan);
  return rows ? changeFewRows(target, table, rows, keys) : changeRows(target, table, context.optimized(plan), keys);
}

export function update(context: StatementContext, written: StatementOf<"update">): Promise<Outcome> {
  const statement = withTableMeant(context.binding, written);
  return change(context, "update", statement.table, (target, table) => {
    const { plan, assigned } = planUpdate(context.binding, table, statement);
    const keys = table.schema.keys.filter(({ columnIds }) => assigned.some(({ id }) => columnIds.includes(id)));
    return changePlanned(context, target, table, plan, keys);
  });
}

function emptied({ execution }: Target, table: Table): Change {
  return { table: table.withParts([]), rows: table.countRows(execution.files) };
}

export function deleteRows(context: StatementContext, written: StatementOf<"delete">): Promise<Outcome> {
  const statement = withTableMeant(context.binding, written);
  const { where, from, limit, joins } = statement;
  return change(context, "delete", statement.table, (target, table) =>
    where || from || limit || joins.length > 0
      ? changePlanned(context, target, table, planDelete(context.binding, table, statement), [])
      : emptied(target, table),
  );
}

export async function truncate(context: StatementContext, { tables }: StatementOf<"truncate">): Promise<Outcome> {
  let rows = 0;
  for (const name of tables) rows += (await change(context, "truncate", name, emptied)).rows ?? 0;
  return { command: "truncate", rows };
}
