/**
 * How a thread tells a scan what it found in a split, whatever task it was running. A scan on the same thread hears at
 * once; otherwise the report goes back with the task's reply.
 */
import type { BlockSummary } from "../../formats/fields/block";

export interface SplitReport {
  readonly scan: number;
  readonly split: number;
  /** It did not fit what was guessed, so its rows were not used. */
  readonly isSurprising?: boolean;
  readonly summary?: BlockSummary;
}

const listeners = new Map<number, (report: SplitReport) => void>();
const unheard: SplitReport[] = [];
let lastScan = 0;

/** Gives the number that a scan's reports must carry. */
export function listen(listener: (report: SplitReport) => void): number {
  listeners.set(++lastScan, listener);
  return lastScan;
}

export function stopListening(scan: number): void {
  listeners.delete(scan);
}

export function report(found: SplitReport): void {
  const listener = listeners.get(found.scan);
  if (listener) listener(found);
  else unheard.push(found);
}

export function takeReports(): SplitReport[] | undefined {
  return unheard.length > 0 ? unheard.splice(0) : undefined;
}
