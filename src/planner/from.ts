/** Plans what follows `from`. */
import type { ColumnDefinition } from "../storage/schema";
import type { Table } from "../storage/table";
import type { TableSource } from "../syntax/tree";
import type { Context } from "./context";
import { ONE_ROW, scan } from "./operators";
import { planQuery } from "./query";
import type { Relation } from "./scope";

/** `extras` are columns that the plan has after the table's own, and that no name means. */
export function planTable(
  context: Context,
  table: Table,
  alias = table.schema.name,
  extras: readonly ColumnDefinition[] = [],
): Relation {
  const plan = scan(context, table, [...table.schema.columns, ...extras]);
  return {
    plan,
    fields: table.schema.columns.map(({ name }, index) => ({ name, table: alias, column: plan.columns[index] })),
  };
}

export function planFrom(context: Context, source: TableSource | undefined): Relation {
  if (!source) return { plan: ONE_ROW, fields: [] };
  if (source.kind === "table") return planTable(context, context.environment.table(source.name), source.alias?.text);
  const { plan, fields } = planQuery(context, source.query);
  return { plan, fields: fields.map((field) => ({ ...field, table: source.alias?.text })) };
}
