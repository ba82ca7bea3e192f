/** A user's file or standard input, read once from start to end. */

import fs from "node:fs";
import { cFunctions } from "../../c-library";
import { quote, systemCode, systemError } from "../../errors";

export interface ByteSource {
  /** For messages. */
  readonly name: string;
  /** Known for a plain file, which can also be read again. */
  readonly sizeBytes: number | null;
  /** Tells a plain file from another that has since taken its name. */
  readonly inode?: number;
  /** Of the temporary file that holds a copy of it, if it has been made one. */
  readonly handle?: number;
  /** Reads some bytes into `target`, and returns how many: 0 at the end. Only a plain file takes a `position`. */
  read(target: Uint8Array, position: number | null): Promise<number>;
  close(): void;
}

export const STANDARD_INPUT = "-";
const [SET_PIPE_SIZE, PIPE_BYTES, READS_BEFORE_WIDENING] = [1031, 2 ** 20, 16];
const [RETRY_MS, QUICK_BYTES] = [2, 2 ** 18];

function readSome(handle: number, target: Uint8Array, position: number | null): Promise<number> {
  return new Promise((resolve, reject) => {
    fs.read(handle, target, 0, target.length, position, (error, count) => (error ? reject(error) : resolve(count)));
  });
}

/** A pipe holds only 64 kB unless Linux is asked for more, and its two ends would keep waking each other. */
function widenPipe(handle: number): void {
  if (process.platform !== "linux") return;
  cFunctions({ fcntl: { args: ["i32", "i32", "i32"], returns: "i32" } })?.fcntl(handle, SET_PIPE_SIZE, PIPE_BYTES);
}

export function openByteSource(path: string): ByteSource {
  const isInput = path === STANDARD_INPUT;
  const name = isInput ? "standard input" : path;
  const failure = (error: unknown): unknown => systemError("file", `read ${isInput ? name : quote(path)}`, error);
  try {
    const handle = isInput ? 0 : fs.openSync(path, "r");
    const stats = fs.fstatSync(handle);
    // A decoder reads ahead, and must not go on with a handle whose number another file has taken.
    let [users, isClosed, reads] = [1, false, 0];
    const release = (): void => (--users > 0 || isInput ? undefined : fs.closeSync(handle));
    return {
      name,
      sizeBytes: !isInput && stats.isFile() && stats.size > 0 ? stats.size : null,
      inode: stats.ino,
      async read(target, position) {
        if (++reads === READS_BEFORE_WIDENING && !isClosed && stats.isFIFO()) widenPipe(handle);
        while (!isClosed) {
          users++;
          try {
            // A short read of a plain file is over before another thread could be woken for it.
            const isQuick = stats.isFile() && target.length <= QUICK_BYTES;
            return isQuick
              ? fs.readSync(handle, target, 0, target.length, position)
              : await readSome(handle, target, position);
          } catch (error) {
            // Whoever made the pipe may have set it not to block.
            if (systemCode(error) !== "EAGAIN") throw failure(error);
            await Bun.sleep(RETRY_MS);
          } finally {
            release();
          }
        }
        return 0;
      },
      close() {
        if (!isClosed) release();
        isClosed = true;
      },
    };
  } catch (error) {
    throw failure(error);
  }
}

/** Reads until `target` is full or the source ends, and returns how many bytes that was. */
export async function fill(source: ByteSource, target: Uint8Array, position: number | null = null): Promise<number> {
  let filled = 0;
  while (filled < target.length) {
    const count = await source.read(target.subarray(filled), position === null ? null : position + filled);
    if (count === 0) break;
    filled += count;
  }
  return filled;
}
