/** Writes a user's file so that it is replaced only once the new one is complete. */

import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { OutputClosed, quote, SctError, systemCode, systemError } from "../../errors";
import { makeDurable } from "../../storage/io/system-calls";
import type { Pacer } from "./pacer";
import { isPollablePipe, openPipeToWrite, PipeOutput } from "./pipes";

export type Emit = (bytes: Uint8Array) => void;

const STANDARD_OUTPUT = 1;
const STANDARD_ERROR = 2;

/** Writes every byte. `awaitRoom` waits for a slow reader, and says how many to write next. */
export function writeAll(
  handle: number,
  bytes: Uint8Array,
  awaitRoom?: (handle: number, wanted: number) => number,
): void {
  for (let written = 0; written < bytes.length; ) {
    const count = awaitRoom?.(handle, bytes.length - written) ?? bytes.length - written;
    try {
      written += fs.writeSync(handle, bytes, written, count);
    } catch (error) {
      // Whoever made the pipe may have set it not to block.
      if (systemCode(error) === "EAGAIN") Bun.sleepSync(1);
      else throw systemCode(error) === "EPIPE" ? new OutputClosed() : systemError("file", "write the output", error);
    }
  }
}

/**
 * The descriptor by which this process already writes to a file. Replacing that file would lose what `>>` was to
 * keep, and all that is written later.
 */
function descriptorOf(path: string, file: fs.Stats): number | undefined {
  const named = file.isFile() ? /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1] : undefined;
  if (named) return Number(named);
  return [STANDARD_OUTPUT, STANDARD_ERROR].find((handle) => {
    const { dev, ino } = fs.fstatSync(handle);
    return dev === file.dev && ino === file.ino;
  });
}

/** A name for what is to replace `target`, on the same file system. */
export function partialBeside(target: string): string {
  return join(dirname(target), `.sct-${crypto.randomUUID()}.partial`);
}

export function syncFolder(path: string): void {
  let handle: number | undefined;
  try {
    handle = fs.openSync(path, "r");
    makeDurable(handle, "folder");
  } catch (error) {
    // A folder may take files and yet not be readable, and some file systems cannot sync one.
    if (!["EACCES", "EINVAL", "ENOTSUP"].includes(systemCode(error) ?? "")) throw error;
  } finally {
    if (handle !== undefined) fs.closeSync(handle);
  }
}

/** The disk is asked to catch up each time this much has been written, so that little is left for the end. */
const SYNC_BYTES = 16 * 2 ** 20;

function syncData(handle: number): Promise<void> {
  return new Promise((resolve, reject) => fs.fdatasync(handle, (error) => (error ? reject(error) : resolve())));
}

/** Has a new file written, and waits until it is on the disk. */
async function fillFile<Result>(handle: number, produce: Producer<Result>): Promise<Result> {
  let [position, unsynced] = [0, 0];
  let syncing: Promise<void> | undefined;
  const emit: Emit = (bytes) => {
    for (let done = 0; done < bytes.length; )
      done += fs.writeSync(handle, bytes, done, bytes.length - done, position + done);
    position += bytes.length;
    unsynced += bytes.length;
    if (unsynced < SYNC_BYTES || syncing) return;
    unsynced = 0;
    // The system tells of a failure only once, so one that has failed is kept.
    syncing = syncData(handle).then(() => {
      syncing = undefined;
    });
    syncing.catch(() => {});
  };
  const rewind = (): void => {
    fs.ftruncateSync(handle);
    position = 0;
  };
  try {
    const result = await produce({ emit, rewind });
    await syncData(handle);
    // The long wait is over, off this thread. A system whose plain sync is not durable needs this too.
    makeDurable(handle, "file");
    return result;
  } finally {
    await syncing;
  }
}

export interface Outlet {
  readonly emit: Emit;
  /** It is given if what has been written can still be taken back. */
  rewind?(): void;
  /** It is given if a slow reader may have to be waited for, as should be done after each batch. */
  drain?(): Promise<void>;
}

type Producer<Result> = (outlet: Outlet) => Promise<Result>;

/**
 * `standardOutput` is given by a program that buffers its own, so that the file's bytes keep their place in it.
 * A pipe's reader goes once the pipe is closed, so work that may start again keeps it open among its `pipes`.
 */
export async function writeOutputFile<Result>(
  path: string,
  produce: Producer<Result>,
  pacer: Pacer,
  standardOutput?: Emit,
  pipes?: Map<string, number>,
): Promise<Result> {
  let [handle, partial]: [number | undefined, string | undefined] = [undefined, undefined];
  const discard = (): void => {
    if (partial && handle !== undefined) fs.rmSync(partial, { force: true });
  };
  // A signal ends the program without waiting for a statement that is slow to stop.
  process.on("exit", discard);
  try {
    const old = fs.statSync(path, { throwIfNoEntry: false });
    const descriptor = old && descriptorOf(path, old);
    if (descriptor === STANDARD_OUTPUT && standardOutput) return await produce({ emit: standardOutput });
    if (descriptor !== undefined) return await produce({ emit: (bytes) => writeAll(descriptor, bytes) });
    const target = old?.isFile() ? fs.realpathSync(path) : path;
    if (old?.isFile()) fs.accessSync(target, fs.constants.W_OK);
    // A pipe or a device cannot be replaced, so it is written to as it is.
    if (!old || old.isFile()) partial = partialBeside(target);
    const isPolled = !partial && isPollablePipe(path);
    const opened = partial
      ? fs.openSync(partial, "wx", old?.mode)
      : (pipes?.get(path) ?? (isPolled ? await openPipeToWrite(path, pacer) : fs.openSync(path, "w")));
    if (pipes && !partial) pipes.set(path, opened);
    else handle = opened;
    if (!partial) {
      const outlet: Outlet = isPolled
        ? new PipeOutput(opened, pacer)
        : { emit: (bytes) => fs.writeFileSync(opened, bytes) };
      const result = await produce(outlet);
      await outlet.drain?.();
      return result;
    }
    const result = await fillFile(opened, produce);
    fs.renameSync(partial, target);
    syncFolder(dirname(target));
    return result;
  } catch (error) {
    discard();
    // Only for the program's own output does a reader that has gone mean that all is done.
    if (error instanceof OutputClosed && !standardOutput)
      throw new SctError("file", `cannot write ${quote(path)}: its reader has gone`);
    throw systemError("file", `write ${quote(path)}`, error);
  } finally {
    process.off("exit", discard);
    if (handle !== undefined) fs.closeSync(handle);
  }
}
