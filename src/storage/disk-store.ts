/** A database in a folder, shared with other processes. `docs/guide/transactions.md` states what it guarantees. */

import { assert, systemCode, systemError } from "../errors";
import type { Folder, Generation } from "./folder";
import { attempt, openIfPresent, readRest, withFile } from "./io/file-system";
import { damaged, FORMAT_VERSION } from "./io/framing";
import { WriteLock } from "./io/write-lock";
import { decodeManifest, segmentsOf } from "./manifest";
import type { ColumnCache } from "./segment/column-cache";
import { OpenSegments } from "./segment/open-segments";
import { StoredSegment } from "./segment/stored-segment";
import type { SegmentHome, Store } from "./store";
import type { Tables } from "./table/table";
import { Log } from "./wal/log";
import { applyChanges, changedRows, changesFiles, encodeChanges, LEAST_ENTRY_BYTES } from "./wal/log-records";
import { type LockWait, WriterQueue } from "./writer-queue";

const NO_TABLES: Tables = new Map();

export interface LogPolicy {
  /** The size at which a commit takes a checkpoint instead. */
  readonly limitBytes: number;
  /** The most changed rows that may be waiting for a sync. */
  readonly unsyncedRows: number;
}

export class DiskStore implements Store {
  readonly home: SegmentHome;
  readonly writers = new WriterQueue();
  private readonly segments: OpenSegments;
  /** Null while the folder holds no database. */
  private generation: Generation | null = null;
  private catalog = NO_TABLES;
  /** The snapshots that have not been released. */
  private readonly held: Tables[] = [];
  private writeLock: WriteLock | null = null;
  /** The folder may hold files that the manifest does not name, or a manifest whose rename is not yet durable. */
  private needsTidying = false;
  private hasUnusedSegments = false;
  private unsyncedRows = 0;

  constructor(
    private readonly folder: Folder,
    cache: ColumnCache,
    private readonly logPolicy: LogPolicy,
    /** Its first read also removes what a killed process left. */
    private mayTidy: boolean,
  ) {
    this.segments = new OpenSegments(folder, cache);
    this.home = {
      newPath: () => {
        this.writing(() => this.started());
        this.needsTidying = this.hasUnusedSegments = true;
        return folder.newPath("segment");
      },
      open: (file) => this.writing(() => this.segments.open(file)),
    };
  }

  snapshot(): Tables {
    try {
      // Nobody else can commit while the lock is ours.
      if (!this.writeLock) this.refresh();
      if (!this.writeLock && this.mayTidy) this.tidyIfFree();
    } catch (error) {
      if (systemCode(error) === "ENOTDIR") throw this.folder.notADatabase("it is not a folder");
      throw systemError("storage", `read the database ${this.folder.path}`, error);
    }
    this.held.push(this.catalog);
    return this.catalog;
  }

  get exists(): boolean {
    return this.generation !== null;
  }

  lastCheckpoint(): Tables {
    const { files, manifestPath } = this.folder;
    const bytes = withFile(files, manifestPath, "read", (handle) => readRest(files, handle));
    const catalog = this.segments.openTables(decodeManifest(bytes, manifestPath));
    this.held.push(catalog);
    this.hasUnusedSegments = true;
    return catalog;
  }

  release(snapshot: Tables): void {
    this.held.splice(this.held.indexOf(snapshot), 1);
    if (!this.hasUnusedSegments || this.writeLock) return;
    this.segments.closeAllBut([this.catalog, ...this.held]);
    this.hasUnusedSegments = this.held.length > 0;
  }

  async lock(wait: LockWait): Promise<void> {
    const lock = new WriteLock(this.folder);
    // Taking the lock makes a file, which must not be left in somebody else's folder.
    if (!this.generation) this.release(this.snapshot());
    await this.writers.awaitTurn(wait);
    try {
      await lock.acquire(wait);
      this.becomeWriter(lock);
    } catch (error) {
      this.writers.endTurn();
      throw this.writeFailure(error);
    }
  }

  append(next: Tables): "committed" | "changes files" | "log is full" {
    if (changesFiles(this.catalog, next)) return "changes files";
    const rows = changedRows(this.catalog, next);
    if (rows * LEAST_ENTRY_BYTES > this.logPolicy.limitBytes) return "log is full";
    const record = encodeChanges(this.catalog, next);
    if (record.length === 0) return "committed";
    return this.writing(() => {
      const { log } = this.started();
      if (log.end + record.length > this.logPolicy.limitBytes) return "log is full";
      // An older sct must not read the record, so a new manifest turns it away first.
      if (log.version < FORMAT_VERSION) return "log is full";
      const unsyncedRows = this.unsyncedRows + rows;
      const syncs = unsyncedRows > this.logPolicy.unsyncedRows;
      log.append(record, syncs);
      this.unsyncedRows = syncs ? 0 : unsyncedRows;
      this.catalog = next;
      return "committed";
    });
  }

