/** A query as a statement. Its rows are shown, exported, or put into a table. */
import { matchName } from "../../binder/names";
import { namedColumns, planQuery, planSteps } from "../../binder/query/query";
import type { Relation } from "../../binder/scope";
import type { ColumnDefinition } from "../../storage/table/schema";
import type { Table } from "../../storage/table/table";
import type { Name, Query, Step } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { StatementContext } from "../statement-context";
import { insertRelation } from "./changes";
import { explain } from "./explain";
import { exportRows } from "./export";
import { tableOfRelation } from "./tables";

/** The same rows, computed now, so that two uses of them agree even if they are random. */
async function computed(context: StatementContext, relation: Relation): Promise<Relation> {
  return { ...relation, plan: await context.materialized(namedColumns(relation)) };
}

/** Plans a query, and carries out each export that other steps follow. */
async function planAfterExports(context: StatementContext, query: Query): Promise<Relation> {
  const at = query.steps.findLastIndex(({ kind }) => kind === "export");
  const step: Step | undefined = query.steps[at];
  if (step?.kind !== "export") return planQuery(context.binding, query);
  const rows = await computed(context, await planAfterExports(context, { ...query, steps: query.steps.slice(0, at) }));
  const result = planSteps(context.binding, rows, query.steps.slice(at + 1));
  await exportRows(context, rows, step);
  return result;
}

/** Creates the table, or adds to it. */
async function selectInto(context: StatementContext, name: Name, query: Query): Promise<Outcome> {
  const target = await context.target(name);
  const existing = context.hasTable(name) ? context.changeable(name) : undefined;
  const relation = await planAfterExports(context, query);
  const { table, rows } = await (existing
    ? insertRelation(context, target, existing, columnsFor(existing, relation), relation, query)
    : tableOfRelation(context, target, name, relation, query));
  context.putTable(target, table);
  return { command: "select into", rows };
}

/** By name if every column of the result has the name of one of the table's, and otherwise in order. */
function columnsFor({ schema }: Table, { fields }: Relation): readonly ColumnDefinition[] {
  const named = fields.flatMap((field) => matchName(field.name, schema.columns, ({ name }) => name).slice(0, 1));
  return new Set(named).size === fields.length ? named : schema.columns;
}

export function isTaggedExplain({ first }: Query): boolean {
  return first.kind === "select" && first.tags?.includes("explain") === true;
}

export async function query(context: StatementContext, statement: Query): Promise<Outcome> {
  const { first, steps } = statement;
  if (isTaggedExplain(statement))
    return explain(context, { ...statement, kind: "explain", analyzes: false, subject: statement });
  if (first.kind === "select" && first.into)
    return selectInto(context, first.into, { ...statement, first: { ...first, into: undefined } });
  const last = steps.at(-1);
  if (last?.kind !== "export")
    return { command: "select", rows: await context.show(await planAfterExports(context, statement)) };
  return {
    command: "export",
    rows: await exportRows(context, await planAfterExports(context, { ...statement, steps: steps.slice(0, -1) }), last),
  };
}
