/** A database as a program opens it. */
import { DIALECTS, type Dialect, Database as Engine, oneOf } from "../database";
import { SctError } from "../errors";
import { Connection } from "./connection";
import type { Result } from "./result";
import type { Input, Output } from "./values";

export interface Options {
  /** `"sct"` unless it is given, as for the command. */
  readonly dialect?: Dialect;
  readonly readOnly?: boolean;
  readonly threads?: number;
  /** Past this, work spills to disk. */
  readonly memoryBytes?: number;
}

export class Database {
  readonly #engine: Engine;
  readonly #dialect?: Dialect;
  readonly #connections = new Set<Connection>();
  readonly #main: Connection;
  #closing?: Promise<void>;

  /** `path` is a folder, which the first write makes, or `:memory:`. */
  constructor(path: string, { dialect, readOnly, threads, memoryBytes }: Options = {}) {
    for (const [name, value] of Object.entries({ threads, memoryBytes }))
      if (value !== undefined && !(Number.isSafeInteger(value) && value > 0))
        throw new SctError("value", `${name} must be a whole number above 0`);
    this.#dialect = dialect && oneOf("dialect", dialect, DIALECTS);
    this.#engine = new Engine(path, { readOnly, threads, memoryBytes });
    this.#main = this.connect();
  }

  /** Another connection, with its own transaction, settings and temporary tables. */
  connect(): Connection {
    if (this.#closing) throw new SctError("transaction", "the database is closed");
    const connection = new Connection(this.#engine.connect({ dialect: this.#dialect, refusesAfterFailure: true }), () =>
      this.#connections.delete(connection),
    );
    this.#connections.add(connection);
    return connection;
  }

  /** Runs statements on the database's own connection. See `Connection.query`. */
  query<Row = Record<string, Output>>(sql: string, parameters?: readonly Input[]): Promise<Result<Row>> {
    return this.#main.query(sql, parameters);
  }

  /** The same, a part at a time. See `Connection.stream`. */
  stream<Row = Record<string, Output>>(sql: string, parameters?: readonly Input[]): AsyncGenerator<Result<Row>> {
    return this.#main.stream(sql, parameters);
  }

  /** Runs `work` as one transaction on a connection of its own, so nothing else that the program does is part of it. */
  async transaction<Value>(work: (connection: Connection) => Promise<Value>): Promise<Value> {
    await using connection = this.connect();
    return await connection.transaction(work);
  }

  /** Closes every connection, and then the files and the threads. */
  close(): Promise<void> {
    this.#closing ??= Promise.all([...this.#connections].map((each) => each.close())).then(() => this.#engine.close());
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
