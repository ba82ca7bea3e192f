/** A database in a folder, shared with other processes. `docs/guide/transactions.md` states what it guarantees. */

import { assert, systemCode, systemError } from "../errors";
import { type Folder, type Generation, spareOf } from "./folder";
import { loadGeneration } from "./generation";
import { attempt, isDiskFull, readRest, withFile } from "./io/file-system";
import { FORMAT_VERSION } from "./io/framing";
import { WriteLock } from "./io/write-lock";
import { decodeManifest, segmentsOf } from "./manifest";
import type { ColumnCache } from "./segment/column-cache";
import { OpenSegments } from "./segment/open-segments";
import type { SegmentHome, Store } from "./store";
import type { Tables } from "./table/table";
import {
  applyChanges,
  changedRows,
  changesFiles,
  encodeChanges,
  LEAST_ENTRY_BYTES,
  onlyRemoves,
} from "./wal/log-records";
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
  /** Those for whose sake files were left in the folder. */
  private readonly spared = new Set<Tables>();
  private writeLock: WriteLock | null = null;
  /** The folder may hold files that the manifest does not name, or a manifest whose rename is not yet durable. */
  private needsTidying = false;
  private needsSpare = false;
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
      open: (file) => this.segments.segmentOf(file),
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
    const catalog = this.segments.tablesOf(decodeManifest(bytes, manifestPath));
    this.held.push(catalog);
    this.hasUnusedSegments = true;
    return catalog;
  }

  release(snapshot: Tables): void {
    this.held.splice(this.held.indexOf(snapshot), 1);
    if (this.spared.has(snapshot) && !this.held.includes(snapshot)) {
      this.spared.delete(snapshot);
      this.needsTidying = true;
      if (!this.writeLock) this.tidyIfFree();
    }
    if (this.writeLock) return;
    if (this.hasUnusedSegments) this.segments.closeAllBut([this.catalog, ...this.held]);
    this.hasUnusedSegments &&= this.held.length > 0;
    if (this.held.length === 0) this.segments.makeRoom();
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
    return this.writing(() => {
      try {
        if (!changesFiles(this.catalog, next)) return this.log(next);
        return onlyRemoves(this.catalog, next) ? this.publish(next) : "changes files";
      } catch (error) {
        if (!isDiskFull(error) || !onlyRemoves(this.catalog, next)) throw error;
        return this.logRemoval(next);
      }
    });
  }

  checkpoint(next: Tables): void {
    this.writing(() => this.publish(next));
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

  private publish(next: Tables): "committed" {
    this.started();
    this.needsTidying = true;
    this.adopt(this.folder.publish(next), next);
    this.segments.secure(next);
    return "committed";
  }

  private log(next: Tables): "committed" | "log is full" {
    const rows = changedRows(this.catalog, next);
    if (rows * LEAST_ENTRY_BYTES > this.logPolicy.limitBytes) return "log is full";
    const record = encodeChanges(this.catalog, next);
    if (record.length === 0) return "committed";
    const { log } = this.started();
    // An older sct must not read the record, so a new manifest turns it away first.
    const isFull = log.end + record.length > this.logPolicy.limitBytes || log.version < FORMAT_VERSION;
    if (isFull && !onlyRemoves(this.catalog, next)) return "log is full";
    if (isFull) return this.publish(next);
    const unsyncedRows = this.unsyncedRows + rows;
    const syncs = unsyncedRows > this.logPolicy.unsyncedRows;
    log.append(record, syncs);
    this.unsyncedRows = syncs ? 0 : unsyncedRows;
    this.catalog = next;
    return "committed";
  }

  /** On a full disk a drop goes in the log, and the manifest goes on naming files that nothing will read. */
  private logRemoval(next: Tables): "committed" {
    const { log } = this.started();
    this.needsTidying = this.hasUnusedSegments = true;
    this.tidy();
    this.folder.remove([spareOf(log.name)]);
    log.append(encodeChanges(this.catalog, next));
    [this.catalog, this.needsTidying] = [next, true];
    return "committed";
  }

  /** Does nothing while a writer is at work. A failure here harms nothing. */
  private tidyIfFree(): void {
    this.mayTidy = false;
    attempt(() => {
      const lock = new WriteLock(this.folder);
      if (!this.generation || this.litter().length === 0 || lock.acquireIfFree() !== "locked") return;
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
      else if (this.needsSpare) this.keepSpare();
    } finally {
      this.writeLock = null;
      lock.release();
    }
  }

  private litter(): string[] {
    const names = segmentsOf(this.catalog).map((segment) => segment.file?.name ?? "");
    const log = this.generation?.log.name ?? "";
    return this.folder.litter(new Set([...names, log, spareOf(log)]));
  }

  /** The sync comes first: until the manifest's rename is durable, a power cut brings back the one before. */
  private tidy(): void {
    this.folder.files.syncFolder(this.folder.path);
    const litter = new Set(this.litter());
    for (const snapshot of litter.size > 0 ? new Set(this.held) : []) {
      const unopened = this.segments.unopenedIn(snapshot).filter(({ file }) => litter.has(file.name));
      if (unopened.length > 0) this.spared.add(snapshot);
      for (const { file } of unopened) litter.delete(file.name);
    }
    this.folder.remove([...litter]);
    [this.needsTidying, this.needsSpare] = [false, true];
  }

  /** An older sct would not remove a spare, so its databases get none. */
  private keepSpare(): void {
    const { generation } = this;
    this.needsSpare = generation?.log.version === FORMAT_VERSION && !attempt(() => this.folder.keepSpare(generation));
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
      this.load();
      return;
    }
    const records = generation.log.readNew();
    if (records.length === 0) return;
    const catalog = new Map(this.catalog);
    for (const record of records) applyChanges(catalog, record);
    this.hasUnusedSegments ||= changesFiles(this.catalog, catalog);
    this.catalog = catalog;
  }

  private load(): void {
    const loaded = loadGeneration(this.folder, this.segments);
    this.adopt(loaded?.generation ?? null, loaded?.catalog ?? NO_TABLES);
    if (!loaded) return;
    this.needsTidying = true;
    this.hasUnusedSegments ||= changesFiles(loaded.checkpoint, loaded.catalog);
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
