/** `create table`, `create view` and `drop`. */

import { isStar, planStar } from "../../binder/dialects/stormbase/star-views";
import { mentions } from "../../binder/query/cte";
import { planEntry, renamed } from "../../binder/query/from";
import { planQuery } from "../../binder/query/query";
import type { Relation } from "../../binder/scope";
import { checkName, defineTable, schemaFor, withKeys } from "../../binder/statement/table-definitions";
import { holdsNode } from "../../binder/tree-search";
import {
  type CatalogEntry,
  type RelationEntry,
  type TableEntry,
  tableEntry,
  type ViewEntry,
} from "../../catalog/entries";
import { at, quote, SctError, type Span, SQL_STATES } from "../../errors";
import type { Schema } from "../../storage/table/schema";
import { Table } from "../../storage/table/table";
import type { CteNode, Name, StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { StatementContext, Target } from "../statement-context";
import type { Lifetime } from "../transaction";
import type { Change } from "../write/rows";
import { insertRelation } from "./changes";

export function alreadyExists({ kind, name }: CatalogEntry, span: Name, hint: string): SctError {
  return new SctError("name", `the ${kind} ${quote(name)} already exists`, {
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
): Promise<{ entry: RelationEntry; rows?: number }> {
  const [{ binding }, { table: name, isView, elements, query }] = [context, statement];
  const filled = ({ table, rows }: Change): { entry: TableEntry; rows: number } => ({ entry: tableEntry(table), rows });
  if (!query) return { entry: tableEntry(declared(context, statement)) };
  if (elements) {
    const table = declared(context, statement);
    return filled(await insertRelation(context, target, table, table.schema.columns, planQuery(binding, query), query));
  }
  if (statement.merges) throw new SctError("syntax", "a merge table needs its columns to be listed", { span: name });
  const [names, star] = [statement.names?.map(({ text }) => text), isView && isStar(binding, query)];
  const relation = renamed(
    (star ? planStar : planQuery)(binding, query),
    undefined,
    statement.names,
    statement.names?.[0],
  );
  if (!isView) return filled(await tableOfRelation(context, target, name, relation, query));
  const [stored, { columns }] = [binding.statementText.stored(query), schemaOf(name, relation, query)];
  return { entry: { kind: "view", name: name.text, query: stored, names, isStar: star || undefined, columns } };
}

export async function createTable(context: StatementContext, statement: StatementOf<"createTable">): Promise<Outcome> {
  const [{ transaction }, { table: name, isView }] = [context, statement];
  const kind = isView ? "view" : "table";
  const command = `create ${kind}`;
  const target = await context.target(name, statement.temporary ? "temporary" : "lasting");
  const existing = transaction.findIn(target.lifetime, name);
  if (existing && statement.ifNotExists) return { command };
  if (existing && existing.kind !== kind) throw alreadyExists(existing, name, "drop it first, or choose another name");
  if (existing && !statement.orReplace)
    throw alreadyExists(existing, name, `write create or replace ${kind} to replace it`);
  const { entry, rows } = await made(context, target, statement);
  if (existing) transaction.remove(target.lifetime, existing);
  transaction.put(target.lifetime, entry);
  // Replacing a view can close a circle of views.
  if (isView && existing) planEntry(context.binding, entry);
  return { command, rows };
}

/** The views of one lifetime that name a table which is no longer there for them. */
function viewsReading(context: StatementContext, lifetime: Lifetime, name: Name): ViewEntry[] {
  const { transaction } = context;
  if (transaction.findIn("lasting", name) ?? transaction.findIn(lifetime, name)) return [];
  const isCte = ({ name: given, query }: Partial<CteNode>): boolean =>
    query !== undefined && given?.text.toLowerCase() === name.text.toLowerCase();
  return transaction.entries(lifetime, "view").filter((view) => {
    const { query } = context.parseView(view.name, view.query);
    return mentions(query, name, true) && !holdsNode(query, isCte);
  });
}

export async function drop(
  context: StatementContext,
  { what, names, ifExists, views }: StatementOf<"drop">,
): Promise<Outcome> {
  const gone: Name[] = [];
  for (const name of names) {
    const { lifetime } = await context.target(name);
    if (ifExists && !context.hasTable(name)) continue;
    const entry = context.transaction.require(name);
    if (entry.kind !== what)
      throw new SctError("name", `${quote(entry.name)} is a ${entry.kind}`, {
        hint: `write drop ${entry.kind}`,
        span: name,
      });
    context.transaction.remove(lifetime, entry);
    gone.push(name);
  }
  for (const name of views ? gone : []) {
    for (const lifetime of ["temporary", "lasting"] as const) {
      for (const view of viewsReading(context, lifetime, name)) {
        if (views === "restrict")
          throw new SctError("constraint", `the view ${quote(view.name)} reads ${quote(name.text)}`, {
            hint: "drop the view first, or write cascade",
            span: name,
          });
        await context.target(name, lifetime);
        context.transaction.remove(lifetime, view);
        gone.push({ ...name, text: view.name, scope: undefined });
      }
    }
  }
  return { command: `drop ${what}` };
}
