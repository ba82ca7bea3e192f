/** One connection as a program uses it. Its calls run one after another, in the order they were made. */
import {
  type Batch,
  Cursor,
  type Connection as Engine,
  failedTransaction,
  type Notice,
  Prepared,
  type ResultColumn,
  Script,
} from "../database";
import { plural, SctError } from "../errors";
import { Result } from "./result";
import { type Input, type Output, parameterOf } from "./values";

const SOURCE = "query";

export class Connection {
  readonly #engine: Engine;
  readonly #onClose: () => void;
  /** Settles when the connection is free, or has only a stream left that waits for its reader. */
  #queue: Promise<unknown> = Promise.resolve();
  #streaming?: Cursor;
  #isClosed = false;

  /** Programs get one from `Database.connect`. */
  constructor(engine: Engine, onClose: () => void) {
    this.#engine = engine;
    this.#onClose = onClose;
  }

  /** Runs one statement with values for `$1`, `$2` and so on, or any number with none. Gives the last one's result. */
  query<Row = Record<string, Output>>(sql: string, parameters: readonly Input[] = []): Promise<Result<Row>> {
    return this.#inTurn(async () => {
      const [cursor, warnings]: [Cursor, Notice[]] = [await this.#start(sql, parameters), []];
      let [result, columns, batches]: [Result<Row>, readonly ResultColumn[], Batch[]] = [
        new Result([], [], warnings),
        [],
        [],
      ];
      for (let event = await cursor.next(); event; event = await cursor.next()) {
        if (event.kind === "columns") columns = event.columns;
        else if (event.kind === "rows") batches.push(event.batch);
        else if (event.kind === "warning") warnings.push(event.notice);
        else [result, columns, batches] = [new Result(columns, batches, warnings, event.outcome.rows), [], []];
      }
      return result;
    });
  }

  /** Gives a query's rows in parts of up to 65,536, each computed as the one before is taken. */
  async *stream<Row = Record<string, Output>>(
    sql: string,
    parameters: readonly Input[] = [],
  ): AsyncGenerator<Result<Row>> {
    const cursor = await this.#inTurn(async () => {
      this.#streaming = await this.#start(sql, parameters);
      return this.#streaming;
    });
    try {
      let [columns, warnings]: [readonly ResultColumn[], Notice[]] = [[], []];
      for (let event = await cursor.next(); event; event = await cursor.next()) {
        if (event.kind === "columns") columns = event.columns;
        else if (event.kind === "warning") warnings.push(event.notice);
        else if (event.kind === "rows") yield new Result(columns, [event.batch], warnings.splice(0), event.batch.rows);
      }
    } finally {
      await cursor.close();
    }
  }

  /** Waits to become the only writer, runs `work`, and commits. If `work` or a statement in it fails, all is rolled back. */
  async transaction<Value>(work: (connection: Connection) => Promise<Value>): Promise<Value> {
    const wasFree = await this.#inTurn(async () => this.#engine.transactionState === "none");
    if (!wasFree) throw new SctError("transaction", "a transaction is already open");
    try {
      await this.query("begin immediate");
      const value = await work(this);
      await this.#inTurn(async () => this.#checkNotFailed());
      await this.query("commit");
      return value;
    } catch (error) {
      if (!this.#isClosed) await this.query("rollback");
      throw error;
    }
  }

  /** Makes the running statement fail soon. */
  interrupt(): void {
    this.#engine.interrupt();
  }

  /** Waits for the calls that have been made, and rolls back what is not committed. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#queue;
    await this.#streaming?.gather();
    this.#engine.close();
    this.#onClose();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #checkNotFailed(): void {
    if (this.#engine.transactionState === "failed") throw failedTransaction();
  }

  #inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    if (this.#isClosed) return Promise.reject(new SctError("transaction", "the connection is closed"));
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  async #start(sql: string, inputs: readonly Input[]): Promise<Cursor> {
    await this.#streaming?.gather();
    this.#streaming = undefined;
    try {
      return new Cursor(this.#engine, this.#scriptOf(sql, inputs));
    } catch (error) {
      this.#engine.abort();
      throw error;
    }
  }

  #scriptOf(sql: string, inputs: readonly Input[]): Script {
    if (inputs.length === 0) return Script.of(SOURCE, sql);
    const prepared = new Prepared(this.#engine, SOURCE, sql);
    if (prepared.parameterCount === inputs.length) return prepared.script(inputs.map(parameterOf));
    throw new SctError(
      "value",
      `the statement has ${plural(prepared.parameterCount, "parameter")}, and was given ${inputs.length}`,
    );
  }
}
