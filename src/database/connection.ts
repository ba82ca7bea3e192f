/** Runs scripts against a database, one statement at a time, and keeps what lasts between them. */
import { allocateShared } from "../columns/arrays";
import { type Notice, SctError, type Span } from "../errors";
import type { Execution } from "../executor/execution";
import type { Catalog } from "../storage/table";
import { parseStatements } from "../syntax/parser";
import type { Piece } from "../syntax/piece";
import type { Script } from "../syntax/script";
import type { Statement, StatementOf } from "../syntax/tree";
import type { Database } from "./database";
import type { Listener, Outcome } from "./listener";
import { Run } from "./run";
import { readScript, resolveScript } from "./script-file";
import { DEFAULT_SETTINGS, type Setting, type Settings } from "./settings";
import { handle } from "./statements/handlers";
import { Transaction } from "./transaction";

export interface ConnectionOptions extends Partial<Settings> {
  /** Statements may read data from standard input, since they do not come from there. */
  readonly mayReadInput?: boolean;
  /** Throws to keep a statement from a file, a pattern of files or a folder outside the database. */
  readonly checkFile?: (path: string, use: "read" | "write") => void;
  /** The front end's own settings, which `set` changes too. */
  readonly moreSettings?: readonly Setting[];
}

/** After an error, a transaction is already rolled back, and waits only for its `commit` or `rollback`. */
export type TransactionState = "none" | "open" | "failed";

const OPENS_TRANSACTION = /^\s*(atom_exec|begin|start)\b/i;
/** How long statements may run back to back before signals and timers get a turn. */
const TURN_MS = 50;

function located<Kind extends Notice>(notice: Kind, piece: Piece, fallback?: Span): Kind {
  const span = notice.span ?? fallback;
  if (span) notice.location ??= piece.locate(span);
  return notice;
}

/** Anything but a user's error or an exhausted resource is a bug, and is thrown on. */
function asUserError(error: unknown): SctError {
  if (error instanceof SctError) return error;
  if (!(error instanceof RangeError)) throw error;
  if (/call stack/i.test(error.message)) {
    return new SctError("limit", "the statement is nested too deeply", {
      hint: "split it into steps with temporary tables",
    });
  }
  if (/memory/i.test(error.message)) return new SctError("limit", "the statement needs more memory than there is");
  throw error;
}

export class Connection {
  readonly settings: Settings;
  readonly execution: Execution;
  private temporary: Catalog = new Map();
  /** One that `begin` or `atom_exec` opened. */
  private transaction: Transaction | "failed" | null = null;
  private hasSkipped = false;
  private turnEnds = 0;

  constructor(
    readonly database: Database,
    readonly options: ConnectionOptions,
  ) {
    const { dialect = DEFAULT_SETTINGS.dialect, lockTimeoutMs = DEFAULT_SETTINGS.lockTimeoutMs } = options;
    this.settings = { dialect, lockTimeoutMs };
    this.execution = database.execution(allocateShared(Int32Array, 1));
  }

  get dialect(): Settings["dialect"] {
    return this.settings.dialect;
  }

  get transactionState(): TransactionState {
    return this.transaction === null ? "none" : this.transaction === "failed" ? "failed" : "open";
  }

  /** Runs the script's statements as far as they have arrived. Says whether the listener stopped it. */
  run(script: Script, listener: Listener): Promise<"continue" | "stop"> {
    this.execution.interrupt[0] = 0;
    this.turnEnds = performance.now() + TURN_MS;
    return this.runWithin([script], listener);
  }

  /** Runs the last of `scripts`, which those before it have called. */
  private async runWithin(scripts: readonly Script[], listener: Listener): Promise<"continue" | "stop"> {
    const script = scripts[scripts.length - 1];
    for (;;) {
      let piece: Piece | undefined;
      let statements: Statement[] = [];
      try {
        piece = script.next(this.settings.dialect);
        if (!piece) return "continue";
        statements = parseStatements(piece);
      } catch (error) {
        // The rest of a block must not run outside it just because its first line had a mistake.
        if (piece && OPENS_TRANSACTION.test(piece.shape)) this.transaction ??= "failed";
        if (this.fail(error, listener, piece) === "stop" || !piece) return "stop";
      }
      for (const statement of statements)
        if ((await this.runStatement(scripts, piece, statement, listener)) === "stop") return "stop";
    }
  }

