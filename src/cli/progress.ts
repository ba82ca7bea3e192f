/** Shows how a long statement is getting on, on a terminal's standard error. */
import { PassThrough } from "node:stream";
import type { SpinnerResult } from "@clack/prompts";
import type { Progress } from "../database";
import { fitted, visible } from "./text";

/** A statement that ends sooner shows nothing. */
const QUIET_MS = 500;
const BAR_WIDTH = 20;

export function formatBytes(bytes: number): string {
  const unit = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  const size = bytes / 1000 ** unit;
  return `${size.toFixed(unit > 0 && size < 10 ? 1 : 0)} ${["B", "kB", "MB", "GB", "TB"][unit]}`;
}

function formatSeconds(seconds: number): string {
  return seconds < 90 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;
}

/** `elapsedMs` is since the phase began. */
export function describeProgress({ phase, done, total, rows }: Progress, elapsedMs: number): string {
  const filled = total ? Math.round((Math.min(done, total) / total) * BAR_WIDTH) : 0;
  const parts = [total ? `${phase} ${"█".repeat(filled)}${"░".repeat(BAR_WIDTH - filled)}` : phase];
  if (rows !== undefined) {
    parts.push(formatBytes(done) + (total ? ` of ${formatBytes(total)}` : ""));
    parts.push(`${Math.round((rows * 1000) / Math.max(1, elapsedMs)).toLocaleString("en-US")} rows/s`);
    if (total && done > 0) parts.push(`${formatSeconds((((total - done) / done) * elapsedMs) / 1000)} left`);
  }
  return parts.join("  ");
}

export class ProgressLine {
  private spinner?: SpinnerResult;
  private began?: number;
  private phase = { name: "", began: 0 };

  show(progress: Progress): void {
    const now = performance.now();
    this.began ??= now;
    if (progress.phase !== this.phase.name) this.phase = { name: progress.phase, began: now };
    if (now - this.began < QUIET_MS) return;
    const text = fitted(
      visible(describeProgress(progress, now - this.phase.began)),
      Math.max(20, (process.stderr.columns || 80) - 8),
    );
    this.spinner?.message(text);
    if (this.spinner) return;
    const { spinner } = require("@clack/prompts") as typeof import("@clack/prompts");
    // Given the keyboard, Clack would read Ctrl-C itself and exit with success.
    this.spinner = spinner({
      output: process.stderr,
      input: new PassThrough(),
      withGuide: false,
      cancelMessage: "stopping",
    });
    this.spinner.start(text);
  }

  clear(): void {
    this.spinner?.clear();
    this.spinner = this.began = undefined;
    this.phase = { name: "", began: 0 };
  }
}
