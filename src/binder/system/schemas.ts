/** The schemas that may stand before a table's name, and the tables that they make up when asked. */
import type { Type, Value } from "../../columns/types/types";
import type { Name } from "../../syntax/ast";
import type { BindContext } from "../context";
import { findNamed, requireNamed } from "../names";
import { relationOf } from "../query/values";
import type { Relation } from "../scope";
import { INFORMATION_SCHEMA } from "./information-schema";
import { PG_CATALOG } from "./pg-catalog";
import { USAGE_TABLES } from "./usage";

export interface SystemTable {
  readonly name: string;
  readonly columns: Record<string, Type>;
  rows(context: BindContext): Value[][];
}

/** Those without tables of their own are other systems' names for the user's tables. */
const SCHEMAS: { name: string; tables?: SystemTable[] }[] = [
  { name: "information_schema", tables: [...INFORMATION_SCHEMA, ...USAGE_TABLES] },
  { name: "pg_catalog", tables: PG_CATALOG },
  { name: "public" },
  { name: "main" },
  { name: "dbo" },
  { name: "temp" },
];

function tableNamed(context: BindContext, name: Name, schema?: Name): SystemTable | undefined {
  if (!schema)
    return /^pg_/i.test(name.text) && !context.environment.hasTable(name)
      ? findNamed("table", name, PG_CATALOG)
      : undefined;
  const { tables } = requireNamed("schema", schema, SCHEMAS);
  return tables && requireNamed("table", name, tables);
}

/** Undefined for a name that means one of the user's tables. */
export function systemTable(context: BindContext, name: Name, schema?: Name): Relation | undefined {
  const table = tableNamed(context, name, schema);
  return table && relationOf(context, table.columns, table.rows(context), table.name);
}
