import { checkInterrupt } from "../../interrupt";

/** The numbers below `count` that this thread is the first to take from a counter that threads share. */
export function* claimedFrom(counter: Int32Array, count: number): Generator<number> {
  for (let next = Atomics.add(counter, 0, 1); next < count; next = Atomics.add(counter, 0, 1)) {
    checkInterrupt();
    yield next;
  }
}
