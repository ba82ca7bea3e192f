/** `create index`, `drop index` and `reorder table`. */

import { Binder } from "../../binder/expression/expression-binder";
import { bindOrder } from "../../binder/expression/windows";
import { findNamed, namesOf, unknownName } from "../../binder/names";
import { planTable } from "../../binder/query/from";
import { Scope } from "../../binder/scope";
import { namedIn } from "../../binder/statement/changes";
import { checkName } from "../../binder/statement/table-definitions";
import { quote, SctError } from "../../errors";
import { narrowed, ordered } from "../../plan/builders";
import { type Index, isNamed, type Schema } from "../../storage/table/schema";
import type { Table } from "../../storage/table/table";
import type { Name, SortKeyNode, StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { StatementContext, Target } from "../statement-context";
import { storePlan } from "../write/appender";
import { compact, reindexed } from "../write/compaction";
import { proveKeys } from "../write/constraints";

/** The same rows, with the same ids, in another order. */
async function reordered(
  context: StatementContext,
  target: Target,
  table: Table,
  keys: readonly SortKeyNode[],
): Promise<Table> {
  const { binding } = context;
  const rows = planTable(binding, table);
  const order = bindOrder(new Binder(binding, { name: "the order of a table", scope: Scope.of(rows) }), keys);
  const plan = narrowed(ordered(binding, rows.plan, order), [
    ...rows.fields.map(({ column }) => column),
    rows.origin.rowId,
  ]);
  return compact(target, table, await storePlan(target, table.schema.columns, null, context.optimized(plan)));
}

export async function reorder(
  context: StatementContext,
  { table: name, keys }: StatementOf<"reorder">,
): Promise<Outcome> {
  const target = await context.target(name);
  context.putTable(target, await reordered(context, target, context.changeable(name), keys));
  return { command: "reorder table" };
}

function namedIndexes({ keys, indexes = [] }: Schema): (Index & { name: string })[] {
  return [...keys, ...indexes].filter(isNamed);
}

function tablesOf(context: StatementContext): Table[] {
  return context.relations().flatMap(({ entry }) => (entry.kind === "table" ? [entry.table] : []));
}

/** An index's name is its own in the whole database. */
function tableWithIndex(context: StatementContext, name: Name): Table | undefined {
  return tablesOf(context).find(({ schema }) => findNamed("index", name, namedIndexes(schema)));
}

export async function createIndex(context: StatementContext, statement: StatementOf<"createIndex">): Promise<Outcome> {
  const { name, keys, variety } = statement;
  const command = "create index";
  const target = await context.target(statement.table);
  const before = context.changeable(statement.table);
  if (name && tableWithIndex(context, name)) {
    if (statement.ifNotExists) return { command };
    throw new SctError("name", `the index ${quote(name.text)} already exists`, {
      hint: "drop it first, or choose another name",
      span: name,
    });
  }
  const names = keys.map(({ expression, direction }) => {
    if (direction === "rand" && variety !== "clustered")
      throw new SctError("syntax", "an index cannot be in random order", { span: expression });
    if (expression?.kind === "column") return expression.name;
    throw new SctError("syntax", "an index takes the names of columns", {
      hint: "to index an expression, add a column that holds it",
      span: expression,
    });
  });
  const { schema } = before;
  const columns = namedIn(schema, names);
  const index = {
    name: name ? checkName(name.text, name) : [schema.name, ...columns.map((each) => each.name), "idx"].join("_"),
    columnIds: columns.map(({ id }) => id),
  };
  if (!name && namedIndexes(schema).some((each) => each.name === index.name))
    index.name += `_${namedIndexes(schema).length}`;
  const added = variety === "unique" ? [{ ...index, primary: false }] : [];
  const table = before.withSchema({
    ...schema,
    keys: [...schema.keys, ...added],
    indexes: [...(schema.indexes ?? []), ...(added.length > 0 ? [] : [index])],
  });
  const after = await (variety === "clustered" ? reordered(context, target, table, keys) : reindexed(target, table));
  await proveKeys(context.execution, after, added);
  context.putTable(target, after);
  return { command };
}

export async function dropIndex(
  context: StatementContext,
  { name, table: owner, ifExists }: StatementOf<"dropIndex">,
): Promise<Outcome> {
  const isTemporary = context.transaction
    .entries("temporary", "table")
    .some(({ table: { schema } }) => findNamed("index", name, namedIndexes(schema)));
  const target = await context.target(name, isTemporary ? "temporary" : "lasting");
  const table = tableWithIndex(context, name);
  if (table) {
    const { schema } = table;
    if (owner && context.changeable(owner) !== table) {
      if (ifExists) return { command: "drop index" };
      throw new SctError(
        "name",
        `the index ${quote(name.text)} is on ${quote(schema.name)}, not on ${quote(owner.text)}`,
        { span: owner },
      );
    }
    const dropped = findNamed("index", name, namedIndexes(schema));
    const next = {
      ...schema,
      keys: schema.keys.filter((key) => key !== dropped),
      indexes: schema.indexes?.filter((index) => index !== dropped),
    };
    context.putTable(target, await reindexed(target, table.withSchema(next)));
  } else if (!ifExists) {
    const known = tablesOf(context).flatMap(({ schema }) => namedIndexes(schema));
    throw unknownName("index", name.text, namesOf(known), name);
  }
  return { command: "drop index" };
}
