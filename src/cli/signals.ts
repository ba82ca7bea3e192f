/**
 * Turns SIGINT, SIGTERM and SIGHUP into an interrupted statement, and then into an orderly exit.
 *
 * A JavaScript handler runs only when the event loop does, which is never during a long loop or a blocked write.
 * So each signal's handler is the C library's `sigignore`, which leaves a mark that can be read at any moment: the
 * signal is now ignored. Setting the handler again reads the mark and clears it, in one step.
 */
import type { Pointer } from "bun:ffi";
import { cFunctions } from "../c-library";
import { setInterruptSource } from "../database";

const NUMBERS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 };
const IGNORED = 1;
const POLL_OUT = 4;
/** What a pipe that has room is sure to take without blocking. */
const SURE_BYTES = 4096;
const LOOK_EVERY_MS = 25;
/** How long an interrupted statement gets to remove its files. One that waits on a pipe would never notice. */
const GRACE_MS = 500;

interface Library {
  /** Sets the marking handler, and says whether the signal was being ignored. */
  rearm(signal: number): boolean;
  isWritable(handle: number, waitMs: number): boolean;
}

/** Without it, signals are seen only between a statement's steps. */
function openLibrary(): Library | undefined {
  const library = cFunctions({
    signal: { args: ["i32", "ptr"], returns: "ptr" },
    sigignore: { args: ["i32"], returns: "i32" },
    poll: { args: ["ptr", "u32", "i32"], returns: "i32" },
  });
  if (!library) return undefined;
  const handler = (library.sigignore as unknown as { ptr: Pointer }).ptr;
  return {
    rearm: (number) => library.signal(number, handler) === IGNORED,
    isWritable: (handle, waitMs) => library.poll(Int32Array.of(handle, POLL_OUT), 1, waitMs) > 0,
  };
}

export class Signals {
  /** Set once a signal has asked the program to end: 128 and its number, as shells report it. */
  exitCode?: number;
  /** If set, SIGINT stops the running statement and calls this, and the program goes on. */
  onCancel?: () => void;
  private isStopping = false;
  private library?: Library;
  private readonly watched: number[] = [];
  private readonly cleanups: (() => void)[] = [];
  private interrupt = (): void => {};
  private nextLook = 0;
  private deadline = Infinity;

  /** `meanwhile` is called now and then during a long loop, in place of the timers that it holds up. */
  watch(interrupt: () => void, meanwhile: () => void): void {
    this.interrupt = interrupt;
    this.library = openLibrary();
    for (const [name, number] of Object.entries(NUMBERS)) {
      // That is how nohup asks a program to outlive its terminal.
      if (name === "SIGHUP" && this.library?.rearm(number)) {
        process.on(name, () => {});
        continue;
      }
      // Bun sets its own handler for the first listener only, so a later one leaves ours alone.
      process.on(name, () => this.receive(number));
      this.library?.rearm(number);
      this.watched.push(number);
    }
    setInterval(() => this.look(), LOOK_EVERY_MS).unref();
    setInterruptSource(() => {
      if (performance.now() >= this.nextLook) {
        this.look();
        meanwhile();
      }
      return this.isStopping;
    });
  }

  /** For a statement that does not stop in time. The last one given runs first. */
  beforeLeaving(cleanup: () => void): void {
    this.cleanups.unshift(cleanup);
  }

  /** Lets statements run again after a cancel. */
  resume(): void {
    this.look();
    this.isStopping = this.exitCode !== undefined;
  }

  /**
   * Waits until a write would make headway. A signal cuts such a write short, but would restart one that made none. One
   * that has come already cuts nothing short, so this also gives how many of `wanted` bytes may be written.
   */
  awaitRoom(handle: number, wanted: number): number {
    while (this.library?.isWritable(handle, LOOK_EVERY_MS) === false) {
      if (this.deadline === 0) throw new Error("nobody is reading the output");
      this.look();
    }
    if (wanted > SURE_BYTES) this.look();
    return this.isStopping ? Math.min(wanted, SURE_BYTES) : wanted;
  }

  /** Takes in the signals that have come since the last look. */
  look(): void {
    const now = performance.now();
    this.nextLook = now + LOOK_EVERY_MS;
    for (const number of this.watched) if (this.library?.rearm(number)) this.receive(number);
    if (this.deadline > 0 && now >= this.deadline) this.leave();
  }

  private receive(number: number): void {
    this.isStopping = true;
    this.interrupt();
    if (number === NUMBERS.SIGINT && this.onCancel) this.onCancel();
    else if (this.exitCode === undefined) {
      this.exitCode = 128 + number;
      this.deadline = performance.now() + GRACE_MS;
    }
  }

  private leave(): never {
    this.deadline = 0;
    for (const cleanup of this.cleanups) {
      try {
        cleanup();
      } catch {
        // The others must still run.
      }
    }
    process.exit(this.exitCode);
  }
}
