/** Runs statements from `-c`, from files and from standard input, with nobody at the keyboard. */
import { readScript, Script, SctError } from "../database";
import type { Input } from "./arguments";
import type { Reporter } from "./reporter";
import type { Session } from "./session";

async function runInput(session: Session, input: Input, reporter: Reporter): Promise<"continue" | "stop"> {
  try {
    for await (const script of input.kind === "command" ? [Script.of("-c", input.text)] : readScript(input.path)) {
      reporter.confirmInput();
      reporter.start();
      if ((await session.run(script, reporter)) === "stop") return "stop";
      reporter.output.flush();
    }
    return "continue";
  } catch (error) {
    if (!(error instanceof SctError)) throw error;
    // Statements of a transaction may be among those that could not be read.
    const verdict = reporter.failed(error);
    return session.transactionState === "none" && error.kind !== "interrupted" ? verdict : "stop";
  }
}

export async function runScripts(session: Session, inputs: readonly Input[], reporter: Reporter): Promise<void> {
  for (const input of inputs) if ((await runInput(session, input, reporter)) === "stop") return;
  const unfinished = session.finish();
  if (unfinished) reporter.failed(unfinished);
}
