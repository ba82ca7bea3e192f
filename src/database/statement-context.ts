/** One statement as it runs: everything that its handler works with. */

import { BindContext, type Environment, type ListedRelation, type OpenedTable } from "../binder/context";
import { EXTENSIONS } from "../binder/dialects/index";
import { bindAlone } from "../binder/expression/expression-binder";
import { namedColumns } from "../binder/query/query";
import type { Relation } from "../binder/scope";
import { type ColumnTypeEntry, type RelationEntry, tableEntry } from "../catalog/entries";
import { TEXT, typesOf, type Value } from "../columns/types/types";
import { wholeBatch } from "../columns/vector/recode";
import { type Batch, batchOf, vectorOf } from "../columns/vector/vector";
import { type Notice, outOfMemory, quote, SctError } from "../errors";
import type { ExecutionContext } from "../executor/context";
import { collectPlan, runPlan } from "../executor/execute";
import { stream } from "../executor/pipeline/collect";
import { isWorthThreads, streamEncoded } from "../executor/pipeline/encode";
import type { Pipeline } from "../executor/pipeline/pipeline";
import { pointQuery } from "../executor/point-query";
import { STANDARD_INPUT } from "../formats/io/byte-source";
import { toDouble } from "../functions/expression/convert";
import { evaluate } from "../functions/expression/evaluate";
import { takeWarnings } from "../functions/warnings";
import { checkInterrupt } from "../interrupt";
import { optimize } from "../optimizer/optimize";
import { physicalPlan } from "../optimizer/physical-planner";
import { relabelled, scan } from "../plan/builders";
import type { Plan } from "../plan/logical";
import type { PhysicalPlan } from "../plan/physical";
import { StoredTable } from "../sources/stored/stored-table";
import type { FileSystem } from "../storage/io/file-system";
import type { StoredExpression } from "../storage/table/schema";
import { plainColumn, plainSchema } from "../storage/table/schema";
import { Table } from "../storage/table/table";
import type { FileSource, Name, Option, Query, Statement } from "../syntax/ast";
import { parseQuery } from "../syntax/parser";
import { scanStored } from "../syntax/scanner";
import type { StatementText } from "../syntax/statement-text";
import type { Listener, ResultColumn } from "./listener";
import type { FileTables } from "./load/file-tables";
import { mentionsIn, notOpened } from "./load/mentions";
import { demand, type Granted } from "./permissions";
import type { QueryLog } from "./query-log";
import type { Setting } from "./settings";
import type { Lifetime, Transaction, TransactionState } from "./transaction";
import type { WriteContext } from "./write/appender";
import { storePlan } from "./write/appender";

/** Where a statement writes. */
export interface Target extends WriteContext {
  readonly lifetime: Lifetime;
}

export function resultColumns({ fields }: Relation): ResultColumn[] {
  return fields.map(({ name, column }) => ({ name, type: column.type }));
}

export function proseColumn(name: string): ResultColumn {
  return { name, type: TEXT, isProse: true };
}

/** What a front end says of a connection, as far as its statements care. */
export interface StatementOptions {
  /** Statements may read data from standard input, since they do not come from there. */
  readonly mayReadInput?: boolean;
  /** Without these, the connection may do anything. */
  readonly permissions?: Granted;
  /** For `deallocate`, if the front end prepares statements. With no name it forgets them all. */
  readonly forgetPrepared?: (name?: string) => void;
}

/** What a statement sees of its connection. It cannot run another, or end its transaction. */
export interface ConnectionState {
  readonly options: StatementOptions;
  readonly execution: ExecutionContext;
  readonly queryLog: QueryLog;
  /** What `reset` goes back to. */
  readonly initialSettings: ReadonlyMap<string, string>;
  readonly transactionState: TransactionState;
  /** The files whose types a client has been told ahead of their rows. */
  readonly describedFiles: Set<string>;
  settingsIn(transaction: { isReadOnly: boolean }): Setting[];
}

const LEAST_PLANNING_BYTES = 2 ** 27;

let lastWarningKey = 0;

export class StatementContext implements Environment {
  readonly binding: BindContext;
  readonly execution: ExecutionContext;
  readonly files: FileSystem;
  readonly extensions = EXTENSIONS;
  /** The statement is only bound, to learn its result's columns. */
  isDescribing = false;
  private fileTables?: FileTables;
  private key?: string;

