/** What the catalog says of its tables, as rows: `show tables`, `rows_of` and `describe`. */

import { columnsOf, type RelationEntry } from "../../catalog/entries";
import { compareText } from "../../columns/types/text";
import { BIGINT, TEXT, typeName, type Value } from "../../columns/types/types";
import { assert, quote, SctError, suggestion } from "../../errors";
import { aggregate, rowCount } from "../../plan/builders";
import { type Index, keyColumns, type Schema } from "../../storage/table/schema";
import type { Table } from "../../storage/table/table";
import type { Listing, Name } from "../../syntax/ast";
import type { BindContext, ListedRelation } from "../context";
import { extended } from "../extension";
import { namesOf, requireNamed } from "../names";
import { planEntry, planFrom } from "../query/from";
import { planQuery } from "../query/query";
import { planSummary } from "../query/summarize";
import { relationOf } from "../query/values";
import type { Field, Relation } from "../scope";

export function sortedRelations({ environment }: BindContext): ListedRelation[] {
  return environment.relations().sort((left, right) => compareText(left.entry.name, right.entry.name));
}

export function sortedTables(context: BindContext): Table[] {
  return sortedRelations(context).flatMap(({ entry }) => (entry.kind === "table" ? [entry.table] : []));
}

const DESCRIPTION = { column_name: TEXT, column_type: TEXT, null: TEXT, key: TEXT, default: TEXT };

function keyMark({ keys }: Schema, id: number): Value {
  if (keys.some(({ primary, columnIds }) => primary && columnIds.includes(id))) return "PRI";
  return keys.some(({ columnIds }) => columnIds.length === 1 && columnIds[0] === id) ? "UNI" : null;
}

function shown(fields: readonly Field[]): Field[] {
  return fields.filter(({ isShadowed, isHidden }) => !isShadowed && !isHidden);
}

/** For each column: its name, its type, whether it takes NULL, its key and its default. */
function describe({ fields, origin }: Relation): Value[][] {
  return shown(fields).map(({ name, column }, index) => {
    const definition = origin?.table.schema.columns[index];
    const key = origin && definition ? keyMark(origin.table.schema, definition.id) : null;
    return [name, typeName(column.type), definition?.notNull ? "NO" : "YES", key, definition?.default?.sql ?? null];
  });
}

/** A view whose tables have gone, or that would have to read a file, is listed as it was last defined. */
export function describeEntry(context: BindContext, entry: RelationEntry): Value[][] {
  try {
    return describe(planEntry(context, entry));
  } catch (error) {
    if (!(error instanceof SctError)) throw error;
    return columnsOf(entry).map(({ name, type }) => [name, typeName(type), "YES", null, null]);
  }
}

function countOfRows(context: BindContext, entry: RelationEntry): Relation {
  if (entry.kind === "table")
    return relationOf(context, { rows: BIGINT }, [[entry.table.countRows(context.environment.files)]]);
  const column = context.newColumn(BIGINT);
  const plan = aggregate(planEntry(context, entry).plan, [], [rowCount(column)]);
  return { plan, fields: [{ name: "rows", column }] };
}

const INDEX_COLUMNS = { table_name: TEXT, index_name: TEXT, columns: TEXT, kind: TEXT };

function listIndexes(context: BindContext): Value[][] {
  return sortedTables(context).flatMap(({ schema }) => {
    const row = (index: Index, kind: string): Value[] => {
      const names = keyColumns(schema, index).map(({ name }) => name);
      return [schema.name, index.name ?? null, names.join(", "), kind];
    };
    const isKey = (id: number): boolean => schema.keys.some(({ columnIds }) => columnIds.join() === `${id}`);
    return [
      ...schema.keys.map((key) => row(key, key.primary ? "primary key" : "unique")),
      ...schema.columns.flatMap(({ id, isIndexed }) =>
        isIndexed && !isKey(id) ? [row({ columnIds: [id] }, "index")] : [],
      ),
      ...(schema.indexes ?? []).map((index) => row(index, "index")),
    ];
  });
}

function showSetting(context: BindContext, name: Name): Relation {
  const settings = context.environment.settings();
  if (name.text.toLowerCase() === "all") {
    const rows = settings.map((each) => [each.name, each.value]);
    return relationOf(context, { name: TEXT, setting: TEXT }, rows);
  }
  const hint = suggestion(name.text, ["tables", "indexes"]);
  if (hint) throw new SctError("name", `there is no setting ${quote(name.text)}`, { hint, span: name });
  const setting = requireNamed("setting", name, settings);
  return relationOf(context, { [setting.name]: TEXT }, [[setting.value]]);
}

function listTables(context: BindContext, what: "tables" | "columns", scope?: Name): Relation {
  const tables = sortedRelations(context)
    .filter(({ isTemporary }) => !scope || isTemporary !== (scope.text === "public"))
    .map(({ entry }) => entry);
  if (what === "columns") {
    const rows = tables.flatMap((entry) => describeEntry(context, entry).map((row) => [entry.name, ...row]));
    return relationOf(context, { table_name: TEXT, ...DESCRIPTION }, rows);
  }
  const rows = [...new Set(namesOf(tables))].map((name) => [name]);
  return relationOf(context, { name: TEXT }, rows);
}

export function planListing(context: BindContext, node: Listing): Relation {
  if (node.what === "indexes") return relationOf(context, INDEX_COLUMNS, listIndexes(context));
  if (node.what === "setting") return showSetting(context, node.name);
  if (node.what === "model") return extended("listing", context, node) as Relation;
  if (node.what === "tables" || node.what === "columns") return listTables(context, node.what, node.scope);
  if (node.what === "describe" && node.subject.kind === "file") {
    const files = context.environment.fileTable(context, node.subject);
    const { spellings, summary, options } = files.describe();
    const rows = files.source.columns.map(({ name, type }, index) => [
      name,
      typeName(type),
      spellings[index],
      summary,
      options,
    ]);
    return relationOf(
      context,
      { column_name: TEXT, column_type: TEXT, spelling: TEXT, file: TEXT, options: TEXT },
      rows,
    );
  }
  if ("subject" in node) {
    const subject = node.subject.kind === "query" ? planQuery(context, node.subject) : planFrom(context, node.subject);
    if (node.what === "summarize") return planSummary(context, { ...subject, fields: shown(subject.fields) });
    return relationOf(context, DESCRIPTION, describe(subject));
  }
  assert("table" in node, "the other listings are of one table");
  const table = context.environment.relation(node.table);
  if (node.what === "rows_of") return countOfRows(context, table);
  const names = shown(planEntry(context, table).fields).map(({ name }) => [name]);
  return node.what === "cols_of"
    ? relationOf(context, { columns: BIGINT }, [[names.length]])
    : relationOf(context, { name: TEXT }, names);
}
