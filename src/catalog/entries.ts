/** The kinds of thing that a database has by name. Tables and views share their names, and `col_type`s have their own. */
import type { ColumnDefinition, DeclaredType, StoredExpression } from "../storage/table/schema";
import type { Table } from "../storage/table/table";

export interface TableEntry {
  readonly kind: "table";
  readonly name: string;
  readonly table: Table;
}

export interface ViewEntry {
  readonly kind: "view";
  readonly name: string;
  readonly query: StoredExpression;
  /** The columns' names, if they are not the query's. */
  readonly names?: readonly string[];
  /** Its query lists a table of facts and its dimensions. */
  readonly isStar?: boolean;
  /** As they were when it was made. */
  readonly columns: readonly ColumnDefinition[];
}

/** Stormbase's name for a type, by which columns find one another. */
export interface ColumnTypeEntry extends DeclaredType {
  readonly kind: "col_type";
  readonly name: string;
}

/** What may follow `from`. */
export type RelationEntry = TableEntry | ViewEntry;

export type CatalogEntry = RelationEntry | ColumnTypeEntry;

export function tableEntry(table: Table): TableEntry {
  return { kind: "table", name: table.schema.name, table };
}

export function columnsOf(entry: RelationEntry): readonly ColumnDefinition[] {
  return entry.kind === "table" ? entry.table.schema.columns : entry.columns;
}
