/** The handler of each kind of statement. `exec`, and those that open and end transactions, are the connection's own. */

import type { Statement, StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import { demand, filledBy, type Granted, withoutValues } from "../permissions";
import type { StatementContext } from "../statement-context";
import { alterTable } from "./alter";
import { deleteRows, insert, truncate, update } from "./changes";
import { columnType } from "./column-types";
import { explain } from "./explain";
import { help } from "./help";
import { createIndex, dropIndex, reorder } from "./indexes";
import { load } from "./load";
import { backup, needless, vacuum } from "./maintenance";
import { query } from "./queries";
import { deallocate, discard, set } from "./session";
import { sync } from "./sync";
import { createTable, drop } from "./tables";

type Kind = Exclude<Statement["kind"], "begin" | "commit" | "rollback" | "exec">;
type Handler<Of extends Kind> = (context: StatementContext, statement: StatementOf<Of>) => Promise<Outcome>;

const HANDLERS: { [Of in Kind]: Handler<Of> } = {
  query,
  insert,
  update,
  delete: deleteRows,
  truncate,
  sync,
  load,
  createTable,
  alterTable,
  drop,
  columnType,
  createIndex,
  dropIndex,
  reorder,
  explain,
  help,
  vacuum,
  backup,
  set,
  deallocate,
  discard,
  needless,
};

export async function handle(context: StatementContext, statement: Statement): Promise<Outcome> {
  const handler = HANDLERS[statement.kind as Kind] as Handler<Kind>;
  const { permissions } = context.connection.options;
  try {
    if (permissions) await checkCreation(context, permissions, statement);
    const outcome = await context.withFiles(statement, () => handler(context, statement as StatementOf<Kind>));
    for (const notice of context.takeWarnings())
      context.warn({ ...notice, span: { start: statement.start, end: statement.start } });
    return outcome;
  } catch (error) {
    context.takeWarnings();
    throw withoutValues(permissions, error);
  }
}

/** The lock comes first, so that the table cannot be dropped between this and the statement. */
async function checkCreation(context: StatementContext, granted: Granted, statement: Statement): Promise<void> {
  const name = filledBy(statement);
  if (!name || !granted || granted.has("alter")) return;
  await context.target(name);
  if (!context.hasTable(name)) demand(granted, "alter");
}
