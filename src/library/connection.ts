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
import type { Input, Output } from "./sctdb";
import { parameterOf } from "./values";

const SOURCE = "query";

export class Connection {
  readonly #engine: Engine;
  readonly #whenClosed: string;
  readonly #onClose?: () => void;
  /** Settles when the connection is free, or has only a stream left that waits for its reader. */
  #queue: Promise<unknown> = Promise.resolve();
  #streaming?: Cursor;
  #isClosed = false;
  #isLent = false;

  /** `whenClosed` is the message for a call that comes too late. */
  constructor(engine: Engine, whenClosed: string, onClose?: () => void) {
    this.#engine = engine;
    this.#whenClosed = whenClosed;
    this.#onClose = onClose;
  }

  query<Row = Record<string, Output>>(sql: string, parameters: readonly Input[] = []): Promise<Result<Row>> {
    return this.#inTurn(() => this.#run(sql, parameters));
  }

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

  /** `work` gets a connection that lasts only as long as the transaction, so no call of its can commit alone. */
  transaction<Value>(work: (connection: Connection) => Promise<Value>): Promise<Value> {
    return this.#inTurn(async () => {
      if (this.#engine.transactionState !== "none") throw new SctError("transaction", "a transaction is already open");
      const lent = new Connection(this.#engine, "the transaction has ended");
      try {
        await this.#run("begin immediate");
        this.#isLent = true;
        const value = await (async () => work(lent))().finally(() => lent.close());
        if (this.#hasFailed) throw failedTransaction();
        await this.#run("commit");
        return value;
      } finally {
        this.#isLent = false;
        this.#engine.close();
      }
    });
  }

  interrupt(): void {
    this.#engine.interrupt();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#queue;
    await this.#streaming?.gather();
    this.#onClose?.();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get #hasFailed(): boolean {
    return this.#engine.transactionState === "failed";
  }

  #inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    // A call from inside a transaction's work would wait for ever for that work to end.
    const refusal = this.#isLent && "a transaction is already open: use the connection that its work was given";
    if (this.#isClosed || refusal) return Promise.reject(new SctError("transaction", refusal || this.#whenClosed));
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  async #run<Row>(sql: string, parameters: readonly Input[] = []): Promise<Result<Row>> {
    const [cursor, warnings]: [Cursor, Notice[]] = [await this.#start(sql, parameters), []];
    let result = new Result<Row>([], [], warnings);
    let [columns, batches]: [readonly ResultColumn[], Batch[]] = [[], []];
    for (let event = await cursor.next(); event; event = await cursor.next()) {
      if (event.kind === "columns") columns = event.columns;
      else if (event.kind === "rows") batches.push(event.batch);
      else if (event.kind === "warning") warnings.push(event.notice);
      else [result, columns, batches] = [new Result(columns, batches, warnings, event.outcome.rows), [], []];
    }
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
    if (typeof sql !== "string" || !Array.isArray(inputs))
      throw new SctError("value", "give the statement as a string, and its parameters as an array");
    if (inputs.length === 0) return Script.of(SOURCE, sql);
    const prepared = new Prepared(this.#engine, SOURCE, sql);
    if (prepared.parameterCount === inputs.length) return prepared.script(inputs.map(parameterOf));
    throw new SctError(
      "value",
      `the statement has ${plural(prepared.parameterCount, "parameter")}, and was given ${inputs.length}`,
    );
  }
}
