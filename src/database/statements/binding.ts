/** Binds a statement without running it, which shows its result's columns and what its parameters are used as. */

import { planTable } from "../../binder/query/from";
import { namedColumns, planQuery } from "../../binder/query/query";
import { insertedRows, namedIn, planInserted } from "../../binder/statement/changes";
import { conflictKeys, planConflicting } from "../../binder/statement/conflicts";
import type { Query, Statement, StatementOf } from "../../syntax/ast";
import type { ResultColumn } from "../listener";
import { proseColumn, type Run, resultColumns } from "../statement-context";
import { plainRows } from "./changes";
import { planChange } from "./explain";
import { isTaggedExplain } from "./queries";

function bindQuery({ context }: Run, query: Query): ResultColumn[] | undefined {
  const { first, steps } = query;
  const isInto = first.kind === "select" && first.into !== undefined;
  const relation = planQuery(context, {
    ...query,
    first: isInto ? { ...first, into: undefined } : first,
    steps: steps.filter(({ kind }) => kind !== "export"),
  });
  return isInto || steps.at(-1)?.kind === "export" ? undefined : resultColumns(relation);
}

function bindInsert(run: Run, { table: name, columns, source, conflict }: StatementOf<"insert">): void {
  const [{ context }, table] = [run, run.changeable(name)];
  const [targets, rows] = [namedIn(table.schema, columns), plainRows(source)];
  if (rows) insertedRows(context, table.schema, targets, rows);
  else planInserted(context, table.schema, targets, planQuery(context, source), source);
  if (!conflict || !Array.isArray(conflict.assignments)) return;
  const offered = namedColumns(planTable(context, table));
  for (const key of conflictKeys(table.schema, conflict)) planConflicting(context, table, offered, key, conflict);
}

/** Undefined for a statement that gives no rows. */
export function bindOnly(run: Run, statement: Statement): ResultColumn[] | undefined {
  const { context } = run;
  switch (statement.kind) {
    case "query":
      return isTaggedExplain(statement) ? [proseColumn("plan")] : bindQuery(run, statement);
    case "explain":
      bindOnly(run, statement.subject);
      return [proseColumn("plan")];
    case "help":
      return [proseColumn("help")];
    case "insert":
      return void bindInsert(run, statement);
    case "update":
    case "delete":
      return void planChange(run, statement);
    case "sync":
      return void planQuery(context, statement.source);
    case "createTable":
      return void (statement.query && !statement.isView && planQuery(context, statement.query));
    default:
      return undefined;
  }
}
