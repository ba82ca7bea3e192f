/**
 * One transaction's view of the tables. It reads a snapshot, and becomes the database's only writer before it changes
 * a lasting table. Changes make a private catalog, so rolling back is just forgetting that.
 */

import { ambiguousName, matchName, spell, unknownName } from "../binder/names";
import type { CatalogEntry, RelationEntry } from "../catalog/entries";
import { entryOf, keyOf, recordOf } from "../catalog/records";
import { quote, SctError, SQL_STATES } from "../errors";
import type { ExecutionContext } from "../executor/context";
import { checkInterrupt } from "../interrupt";
import type { SegmentHome, Store } from "../storage/store";
import { MAX_TABLES } from "../storage/table/schema";
import type { Table, Tables } from "../storage/table/table";
import type { Name } from "../syntax/ast";
import { noDatabase } from "./failures";
import type { Settings } from "./settings";
import { mergeDelta } from "./write/compaction";

/** Temporary tables belong to their connection, and hide lasting ones of the same name. */
export type Lifetime = "lasting" | "temporary";

/** After an error, a transaction is already rolled back, and waits only for its `commit` or `rollback`. */
export type TransactionState = "none" | "open" | "failed";

/** What a transaction needs of its database. */
export interface OpenDatabase {
  readonly path: string;
  readonly store: Store;
  readonly options: { readonly readOnly?: boolean; readonly skipRewrites?: boolean };
  execution(interrupt: Int32Array): ExecutionContext;
}

export class Transaction {
  private snapshot: Tables | null = null;
  /** Copies of the two catalogs, made at the first change to each. */
  private readonly changed: Partial<Record<Lifetime, Map<string, Table>>> = {};
  /** The lasting tables that have been read; null once the list of tables has been. */
  private namesRead: Set<string> | null = new Set();
  private isWriter = false;
  private wantsNewLog = false;
  private readonly endings: (() => void)[] = [];
  isReadOnly: boolean;

  constructor(
    readonly database: OpenDatabase,
    private readonly execution: ExecutionContext,
    private readonly settings: Settings,
    private readonly temporary: Tables,
  ) {
    this.isReadOnly = settings.isReadOnly;
  }

  get hasChanges(): boolean {
    return this.changed.lasting !== undefined || this.changed.temporary !== undefined;
  }

  atEnd(ending: () => void): void {
    this.endings.unshift(ending);
  }

  /** For work that only plans: what it looks up has not been read, and cannot make this transaction stale. */
  async unrecorded<Result>(work: () => Promise<Result>): Promise<Result> {
    const before = this.namesRead && new Set(this.namesRead);
    try {
      return await work();
    } finally {
      this.namesRead = before;
    }
  }

  /** The records of all the entries of one lifetime. */
  records(lifetime: Lifetime): Tables {
    if (lifetime === "lasting") this.namesRead = null;
    return this.current(lifetime);
  }

  entries<Kind extends CatalogEntry["kind"]>(lifetime: Lifetime, ...kinds: Kind[]): (CatalogEntry & { kind: Kind })[] {
    const isWanted = (entry: CatalogEntry): entry is CatalogEntry & { kind: Kind } =>
      kinds.includes(entry.kind as Kind);
    return [...this.records(lifetime).values()].map(entryOf).filter(isWanted);
  }

  /** A look ahead of binding is not `isRecorded`, so that a change can still wait its turn. */
  findIn(lifetime: Lifetime, name: Name, isRecorded = true): CatalogEntry | undefined {
    const records = this.current(lifetime);
    const names = records.has(name.text) ? [name.text] : matchName(name.text, [...records.keys()], (each) => each);
    if (names.length > 1) throw ambiguousName("table", name.text, names.map(spell), name);
    if (lifetime === "lasting" && isRecorded) this.namesRead?.add(names[0] ?? name.text);
    const record = records.get(names[0]);
    return record && entryOf(record);
  }

  /** A folder that is missing is a new database, unless nothing may be written: then its name is mistyped. */
  checkExists(): void {
    const { options, store, path } = this.database;
    if (options.readOnly && this.current("lasting") && !store.exists && this.current("temporary").size === 0)
      throw noDatabase(path);
  }

  require(name: Name): RelationEntry {
    const entry = this.findIn(this.lifetimeOf(name), name);
    if (entry && entry.kind !== "col_type") return entry;
    this.checkExists();
    const { scope } = name;
    const known = (scope ? [this.lifetimeOf(name)] : (["temporary", "lasting"] as const))
      .flatMap((lifetime) => [...this.current(lifetime).values()].map(entryOf))
      .flatMap((each) => (each.kind === "col_type" ? [] : [each.name]));
    const error = unknownName("table", name.text, known, name);
    error.hint ??= `the database ${this.database.path} has no ${scope ? `${scope.text} ` : ""}tables`;
    throw error;
  }

