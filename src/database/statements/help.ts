/** `help`, which shows sections of the manual and entries of the function registry. */
import { aliasText } from "../../binder/query/select-list";
import type { StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { Run } from "../statement-context";

export async function help(run: Run, { topic }: StatementOf<"help">): Promise<Outcome> {
  const { helpOn } = await import("../help/manual");
  const lines = helpOn(topic && aliasText(run.context, topic), topic).split("\n");
  return { command: "help", rows: await run.tell("help", lines) };
}
