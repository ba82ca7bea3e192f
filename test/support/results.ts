/** Runs SQL on a connection, and keeps all that it reports. */
import {
  type Batch,
  type Connection,
  type Listener,
  type Notice,
  type Outcome,
  type OutputFile,
  type ResultColumn,
  rowAt,
  Script,
  type SctError,
  type Value,
  writeCsv,
} from "../../src/database";

function printed(columns: readonly ResultColumn[], write: (file: OutputFile) => void): string {
  const parts: Buffer[] = [];
  write(writeCsv((bytes) => parts.push(Buffer.from(bytes)), columns, {}));
  return Buffer.concat(parts).toString();
}

/** One query's result. */
export class Result {
  /** As the engine holds them: a decimal is scaled, a date is a count of days. */
  readonly values: Value[][] = [];
  private csv = "";

  constructor(readonly columns: readonly ResultColumn[]) {}

  add(batch: Batch): void {
    for (let row = 0; row < batch.rows; row++) this.values.push(rowAt(batch, row));
    this.csv += printed(this.columns, (file) => file.rows(batch));
  }

  get header(): string {
    return printed(this.columns, (file) => file.start?.()).slice(0, -1);
  }

  /** The lines that the command prints as CSV. Text with a line break takes more than one. */
  get lines(): string[] {
    return this.csv.split("\n").slice(0, -1);
  }
}

/** What a script did, up to its first error. */
export class Report implements Listener {
  readonly results: Result[] = [];
  readonly warnings: Notice[] = [];
  readonly outcomes: Outcome[] = [];
  error?: SctError;
  private current?: Result;

  columns(columns: readonly ResultColumn[]): void {
    this.current = new Result(columns);
  }

  rows(batch: Batch): void {
    this.current?.add(batch);
  }

  warning(notice: Notice): void {
    this.warnings.push(notice);
  }

  finished(outcome: Outcome): void {
    if (this.current) this.results.push(this.current);
    this.current = undefined;
    this.outcomes.push(outcome);
  }

  failed(error: SctError): "stop" {
    this.error = error;
    return "stop";
  }
}

/** A user's error is part of the report, and is not thrown. */
export async function attempt(connection: Connection, sql: string): Promise<Report> {
  const report = new Report();
  await connection.run(Script.of("test", sql), report);
  return report;
}

/** Throws the first error. Gives the last result, or an empty one if no statement was a query. */
export async function run(connection: Connection, sql: string): Promise<Result> {
  const { error, results } = await attempt(connection, sql);
  if (error) throw error;
  return results.at(-1) ?? new Result([]);
}
