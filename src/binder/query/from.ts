/** Plans what follows `from`. */

import { basename } from "node:path";
import type { RelationEntry } from "../../catalog/entries";
import { BIGINT } from "../../columns/types/types";
import { plural, quote, SctError, type Span } from "../../errors";
import { allFunctions } from "../../functions/registry";
import { fresh, ONE_ROW, positioned, project, scan } from "../../plan/builders";
import { StoredTable } from "../../sources/stored/stored-table";
import { ROW_ID, ROW_POSITION } from "../../storage/table/schema";
import { Table } from "../../storage/table/table";
import type { FileSource, Name, NodeOf, TableAlias, TableSource } from "../../syntax/ast";
import type { BindContext } from "../context";
import { bindCall, definitionOf } from "../expression/calls";
import { Binder } from "../expression/expression-binder";
import { extended } from "../extension";
import { matchName } from "../names";
import { NO_TABLE, type Origin, type Relation, Scope } from "../scope";
import { schemaFor } from "../statement/table-definitions";
import { systemTable } from "../system/schemas";
import { Block } from "./block";
import { planJoin } from "./joins";
import { planPivot, planUnpivot } from "./pivots";
import { planQuery } from "./query";
import { aliasText } from "./select-list";

export function planTable(
  context: BindContext,
  table: Table,
  alias = table.schema.name,
): Relation & { origin: Origin } {
  const { columns } = table.schema;
  const plan = scan(context, new StoredTable(table), [...columns, ROW_ID, ROW_POSITION]);
  return {
    plan,
    fields: columns.map(({ name, colType }, index) => ({
      name,
      table: alias,
      part: table.schema.name,
      colType,
      column: plan.columns[index],
    })),
    origin: { table, rowId: plan.columns[columns.length], rowPosition: plan.columns[columns.length + 1] },
  };
}

function planFiles(context: BindContext, node: FileSource): Relation {
  const { source, countedRows } = context.environment.fileTable(context, node);
  // Some steps pass every field on, so a hidden column is there only if the statement may name it.
  const written = context.statementText.textOf({ start: 0, end: context.statementText.shape.length }).toLowerCase();
  const hidden = source.hiddenColumns?.filter(({ name }) => written.includes(name.toLowerCase())) ?? [];
  const plan = scan(context, source, [...source.columns, ...hidden]);
  // As a table, `data/sales.csv` is called `sales`.
  const table = basename(source.name).split(".")[0];
  const fields = [...source.columns, ...hidden].map(({ name }, index) => ({
    name,
    table,
    part: source.name,
    column: plan.columns[index],
    isHidden: index >= source.columns.length,
  }));
  if (countedRows === undefined) return { plan, fields };
  const rowId = context.newColumn(BIGINT);
  const empty = new Table(schemaFor(source.name, source.columns), [], countedRows + 1);
  return { plan: positioned(plan, rowId), fields, origin: { table: empty, rowId, rowPosition: rowId } };
}

/** The same rows under a table's name, with the first columns renamed. */
export function renamed(
  relation: Relation,
  table?: string,
  names: readonly Pick<Name, "text">[] = [],
  span?: Span,
): Relation {
  const { fields } = relation;
  const shown = fields.filter(({ isHidden }) => !isHidden);
  if (names.length > shown.length)
    throw new SctError("syntax", `${plural(names.length, "name")} cannot name ${plural(shown.length, "column")}`, {
      span,
    });
  return {
    ...relation,
    fields: fields.map((field) => ({
      ...field,
      table,
      name: (names.length > 0 && names[shown.indexOf(field)]?.text) || field.name,
    })),
  };
}

export function aliased(context: BindContext, relation: Relation, alias?: TableAlias): Relation {
  return alias ? renamed(relation, aliasText(context, alias.name), alias.columns, alias.name) : relation;
}

