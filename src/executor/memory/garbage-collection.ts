/** The collector does not know the memory limit, and a thread frees a shared array only when it collects. */

/** The runtime alone is over a small limit, and collecting at every step would take most of the time. */
const LEAST_GROWTH_BYTES = 16 * 2 ** 20;

/** Touching this much fresh memory takes many times longer than a collection, which may free as much to use again. */
const MOST_GROWTH_BYTES = 96 * 2 ** 20;

/** No process grows faster, so one that is far from a collection need not ask the system after every task. */
const MOST_BYTES_PER_MS = 16 * 2 ** 20;

/** Collecting many live objects is slow, so for this many times as long afterwards only much growth brings on another. */
const REST_SHARE = 2;

let collectedAtBytes = Infinity;
let nextLookMs = 0;
let restEndsMs = 0;

/** Collects this thread's garbage if the process has grown much since the last time, or a little while over the limit. */
export function relieveMemory(limitBytes: number): void {
  if (performance.now() < nextLookMs) return;
  const residentBytes = process.memoryUsage.rss();
  collectedAtBytes = Math.min(collectedAtBytes, residentBytes);
  const [least, most] = [
    Math.max(LEAST_GROWTH_BYTES, limitBytes / 32),
    Math.max(MOST_GROWTH_BYTES, collectedAtBytes / 16),
  ];
  const dueBytes = Math.min(Math.max(limitBytes, collectedAtBytes + least), collectedAtBytes + most);
  nextLookMs = performance.now() + (dueBytes - residentBytes) / MOST_BYTES_PER_MS;
  const began = performance.now();
  if (residentBytes < dueBytes || (began < restEndsMs && residentBytes < collectedAtBytes + most / 2)) return;
  Bun.gc(true);
  restEndsMs = performance.now() + (performance.now() - began) * REST_SHARE;
  collectedAtBytes = process.memoryUsage.rss();
}
