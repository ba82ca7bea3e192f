/** The collector does not know the memory limit, and a thread frees a shared array only when it collects. */

/** The runtime alone is over a small limit, and collecting at every step would take most of the time. */
const LEAST_GROWTH_BYTES = 16 * 2 ** 20;

let collectedAtBytes = 0;

/** Collects this thread's garbage if the process is over the limit, and has grown since the last time. */
export function relieveMemory(limitBytes: number): void {
  const residentBytes = process.memoryUsage.rss();
  collectedAtBytes = Math.min(collectedAtBytes, residentBytes);
  if (residentBytes < Math.max(limitBytes, collectedAtBytes + Math.max(LEAST_GROWTH_BYTES, limitBytes / 32))) return;
  Bun.gc(true);
  collectedAtBytes = process.memoryUsage.rss();
}
