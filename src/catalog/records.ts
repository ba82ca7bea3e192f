/** How each kind of entry is stored. Storage knows only tables, so the others are tables with no rows and a marked schema. */

import { type ColumnDefinition, plainColumn, type Schema, type StoredExpression } from "../storage/table/schema";
import { Table } from "../storage/table/table";
import { type CatalogEntry, tableEntry, type ViewEntry } from "./entries";

interface MarkedSchema extends Schema {
  readonly view?: StoredExpression & Pick<ViewEntry, "names" | "isStar">;
  /** Its one column has the name and the type. */
  readonly isColumnType?: boolean;
}

/** The name that an entry is stored under. */
export function keyOf({ kind, name }: Pick<CatalogEntry, "kind" | "name">): string {
  return kind === "col_type" ? `col_type ${name}` : name;
}

export function recordOf(entry: CatalogEntry): Table {
  if (entry.kind === "table") return entry.table;
  const marked = (columns: readonly ColumnDefinition[], marks: Partial<MarkedSchema>): Table =>
    new Table({ name: keyOf(entry), columns, keys: [], nextColumnId: columns.length + 1, ...marks });
  if (entry.kind === "view")
    return marked(entry.columns, { view: { ...entry.query, names: entry.names, isStar: entry.isStar } });
  const { kind: _kind, name, ...declared } = entry;
  return marked([{ ...plainColumn(1, name, declared.type), ...declared }], { isColumnType: true });
}

/** A view is the same object each time, which is how a circle of them is found. */
const views = new WeakMap<Table, ViewEntry>();

export function entryOf(record: Table): CatalogEntry {
  const { name, columns, view, isColumnType }: MarkedSchema = record.schema;
  if (isColumnType) {
    const [{ name: own, type, hasDefaultScale, secondDigits }] = columns;
    return { kind: "col_type", name: own, type, hasDefaultScale, secondDigits };
  }
  if (!view) return tableEntry(record);
  const { names, isStar, ...query } = view;
  return views.getOrInsert(record, { kind: "view", name, query, names, isStar, columns });
}
