/** `create table`, `create view` and `drop`. */

import { isStar, planStar } from "../../binder/dialects/stormbase/star-views";
import { mentions } from "../../binder/query/cte";
import { planView, renamed } from "../../binder/query/from";
import { planQuery } from "../../binder/query/query";
import type { Relation } from "../../binder/scope";
import { checkName, defineTable, schemaFor, withKeys } from "../../binder/statement/table-definitions";
import { holdsNode } from "../../binder/tree-search";
import { at, quote, SctError, type Span, SQL_STATES } from "../../errors";
import type { Schema } from "../../storage/table/schema";
import { Table } from "../../storage/table/table";
import type { CteNode, Name, StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { StatementContext, Target } from "../statement-context";
import type { Lifetime } from "../transaction";
import type { Change } from "../write/rows";
import { insertRelation } from "./changes";

function nounFor({ view }: Schema): string {
  return view ? "view" : "table";
}

export function alreadyExists({ schema }: Table, span: Name, hint: string): SctError {
  return new SctError("name", `the ${nounFor(schema)} ${quote(schema.name)} already exists`, {
    hint,
    span,
    sqlState: SQL_STATES.duplicateTable,
  });
}

function schemaOf(name: Name, { fields }: Relation, span: Span): Schema {
  return at(span, () =>
    schemaFor(
      checkName(name.text, name),
      fields.filter(({ isShadowed }) => !isShadowed).map((field) => ({ name: field.name, type: field.column.type })),
    ),
  );
}

export function tableOfRelation(
  context: StatementContext,
  target: Target,
  name: Name,
  relation: Relation,
  span: Span,
): Promise<Change> {
  const schema = schemaOf(name, relation, span);
  return insertRelation(context, target, new Table(schema), schema.columns, relation, span);
}

/** A merge table's first column is its key. */
function declared(
  { binding }: StatementContext,
  { table: name, elements = [], merges }: StatementOf<"createTable">,
): Table {
  const schema = defineTable(binding, checkName(name.text, name), elements, name);
  if (!merges) return new Table(schema);
  return new Table({ ...withKeys(schema, [{ columnIds: [schema.columns[0].id], primary: true }], name), merges });
}

async function made(
  context: StatementContext,
  target: Target,
  statement: StatementOf<"createTable">,
): Promise<Partial<Change> & { table: Table }> {
  const [{ binding }, { table: name, isView, elements, query }] = [context, statement];
  if (!query) return { table: declared(context, statement) };
  if (elements) {
    const table = declared(context, statement);
    return insertRelation(context, target, table, table.schema.columns, planQuery(binding, query), query);
  }
  if (statement.merges) throw new SctError("syntax", "a merge table needs its columns to be listed", { span: name });
  const [names, star] = [statement.names?.map(({ text }) => text), isView && isStar(binding, query)];
  const relation = renamed((star ? planStar : planQuery)(binding, query), undefined, names, statement.names?.[0]);
  if (!isView) return tableOfRelation(context, target, name, relation, query);
  const view = { ...binding.statementText.stored(query), names, ...(star && { isStar: true }) };
  return { table: new Table({ ...schemaOf(name, relation, query), view }) };
}

export async function createTable(context: StatementContext, statement: StatementOf<"createTable">): Promise<Outcome> {
  const { table: name, isView } = statement;
  const noun = isView ? "view" : "table";
  const command = `create ${noun}`;
  const target = await context.target(name, statement.temporary ? "temporary" : "lasting");
  const existing = context.transaction.findIn(target.lifetime, name);
  if (existing && statement.ifNotExists) return { command };
  if (existing && nounFor(existing.schema) !== noun)
    throw alreadyExists(existing, name, "drop it first, or choose another name");
  if (existing && !statement.orReplace)
    throw alreadyExists(existing, name, `write create or replace ${noun} to replace it`);
  const { table, rows } = await made(context, target, statement);
  if (existing) context.transaction.remove(target.lifetime, existing);
  context.transaction.put(target.lifetime, table);
  // Replacing a view can close a circle of views.
  if (isView && existing) planView(context.binding, table);
  return { command, rows };
}

/** The views that name a table which is no longer there for them. */
function viewsReading(context: StatementContext, name: Name): [Lifetime, Table][] {
  const { transaction } = context;
  const reads = ({ schema: { name: own, view } }: Table): boolean => {
    const query = view && context.parseView(own, view).query;
    const isOwnName = ({ name: given, query }: Partial<CteNode>): boolean =>
      query !== undefined && given?.text.toLowerCase() === name.text.toLowerCase();
    return mentions(query, name, true) && !holdsNode(query, isOwnName);
  };
  const isHidden = (lifetime: Lifetime): boolean =>
    transaction.findIn("lasting", name) !== undefined ||
    (lifetime === "temporary" && transaction.findIn(lifetime, name) !== undefined);
  return (["temporary", "lasting"] as const).flatMap((lifetime) =>
    isHidden(lifetime)
      ? []
      : [...transaction.catalog(lifetime).values()].filter(reads).map((view): [Lifetime, Table] => [lifetime, view]),
  );
}

export async function drop(
  context: StatementContext,
  { what, names, ifExists, views }: StatementOf<"drop">,
): Promise<Outcome> {
  const gone: Name[] = [];
  for (const name of names) {
    const { lifetime } = await context.target(name);
    if (ifExists && !context.hasTable(name)) continue;
    const table = context.transaction.require(name);
    const noun = nounFor(table.schema);
    if (noun !== what)
      throw new SctError("name", `${quote(table.schema.name)} is a ${noun}`, {
        hint: `write drop ${noun}`,
        span: name,
      });
    context.transaction.remove(lifetime, table);
    gone.push(name);
  }
  for (const name of views ? gone : []) {
    for (const [lifetime, view] of viewsReading(context, name)) {
      if (views === "restrict")
        throw new SctError("constraint", `the view ${quote(view.schema.name)} reads ${quote(name.text)}`, {
          hint: "drop the view first, or write cascade",
          span: name,
        });
      await context.target(name, lifetime);
      context.transaction.remove(lifetime, view);
      gone.push({ ...name, text: view.schema.name, scope: undefined });
    }
  }
  return { command: `drop ${what}` };
}
