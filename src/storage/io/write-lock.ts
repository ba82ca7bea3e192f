/**
 * The lock that one writer holds for one transaction. It is the kernel's lock on the folder itself, so a killed
 * process leaves none behind.
 *
 * A writer must hold the `queue` file's lock while it asks for the folder's. One that has just committed therefore
 * cannot take the folder again ahead of one that is already waiting.
 */
import { SctError, systemCode, systemError } from "../../errors";
import type { Folder } from "../folder";
import { type LockWait, timeLeftMs } from "../writer-queue";

const LONGEST_PAUSE_MS = 20;

export class WriteLock {
  /** The folder did not exist before this lock was asked for. */
  madeFolder = false;
  private folderHandle = -1;
  private queueHandle = -1;

  constructor(private readonly folder: Folder) {}

  /** Asks until it gets the lock, pausing longer as the wait goes on. */
  async acquire(wait: LockWait): Promise<void> {
    try {
      for (const began = performance.now(); !this.takeTurn(); wait.checkInterrupt())
        await Bun.sleep(Math.min(timeLeftMs(wait), LONGEST_PAUSE_MS, 1 + (performance.now() - began) / 50));
    } finally {
      if (this.queueHandle >= 0) this.folder.files.close(this.queueHandle);
      this.queueHandle = -1;
    }
  }

  /** Takes the lock if it is free, whoever is waiting. */
  tryAcquire(): boolean {
    this.folderHandle = this.lock(this.folder.path, "read");
    return this.folderHandle >= 0;
  }

  /** The same, for work that goes on where there are no locks. */
  acquireIfFree(): "locked" | "busy" | "no locks" {
    try {
      return this.tryAcquire() ? "locked" : "busy";
    } catch (error) {
      if (error instanceof SctError) return "no locks";
      throw error;
    }
  }

  release(): void {
    this.folder.files.close(this.folderHandle);
  }

  private takeTurn(isRetry = false): boolean {
    try {
      if (this.queueHandle < 0) this.queueHandle = this.lock(this.folder.queuePath, "create");
      return this.queueHandle >= 0 && this.tryAcquire();
    } catch (error) {
      if (systemCode(error) !== "ENOENT" || isRetry) throw error;
      this.madeFolder = this.folder.make();
      return this.takeTurn(true);
    }
  }

  private lock(path: string, mode: "read" | "create"): number {
    const { files } = this.folder;
    const handle = files.open(path, mode);
    let isLocked = false;
    try {
      // The last holder may have removed the path between our opening and our locking it.
      isLocked = files.tryLock(handle, "exclusive") && files.infoAt(path)?.identity === files.infoOf(handle).identity;
    } catch (cause) {
      const error = systemError("storage", `lock ${this.folder.path} with flock`, cause);
      if (error instanceof SctError) error.hint = "keep the database on a local file system; reading needs no lock";
      throw error;
    } finally {
      if (!isLocked) files.close(handle);
    }
    return isLocked ? handle : -1;
  }
}
