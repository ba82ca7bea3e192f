/**
 * A named pipe is opened so that it does not block. Otherwise opening it would wait for its other end, and each read or
 * write would hold a thread for as long as that end is silent.
 */
import fs from "node:fs";
import { cFunctions } from "../../c-library";
import { systemCode } from "../../errors";
import type { Pacer } from "./pacer";

const [SET_PIPE_SIZE, PIPE_BYTES] = [1031, 2 ** 20];
export const READABLE = 1;
const WRITABLE = 4;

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

/** Waits for a reader to come. */
export async function openPipeToWrite(path: string, pacer: Pacer): Promise<number> {
  for (;;) {
    try {
      const handle = fs.openSync(path, fs.constants.O_WRONLY | fs.constants.O_NONBLOCK);
      widenPipe(handle);
      return handle;
    } catch (error) {
      if (systemCode(error) !== "ENXIO") throw error;
    }
    await Bun.sleep(IDLE_MS);
    await pacer.giveWay();
  }
}

/** How long a write waits for a slow reader before it keeps the rest for later. */
const PATIENCE_MS = 50;

/** Writers cannot wait, so what the pipe does not take soon is kept until whoever feeds them calls `drain`. */
export class PipeOutput {
  private readonly unwritten: Uint8Array[] = [];
  private waitedMs = 0;

  constructor(
    private readonly handle: number,
    private readonly pacer: Pacer,
  ) {}

  readonly emit = (bytes: Uint8Array): void => {
    let rest = bytes;
    while (this.unwritten.length === 0 && this.waitedMs < PATIENCE_MS) {
      rest = this.writeSome(rest);
      if (rest.length === 0) return;
      const began = performance.now();
      isReady(this.handle, WRITABLE, PATIENCE_MS);
      this.waitedMs += performance.now() - began;
    }
    this.unwritten.push(new Uint8Array(rest));
  };

  readonly drain = async (): Promise<void> => {
    const { unwritten } = this;
    while (unwritten.length > 0) {
      unwritten[0] = this.writeSome(unwritten[0]);
      if (unwritten[0].length === 0) unwritten.shift();
      else await briefWait(this.handle, WRITABLE);
      await this.pacer.giveWay();
    }
    this.waitedMs = 0;
  };

  /** Gives the rest. */
  private writeSome(bytes: Uint8Array): Uint8Array {
    try {
      return bytes.subarray(fs.writeSync(this.handle, bytes));
    } catch (error) {
      if (systemCode(error) !== "EAGAIN") throw error;
      return bytes;
    }
  }
}
