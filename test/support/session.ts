/** A fresh database with one connection, in a given mode: `using session = new Session("disk")`. */

import { spoilReleasedScratch } from "../../src/columns/kernels/scratch";
import { type Connection, Database, IN_MEMORY, type Value } from "../../src/database";
import { TemporaryFolder } from "./folders";
import { MODES, type Mode, type ModeName } from "./modes";
import { attempt, type Report, type Result, run } from "./results";

spoilReleasedScratch();

export class Session {
  /** Holds the database, as `database/`, and any files that the test needs. */
  readonly folder = new TemporaryFolder();
  readonly mode: Mode;
  database: Database;
  connection: Connection;

  constructor(mode: ModeName | Mode = "memory") {
    this.mode = typeof mode === "string" ? MODES[mode] : mode;
    this.database = this.open();
    this.connection = this.database.connect();
  }

  /** Reports an error instead of throwing it. */
  attempt(sql: string): Promise<Report> {
    return attempt(this.connection, sql).finally(() => this.reopenIfDue());
  }

  run(sql: string): Promise<Result> {
    return run(this.connection, sql).finally(() => this.reopenIfDue());
  }

  async lines(sql: string): Promise<string[]> {
    return (await this.run(sql)).lines;
  }

  async values(sql: string): Promise<Value[][]> {
    return (await this.run(sql)).values;
  }

  /** Keeps the connection's settings, and loses its temporary tables. */
  reopen(): void {
    const { settings } = this.connection;
    this.close();
    this.database = this.open();
    this.connection = this.database.connect(settings);
  }

  [Symbol.dispose](): void {
    this.close();
    this.folder[Symbol.dispose]();
  }

  private open(): Database {
    return new Database(this.mode.onDisk ? this.folder.pathOf("database") : IN_MEMORY, this.mode.options);
  }

  private close(): void {
    this.connection.close();
    this.database.close();
  }

  private reopenIfDue(): void {
    if (this.mode.reopens && this.connection.transactionState === "none") this.reopen();
  }
}
