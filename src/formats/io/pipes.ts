/**
 * A named pipe is opened so that it does not block. Otherwise opening it would wait for its other end, and each read or
 * write would hold a thread for as long as that end is silent.
 */
import fs from "node:fs";
import { cFunctions } from "../../c-library";

const [SET_PIPE_SIZE, PIPE_BYTES] = [1031, 2 ** 20];
export const [READABLE, WRITABLE] = [1, 4];

const FUNCTIONS = {
  fcntl: { args: ["i32", "i32", "i32"], returns: "i32" },
  poll: { args: ["ptr", "u32", "i32"], returns: "i32" },
} as const;

let library: ReturnType<typeof cFunctions<typeof FUNCTIONS>>;

/** Only Linux's `poll` tells a writer that has gone from one that has yet to come. */
function linux(): typeof library {
  if (process.platform === "linux") library ??= cFunctions(FUNCTIONS);
  return library;
}

export function isPollablePipe(path: string): boolean {
  return fs.statSync(path, { throwIfNoEntry: false })?.isFIFO() === true && linux() !== undefined;
}

/** It is ready too once its other end has come and gone. */
function isReady(handle: number, event: number, waitMs: number): boolean {
  return (linux()?.poll(Int32Array.of(handle, event), 1, waitMs) ?? 0) > 0;
}

/** A pipe holds only 64 kB unless Linux is asked for more, and its two ends would keep waking each other. */
export function widenPipe(handle: number): void {
  linux()?.fcntl(handle, SET_PIPE_SIZE, PIPE_BYTES);
}

/** A busy pipe is ready within the first wait, which holds the thread. A silent one is looked at now and then. */
const [BRIEF_MS, IDLE_MS] = [2, 4];

/** Says whether the pipe is ready. */
export async function briefWait(handle: number, event: number): Promise<boolean> {
  if (isReady(handle, event, BRIEF_MS)) return true;
  await Bun.sleep(IDLE_MS);
  return false;
}