  checkpoint(next: Tables): void {
    this.writing(() => {
      this.started();
      this.needsTidying = true;
      this.adopt(this.folder.publish(next), next);
    });
  }

  unlock(): void {
    this.writers.endTurn();
    this.giveUpLock();
  }

  close(): void {
    if (this.unsyncedRows > 0) this.writing(() => this.generation?.log.sync());
    this.adopt(null, NO_TABLES);
    this.segments.closeAllBut([]);
  }

  /** Does nothing while a writer is at work. A failure here harms nothing. */
  private tidyIfFree(): void {
    this.mayTidy = false;
    attempt(() => {
      const lock = new WriteLock(this.folder);
      if (!this.generation || this.litter().length === 0 || !lock.tryAcquire()) return;
      this.writeLock = lock;
      this.needsTidying = true;
      this.giveUpLock();
    });
  }

  private becomeWriter(lock: WriteLock): void {
    try {
      this.refresh();
      if (this.needsTidying) this.tidy();
      this.writeLock = lock;
    } catch (error) {
      lock.release();
      throw error;
    }
  }

  private giveUpLock(): void {
    const lock = this.writeLock;
    assert(lock, "only the writer unlocks");
    try {
      // A commit that failed late may have taken effect, and then its files must stay.
      if (this.needsTidying && attempt(() => this.refresh())) attempt(() => this.tidy());
      if (lock.madeFolder && this.catalog.size === 0 && !this.needsTidying) this.folder.unmake();
    } finally {
      this.writeLock = null;
      lock.release();
    }
  }

  private litter(): string[] {
    const names = segmentsOf(this.catalog).map((segment) => segment.file?.name ?? "");
    return this.folder.litter(new Set([...names, this.generation?.log.name ?? ""]));
  }

  /** The sync comes first: until the manifest's rename is durable, a power cut brings back the one before. */
  private tidy(): void {
    this.folder.files.syncFolder(this.folder.path);
    this.folder.remove(this.litter());
    this.needsTidying = false;
  }

  /** An empty manifest precedes all data, so data without a manifest always means damage. */
  private started(): Generation {
    if (this.generation) return this.generation;
    this.needsTidying = true;
    this.folder.syncParents();
    const generation = this.folder.publish(NO_TABLES);
    this.adopt(generation, NO_TABLES);
    return generation;
  }

  private refresh(): void {
    const { generation } = this;
    if (!generation || this.folder.files.infoAt(this.folder.manifestPath)?.identity !== generation.identity) {
      while (!this.load());
      return;
    }
    const records = generation.log.readNew();
    if (records.length === 0) return;
    const catalog = new Map(this.catalog);
    for (const record of records) applyChanges(catalog, record);
    this.catalog = catalog;
  }

  /** Reads the manifest and its log. False if another process replaced them meanwhile. */
  private load(): boolean {
    const { files, manifestPath } = this.folder;
    const manifestHandle = openIfPresent(files, manifestPath);
    if (manifestHandle === undefined) {
      if (!this.folder.confirmVacant()) return false;
      this.adopt(null, NO_TABLES);
      return true;
    }
    let log: Log | undefined;
    try {
      const { identity } = files.infoOf(manifestHandle);
      const isReplaced = (): boolean => files.infoAt(manifestPath)?.identity !== identity;
      const manifest = decodeManifest(readRest(files, manifestHandle), manifestPath);
      const catalog = this.segments.openTables(manifest);
      if (segmentsOf(catalog).some((each) => each instanceof StoredSegment && each.isMissing) && isReplaced())
        return false;
      log = Log.open(files, this.folder.pathOf(manifest.log), manifest.logBytes);
      if (!log && isReplaced()) return false;
      if (!log) throw damaged(this.folder.pathOf(manifest.log), "it is missing");
      for (const record of log.readNew()) applyChanges(catalog, record);
      this.adopt({ manifestHandle, identity, log }, catalog);
      this.needsTidying = true;
      return true;
    } finally {
      if (this.generation?.manifestHandle !== manifestHandle) {
        files.close(manifestHandle);
        log?.close();
      }
    }
  }

  private adopt(generation: Generation | null, catalog: Tables): void {
    if (this.generation) {
      this.generation.log.close();
      this.folder.files.close(this.generation.manifestHandle);
      this.hasUnusedSegments = true;
    }
    this.generation = generation;
    this.catalog = catalog;
  }

  private writing<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw this.writeFailure(error);
    }
  }

  private writeFailure(error: unknown): unknown {
    return systemError("storage", `write to the database ${this.folder.path}`, error);
  }
}
