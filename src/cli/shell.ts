/** The interactive shell. */
import { createInterface } from "node:readline";
import { type Connection, Script } from "../database";
import type { Reporter } from "./reporter";

const EXIT = /^\s*(exit|quit)\s*;?\s*$/i;

export async function runShell(connection: Connection, reporter: Reporter, greeting: string): Promise<void> {
  const lines = createInterface({ input: process.stdin, output: process.stderr });
  let script = new Script("shell");
  let isRunning = false;
  const prompt = (): void => {
    const mark = { none: "", open: "*", failed: "!" }[connection.transactionState];
    lines.setPrompt(script.unread.trim() === "" ? `sct${mark}> ` : "...> ");
    lines.prompt();
  };
  lines.on("SIGINT", () => {
    if (isRunning) return connection.interrupt();
    script = new Script("shell");
    lines.write("", { ctrl: true, name: "e" });
    lines.write("", { ctrl: true, name: "u" });
    prompt();
  });
  reporter.output.tell(`${greeting}\nEnd each statement with ; and leave with exit or Ctrl-D.\n`);
  prompt();
  for await (const line of lines) {
    if (script.unread.trim() === "") script = new Script("shell");
    if (script.unread === "" && EXIT.test(line)) break;
    script.append(`${line}\n`);
    isRunning = true;
    reporter.start();
    if ((await connection.run(script, reporter)) === "stop") script = new Script("shell");
    reporter.output.flush();
    isRunning = false;
    prompt();
  }
  lines.close();
  reporter.error = undefined;
  const unfinished = connection.finish();
  if (unfinished) reporter.failed(unfinished);
}