  /** The lifetime of the table that a name means; a new table's, if it means none. */
  lifetimeOf(name: Name): Lifetime {
    if (name.scope) return name.scope.text === "public" ? "lasting" : "temporary";
    return this.findIn("temporary", name) ? "temporary" : "lasting";
  }

  /** Must come before a change reads anything. Gives the place for new segments. */
  async prepareToChange(lifetime: Lifetime): Promise<SegmentHome | null> {
    if (lifetime === "temporary") return null;
    if (this.isReadOnly)
      throw new SctError("transaction", "a transaction that is read only cannot change the database", {
        sqlState: SQL_STATES.readOnly,
      });
    if (!this.isWriter) await this.becomeWriter();
    return this.database.store.home;
  }

  put(lifetime: Lifetime, entry: CatalogEntry): void {
    const table = recordOf(entry);
    const catalog = this.changeable(lifetime);
    if (catalog.size >= MAX_TABLES && !catalog.has(table.schema.name)) {
      throw new SctError("limit", `a database cannot have more than the limit of ${MAX_TABLES} tables`);
    }
    catalog.set(table.schema.name, table);
  }

  remove(lifetime: Lifetime, entry: CatalogEntry): void {
    this.changeable(lifetime).delete(keyOf(entry));
  }

  /** Has the commit start a new log, however little is in the old one. */
  renewLog(): void {
    this.wantsNewLog = true;
    // Even with no table left to change, the log may hold the rows of dropped ones.
    this.changeable("lasting");
  }

  /** Makes the changes durable, and gives the connection's temporary tables as they now are. */
  async commit(): Promise<Tables> {
    const { store } = this.database;
    const next = this.changed.lasting;
    const verdict = !next ? "committed" : this.wantsNewLog ? "log is full" : store.append(next);
    if (next && verdict === "log is full") {
      for (const [name, table] of next)
        next.set(name, await mergeDelta({ execution: this.execution, home: store.home }, table));
    }
    if (next && verdict !== "committed") store.checkpoint(next);
    return this.current("temporary");
  }

  /** Lets go of the snapshot and the lock, whether or not the transaction committed. */
  end(): void {
    const { store } = this.database;
    const [wasWriter, snapshot] = [this.isWriter, this.snapshot];
    [this.isWriter, this.snapshot] = [false, null];
    for (const ending of this.endings.splice(0)) ending();
    try {
      if (wasWriter) store.unlock();
    } finally {
      if (snapshot) store.release(snapshot);
    }
  }

  private current(lifetime: Lifetime): Tables {
    if (lifetime === "temporary") return this.changed.temporary ?? this.temporary;
    this.snapshot ??= this.database.store.snapshot();
    return this.changed.lasting ?? this.snapshot;
  }

  private changeable(lifetime: Lifetime): Map<string, Table> {
    this.changed[lifetime] ??= new Map(this.current(lifetime));
    return this.changed[lifetime];
  }

  /** A transaction that has already read may go on only if what it read still stands. */
  private async becomeWriter(): Promise<void> {
    const { store, options, path } = this.database;
    if (options.readOnly)
      throw new SctError("transaction", `the database ${path} is open read-only`, {
        hint: "to change it, leave out --read-only",
        sqlState: SQL_STATES.readOnly,
      });
    await store.lock({
      writer: this.execution,
      beganMs: performance.now(),
      timeoutMs: this.settings.lockTimeoutMs,
      checkInterrupt: () => checkInterrupt(this.execution.interrupt),
    });
    this.isWriter = true;
    const [earlier, latest] = [this.snapshot, store.snapshot()];
    this.snapshot = latest;
    if (!earlier) return;
    store.release(earlier);
    const names = [...(this.namesRead ?? [...earlier.keys(), ...latest.keys()])];
    const stale = names.find((name) => {
      const [then, now] = [earlier.get(name), latest.get(name)];
      return then && now ? !now.isSameAs(then) : then !== now;
    });
    if (stale === undefined) return;
    throw new SctError(
      "transaction",
      `could not serialize: another transaction changed ${quote(stale)} after this one read it`,
      {
        hint: "run the transaction again; one that starts with atom_exec or begin immediate waits its turn instead",
        sqlState: SQL_STATES.couldNotSerialize,
      },
    );
  }
}
