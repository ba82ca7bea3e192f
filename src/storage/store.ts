/** Where a database's tables are kept. `DiskStore` is the one that lasts. */

import type { Segment } from "./segment/segment";
import type { SegmentFile } from "./segment/segment-writer";
import type { Tables } from "./table/table";
import { type LockWait, WriterQueue } from "./writer-queue";

/** Where new segment files go. */
export interface SegmentHome {
  newPath(): string;
  open(file: SegmentFile): Segment;
}

export interface Store {
  /** Null when segments stay in memory. Only the writer may use it. */
  readonly home: SegmentHome | null;
  /** Whether the last snapshot found a database. Until the first write, a folder holds none. */
  readonly exists: boolean;
  readonly writers: Pick<WriterQueue, "first">;
  /** The latest commit. It never waits, and stays readable until it is released. */
  snapshot(): Tables;
  /** A snapshot that leaves the log out, so that `check` can go on past a damaged one. */
  lastCheckpoint(): Tables;
  release(snapshot: Tables): void;
  /** Waits to become the one writer. */
  lock(wait: LockWait): Promise<void>;
  /**
   * Makes `next`, which derives from a snapshot taken under the lock, the latest commit, if one log record can, or
   * if it only removes tables or their rows. Otherwise it says why the commit needs `checkpoint`.
   */
  append(next: Tables): "committed" | "changes files" | "log is full";
  /** Makes `next` the latest commit with a new manifest and a new log. All its parts are in the store's home. */
  checkpoint(next: Tables): void;
  /** Also removes the files of a transaction that did not commit. */
  unlock(): void;
  close(): void;
}

export class MemoryStore implements Store {
  readonly home = null;
  readonly exists = true;
  readonly writers = new WriterQueue();
  private catalog: Tables = new Map();

  snapshot(): Tables {
    return this.catalog;
  }

  lastCheckpoint(): Tables {
    return this.catalog;
  }

  release(): void {}

  lock(wait: LockWait): Promise<void> {
    return this.writers.awaitTurn(wait);
  }

  append(next: Tables): "committed" {
    this.checkpoint(next);
    return "committed";
  }

  checkpoint(next: Tables): void {
    this.catalog = next;
  }

  unlock(): void {
    this.writers.endTurn();
  }

  close(): void {
    this.catalog = new Map();
  }
}