  constructor(
    readonly connection: ConnectionState,
    readonly transaction: Transaction,
    statementText: StatementText,
    readonly listener: Listener,
    readonly tellWarning: (notice: Notice) => void,
  ) {
    this.binding = new BindContext(this, statementText);
    this.execution = connection.execution;
    this.files = connection.execution.files;
  }

  checkReadable(): void {
    demand(this.connection.options.permissions, "read");
  }

  checkPlanSize(sizeBytes: number): void {
    const { memoryBytes } = this.execution.tuning;
    checkInterrupt(this.execution.interrupt);
    if (sizeBytes > Math.max(LEAST_PLANNING_BYTES, memoryBytes))
      throw outOfMemory("planning this statement", memoryBytes);
  }

  warningKey(): string {
    this.key ??= String(++lastWarningKey);
    return this.key;
  }

  /** Those that functions have left, and that nobody has taken. */
  takeWarnings(): Notice[] {
    return this.key ? takeWarnings(this.key) : [];
  }

  relation(name: Name): RelationEntry {
    this.checkReadable();
    return this.transaction.require(name);
  }

  hasTable(name: Name): boolean {
    return this.transaction.findIn(this.transaction.lifetimeOf(name), name) !== undefined;
  }

  relations(): ListedRelation[] {
    this.checkReadable();
    this.transaction.checkExists();
    return (["temporary", "lasting"] as const).flatMap((lifetime) =>
      this.transaction
        .entries(lifetime, "table", "view")
        .map((entry) => ({ entry, isTemporary: lifetime === "temporary" })),
    );
  }

  columnTypes(): ColumnTypeEntry[] {
    return this.transaction.entries("lasting", "col_type");
  }

  loggedQueries(onlyNew: boolean): Value[][] {
    return this.connection.queryLog.read(onlyNew);
  }

  settings(): { name: string; value: string }[] {
    return this.connection.settingsIn(this.transaction).map((each) => ({ name: each.name, value: each.show() }));
  }

  warn(notice: Notice): void {
    if (this.fileTables) this.fileTables.warn(notice);
    else this.tellWarning(notice);
  }

  /** Opens the files that a statement names, and does its work. That is done again if a guess at their types was wrong. */
  withFiles<Result>(statement: Statement, work: () => Promise<Result>): Promise<Result> {
    const { files: mentions, needs } = mentionsIn(this, statement);
    if (mentions.length === 0) return work();
    const tables = new (require("./load/file-tables") as typeof import("./load/file-tables")).FileTables(this, needs);
    this.fileTables = tables;
    return tables.run(mentions, work);
  }

  fileTable(binding: BindContext, source: FileSource): OpenedTable {
    demand(this.connection.options.permissions, "files");
    if (this.fileTables) return this.fileTables.find(binding, source);
    throw notOpened(binding.statementText.literalAt(source.path).value);
  }

  /** The pipes that a statement which may start again has opened to write to. */
  get pipes(): Map<string, number> | undefined {
    return this.fileTables?.pipes;
  }

  /** Rows are about to go where they cannot be taken back. */
  beforeRows(): void {
    this.fileTables?.finalize();
  }

  /** Every path that a statement reads or writes outside the database passes through here, before it is touched. */
  userFile(path: string, use: "read" | "write"): string {
    const { permissions, mayReadInput } = this.connection.options;
    demand(permissions, "files");
    if (path !== STANDARD_INPUT || use === "write" || mayReadInput) return path;
    if (permissions)
      throw new SctError("file", "a server cannot read its client's standard input", {
        hint: "put the file where the server can read it, or run sct on the database's folder",
      });
    throw new SctError("file", "standard input holds the statements, so it cannot hold data too", {
      hint: "give the statements with -c or in a file",
    });
  }

  /** Puts a new table, or a table's new version, in the catalog. */
  putTable({ lifetime }: Pick<Target, "lifetime">, table: Table): void {
    this.transaction.put(lifetime, tableEntry(table));
  }

