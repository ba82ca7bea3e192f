/** The collector does not know the memory limit, and a thread frees a shared array only when it collects. */

/** The runtime alone is over a small limit, and collecting at every step would take most of the time. */
const LEAST_GROWTH_BYTES = 16 * 2 ** 20;

/** No process grows faster, so one that is far below its limit need not ask the system after every task. */
const MOST_BYTES_PER_MS = 64 * 2 ** 20;

let collectedAtBytes = 0;
let nextLookMs = 0;

/** Collects this thread's garbage if the process is over the limit, and has grown since the last time. */
export function relieveMemory(limitBytes: number): void {
  if (performance.now() < nextLookMs) return;
  const residentBytes = process.memoryUsage.rss();
  nextLookMs = performance.now() + (limitBytes - residentBytes) / MOST_BYTES_PER_MS;
  collectedAtBytes = Math.min(collectedAtBytes, residentBytes);
  if (residentBytes < Math.max(limitBytes, collectedAtBytes + Math.max(LEAST_GROWTH_BYTES, limitBytes / 32))) return;
  Bun.gc(true);
  collectedAtBytes = process.memoryUsage.rss();
}
