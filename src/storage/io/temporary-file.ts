/**
 * Files for what does not fit in memory. Each is made in a private folder of the system's temporary one, and both are
 * removed at once: the open file lasts, nameless, until it is closed or the process ends, however it ends.
 */
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { systemError } from "../../errors";
import { attempt, diskFileSystem } from "./file-system";
import type { Extent, OpenFile } from "./framing";

const PREFIX = "sct-temporary-";
/** A folder is needed only for an instant, so one this old was left by a process killed in that instant. */
const ABANDONED_MS = 60_000;

/** Plain data, so that any thread can append to it. */
export interface TemporaryFile extends OpenFile {
  readonly end: BigInt64Array;
}

let hasSwept = false;

function sweep(): void {
  hasSwept = true;
  for (const name of fs.readdirSync(tmpdir()).filter((each) => each.startsWith(PREFIX))) {
    const path = join(tmpdir(), name);
    attempt(() => {
      if (Date.now() - fs.lstatSync(path).mtimeMs > ABANDONED_MS) fs.rmSync(path, { recursive: true });
    });
  }
}

export function temporaryFailure(error: unknown): unknown {
  return systemError("file", `write a temporary file in ${tmpdir()} (TMPDIR names another folder)`, error);
}

export function createTemporaryFile(): TemporaryFile {
  try {
    if (!hasSwept) attempt(sweep);
    const folder = fs.mkdtempSync(join(tmpdir(), PREFIX));
    try {
      const path = join(folder, "rows");
      return { path, handle: fs.openSync(path, "wx+", 0o600), end: new BigInt64Array(new SharedArrayBuffer(8)) };
    } finally {
      fs.rmSync(folder, { recursive: true });
    }
  } catch (error) {
    throw temporaryFailure(error);
  }
}

export function appendTo(file: TemporaryFile, bytes: Uint8Array): Extent {
  const offset = Number(Atomics.add(file.end, 0, BigInt(bytes.length)));
  try {
    diskFileSystem.write(file.handle, bytes, offset);
  } catch (error) {
    throw temporaryFailure(error);
  }
  return { offset, size: bytes.length };
}
