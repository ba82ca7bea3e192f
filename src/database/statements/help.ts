/** `help`, which shows sections of the manual and entries of the function registry. */
import { aliasText } from "../../binder/query/select-list";
import type { StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { StatementContext } from "../statement-context";

export async function help(context: StatementContext, { topic }: StatementOf<"help">): Promise<Outcome> {
  const { helpOn } = await import("../help/manual");
  const lines = helpOn(topic && aliasText(context.binding, topic), topic).split("\n");
  return { command: "help", rows: await context.tell("help", lines) };
}
