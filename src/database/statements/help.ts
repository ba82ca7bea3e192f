/** `help`, which shows sections of the manual and entries of the function registry. */
import { TEXT } from "../../columns/types";
import { batchOf } from "../../columns/vector";
import { aliasText } from "../../planner/select-list";
import type { StatementOf } from "../../syntax/tree";
import type { Outcome } from "../listener";
import type { Run } from "../run";

export async function help(run: Run, { topic }: StatementOf<"help">): Promise<Outcome> {
  const { helpOn } = await import("../manual");
  const lines = helpOn(topic && aliasText(run.context, topic), topic).split("\n");
  run.listener.columns([{ name: "help", type: TEXT, isProse: true }]);
  await run.listener.rows(
    batchOf(
      [TEXT],
      lines.map((line) => [line]),
    ),
  );
  return { command: "help", rows: lines.length };
}
