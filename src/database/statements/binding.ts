/** Binds a statement without running it, which shows its result's columns and what its parameters are used as. */

import { planTable } from "../../binder/query/from";
import { namedColumns, planQuery } from "../../binder/query/query";
import { namedIn, planInserted, rowReader } from "../../binder/statement/changes";
import { conflictKeys, planConflicting } from "../../binder/statement/conflicts";
import type { Query, Statement, StatementOf } from "../../syntax/ast";
import { unfoldRows } from "../../syntax/folding";
import type { ResultColumn } from "../listener";
import { proseColumn, resultColumns, type StatementContext } from "../statement-context";
import { plainRows } from "./changes";
import { planChange } from "./explain";
import { isTaggedExplain } from "./queries";

function bindQuery({ binding }: StatementContext, query: Query): ResultColumn[] | undefined {
  const { first, steps } = query;
  const isInto = first.kind === "select" && first.into !== undefined;
  const relation = planQuery(binding, {
    ...query,
    first: isInto ? { ...first, into: undefined } : first,
    steps: steps.filter(({ kind }) => kind !== "export"),
  });
  return isInto || steps.at(-1)?.kind === "export" ? undefined : resultColumns(relation);
}

function bindInsert(
  context: StatementContext,
  { table: name, columns, source, conflict }: StatementOf<"insert">,
): void {
  const [{ binding }, table] = [context, context.changeable(name)];
  const [targets, rows] = [namedIn(table.schema, columns), plainRows(source)];
  if (rows) unfoldRows(rows).forEach(rowReader(binding, table.schema, targets));
  else planInserted(binding, table.schema, targets, planQuery(binding, source), source);
  if (!conflict || !Array.isArray(conflict.assignments)) return;
  const offered = namedColumns(planTable(binding, table));
  for (const key of conflictKeys(table.schema, conflict)) planConflicting(binding, table, offered, key, conflict);
}

/** Undefined for a statement that gives no rows. */
export function bindOnly(context: StatementContext, statement: Statement): ResultColumn[] | undefined {
  const { binding } = context;
  switch (statement.kind) {
    case "query":
      return isTaggedExplain(statement) ? [proseColumn("plan")] : bindQuery(context, statement);
    case "explain":
      bindOnly(context, statement.subject);
      return [proseColumn("plan")];
    case "help":
      return [proseColumn("help")];
    case "insert":
      return void bindInsert(context, statement);
    case "update":
    case "delete":
      return void planChange(context, statement);
    case "sync":
      return void planQuery(binding, statement.source);
    case "createTable":
      return void (statement.query && !statement.isView && planQuery(binding, statement.query));
    default:
      return undefined;
  }
}
