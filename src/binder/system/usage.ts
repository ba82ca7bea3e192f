/** TARGIT's tables of `information_schema`: what tables and columns take up, and the statements that have run. */

import { BIGINT, DOUBLE, TEXT, TIMESTAMP, typeName, type Value } from "../../columns/types/types";
import type { ColumnDefinition } from "../../storage/table/schema";
import type { Table } from "../../storage/table/table";
import type { BindContext } from "../context";
import { sortedTables } from "./listings";
import type { SystemTable } from "./schemas";

const USAGE = { rows: BIGINT, memory_bytes: BIGINT, disk_bytes: BIGINT };
const LOG = { number: BIGINT, started: TIMESTAMP, query: TEXT, rows: BIGINT, elapsed_ms: DOUBLE, error: TEXT };

/** Memory is what the columns would take if all of them were read. */
function usageOf({ environment }: BindContext, table: Table, columns: readonly ColumnDefinition[]): Value[] {
  const parts = table.currentParts(environment.files);
  const stored = parts.flatMap(({ segment }) => columns.flatMap(({ id, type }) => segment.column(id, type) ?? []));
  return [
    table.countRows(environment.files),
    Math.round(stored.reduce((sum, column) => sum + column.sizeBytes(), 0)),
    stored.reduce((sum, column) => sum + (column.diskBytes ?? 0), 0),
  ];
}

export const USAGE_TABLES: SystemTable[] = [
  {
    name: "table_usage",
    columns: { table_name: TEXT, ...USAGE },
    rows: (context) =>
      sortedTables(context).map((table) => [table.schema.name, ...usageOf(context, table, table.schema.columns)]),
  },
  {
    name: "column_usage",
    columns: { table_name: TEXT, column_name: TEXT, data_type: TEXT, ...USAGE },
    rows: (context) =>
      sortedTables(context).flatMap((table) =>
        table.schema.columns.map((each) => [
          table.schema.name,
          each.name,
          typeName(each.type),
          ...usageOf(context, table, [each]),
        ]),
      ),
  },
  { name: "query_log", columns: LOG, rows: ({ environment }) => environment.loggedQueries(false) },
  { name: "query_log_delta", columns: LOG, rows: ({ environment }) => environment.loggedQueries(true) },
];
