/**
 * Warnings that functions give as they work on rows, on any thread. A call is told its statement's key as a constant,
 * since one thread runs the statements of many connections.
 */
import type { Notice } from "../errors";

/** By a statement's key, the first warning on each topic. */
export type Warnings = Map<string, Map<string, Notice>>;

let waiting: Warnings = new Map();

export function leaveWarning(key: string, topic: string, notice: () => Notice): void {
  const own = waiting.get(key) ?? new Map<string, Notice>();
  if (!own.has(topic)) waiting.set(key, own.set(topic, notice()));
}

/** For a worker, which sends them with each reply. */
export function takeAllWarnings(): Warnings | undefined {
  if (waiting.size === 0) return undefined;
  const all = waiting;
  waiting = new Map();
  return all;
}

export function addWarnings(warnings: Warnings): void {
  for (const [key, own] of warnings) for (const [topic, notice] of own) leaveWarning(key, topic, () => notice);
}

export function takeWarnings(key: string): Notice[] {
  const own = waiting.get(key);
  waiting.delete(key);
  return [...(own?.values() ?? [])];
}
