/** When Bun optimises code. Compiling all that runs often would take a third of a first query's time, and seldom pays. */

/** How many times longer than usual code runs before it is optimised. */
export const JIT_RELUCTANCE = 15;
const MANY_ROWS = 1024;

let isReluctant = false;

/** Only for a thread that is ours, since a program that uses the library has its own needs. */
export function makeJitReluctant(): void {
  isReluctant = true;
  Bun.unsafe.setJITPolicy(JIT_RELUCTANCE);
}

/** Runs a loop over some rows. One over many is worth optimising as soon as usual. */
export function eagerly<Result>(rows: number, loop: () => Result): Result {
  if (!isReluctant || rows < MANY_ROWS) return loop();
  Bun.unsafe.setJITPolicy(1);
  try {
    return loop();
  } finally {
    Bun.unsafe.setJITPolicy(JIT_RELUCTANCE);
  }
}