  /** Stops the running statement, which then fails. */
  interrupt(): void {
    Atomics.store(this.execution.interrupt, 0, 1);
  }

  /** For the end of the input: rolls back an unfinished transaction, and gives the error that says so. */
  finish(): SctError | undefined {
    const state = this.transactionState;
    this.close();
    if (state !== "open") return undefined;
    return new SctError("transaction", "the input ended before commit, so the transaction was rolled back", {
      hint: "end the block with commit",
    });
  }

  close(): void {
    const { transaction } = this;
    this.transaction = null;
    this.hasSkipped = false;
    if (transaction instanceof Transaction) transaction.end();
  }

  private async runStatement(
    scripts: readonly Script[],
    piece: Piece,
    statement: Statement,
    listener: Listener,
  ): Promise<"continue" | "stop"> {
    // A view or an alias is bound once for each use, and would warn each time.
    const warned = new Set<string>();
    const warn = (notice: Notice): void => {
      if (!warned.has(notice.message)) listener.warning(located(notice, piece));
      warned.add(notice.message);
    };
    try {
      if (performance.now() > this.turnEnds) await this.giveTurn();
      if (statement.kind === "begin" || statement.kind === "commit" || statement.kind === "rollback") {
        listener.finished(await this.control(statement, warn));
      } else if (this.transaction === "failed") {
        if (!this.hasSkipped)
          warn({
            message: "the transaction failed, so statements are skipped until commit or rollback",
            span: statement,
          });
        this.hasSkipped = true;
      } else if (statement.kind === "exec") {
        const path = piece.literalAt(statement.path).value;
        this.options.checkFile?.(path, "read");
        for await (const script of readScript(resolveScript(path, scripts))) {
          listener.confirmInput?.();
          if ((await this.runWithin([...scripts, script], listener)) === "stop") return "stop";
        }
      } else {
        const work = (transaction: Transaction): Promise<Outcome> =>
          handle(new Run(this, transaction, piece, listener, warn), statement);
        listener.finished(await (this.transaction ? work(this.transaction) : this.alone(work)));
      }
      return "continue";
    } catch (error) {
      return this.fail(error, listener, piece, { start: statement.start, end: statement.start });
    }
  }

  private async giveTurn(): Promise<void> {
    await this.execution.pause();
    this.turnEnds = performance.now() + TURN_MS;
  }

  private begin(): Transaction {
    return new Transaction(this.database, this.execution, this.settings, this.temporary);
  }

  /** Runs a statement as a transaction of its own. */
  private async alone(work: (transaction: Transaction) => Promise<Outcome>): Promise<Outcome> {
    const transaction = this.begin();
    try {
      const outcome = await work(transaction);
      this.temporary = await transaction.commit();
      return outcome;
    } finally {
      transaction.end();
    }
  }

  private async control(
    statement: StatementOf<"begin" | "commit" | "rollback">,
    warn: (notice: Notice) => void,
  ): Promise<Outcome> {
    const { transaction } = this;
    if (statement.kind === "begin") {
      if (transaction)
        throw new SctError("transaction", "a transaction is already open", {
          hint: "transactions do not nest; end it with commit or rollback",
        });
      this.transaction = this.begin();
      if (statement.immediate && !this.database.options.readOnly) await this.transaction.prepareToChange("lasting");
      return { command: "begin" };
    }
    if (!transaction)
      warn({
        message: `there is no transaction to ${statement.kind === "commit" ? "commit" : "roll back"}`,
        span: statement,
      });
    try {
      if (statement.kind === "commit" && transaction instanceof Transaction)
        this.temporary = await transaction.commit();
      return { command: transaction === "failed" ? "rollback" : statement.kind };
    } finally {
      this.close();
    }
  }

  private fail(cause: unknown, listener: Listener, piece?: Piece, fallback?: Span): "continue" | "stop" {
    if (this.transaction instanceof Transaction) {
      this.close();
      this.transaction = "failed";
    }
    const error = asUserError(cause);
    const verdict = listener.failed(piece && error.kind !== "interrupted" ? located(error, piece, fallback) : error);
    return error.kind === "interrupted" ? "stop" : verdict;
  }
}
