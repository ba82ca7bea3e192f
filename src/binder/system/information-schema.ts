/** The standard's tables about tables. */

import { BIGINT, TEXT, type Value } from "../../columns/types/types";
import { DATABASE_NAME } from "../../functions/scalar/session";
import type { ListedRelation } from "../context";
import { describeEntry, sortedRelations } from "./listings";
import type { SystemTable } from "./schemas";

const PLACE_COLUMNS = { table_catalog: TEXT, table_schema: TEXT, table_name: TEXT };

function placeOf({ entry, isTemporary }: ListedRelation): Value[] {
  return [DATABASE_NAME, isTemporary ? "temp" : "public", entry.name];
}

export const INFORMATION_SCHEMA: SystemTable[] = [
  {
    name: "tables",
    columns: { ...PLACE_COLUMNS, table_type: TEXT },
    rows: (context) =>
      sortedRelations(context).map((each) => [
        ...placeOf(each),
        each.entry.kind === "view" ? "VIEW" : each.isTemporary ? "LOCAL TEMPORARY" : "BASE TABLE",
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
      sortedRelations(context).flatMap((each) =>
        describeEntry(context, each.entry).map(([name, type, nullable, , given], index) => [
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
