/** `help`, which shows sections of the manual and entries of the function registry. */
import { aliasText } from "../../planner/select-list";
import type { StatementOf } from "../../syntax/tree";
import type { Outcome } from "../listener";
import type { Run } from "../run";

export async function help(run: Run, { topic }: StatementOf<"help">): Promise<Outcome> {
  const { helpOn } = await import("../manual");
  const lines = helpOn(topic && aliasText(run.context, topic), topic).split("\n");
  return { command: "help", rows: await run.tell("help", lines) };
}
