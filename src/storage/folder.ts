/**
 * A database's folder: the names of its files, and the swap of one manifest for the next.
 *
 *   manifest       the root: every other file that matters is named in it
 *   HEX.log        commits since that manifest
 *   HEX.manifest   a spare copy of the manifest, named after its log
 *   HEX.segment    rows, or a patch
 *   manifest.new   the next manifest, while it is written
 *   queue          empty; waiting writers lock it in turn
 *
 * Names are random, so a name is never used twice and nothing that a user typed becomes one.
 */
import { dirname, join, resolve } from "node:path";
import { SctError, systemCode } from "../errors";
import { attempt, type FileSystem, readFile, readRest, withFile, writeFile } from "./io/file-system";
import { DamagedFile, HEADER_BYTES } from "./io/framing";
import { encodeManifest } from "./manifest";
import type { Tables } from "./table/table";
import { Log, uncertainCommit } from "./wal/log";
import { encodeDeltas } from "./wal/log-records";

const MANIFEST = "manifest";
const NEXT_MANIFEST = "manifest.new";
const QUEUE = "queue";
const OWN_FILE = /^([0-9a-f]{16}\.(log|manifest|segment)|manifest\.new)$/;
/** What systems and tools drop into folders unasked. */
const HARMLESS_FILE = /^(\..*|lost\+found|Thumbs\.db|desktop\.ini)$/;
/** How a parent folder that we may not read, or one on a file system that never changes, refuses a sync. */
const NOT_OURS_TO_SYNC = ["EACCES", "EPERM", "EROFS", "EINVAL", "ENOTSUP"];

/** A manifest and its log, both open. */
export interface Generation {
  /** Held so that no other file can take the manifest's identity. */
  readonly manifestHandle: number;
  readonly identity: number;
  readonly log: Log;
}

export function newName(kind: "log" | "segment"): string {
  return `${Buffer.from(crypto.getRandomValues(new Uint8Array(8))).toString("hex")}.${kind}`;
}

/** The name of the manifest's spare copy. */
export function spareOf(logName: string): string {
  return logName.replace(/log$/, "manifest");
}

export class Folder {
  readonly manifestPath: string;
  readonly queuePath: string;

  constructor(
    readonly files: FileSystem,
    readonly path: string,
  ) {
    this.manifestPath = this.pathOf(MANIFEST);
    this.queuePath = this.pathOf(QUEUE);
  }

  pathOf(name: string): string {
    return join(this.path, name);
  }

  newPath(kind: "log" | "segment"): string {
    return this.pathOf(newName(kind));
  }

  /** Makes the folder and any missing parent. Says whether it was missing. */
  make(path = resolve(this.path)): boolean {
    if (this.files.infoAt(path)) return false;
    this.make(dirname(path));
    try {
      this.files.makeFolder(path);
    } catch (error) {
      if (systemCode(error) !== "EEXIST") throw error;
    }
    return true;
  }

  /** Makes the way to the folder durable. Whoever made it, a user or a process since killed, may not have. */
  syncParents(): void {
    for (let path = resolve(this.path); path !== dirname(path); path = dirname(path)) {
      try {
        this.files.syncFolder(dirname(path));
      } catch (error) {
        if (!NOT_OURS_TO_SYNC.includes(systemCode(error) ?? "")) throw error;
      }
    }
  }

  /** For a folder that had no manifest: refuses it unless a database can start there. False if one just has. */
  confirmVacant(): boolean {
    const names = this.names();
    const stranger = names.find((name) => !OWN_FILE.test(name) && !HARMLESS_FILE.test(name) && name !== QUEUE);
    const holdsData = (name: string): boolean =>
      name.endsWith(".segment") ||
      (name.endsWith(".log") && (this.files.infoAt(this.pathOf(name))?.sizeBytes ?? 0) > HEADER_BYTES);
    const hasData = names.some((name) => OWN_FILE.test(name) && holdsData(name));
    if (names.includes(MANIFEST) || this.files.infoAt(this.manifestPath)) return false;
    if (hasData) throw new DamagedFile(this.manifestPath, "it is missing");
    if (stranger) throw this.notADatabase(`it holds other files, such as ${JSON.stringify(stranger)}`);
    return true;
  }

  notADatabase(reason: string): SctError {
    return new SctError("storage", `${this.path} is not an sct database: ${reason}`, {
      hint: "give --db the folder of a database, or a new or empty folder",
    });
  }

  namesOf(kind: "log" | "manifest" | "segment"): string[] {
    return this.names().filter((name) => OWN_FILE.test(name) && name.endsWith(`.${kind}`));
  }

  /** Whether any of a database's files are here, sound or not. */
  holdsDatabase(): boolean {
    return this.names().some((name) => name === MANIFEST || OWN_FILE.test(name));
  }

  /** Our files that are not in `used`: left by a killed process, or replaced by a checkpoint. */
  litter(used: ReadonlySet<string>): string[] {
    return this.names().filter((name) => OWN_FILE.test(name) && !used.has(name));
  }

  /** The caller holds the write lock. Readers that have these files open keep reading them. */
  remove(names: string[]): void {
    for (const name of names) attempt(() => this.files.remove(this.pathOf(name)));
  }

  /**
   * The spare is for `salvage`, and its room is what a drop takes on a full disk. Nothing else reads it, so it is not
   * synced: the next process to write mends it.
   */
  keepSpare({ manifestHandle, log }: Generation): void {
    const [manifest, path] = [readRest(this.files, manifestHandle), this.pathOf(spareOf(log.name))];
    const spare = readFile(this.files, path);
    if (!spare || Buffer.compare(spare, manifest) !== 0) writeFile(this.files, path, manifest);
  }

  /** Undoes `make` and the first `publish`, for a database whose first write came to nothing. */
  unmake(): void {
    const sync = (): boolean => attempt(() => this.files.syncFolder(this.path));
    // Segments that were just removed must not come back after a power cut that the manifest's removal outlasts.
    if (!sync()) return;
    this.remove([MANIFEST]);
    if (!sync()) return;
    this.remove([...this.litter(new Set()), QUEUE]);
    attempt(() => this.files.removeFolder(this.path));
  }

  /** Removes a backup that failed. The manifest goes first, so that what is left at any moment never opens. */
  discard(): void {
    this.remove([MANIFEST, ...this.litter(new Set())]);
  }

  /**
   * Makes `catalog` the database's contents in one atomic step. Its segment files are already synced. The first
   * sync of the folder makes all the new files' names durable before the rename, which is the commit, can be.
   */
  publish(catalog: Tables): Generation {
    const { files } = this;
    const log = Log.create(files, this.newPath("log"), encodeDeltas(catalog));
    const nextPath = this.pathOf(NEXT_MANIFEST);
    let manifestHandle = -1;
    let isRenamed = false;
    try {
      withFile(files, nextPath, "create", (handle) => {
        files.write(handle, encodeManifest(catalog, log.name, log.end), 0);
        files.sync(handle);
      });
      manifestHandle = files.open(nextPath, "read");
      const { identity } = files.infoOf(manifestHandle);
      files.syncFolder(this.path);
      files.rename(nextPath, this.manifestPath);
      isRenamed = true;
      files.syncFolder(this.path);
      return { manifestHandle, identity, log };
    } catch (error) {
      log.close();
      if (manifestHandle >= 0) files.close(manifestHandle);
      throw isRenamed ? uncertainCommit(`sync ${this.path}`, error) : error;
    }
  }

  private names(): string[] {
    try {
      return this.files.list(this.path);
    } catch (error) {
      if (systemCode(error) === "ENOENT") return [];
      throw error;
    }
  }
}
