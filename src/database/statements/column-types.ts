/** `create col_type` and `drop col_type`. */

import { declaredType, isTypeName } from "../../binder/expression/type-names";
import { findNamed, requireNamed } from "../../binder/names";
import { checkName } from "../../binder/statement/table-definitions";
import { columnsOf } from "../../catalog/entries";
import { keyOf } from "../../catalog/records";
import { MAX_STORED_PRECISION } from "../../columns/types/types";
import { quote, SctError, SQL_STATES, unsupported } from "../../errors";
import type { Name, StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { StatementContext } from "../statement-context";

function drop(context: StatementContext, name: Name): void {
  const { transaction } = context;
  const old = requireNamed("col_type", name, context.columnTypes());
  const user = transaction
    .entries("lasting", "table")
    .find((entry) => columnsOf(entry).some(({ colType }) => colType === old.name));
  if (user)
    throw new SctError("constraint", `the table ${quote(user.name)} has a column of this col_type`, { span: name });
  transaction.remove("lasting", old);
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
  const entry = { kind: "col_type", name: checkName(name.text, name) } as const;
  if (
    isTypeName(name.text) ||
    findNamed("col_type", name, context.columnTypes()) ||
    context.hasTable({ ...name, text: keyOf(entry) })
  )
    throw new SctError("name", `the type ${quote(name.text)} already exists`, {
      span: name,
      sqlState: SQL_STATES.duplicateType,
    });
  context.transaction.put("lasting", { ...entry, ...declaredType(context.binding, type, MAX_STORED_PRECISION) });
  return { command: "create col_type" };
}
