/** The interactive shell: reads a statement, runs it, and outlives whatever happens to it. */

import { isatty } from "node:tty";
import { checkSeparated, Script } from "../../database";
import { asReportable, OutputClosed } from "../../errors";
import type { Reporter } from "../reporter";
import type { Session } from "../session";
import type { Signals } from "../signals";
import { isExit, isFinished, translated } from "./commands";
import { complete } from "./completion";
import { Editor } from "./editor";
import { History } from "./history";
import { Keyboard } from "./keyboard";
import { type Prompts, Screen } from "./screen";

const TRANSACTION_MARKS = { none: "", open: "*", failed: "!" };
const CONTROL_C = "\x03";

function promptsFor({ transactionState }: Session): Prompts {
  const mark = TRANSACTION_MARKS[transactionState];
  return { first: `sct${mark}> `, more: `...${mark}> ` };
}

/** On standard error, so that results can be sent to a file, unless that is not the terminal. */
function openScreen({ output }: Reporter): Screen {
  if (isatty(2) || !isatty(1)) return new Screen(process.stderr, (text) => output.tell(text));
  return new Screen(process.stdout, (text) => output.write(text));
}

async function runText(session: Session, reporter: Reporter, text: string): Promise<void> {
  reporter.start();
  try {
    const sql = translated(text, reporter.style);
    checkSeparated("shell", sql, session.dialect);
    await session.run(Script.of("shell", sql), reporter);
    reporter.output.flush();
  } catch (error) {
    if (error instanceof OutputClosed) throw error;
    // A bug in one statement must not cost the user their temporary tables.
    reporter.failed(asReportable(error));
  }
}

export async function runShell(
  session: Session,
  reporter: Reporter,
  signals: Signals,
  greeting: string,
): Promise<void> {
  const [keyboard, screen] = [new Keyboard(), openScreen(reporter)];
  const editor = new Editor(keyboard, screen, new History(), {
    isFinished: (text) => isFinished(text, session.dialect),
    complete: (draft) => complete(session, draft),
  });
  let isRunning = false;
  signals.onCancel = () => {
    // Whatever was typed ahead counted on the statement that is being stopped.
    if (isRunning) keyboard.pending = "";
    else {
      keyboard.push(CONTROL_C);
      signals.resume();
    }
  };
  signals.beforeLeaving(() => editor.setActive(false));
  screen.write(`${greeting}\nEnd a statement with ; and leave with exit. Try help, or Tab.\n`);
  while (signals.exitCode === undefined) {
    const text = await editor.read(promptsFor(session));
    if (text === undefined || isExit(text)) break;
    isRunning = true;
    await runText(session, reporter, text);
    signals.resume();
    isRunning = false;
    if (session.isLost && reporter.error) return;
  }
  reporter.error = undefined;
  const unfinished = session.finish();
  if (unfinished) reporter.failed(unfinished);
}