  /** A table whose rows or columns are about to change. */
  changeable(name: Name): Table {
    const entry = this.transaction.require(name);
    if (entry.kind === "table") return entry.table;
    throw new SctError("name", `${quote(entry.name)} is a view, so it cannot be changed`, {
      hint: "change its tables, or write create or replace view",
      span: name,
    });
  }

  parseView(name: string, stored: StoredExpression): { statementText: StatementText; query: Query } {
    const statementText = scanStored(`the view ${name}`, stored);
    return { statementText, query: parseQuery(statementText) };
  }

  /** Gets ready to change the table that `name` means, or to make it. */
  async target(name: Name, lifetime = this.transaction.lifetimeOf(name)): Promise<Target> {
    const home = await this.transaction.prepareToChange(lifetime);
    return { lifetime, execution: this.execution, home, report: (progress) => this.listener.progress?.(progress) };
  }

  optimized(plan: Plan): PhysicalPlan {
    const { execution, binding, transaction } = this;
    const physical = transaction.database.options.skipRewrites
      ? physicalPlan(plan)
      : optimize(plan, { execution, indexUse: binding.indexUse });
    return this.fileTables ? { ...physical, uses: this.fileTables.usesIn(plan) } : physical;
  }

  /** The same rows, computed now and held in memory. `user` is what needs them so, for the error if they do not fit. */
  async collected(plan: Plan, user: string): Promise<Batch> {
    return wholeBatch(typesOf(plan.columns), await collectPlan(this.execution, this.optimized(plan), user));
  }

  /** A plan for the same rows, computed now and kept as a temporary table's are. `inspect` sees each batch. */
  async materialized(plan: Plan, inspect?: (batch: Batch) => void): Promise<Plan> {
    const definitions = plan.columns.map(({ type }, index) => plainColumn(index + 1, `column${index + 1}`, type));
    const parts = await storePlan(
      { execution: this.execution, home: null },
      definitions,
      1,
      this.optimized(plan),
      inspect,
    );
    const table = new Table(plainSchema("rows computed once", definitions), parts);
    return relabelled(scan(this.binding, new StoredTable(table), definitions), plan.columns);
  }

  /** The rows of a plan that is too small to be worth rewriting. Undefined for any other. */
  pointQuery(plan: Plan): Value[][] | undefined {
    const isSkipped = this.transaction.database.options.skipRewrites || this.binding.indexUse === "no_index";
    return isSkipped ? undefined : pointQuery(this.execution, plan);
  }

  /** Sends a result to the listener, and counts its rows. */
  async show(relation: Relation): Promise<number> {
    const [{ execution, listener }, named] = [this, namedColumns(relation)];
    const few = this.pointQuery(named);
    const plan = few ? undefined : this.optimized(named);
    const start = (): void => {
      this.beforeRows();
      listener.columns(resultColumns(relation));
    };
    // A statement that fails as it runs has still begun its result, unless its columns were in doubt.
    if (!plan?.uses) start();
    let rows = 0;
    const send = (batch: Batch): unknown => {
      rows += batch.rows;
      return listener.rows(batch);
    };
    const drain = async (pipeline: Pipeline, { columns }: PhysicalPlan): Promise<void> => {
      const style = isWorthThreads(execution, pipeline) ? listener.outputStyle?.() : undefined;
      if (style)
        rows = await streamEncoded(execution, pipeline, columns, style, (encoded) => listener.encoded?.(encoded));
      else await stream(execution, pipeline, columns, send);
    };
    if (plan) await runPlan(execution, plan, (pipeline) => drain(pipeline, plan), plan.uses && start);
    else if (few?.length) await send(batchOf(typesOf(named.columns), few));
    return rows;
  }

  /** Sends lines of text as a result, and counts them. */
  async tell(name: string, lines: string[]): Promise<number> {
    this.listener.columns([proseColumn(name)]);
    await this.listener.rows({ rows: lines.length, columns: [vectorOf(TEXT, lines)] });
    return lines.length;
  }

  /** A bare word stands for itself, and true and false are those words. */
  valueOf({ value }: Option, binding = this.binding): Value {
    if ("text" in value) return value.text;
    if (value.kind === "boolean") return String(value.value);
    const expression = bindAlone(binding, value, "an option");
    return expression.type.kind === "decimal"
      ? toDouble(evaluate(expression) as number, expression.type.scale)
      : evaluate(expression);
  }
}
