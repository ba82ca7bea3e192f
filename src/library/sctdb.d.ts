/**
 * The library's surface, which `docs/guide/library.md` describes. It stands alone so that a program's type checker reads
 * this, under whatever options, and not the engine's source.
 */

/** A `Date` is a timestamp in UTC. A string also serves where a date, a time or a decimal is stored or compared. */
export type Input = null | boolean | number | bigint | string | Date;

/** A whole number is a `bigint` only beyond 2^53. Decimals, dates, times and intervals are text, as the command prints them. */
export type Output = null | boolean | number | bigint | string;

export interface Options {
  /** `"sct"` unless it is given, as for the command. */
  readonly dialect?: "sct" | "sql";
  readonly readOnly?: boolean;
  readonly threads?: number;
  /** Past this, work spills to disk. */
  readonly memoryBytes?: number;
}

/** One column's values side by side. Under a NULL, `values` has 0 or empty text. */
export interface Column {
  readonly values: Uint8Array | Int32Array | BigInt64Array | Float64Array | string[];
  /** 1 marks a NULL. Null if there is none. */
  readonly nulls: Uint8Array | null;
}

export interface Notice {
  readonly message: string;
  readonly hint?: string;
  readonly location?: { readonly source: string; readonly line: number; readonly column?: number };
}

export interface Result<Row = Record<string, Output>> {
  /** Each type as `describe` spells it. Empty for a statement that gives no rows. */
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  /** How many rows it gave or changed. */
  readonly count: number;
  readonly warnings: readonly Notice[];
  /** Each row as an object. */
  readonly rows: Row[];
  /** Each row as an array. */
  arrays(): Output[][];
  /** A column by its name, or by its position from 0. */
  column(which: string | number): Column;
}

/** What a database and a connection both do. Calls run one after another, in the order they were made. */
export interface Statements {
  /** Runs one statement with values for `$1`, `$2` and so on, or any number with none. Gives the last one's result. */
  query<Row = Record<string, Output>>(sql: string, parameters?: readonly Input[]): Promise<Result<Row>>;
  /** Gives a query's rows in parts of up to 65,536, each computed as the one before is taken. */
  stream<Row = Record<string, Output>>(sql: string, parameters?: readonly Input[]): AsyncGenerator<Result<Row>>;
  /** Waits to become the only writer, runs `work`, and commits. If `work` or a statement in it fails, all is rolled back. */
  transaction<Value>(work: (connection: Connection) => Promise<Value>): Promise<Value>;
  /** Waits for the calls that have been made, and rolls back what is not committed. */
  close(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

export interface Connection extends Statements {
  /** Makes the running statement fail soon. */
  interrupt(): void;
}

export interface Database extends Statements {
  /** Another connection, with its own transaction, settings and temporary tables. */
  connect(): Connection;
}

/** `path` is a folder, which the first write makes, or `:memory:`. */
export declare const Database: new (path: string, options?: Options) => Database;

export interface SctError extends Error, Notice {
  message: string;
  readonly kind: string;
  readonly sqlState: string;
}

export declare const SctError: abstract new (...details: never[]) => SctError;
