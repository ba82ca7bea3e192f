/** `set`, `reset`, `deallocate` and `discard`, which change the connection and not the database. */

import { requireNamed } from "../../binder/names";
import { at, quote } from "../../errors";
import type { StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { Setting } from "../settings";
import type { Run } from "../statement-context";

function reset({ connection }: Run, settings: readonly Setting[]): void {
  for (const setting of settings) setting.apply(connection.initialSettings.get(setting.name) ?? setting.show());
}

export async function set(run: Run, { name, values, isLocal }: StatementOf<"set">): Promise<Outcome> {
  const settings = run.connection.settingsIn(run.transaction);
  const [first] = values;
  if (!first && name.text.toLowerCase() === "all") reset(run, settings);
  else {
    const setting = requireNamed("setting", name, settings);
    const before = setting.show();
    if (isLocal) run.transaction.atEnd(() => setting.apply(before));
    if (isLocal && run.connection.transactionState === "none")
      run.warn({ message: "set local has no effect outside a transaction", hint: "leave out local", span: name });
    const given = values.map((value) => run.valueOf({ name, value }));
    if (!first || ("text" in first && first.text.toLowerCase() === "default")) reset(run, [setting]);
    else at(first, () => setting.apply(given.length > 1 ? given.join(", ") : given[0]));
  }
  return { command: first ? "set" : "reset" };
}

export async function deallocate(run: Run, { name }: StatementOf<"deallocate">): Promise<Outcome> {
  const { forgetPrepared } = run.connection.options;
  if (forgetPrepared) forgetPrepared(name?.text);
  else if (name) run.warn({ message: `there is no prepared statement ${quote(name.text)}`, span: name });
  return { command: name ? "deallocate" : "deallocate all" };
}

export async function discard(run: Run): Promise<Outcome> {
  const { connection, transaction } = run;
  for (const table of [...transaction.catalog("temporary").values()]) transaction.remove("temporary", table);
  reset(run, connection.settingsIn(transaction));
  connection.options.forgetPrepared?.();
  return { command: "discard all" };
}
