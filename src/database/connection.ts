/** Runs scripts against a database, one statement at a time, and keeps what lasts between them. */

import { matchName } from "../binder/names";
import { allocateShared } from "../columns/vector/arrays";
import { asReportable, type Notice, SctError, type Span } from "../errors";
import type { ExecutionContext } from "../executor/context";
import type { Tables } from "../storage/table/table";
import type { Statement, StatementOf } from "../syntax/ast";
import type { Script } from "../syntax/script";
import type { StatementText } from "../syntax/statement-text";
import { asUserError, failedTransaction, located, unfinishedTransaction } from "./failures";
import type { Listener, Outcome } from "./listener";
import { StatementParser } from "./parsing";
import { checkKind, mayWrite } from "./permissions";
import { QueryLog } from "./query-log";
import { readScript, resolveScript } from "./script-file";
import { DEFAULT_SETTINGS, type Setting, type Settings, settingIn, settingsOf, wholeNumber } from "./settings";
import { type ConnectionState, StatementContext, type StatementOptions } from "./statement-context";
import { handle } from "./statements/handlers";
import { type OpenDatabase, Transaction, type TransactionState } from "./transaction";

export interface ConnectionOptions extends Partial<Settings>, StatementOptions {
  /** Changes outside a transaction commit together, at `commitDeferred`. */
  readonly defersCommits?: boolean;
  /** In a failed transaction a statement is an error, and is not just skipped with a warning. */
  readonly refusesAfterFailure?: boolean;
  /** The front end's own settings, which `set` changes too. */
  readonly moreSettings?: readonly Setting[];
}

const OPENS_TRANSACTION = /^\s*(atom_exec|begin|start)\b/i;
/** How long statements may run back to back before signals and timers get a turn. */
const TURN_MS = 50;

export class Connection implements ConnectionState {
  readonly describedFiles = new Set<string>();
  readonly settings: Settings;
  readonly execution: ExecutionContext;
  readonly parser: StatementParser;
  /** What `reset` goes back to. */
  readonly initialSettings = new Map<string, string>();
  readonly queryLog = new QueryLog();
  private temporary: Tables = new Map();
  /** One that `begin` or `atom_exec` opened. */
  private transaction: Transaction | "failed" | null = null;
  /** The changes that wait for `commitDeferred`. */
  private deferred: Transaction | null = null;
  private hasSkipped = false;
  private turnEnds = 0;

  constructor(
    readonly database: OpenDatabase,
    readonly options: ConnectionOptions,
  ) {
    const { dialect = DEFAULT_SETTINGS.dialect, lockTimeoutMs = DEFAULT_SETTINGS.lockTimeoutMs } = options;
    this.settings = { dialect, lockTimeoutMs, isReadOnly: options.isReadOnly ?? false };
    this.execution = database.execution(allocateShared(Int32Array, 1));
    this.parser = new StatementParser(this.execution);
    this.startFrom([]);
  }

  /** Changes some settings, and makes all of them as they then are what `reset` goes back to. */
  startFrom(values: Iterable<readonly [string, string]>): void {
    const settings = this.settingsIn({ ...this.settings });
    for (const [name, value] of values) matchName(name, settings, (each) => each.name)[0]?.apply(value);
    for (const setting of settings) this.initialSettings.set(setting.name, setting.show());
  }

  settingsIn(transaction: { isReadOnly: boolean }): Setting[] {
    const querylog = settingIn(this.queryLog, "size", "querylog", wholeNumber);
    return [...settingsOf(this.settings, transaction), querylog, ...(this.options.moreSettings ?? [])];
  }

