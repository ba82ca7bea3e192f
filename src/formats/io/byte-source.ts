/** A user's file or standard input, read once from start to end. */

import fs from "node:fs";
import { quote, systemCode, systemError } from "../../errors";
import { Pacer } from "./pacer";
import { briefWait, isPollablePipe, READABLE, widenPipe } from "./pipes";

export interface ByteSource {
  /** For messages. */
  readonly name: string;
  /** Known for a plain file, which can also be read again. */
  readonly sizeBytes: number | null;
  /** Tells a plain file from another that has since taken its name. */
  readonly inode?: number;
  /** Of the temporary file that holds a copy of it, if it has been made one. */
  readonly handle?: number;
  readonly pacer: Pacer;
  /** What a reader keeps open for as long as the source is. */
  readonly resources: DisposableStack;
  /** Reads some bytes into `target`, and returns how many: 0 at the end. Only a plain file takes a `position`. */
  read(target: Uint8Array, position: number | null): Promise<number>;
  close(): void;
}

export const STANDARD_INPUT = "-";
const [READS_BEFORE_WIDENING, QUICK_BYTES] = [16, 2 ** 18];

function readSome(handle: number, target: Uint8Array, position: number | null): Promise<number> {
  return new Promise((resolve, reject) => {
    fs.read(handle, target, 0, target.length, position, (error, count) => (error ? reject(error) : resolve(count)));
  });
}

export function openByteSource(path: string, pacer = new Pacer()): ByteSource {
  const isInput = path === STANDARD_INPUT;
  const name = isInput ? "standard input" : path;
  const failure = (error: unknown): unknown => systemError("file", `read ${isInput ? name : quote(path)}`, error);
  try {
    const isPolled = !isInput && isPollablePipe(path);
    const handle = isInput ? 0 : fs.openSync(path, fs.constants.O_RDONLY | (isPolled ? fs.constants.O_NONBLOCK : 0));
    const stats = fs.fstatSync(handle);
    // A decoder reads ahead, and must not go on with a handle whose number another file has taken.
    let [users, isClosed, reads] = [1, false, 0];
    const resources = new DisposableStack();
    const release = (): void => (--users > 0 || isInput ? undefined : fs.closeSync(handle));
    const readSlowly = (target: Uint8Array, position: number | null): Promise<number> => {
      users++;
      return readSome(handle, target, position).finally(release);
    };
    return {
      name,
      sizeBytes: !isInput && stats.isFile() && stats.size > 0 ? stats.size : null,
      inode: stats.ino,
      pacer,
      resources,
      async read(target, position) {
        if (++reads === READS_BEFORE_WIDENING && !isClosed && stats.isFIFO()) widenPipe(handle);
        while (!isClosed) {
          try {
            // A short read of a plain file is over before another thread could be woken for it.
            const isQuick = isPolled || (stats.isFile() && target.length <= QUICK_BYTES);
            if (!isQuick) return await pacer.waitFor(readSlowly(target, position));
            if (!isPolled || ((await briefWait(handle, READABLE)) && !isClosed))
              return fs.readSync(handle, target, 0, target.length, position);
          } catch (error) {
            // Whoever made the pipe may have set it not to block.
            if (systemCode(error) !== "EAGAIN") throw failure(error);
            await briefWait(handle, READABLE);
          }
          await pacer.giveWay();
        }
        return 0;
      },
      close() {
        if (!isClosed) release();
        resources.dispose();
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
    await source.pacer.giveWay();
    const count = await source.read(target.subarray(filled), position === null ? null : position + filled);
    if (count === 0) break;
    filled += count;
  }
  return filled;
}
