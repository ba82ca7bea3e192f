/** Stormbase's `desc`: the column types, tables and views, and the columns of one of them. */
import { columnsOf } from "../../../catalog/entries";
import { TEXT, typeName, type Value } from "../../../columns/types/types";
import { unsupported } from "../../../errors";
import type { Listing } from "../../../syntax/ast";
import type { BindContext } from "../../context";
import { planEntry } from "../../query/from";
import { relationOf } from "../../query/values";
import type { Relation } from "../../scope";
import { sortedRelations, sortedTables } from "../../system/listings";

/** Each thing's kind, its name and its definition. */
function modelRows(context: BindContext, isVerbose: boolean): Value[][] {
  const usesOf = (colType: string): string[] =>
    sortedTables(context).flatMap(({ schema: { name, columns } }) =>
      columns.filter((each) => each.colType === colType).map((each) => `${name}#${each.name}`),
    );
  const types = context.environment
    .columnTypes()
    .map(({ name, type }) => ["col_type", name, [typeName(type), ...(isVerbose ? usesOf(name) : [])].join(" ")]);
  const others = sortedRelations(context).map(({ entry }) => [
    entry.kind,
    entry.name,
    entry.kind === "view"
      ? entry.query.sql
      : columnsOf(entry)
          .map((each) => `${each.name} ${each.colType ?? typeName(each.type)}`)
          .join(", "),
  ]);
  return [...types.sort(), ...others];
}

export function planModel(context: BindContext, node: Listing & { what: "model" }): Relation {
  const { part, table, isVerbose = false } = node;
  if (table) {
    const { fields } = planEntry(context, context.environment.relation(table));
    const rows = fields.map((each) => [each.name, typeName(each.column.type), each.colType ?? null, each.part ?? null]);
    return relationOf(context, { column_name: TEXT, column_type: TEXT, col_type: TEXT, table_name: TEXT }, rows);
  }
  if (part === "computed_columns") throw unsupported("a computed column of custom code", "compute it in a view", node);
  const rows = modelRows(context, isVerbose).filter(([kind]) => part === "all" || kind === part);
  return relationOf(context, { kind: TEXT, name: TEXT, definition: TEXT }, rows);
}
