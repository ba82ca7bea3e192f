/** All access to a database's files goes through this interface, so that tests can tear writes and fill the disk. */
import fs from "node:fs";
import { systemCode } from "../../errors";
import { makeDurable, openFileLimit, tryLock } from "./system-calls";

export interface FileInfo {
  /** Differs once another file has been renamed over the path, for as long as the first is held open. */
  readonly identity: number;
  readonly sizeBytes: number;
}

/** Failures are thrown as errors with a system `code`, such as `ENOSPC`. A handle is valid on every thread. */
export interface FileSystem {
  /** `create` makes the file, or empties it. */
  open(path: string, mode: "read" | "write" | "create"): number;
  close(handle: number): void;
  /** Fills `target`, short of the file's end, and returns how many bytes it read. */
  read(handle: number, target: Uint8Array, position: number): number;
  write(handle: number, bytes: Uint8Array, position: number): void;
  truncate(handle: number, sizeBytes: number): void;
  sync(handle: number): void;
  infoOf(handle: number): FileInfo;
  /** Undefined if there is nothing at the path. */
  infoAt(path: string): FileInfo | undefined;
  rename(from: string, to: string): void;
  remove(path: string): void;
  list(folder: string): string[];
  makeFolder(folder: string): void;
  removeFolder(folder: string): void;
  /** Makes the creations, renamings and removals in a folder durable. */
  syncFolder(folder: string): void;
  /** Never waits, and gives false only if another holds it. The lock lasts until the handle is closed or the process ends, however it ends. */
  tryLock(handle: number, mode: "shared" | "exclusive"): boolean;
  /** Whether that many files may stay open, and leave enough for sockets, threads and temporary files. */
  mayKeepOpen(count: number): boolean;
}

const OPEN_FLAGS = { read: "r", write: "r+", create: "w+" };
/** Any system allows this many, so a small database need not ask. */
const FEW_FILES = 16;

function toInfo({ ino, size }: fs.Stats): FileInfo {
  return { identity: ino, sizeBytes: size };
}

export const diskFileSystem: FileSystem = {
  open: (path, mode) => fs.openSync(path, OPEN_FLAGS[mode]),
  close: (handle) => fs.closeSync(handle),
  read(handle, target, position) {
    let filled = 0;
    while (filled < target.length) {
      const count = fs.readSync(handle, target, filled, target.length - filled, position + filled);
      if (count === 0) break;
      filled += count;
    }
    return filled;
  },
  write(handle, bytes, position) {
    for (let done = 0; done < bytes.length; )
      done += fs.writeSync(handle, bytes, done, bytes.length - done, position + done);
  },
  truncate: (handle, sizeBytes) => fs.ftruncateSync(handle, sizeBytes),
  sync: (handle) => makeDurable(handle, "file"),
  infoOf: (handle) => toInfo(fs.fstatSync(handle)),
  infoAt(path) {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    return stats && toInfo(stats);
  },
  rename: (from, to) => fs.renameSync(from, to),
  remove: (path) => fs.unlinkSync(path),
  list: (folder) => fs.readdirSync(folder),
  makeFolder: (folder) => fs.mkdirSync(folder),
  removeFolder: (folder) => fs.rmdirSync(folder),
  syncFolder: (folder) => withFile(diskFileSystem, folder, "read", (handle) => makeDurable(handle, "folder")),
  tryLock,
  mayKeepOpen: (count) => count <= FEW_FILES || count <= openFileLimit() / 2,
};

export function withFile<Result>(
  files: FileSystem,
  path: string,
  mode: "read" | "write" | "create",
  work: (handle: number) => Result,
): Result {
  const handle = files.open(path, mode);
  try {
    return work(handle);
  } finally {
    files.close(handle);
  }
}

export function openIfPresent(files: FileSystem, path: string): number | undefined {
  try {
    return files.open(path, "read");
  } catch (error) {
    if (systemCode(error) === "ENOENT") return undefined;
    throw error;
  }
}

/** The bytes from `position` to the file's end. */
export function readRest(files: FileSystem, handle: number, position = 0): Uint8Array {
  const bytes = new Uint8Array(Math.max(0, files.infoOf(handle).sizeBytes - position));
  return bytes.subarray(0, files.read(handle, bytes, position));
}

/** Undefined if there is no such file. */
export function readFile(files: FileSystem, path: string): Uint8Array | undefined {
  const handle = openIfPresent(files, path);
  if (handle === undefined) return undefined;
  try {
    return readRest(files, handle);
  } finally {
    files.close(handle);
  }
}

/** Makes the file, or replaces its contents. It is not synced. */
export function writeFile(files: FileSystem, path: string, bytes: Uint8Array): void {
  withFile(files, path, "create", (handle) => files.write(handle, bytes, 0));
}

export function isDiskFull(error: unknown): boolean {
  return systemCode(error) === "ENOSPC" || systemCode(error) === "EDQUOT";
}

/** For tidying up, where a refusal by the system must not hide the outcome that matters. */
export function attempt(work: () => void): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (!systemCode(error)) throw error;
    return false;
  }
}
