/** A database, and what all of one process's connections to it share: its files, its cache and its threads. */

import { MemoryPool } from "../executor/memory/pool";
import { TemporarySegments } from "../executor/memory/temporary-segments";
import { collectUnder } from "../garbage-collection";
import { shareThread } from "../interrupt";
import "../functions/builtins";
import { availableParallelism, totalmem } from "node:os";
import { ExecutionContext } from "../executor/context";
import { Pool } from "../executor/parallel/pool";
import { type Tuning, tuningFor } from "../executor/tuning";
import { DiskStore } from "../storage/disk-store";
import { Folder } from "../storage/folder";
import { RunReader } from "../storage/index/index-run";
import { diskFileSystem, type FileSystem } from "../storage/io/file-system";
import { ColumnCache } from "../storage/segment/column-cache";
import { MemoryStore, type Store } from "../storage/store";
import { keyColumns } from "../storage/table/schema";
import { runsOf } from "../storage/table/table";
import { type CheckReport, checkDatabase } from "./check/check";
import { Connection, type ConnectionOptions } from "./connection";

export const IN_MEMORY = ":memory:";

export interface DatabaseOptions {
  readonly threads?: number;
  readonly readOnly?: boolean;
  readonly memoryBytes?: number;
  /** Each index keeps about 2 to this power entries in memory. At 0 nothing is cached, not even columns. */
  readonly cacheLevel?: number;
  readonly tableCacheLevels?: ReadonlyMap<string, number>;
  /** Commits do not wait for the disk until this many changed rows have not. */
  readonly unsyncedRows?: number;
  /** For tests: other sizes, plans as they are before the rewrite rules, and a file system that can fail. */
  readonly tuning?: Partial<Tuning>;
  readonly skipRewrites?: boolean;
  readonly files?: FileSystem;
}

const DEFAULT_CACHE_LEVEL = 32;
const BYTES_PER_ENTRY = 32;
/** A thread takes about half of this before it holds any rows, so a small limit allows few. */
const BYTES_PER_THREAD = 64 * 2 ** 20;

/** Half of the memory that the machine, or the control group, allows. */
function defaultMemoryBytes(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2;
}

export class Database {
  readonly store: Store;
  readonly files: FileSystem;
  private readonly tuning: Tuning;
  private readonly pool: Pool | null;
  private readonly memory: MemoryPool;
  private readonly temporarySegments: TemporarySegments;
  private isClosed = false;

  /** Nothing is read until the first statement, and the folder is made only by the first write. */
  constructor(
    readonly path: string,
    readonly options: DatabaseOptions = {},
  ) {
    this.files = options.files ?? diskFileSystem;
    const { memoryBytes = defaultMemoryBytes() } = options;
    const affordable = Math.max(2, Math.floor(memoryBytes / BYTES_PER_THREAD));
    const threads = options.threads ?? Math.min(availableParallelism(), affordable);
    this.tuning = { ...tuningFor(memoryBytes, threads), ...options.tuning };
    collectUnder(memoryBytes);
    if (this.tuning.unsharedMs < Infinity) shareThread();
    const cache = new ColumnCache(this.tuning.cacheBytes);
    this.memory = new MemoryPool(this.tuning);
    this.temporarySegments = new TemporarySegments(this.memory, cache);
    // Worker threads can reach only the real file system.
    this.pool = options.files ? null : new Pool(threads, Math.max(1, affordable - threads));
    this.store =
      path === IN_MEMORY
        ? new MemoryStore()
        : new DiskStore(
            new Folder(this.files, path),
            cache,
            { limitBytes: this.tuning.logBytes, unsyncedRows: options.unsyncedRows ?? 0 },
            !options.readOnly,
          );
  }

  connect(options: ConnectionOptions = {}): Connection {
    return new Connection(this, options);
  }

  /** The means to run statements that stop when `interrupt` is set. */
  execution(interrupt: Int32Array): ExecutionContext {
    const { files, pool, tuning, memory, temporarySegments } = this;
    return new ExecutionContext(
      files,
      interrupt,
      pool,
      tuning,
      (table) => this.cacheLevelOf(table),
      memory,
      temporarySegments,
    );
  }

  /** Reads a share of each index's height into the cache, a little at a time. */
  async warm(share: number): Promise<void> {
    if (share === 0) return;
    const catalog = this.store.snapshot();
    try {
      let roomEntries = this.tuning.cacheBytes / BYTES_PER_ENTRY;
      for (const { schema, parts } of catalog.values()) {
        for (const run of runsOf(parts)) {
          const reader = RunReader.of(run, keyColumns(schema, run), this.cacheLevelOf(schema.name));
          const entries = Math.min(roomEntries, reader.entries ** share);
          roomEntries -= entries;
          for (const _page of entries >= 1 ? reader.warm(entries) : []) {
            await new Promise(setImmediate);
            if (this.isClosed) return;
          }
        }
      }
    } finally {
      if (!this.isClosed) this.store.release(catalog);
    }
  }

  private cacheLevelOf(table: string): number {
    const { tableCacheLevels: levels, cacheLevel = DEFAULT_CACHE_LEVEL } = this.options;
    if (!levels?.size) return cacheLevel;
    // As in a statement, a table's name may be written in any case.
    return (
      levels.get(table) ?? [...levels].find(([name]) => name.toLowerCase() === table.toLowerCase())?.[1] ?? cacheLevel
    );
  }

  /** Reads everything, and reports whatever is damaged. */
  check(): Promise<CheckReport> {
    return checkDatabase(this);
  }

  /** Close its connections first. */
  close(): void {
    this.isClosed = true;
    this.pool?.close();
    this.store.close();
    this.temporarySegments.close();
  }
}
