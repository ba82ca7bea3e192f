/** What the shell and the script runner need of a database, whether it is in this process or on a server. */
import { isatty } from "node:tty";
import type { Dialect, Listener, Script, SctError, TransactionState } from "../database";
import type { Input } from "./arguments";
import type { Reporter } from "./reporter";
import { runScripts } from "./scripts";
import type { Signals } from "./signals";

export interface Session {
  readonly dialect: Dialect;
  readonly transactionState: TransactionState;
  /** The server has gone, so no more statements can run. */
  readonly isLost?: boolean;
  /** Runs the script's statements as far as they have arrived. Says whether the listener, or an interrupt, stopped it. */
  run(script: Script, listener: Listener): Promise<"continue" | "stop">;
  /** Makes the running statement fail soon. It may be called in the midst of the listener's own methods. */
  interrupt(): void;
  /** For the end of the input: rolls back an unfinished transaction, and gives the error that says so. */
  finish(): SctError | undefined;
  close(): void;
}

export function wantsShell(inputs: readonly Input[]): boolean {
  return inputs.length === 0 && isatty(0);
}

/** Runs the inputs, or else the shell or standard input, and closes the session. Says whether all went well. */
export async function runSession(
  session: Session,
  inputs: readonly Input[],
  reporter: Reporter,
  signals: Signals,
  greeting: string,
): Promise<boolean> {
  signals.watch(
    () => session.interrupt(),
    () => reporter.output.flushQuietly(),
  );
  signals.beforeLeaving(() => {
    session.close();
    reporter.abandon();
  });
  try {
    if (wantsShell(inputs)) await (await import("./shell/shell")).runShell(session, reporter, signals, greeting);
    else await runScripts(session, inputs.length > 0 ? inputs : [{ kind: "file", path: "-" }], reporter);
  } finally {
    session.close();
  }
  return !reporter.error;
}
