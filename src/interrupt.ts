/** Lets a loop that knows nothing of its statement, and never yields to the event loop, notice that it must stop. */
import { SctError } from "./errors";

let mustStop = (): boolean => false;

/** Says how this thread finds out. A worker reads its task's flag, and the command looks for signals. */
export function setInterruptSource(source: () => boolean): void {
  mustStop = source;
}

export function interruption(): SctError {
  return new SctError("interrupted", "interrupted");
}

class Overtime extends Error {}

let deadline = Infinity;

/** `flag` is the statement's own, for a caller that knows it. */
export function checkInterrupt(flag?: Int32Array): void {
  if (mustStop() || (flag !== undefined && flag[0] !== 0)) throw interruption();
  if (deadline < Infinity && performance.now() > deadline) throw new Overtime();
}

/** Gives up on work that has not finished in time. */
export function within<Result>(limitMs: number, work: () => Result): { result: Result } | undefined {
  deadline = performance.now() + limitMs;
  try {
    return { result: work() };
  } catch (error) {
    if (error instanceof Overtime) return undefined;
    throw error;
  } finally {
    deadline = Infinity;
  }
}

let turns = 0;

/** For a loop whose turns are too short to look on each. */
export function checkInterruptSometimes(): void {
  turns = (turns + 1) % 1024;
  if (turns === 0) checkInterrupt();
}