  /** Whether it may be keeping other writers waiting. */
  get isWriter(): boolean {
    return this.database.store.writers.first === this.execution;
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
      let statementText: StatementText | undefined;
      let statements: Statement[] = [];
      try {
        statementText = script.next(this.settings.dialect);
        if (!statementText) return "continue";
        const waiting = this.parser.prepare(statementText);
        if (waiting) await waiting;
        statements = this.parser.parse(statementText);
        this.parser.forget();
      } catch (error) {
        // The rest of a block must not run outside it just because its first line had a mistake.
        if (statementText && OPENS_TRANSACTION.test(statementText.shape)) this.transaction ??= "failed";
        if (this.fail(error, listener, statementText) === "stop" || !statementText) return "stop";
      }
      for (const statement of statements)
        if ((await this.runStatement(scripts, statementText, statement, listener)) === "stop") return "stop";
    }
  }

  /** Lends the transaction that the next statement would see, to work that changes nothing. */
  async looking<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    const held = this.transaction instanceof Transaction ? this.transaction : this.deferred;
    const transaction = held ?? this.begin();
    this.execution.interrupt[0] = 0;
    try {
      return await transaction.unrecorded(() => work(transaction));
    } finally {
      if (!held) transaction.end();
    }
  }

  /** Commits the changes that `defersCommits` has held back. */
  async commitDeferred(): Promise<void> {
    if (this.deferred) await this.alone(async () => ({ command: "commit" }), false);
  }

  /** What an error does: whatever is not committed is rolled back, and an open transaction has failed. */
  abort(): void {
    const isOpen = this.transaction instanceof Transaction;
    if (isOpen || this.deferred) this.close();
    if (isOpen) this.transaction = "failed";
  }

  /** Stops the running statement, which then fails. */
  interrupt(): void {
    Atomics.store(this.execution.interrupt, 0, 1);
  }

  /** For the end of the input: rolls back an unfinished transaction, and gives the error that says so. */
  finish(): SctError | undefined {
    const state = this.transactionState;
    this.close();
    return state === "open" ? unfinishedTransaction() : undefined;
  }

  close(): void {
    const transaction = this.deferred ?? this.transaction;
    this.transaction = this.deferred = null;
    this.hasSkipped = false;
    if (transaction instanceof Transaction) transaction.end();
  }

  private async runStatement(
    scripts: readonly Script[],
    statementText: StatementText,
    statement: Statement,
    listener: Listener,
  ): Promise<"continue" | "stop"> {
    // A view or an alias is bound once for each use, and would warn each time.
    const warned = new Set<string>();
    const warn = (notice: Notice): void => {
      if (!warned.has(notice.message)) listener.warning(located(notice, statementText));
      warned.add(notice.message);
    };
    const log = this.queryLog.size > 0 ? this.queryLog.start(statementText.textOf(statement)) : undefined;
    try {
      if (performance.now() > this.turnEnds || this.execution.interrupt[0] !== 0) await this.giveTurn();
      checkKind(this.options.permissions, statement);
      if (statement.kind === "begin" || statement.kind === "commit" || statement.kind === "rollback") {
        listener.finished(await this.control(statement, warn));
      } else if (this.transaction === "failed") {
        if (this.options.refusesAfterFailure) throw failedTransaction();
        if (!this.hasSkipped)
          warn({
            message: "the transaction failed, so statements are skipped until commit or rollback",
            span: statement,
          });
        this.hasSkipped = true;
      } else if (statement.kind === "exec") {
        const path = statementText.literalAt(statement.path).value;
        for await (const script of readScript(resolveScript(path, scripts))) {
          listener.confirmInput?.();
          if ((await this.runWithin([...scripts, script], listener)) === "stop") return "stop";
        }
      } else {
        const work = (transaction: Transaction): Promise<Outcome> =>
          handle(new StatementContext(this, transaction, statementText, listener, warn), statement);
        const outcome = await (this.transaction ? work(this.transaction) : this.alone(work));
        listener.finished(outcome);
        log?.(outcome.rows);
      }
      return "continue";
    } catch (error) {
      log?.(undefined, asReportable(error).message);
      return this.fail(error, listener, statementText, { start: statement.start, end: statement.start });
    }
  }

  private async giveTurn(): Promise<void> {
    await this.execution.pause();
    this.turnEnds = performance.now() + TURN_MS;
  }

  private begin(): Transaction {
    const { deferred } = this;
    this.deferred = null;
    return deferred ?? new Transaction(this.database, this.execution, this.settings, this.temporary);
  }

  /** Runs a statement as a transaction of its own. */
  private async alone(
    work: (transaction: Transaction) => Promise<Outcome>,
    mayWait = this.options.defersCommits,
  ): Promise<Outcome> {
    const transaction = this.begin();
    try {
      const outcome = await work(transaction);
      if (mayWait && transaction.hasChanges) this.deferred = transaction;
      else this.temporary = await transaction.commit();
      return outcome;
    } finally {
      if (!this.deferred) transaction.end();
    }
  }

  private async open({ immediate, readOnly }: StatementOf<"begin">): Promise<Outcome> {
    if (this.transaction)
      throw new SctError("transaction", "a transaction is already open", {
        hint: "transactions do not nest; end it with commit or rollback",
      });
    const transaction = this.begin();
    this.transaction = transaction;
    transaction.isReadOnly = readOnly ?? transaction.isReadOnly;
    const isWriter = !transaction.isReadOnly && !this.database.options.readOnly && mayWrite(this.options.permissions);
    if (immediate && isWriter) await transaction.prepareToChange("lasting");
    return { command: "begin" };
  }

  private async control(
    statement: StatementOf<"begin" | "commit" | "rollback">,
    warn: (notice: Notice) => void,
  ): Promise<Outcome> {
    if (statement.kind === "begin") return this.open(statement);
    const transaction = this.deferred ?? this.transaction;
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

  private fail(
    cause: unknown,
    listener: Listener,
    statementText?: StatementText,
    fallback?: Span,
  ): "continue" | "stop" {
    this.abort();
    const error = asUserError(cause);
    const verdict = listener.failed(
      statementText && error.kind !== "interrupted" ? located(error, statementText, fallback) : error,
    );
    return error.kind === "interrupted" ? "stop" : verdict;
  }
}
