/** The collector does not know the memory limit, and a thread frees a shared array only when it collects. */

/** The runtime alone is over a small limit, and collecting at every step would take most of the time. */
const LEAST_GROWTH_BYTES = 16 * 2 ** 20;

/** Touching this much fresh memory takes many times longer than a collection, which may free as much to use again. */
const MOST_GROWTH_BYTES = 96 * 2 ** 20;

/** No process grows faster, so one that is far from a collection need not ask the system after every task. */
const MOST_BYTES_PER_MS = 16 * 2 ** 20;

/**
 * Freed memory stays with the process, so growth shows only once all of that is garbage again, and each round would
 * add to it. This far over the limit, a thread therefore collects for a share of its time, which is far less
 * if collecting is slow.
 */
const [RUNTIME_BYTES, COLLECTING_SHARE, QUICK_MS] = [64 * 2 ** 20, 1 / 10, 50];
const LEAST_INNER_MS = 5;

let collectedAtBytes = Infinity;
let limitBytes = Infinity;
let [nextLookMs, nextInnerLookMs, nextTurnMs] = [0, 0, 0];

/** Tells this thread the memory limit of the work that it is about to do. */
export function collectUnder(memoryBytes: number): void {
  limitBytes = memoryBytes;
}

/**
 * Collects this thread's garbage if the process has grown a little while over the limit. Between tasks, when most is
 * garbage, it also does so if the process has grown much since the last time.
 */
export function relieveMemory(isBetweenTasks = true): void {
  const began = performance.now();
  if (began < nextLookMs || (!isBetweenTasks && began < nextInnerLookMs)) return;
  const residentBytes = process.memoryUsage.rss();
  collectedAtBytes = Math.min(collectedAtBytes, residentBytes);
  const [least, most] = [
    Math.max(LEAST_GROWTH_BYTES, limitBytes / 32),
    Math.max(MOST_GROWTH_BYTES, collectedAtBytes / 16),
  ];
  const overBytes = Math.max(limitBytes, collectedAtBytes + least);
  const dueBytes = Math.min(overBytes, collectedAtBytes + most);
  nextLookMs = began + (dueBytes - residentBytes) / MOST_BYTES_PER_MS;
  nextInnerLookMs = began + Math.max(LEAST_INNER_MS, (overBytes - residentBytes) / MOST_BYTES_PER_MS);
  const isTurn = residentBytes > limitBytes + RUNTIME_BYTES && began >= nextTurnMs;
  if (!isTurn && residentBytes < (isBetweenTasks ? dueBytes : overBytes)) return;
  Bun.gc(true);
  const tookMs = performance.now() - began;
  nextTurnMs = tookMs < QUICK_MS ? began + tookMs / COLLECTING_SHARE : began + tookMs / COLLECTING_SHARE ** 2;
  collectedAtBytes = process.memoryUsage.rss();
}
