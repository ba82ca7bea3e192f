/** `set`, `reset`, `deallocate` and `discard`, which change the connection and not the database. */

import { requireNamed } from "../../binder/names";
import { at, quote } from "../../errors";
import type { StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { Setting } from "../settings";
import type { StatementContext } from "../statement-context";

function reset({ connection }: StatementContext, settings: readonly Setting[]): void {
  for (const setting of settings) setting.apply(connection.initialSettings.get(setting.name) ?? setting.show());
}

export async function set(context: StatementContext, { name, values, isLocal }: StatementOf<"set">): Promise<Outcome> {
  const settings = context.connection.settingsIn(context.transaction);
  const [first] = values;
  if (!first && name.text.toLowerCase() === "all") reset(context, settings);
  else {
    const setting = requireNamed("setting", name, settings);
    const before = setting.show();
    if (isLocal) context.transaction.atEnd(() => setting.apply(before));
    if (isLocal && context.connection.transactionState === "none")
      context.warn({ message: "set local has no effect outside a transaction", hint: "leave out local", span: name });
    const given = values.map((value) => context.valueOf({ name, value }));
    if (!first || ("text" in first && first.text.toLowerCase() === "default")) reset(context, [setting]);
    else at(first, () => setting.apply(given.length > 1 ? given.join(", ") : given[0]));
  }
  return { command: first ? "set" : "reset" };
}

export async function deallocate(context: StatementContext, { name }: StatementOf<"deallocate">): Promise<Outcome> {
  const { forgetPrepared } = context.connection.options;
  if (forgetPrepared) forgetPrepared(name?.text);
  else if (name) context.warn({ message: `there is no prepared statement ${quote(name.text)}`, span: name });
  return { command: name ? "deallocate" : "deallocate all" };
}

export async function discard(context: StatementContext): Promise<Outcome> {
  const { connection, transaction } = context;
  for (const entry of transaction.entries("temporary", "table", "view")) transaction.remove("temporary", entry);
  reset(context, connection.settingsIn(transaction));
  connection.options.forgetPrepared?.();
  return { command: "discard all" };
}
