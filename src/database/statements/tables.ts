/** `create table` and `drop table`. */
import { at, plural, quote, SctError } from "../../errors";
import { planInserted } from "../../planner/changes";
import { planQuery } from "../../planner/query";
import { checkName, defineTable, schemaFor } from "../../planner/schemas";
import { Table } from "../../storage/table";
import type { Name, Query, StatementOf } from "../../syntax/tree";
import type { Outcome } from "../listener";
import type { Run, Target } from "../run";
import { type Change, insertPlan } from "../writing/rows";

export function alreadyExists({ schema }: Table, span: Name, hint: string): SctError {
  return new SctError("name", `the table ${quote(schema.name)} already exists`, { hint, span });
}

function tableOfQuery(run: Run, target: Target, name: string, query: Query, names?: Name[]): Promise<Change> {
  const relation = planQuery(run.context, query);
  const { fields } = relation;
  if (names && names.length !== fields.length) {
    throw new SctError("syntax", `${plural(names.length, "name")} cannot name ${plural(fields.length, "column")}`, {
      span: names[0],
    });
  }
  const schema = at(query, () =>
    schemaFor(
      name,
      fields.map((field, index) => ({ name: names?.[index].text ?? field.name, type: field.column.type })),
    ),
  );
  return insertPlan(
    target,
    new Table(schema),
    run.rewritten(planInserted(run.context, schema, schema.columns, relation, query)),
  );
}

export async function createTable(run: Run, statement: StatementOf<"createTable">): Promise<Outcome> {
  const { table: name, contents } = statement;
  const command = "create table";
  checkName(name.text, name);
  const target = await run.target(name, statement.temporary ? "temporary" : "lasting");
  const existing = run.transaction.findIn(target.lifetime, name);
  if (existing && statement.ifNotExists) return { command };
  if (existing && !statement.orReplace)
    throw alreadyExists(existing, name, "write create or replace table to replace it");
  const { table, rows } = Array.isArray(contents)
    ? { table: new Table(defineTable(run.context, name.text, contents, name)), rows: undefined }
    : await tableOfQuery(run, target, name.text, contents.query, contents.names);
  if (existing) run.transaction.remove(target.lifetime, existing);
  run.transaction.put(target.lifetime, table);
  return { command, rows };
}

export async function dropTable(run: Run, { table: name, ifExists }: StatementOf<"dropTable">): Promise<Outcome> {
  const { lifetime } = await run.target(name);
  if (!ifExists || run.transaction.findIn(lifetime, name)) run.transaction.remove(lifetime, run.table(name));
  return { command: "drop table" };
}