export function planEntry(context: BindContext, entry: RelationEntry): Relation {
  if (entry.kind === "table") return planTable(context, entry.table);
  const [{ name }, names] = [entry, entry.names?.map((text) => ({ text }))];
  if (context.views.includes(entry)) throw new SctError("name", `the view ${quote(name)} is defined by itself`);
  const { statementText, query } = context.environment.parseView(name, entry.query);
  const inner = context.within(statementText, [entry, ...context.views]);
  try {
    return renamed(extended("view", inner, entry, query) ?? planQuery(inner, query), name, names);
  } catch (error) {
    if (error instanceof SctError && error.span) error.location ??= statementText.locate(error.span);
    throw error;
  }
}

/** A schema may choose between a temporary table and a lasting one, and no temporary one changes a lasting view. */
function scopedBy({ environment, views: [view] }: BindContext, name: Name, schema?: Name): Name {
  const within = (scope: string, text = name.text): Name => ({ ...name, text, scope: { ...name, text: scope } });
  if (schema) return within(schema.text.toLowerCase() === "temp" ? "temp" : "public");
  if (name.scope || !view || !environment.hasTable(within("temp"))) return name;
  const [lasting, lastingView] = [within("public"), within("public", view.name)];
  const isLasting = environment.hasTable(lastingView) && environment.relation(lastingView) === view;
  return isLasting && environment.hasTable(lasting) ? lasting : name;
}

function planNamed(context: BindContext, name: Name, schema?: Name): Relation {
  if (name.mark) throw new SctError("syntax", "only a filter that follows a table can be negated", { span: name });
  const [named] = schema || name.scope ? [] : matchName(name.text, context.ctes, (each) => each.name);
  return (
    named?.relation() ??
    systemTable(context, name, schema) ??
    planEntry(context, context.environment.relation(scopedBy(context, name, schema)))
  );
}

/** A function that gives rows, as a table of one column. */
function planFunction(context: BindContext, node: NodeOf<"call">, alias?: TableAlias): Relation {
  const written = node.name.text.toLowerCase();
  const definition = (written === "range" && allFunctions().get("range of numbers")) || definitionOf(node.name);
  const block = new Block(context, ONE_ROW);
  const binder = new Binder(context, { name: "from", scope: new Scope([]), block, takesColumns: true });
  const value = bindCall(binder, node, definition);
  const result = fresh(context, value);
  const name = alias ? aliasText(context, alias.name) : written;
  return { plan: project(block.rowsFor([value]), [result]), fields: [{ name, table: written, column: result }] };
}

/** A table and its alias. `temp t` is a table called temp if there is one, and otherwise the temporary table t. */
export function unscoped({ ctes, environment }: BindContext, name: Name, hasAlias: boolean): [Name, Name?] {
  const { scope } = name;
  const exists = (word: Name): boolean =>
    matchName(word.text, ctes, (each) => each.name).length > 0 || environment.hasTable(word);
  return scope && !hasAlias && exists(scope) ? [scope, name] : [name];
}

/** The sources that commas separate. */
export function listedIn(source: TableSource): TableSource[] {
  return source.kind === "join" && source.isListed ? [...listedIn(source.left), source.right] : [source];
}

export function planFrom(context: BindContext, source: TableSource | undefined): Relation {
  switch (source?.kind) {
    case undefined:
      return NO_TABLE;
    case "table": {
      const [name, alias] = unscoped(context, source.name, source.alias !== undefined);
      return aliased(context, planNamed(context, name, source.schema), alias ? { name: alias } : source.alias);
    }
    case "file":
      return aliased(context, planFiles(context, source), source.alias);
    case "subquery":
      return aliased(context, renamed(planQuery(context, source.query)), source.alias);
    case "function":
      return aliased(context, planFunction(context, source.call, source.alias), source.alias);
    case "join":
      return planJoin(context, planFrom(context, source.left), source);
    case "pivot":
      return planPivot(context, source);
    case "unpivot":
      return planUnpivot(context, source);
  }
}
