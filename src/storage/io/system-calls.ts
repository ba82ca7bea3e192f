/** The calls on files that Bun lacks. They fail as its own do, with an error that has a system `code`. */
import * as fs from "node:fs";
import { constants } from "node:os";
import { cFunctions } from "../../c-library";
import { systemCode } from "../../errors";

const IS_MACOS = process.platform === "darwin";
const LOCK_FLAGS = { shared: 1, exclusive: 2, dontWait: 4 };
const F_FULLFSYNC = 51;
const RLIMIT_NOFILE = IS_MACOS ? 8 : 7;
/** For a system that will not say. */
const USUAL_OPEN_FILES = 256;

/** Gives 0, or the number of its error. */
type Call = (handle: number, request: number) => number;

function load(name: "flock" | "fcntl"): Call {
  const locator = IS_MACOS ? "__error" : "__errno_location";
  const call = cFunctions({ [name]: { args: ["i32", "i32"], returns: "i32" } })?.[name];
  const address = cFunctions({ [locator]: { args: [], returns: "ptr" } })?.[locator]();
  if (!call || !address) return () => constants.errno.ENOSYS;
  const { toArrayBuffer } = require("bun:ffi") as typeof import("bun:ffi");
  // A view of this thread's `errno` is read with no call in between that could change it.
  const errno = new Int32Array(toArrayBuffer(address, 0, Int32Array.BYTES_PER_ELEMENT));
  return (handle, request) => (call(handle, request) === -1 ? errno[0] : 0);
}

function failure(name: string, number: number): Error {
  const code = Object.entries(constants.errno).find(([, each]) => each === number)?.[0] ?? `error ${number}`;
  return Object.assign(new Error(`${name}: ${code}`), { code });
}

let flock: Call | undefined;
let fcntl: Call | undefined;

/** False only if somebody else holds the lock. */
export function tryLock(handle: number, mode: "shared" | "exclusive"): boolean {
  flock ??= load("flock");
  const number = flock(handle, LOCK_FLAGS[mode] | LOCK_FLAGS.dontWait);
  if (number === 0) return true;
  if (number === constants.errno.EAGAIN || number === constants.errno.EINTR) return false;
  throw failure("flock", number);
}

/** Whether the file system, or the system, refused a call because it has no such thing. */
export function isUnsupported(error: unknown): boolean {
  return ["ENOLCK", "ENOSYS", "ENOTSUP", "EOPNOTSUPP", "ENOTTY", "EINVAL"].includes(systemCode(error) ?? "");
}

/** On macOS `fsync` leaves the data in the drive's cache, where a power cut loses it or keeps it out of order. */
export function syncFully(handle: number, control: Call): void {
  let number: number;
  do number = control(handle, F_FULLFSYNC);
  while (number === constants.errno.EINTR);
  if (number === 0) return;
  const error = failure("F_FULLFSYNC", number);
  // After any other failure a second sync could succeed, though the data is lost.
  if (!isUnsupported(error)) throw error;
  fs.fsyncSync(handle);
}

/** Waits until a file's contents, or a folder's names, would outlast a power cut. */
export function makeDurable(handle: number, kind: "file" | "folder"): void {
  if (IS_MACOS) {
    fcntl ??= load("fcntl");
    syncFully(handle, fcntl);
  } else if (kind === "file") fs.fdatasyncSync(handle);
  else fs.fsyncSync(handle);
}

let knownLimit: number | undefined;

export function openFileLimit(): number {
  if (knownLimit !== undefined) return knownLimit;
  const limits = new BigUint64Array(2);
  const library = cFunctions({ getrlimit: { args: ["i32", "ptr"], returns: "i32" } });
  knownLimit = library?.getrlimit(RLIMIT_NOFILE, limits) === 0 ? Number(limits[0]) : USUAL_OPEN_FILES;
  // It may report no limit, and still enforces OPEN_MAX.
  if (IS_MACOS) knownLimit = Math.min(knownLimit, 10_240);
  return knownLimit;
}
