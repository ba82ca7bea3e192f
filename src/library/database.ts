/** A database as a program opens it. */
import { DIALECTS, type Dialect, Database as Engine, oneOf } from "../database";
import { SctError } from "../errors";
import { Connection } from "./connection";
import type { Result } from "./result";
import type { Input, Options, Output } from "./sctdb";

export class Database {
  readonly #engine: Engine;
  readonly #dialect?: Dialect;
  readonly #connections = new Set<Connection>();
  readonly #main: Connection;
  #closing?: Promise<void>;

  constructor(path: string, { dialect, readOnly, threads, memoryBytes }: Options = {}) {
    if (typeof path !== "string") throw new SctError("value", "a database needs the path of a folder, or :memory:");
    for (const [name, value] of Object.entries({ threads, memoryBytes }))
      if (value !== undefined && !(Number.isSafeInteger(value) && value > 0))
        throw new SctError("value", `${name} must be a whole number above 0`);
    this.#dialect = dialect && oneOf("dialect", dialect, DIALECTS);
    this.#engine = new Engine(path, { readOnly, threads, memoryBytes });
    this.#main = this.connect();
  }

  connect(): Connection {
    if (this.#closing) throw new SctError("transaction", "the database is closed");
    const engine = this.#engine.connect({ dialect: this.#dialect, refusesAfterFailure: true });
    const connection = new Connection(engine, "the connection is closed", () => {
      engine.close();
      this.#connections.delete(connection);
    });
    this.#connections.add(connection);
    return connection;
  }

  query<Row = Record<string, Output>>(sql: string, parameters?: readonly Input[]): Promise<Result<Row>> {
    return this.#main.query(sql, parameters);
  }

  stream<Row = Record<string, Output>>(sql: string, parameters?: readonly Input[]): AsyncGenerator<Result<Row>> {
    return this.#main.stream(sql, parameters);
  }

  /** Runs `work` as one transaction on a connection of its own, so nothing else that the program does is part of it. */
  async transaction<Value>(work: (connection: Connection) => Promise<Value>): Promise<Value> {
    await using connection = this.connect();
    return await connection.transaction(work);
  }

  close(): Promise<void> {
    this.#closing ??= Promise.all([...this.#connections].map((each) => each.close())).then(() => this.#engine.close());
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
