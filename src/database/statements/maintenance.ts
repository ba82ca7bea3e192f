/** `vacuum`, `backup`, and the maintenance that other systems need. */

import { quote, SctError } from "../../errors";
import { writeBackup } from "../../storage/backup";
import { Folder } from "../../storage/folder";
import type { StatementOf } from "../../syntax/ast";
import { noDatabase } from "../failures";
import type { Outcome } from "../listener";
import type { StatementContext } from "../statement-context";
import { compact } from "../write/compaction";

export async function vacuum(context: StatementContext, { table: name }: StatementOf<"vacuum">): Promise<Outcome> {
  const { transaction, execution } = context;
  const lifetime = name ? transaction.lifetimeOf(name) : "lasting";
  const writing = { execution, home: await transaction.prepareToChange(lifetime) };
  for (const entry of name ? [transaction.require(name)] : transaction.entries(lifetime, "table")) {
    if (entry.kind !== "table") continue;
    const { table } = entry;
    const parts = table.currentParts(execution.files);
    context.putTable({ lifetime }, await compact(writing, table, parts, table.nextRowId, true));
  }
  if (lifetime === "lasting") transaction.renewLog();
  return { command: "vacuum" };
}

export async function backup(context: StatementContext, { folder }: StatementOf<"backup">): Promise<Outcome> {
  const { connection, execution, transaction } = context;
  if (connection.transactionState !== "none" || transaction.hasChanges) {
    throw new SctError("transaction", "backup cannot run inside a transaction", {
      hint: "it copies committed rows only, so commit first",
    });
  }
  const path = context.userFile(context.binding.statementText.literalAt(folder).value, "write");
  if (path === "") throw new SctError("file", "backup needs the name of a folder", { span: folder });
  const catalog = transaction.records("lasting");
  // A scheduled job with a mistyped path must not go on making empty backups.
  if (!transaction.database.store.exists) throw noDatabase(transaction.database.path);
  await writeBackup(new Folder(execution.files, path), catalog, () => execution.pause());
  return { command: "backup" };
}

/** Other systems' maintenance. It has nothing to do here, but a name that is wrong in it is probably wrong elsewhere too. */
export async function needless(
  context: StatementContext,
  { command, table }: StatementOf<"needless">,
): Promise<Outcome> {
  if (table && !context.hasTable(table))
    context.warn({
      message: `there is no table ${quote(table.text)}`,
      hint: `${command} needs no work in any case`,
      span: table,
    });
  return { command };
}
