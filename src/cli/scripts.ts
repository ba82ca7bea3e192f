/** Runs statements from `-c`, from files and from standard input, with nobody at the keyboard. */
import { type Connection, readScript, Script, SctError } from "../database";
import type { Input } from "./arguments";
import type { Reporter } from "./reporter";

async function runInput(connection: Connection, input: Input, reporter: Reporter): Promise<"continue" | "stop"> {
  try {
    for await (const script of input.kind === "command" ? [Script.of("-c", input.text)] : readScript(input.path)) {
      reporter.start();
      if ((await connection.run(script, reporter)) === "stop") return "stop";
      reporter.output.flush();
    }
    return "continue";
  } catch (error) {
    if (!(error instanceof SctError)) throw error;
    // Statements of a transaction may be among those that could not be read.
    const verdict = reporter.failed(error);
    return connection.transactionState === "none" ? verdict : "stop";
  }
}

export async function runScripts(connection: Connection, inputs: readonly Input[], reporter: Reporter): Promise<void> {
  for (const input of inputs) if ((await runInput(connection, input, reporter)) === "stop") return;
  const unfinished = connection.finish();
  if (unfinished) reporter.failed(unfinished);
}
