/** A database, and what all of one process's connections to it share: its files, its cache and its threads. */
import { availableParallelism, totalmem } from "node:os";
import { BATCH_ROWS } from "../columns/arrays";
import { Execution, type Tuning } from "../executor/execution";
import { Pool } from "../executor/pool";
import { ColumnCache } from "../storage/column-cache";
import { DiskStore } from "../storage/disk-store";
import { diskFileSystem, type FileSystem } from "../storage/file-system";
import { Folder } from "../storage/folder";
import { MemoryStore, type Store } from "../storage/store";
import { type CheckReport, checkDatabase } from "./check";
import { Connection, type ConnectionOptions } from "./connection";

export const IN_MEMORY = ":memory:";

export interface DatabaseOptions {
  readonly threads?: number;
  readonly readOnly?: boolean;
  /** For tests: other sizes, plans as they are before the rewrite rules, and a file system that can fail. */
  readonly tuning?: Partial<Tuning>;
  readonly skipRewrites?: boolean;
  readonly files?: FileSystem;
}

const TUNING: Tuning = {
  parallelRows: 100_000,
  chunkRows: BATCH_ROWS,
  segmentRows: 2 ** 20,
  segmentBytes: 64 * 2 ** 20,
  partitionGroups: 2 ** 17,
  journalRows: 1024,
  logBytes: 2 ** 20,
};

export class Database {
  readonly store: Store;
  readonly files: FileSystem;
  private readonly tuning: Tuning;
  private readonly pool: Pool | null;

  /** Nothing is read until the first statement, and the folder is made only by the first write. */
  constructor(
    readonly path: string,
    readonly options: DatabaseOptions = {},
  ) {
    this.files = options.files ?? diskFileSystem;
    this.tuning = { ...TUNING, ...options.tuning };
    // Worker threads can reach only the real file system.
    this.pool = options.files ? null : new Pool(options.threads ?? availableParallelism());
    this.store =
      path === IN_MEMORY
        ? new MemoryStore()
        : new DiskStore(
            new Folder(this.files, path),
            new ColumnCache(totalmem() / 4),
            this.tuning.logBytes,
            !options.readOnly,
          );
  }

  connect(options: ConnectionOptions = {}): Connection {
    return new Connection(this, options);
  }

  /** The means to run statements that stop when `interrupt` is set. */
  execution(interrupt: Int32Array): Execution {
    return new Execution(this.files, interrupt, this.pool, this.tuning);
  }

  /** Reads everything, and reports whatever is damaged. */
  check(): Promise<CheckReport> {
    return checkDatabase(this);
  }

  /** Close its connections first. */
  close(): void {
    this.pool?.close();
    this.store.close();
  }
}
