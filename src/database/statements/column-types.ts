/** `create col_type` and `drop col_type`. Each type is an entry of the catalog, so it commits as a table does. */

import { declaredType, isTypeName } from "../../binder/expression/type-names";
import { findNamed, requireNamed } from "../../binder/names";
import { checkName } from "../../binder/statement/table-definitions";
import { MAX_STORED_PRECISION } from "../../columns/types/types";
import { quote, SctError, SQL_STATES, unsupported } from "../../errors";
import { plainColumn } from "../../storage/table/schema";
import { Table } from "../../storage/table/table";
import type { Name, StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { StatementContext } from "../statement-context";

/** Its name in the catalog, which leaves the plain one free for a table. */
function entryName(name: string): string {
  return `col_type ${name}`;
}

function drop(context: StatementContext, name: Name): void {
  const { transaction } = context;
  const old = requireNamed("col_type", name, context.columnTypes());
  const tables = [...transaction.catalog("lasting").values()];
  const user = tables.find(({ schema }) => schema.columns.some(({ colType }) => colType === old.name));
  if (user)
    throw new SctError("constraint", `the table ${quote(user.schema.name)} has a column of this col_type`, {
      span: name,
    });
  for (const table of tables) if (table.schema.columns.includes(old)) transaction.remove("lasting", table);
}

export async function columnType(
  context: StatementContext,
  { name, type }: StatementOf<"columnType">,
): Promise<Outcome> {
  await context.target(name, "lasting");
  if (!type) {
    drop(context, name);
    return { command: "drop col_type" };
  }
  if (name.text.toLowerCase() === "end_user")
    throw unsupported("end_user, which gives permissions on rows,", "a server's groups have permissions", name);
  const entry = { ...name, text: entryName(checkName(name.text, name)) };
  if (isTypeName(name.text) || findNamed("col_type", name, context.columnTypes()) || context.hasTable(entry))
    throw new SctError("name", `the type ${quote(name.text)} already exists`, {
      span: name,
      sqlState: SQL_STATES.duplicateType,
    });
  const declared = declaredType(context.binding, type, MAX_STORED_PRECISION);
  const columns = [{ ...plainColumn(1, name.text, declared.type), ...declared }];
  const schema = { name: entry.text, columns, keys: [], nextColumnId: 2 };
  context.transaction.put("lasting", new Table({ ...schema, isColumnType: true }));
  return { command: "create col_type" };
}
