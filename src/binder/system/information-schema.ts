/** The standard's tables about tables. */
import { BIGINT, TEXT, type Value } from "../../columns/types/types";
import { DATABASE_NAME } from "../../functions/scalar/session";
import { describeTable, sortedTables } from "./listings";
import type { SystemTable } from "./schemas";

const PLACE_COLUMNS = { table_catalog: TEXT, table_schema: TEXT, table_name: TEXT };

function placeOf({ table, isTemporary }: ReturnType<typeof sortedTables>[number]): Value[] {
  return [DATABASE_NAME, isTemporary ? "temp" : "public", table.schema.name];
}

export const INFORMATION_SCHEMA: SystemTable[] = [
  {
    name: "tables",
    columns: { ...PLACE_COLUMNS, table_type: TEXT },
    rows: (context) =>
      sortedTables(context).map((each) => [
        ...placeOf(each),
        each.table.schema.view ? "VIEW" : each.isTemporary ? "LOCAL TEMPORARY" : "BASE TABLE",
      ]),
  },
  {
    name: "columns",
    columns: {
      ...PLACE_COLUMNS,
      column_name: TEXT,
      ordinal_position: BIGINT,
      column_default: TEXT,
      is_nullable: TEXT,
      data_type: TEXT,
    },
    rows: (context) =>
      sortedTables(context).flatMap((each) =>
        describeTable(context, each.table).map(([name, type, nullable, , given], index) => [
          ...placeOf(each),
          name,
          index + 1,
          given,
          nullable,
          type,
        ]),
      ),
  },
];
