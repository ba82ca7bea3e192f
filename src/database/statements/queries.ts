/** A query as a statement. Its rows are shown, exported, or put into a table. */
import { matchName } from "../../binder/names";
import { namedColumns, planQuery, planSteps } from "../../binder/query/query";
import type { Relation } from "../../binder/scope";
import { values } from "../../plan/builders";
import type { ColumnDefinition } from "../../storage/table/schema";
import type { Table } from "../../storage/table/table";
import type { Name, Query, Step } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { Run } from "../statement-context";
import { insertRelation } from "./changes";
import { explain } from "./explain";
import { exportRows } from "./export";
import { tableOfRelation } from "./tables";

/** The same rows, computed now, so that two uses of them agree even if they are random. */
async function computed(run: Run, relation: Relation): Promise<Relation> {
  const plan = namedColumns(relation);
  return { ...relation, plan: values(plan.columns, await run.collected(plan)) };
}

/** Plans a query, and carries out each export that other steps follow. */
async function planAfterExports(run: Run, query: Query): Promise<Relation> {
  const at = query.steps.findLastIndex(({ kind }) => kind === "export");
  const step: Step | undefined = query.steps[at];
  if (step?.kind !== "export") return planQuery(run.context, query);
  const rows = await computed(run, await planAfterExports(run, { ...query, steps: query.steps.slice(0, at) }));
  const result = planSteps(run.context, rows, query.steps.slice(at + 1));
  await exportRows(run, rows, step);
  return result;
}

/** Creates the table, or adds to it. */
async function selectInto(run: Run, name: Name, query: Query): Promise<Outcome> {
  const target = await run.target(name);
  const existing = run.hasTable(name) ? run.changeable(name) : undefined;
  const relation = await planAfterExports(run, query);
  const { table, rows } = await (existing
    ? insertRelation(run, target, existing, columnsFor(existing, relation), relation, query)
    : tableOfRelation(run, target, name, relation, query));
  run.transaction.put(target.lifetime, table);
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

export async function query(run: Run, statement: Query): Promise<Outcome> {
  const { first, steps } = statement;
  if (isTaggedExplain(statement))
    return explain(run, { ...statement, kind: "explain", analyzes: false, subject: statement });
  if (first.kind === "select" && first.into)
    return selectInto(run, first.into, { ...statement, first: { ...first, into: undefined } });
  const last = steps.at(-1);
  if (last?.kind !== "export")
    return { command: "select", rows: await run.show(await planAfterExports(run, statement)) };
  return {
    command: "export",
    rows: await exportRows(run, await planAfterExports(run, { ...statement, steps: steps.slice(0, -1) }), last),
  };
}
