/** Lets a loop that knows nothing of its statement, and never yields to the event loop, notice that it must stop. */

import { SctError } from "./errors";
import { relieveMemory } from "./garbage-collection";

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
  // Such a loop may also make garbage faster than Bun sees fit to collect it.
  relieveMemory(false);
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

/** Each is some milliseconds of work. */
const [STEPS_PER_LOOK, BRIEF_STEPS] = [2 ** 20, 2 ** 23];
let [steps, stepsLeft] = [0, Infinity];

/** For a function that can take far longer than its operands are long. A step is a turn of its innermost loop. */
export function countSteps(count: number): void {
  steps += count;
  stepsLeft -= count;
  if (stepsLeft < 0) throw new TooManySteps();
  if (steps < STEPS_PER_LOOK) return;
  steps = 0;
  checkInterrupt();
}

/** For such a function that can tell beforehand, so that `briefly` need not try. */
export function expectSteps(count: number): void {
  if (count > stepsLeft) throw new TooManySteps();
}

class TooManySteps extends Error {}

let isThreadShared = false;

/** Says that this thread serves several connections. While it plans for one, it can answer no other, nor hear a cancel. */
export function shareThread(): void {
  isThreadShared = true;
}

/** On such a thread, gives up on work that proves costly, which is then left to a pipeline. */
export function briefly<Result>(work: () => Result): Result | undefined {
  if (!isThreadShared || stepsLeft < Infinity) return work();
  stepsLeft = BRIEF_STEPS;
  try {
    return work();
  } catch (error) {
    if (error instanceof TooManySteps) return undefined;
    throw error;
  } finally {
    stepsLeft = Infinity;
  }
}

/** Looks for an interrupt between runs of a loop's turns, and sizes the runs to take about a millisecond. */
export class InterruptTimer {
  private turns = 1;
  private began = 0;

  /** How many turns to take now. */
  next(): number {
    checkInterrupt();
    const now = performance.now();
    this.turns = now - this.began < 1 ? Math.min(MOST_TURNS, this.turns * 4) : 1;
    this.began = now;
    return this.turns;
  }
}

const MOST_TURNS = 256;
