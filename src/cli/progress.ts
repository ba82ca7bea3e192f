/** Shows how a long statement is getting on, on a terminal's standard error. */
import type { Writable } from "node:stream";
import type { Progress } from "../database";
import { paintFor } from "./colour";
import { fitted, visible } from "./text";

/** A statement that ends sooner shows nothing. */
const QUIET_MS = 500;
const BAR_WIDTH = 16;
const [FRAME_MS, PULSE_MS] = [100, 500];
/** Clack's symbol and the gap after it, and room for the terminal to echo ^C without wrapping. */
const MARGIN = 6;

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
  if (rows !== undefined && done > 0) {
    parts.push(formatBytes(done) + (total ? ` of ${formatBytes(total)}` : ""));
    parts.push(`${Math.round((rows * 1000) / Math.max(1, elapsedMs)).toLocaleString("en-US")} rows/s`);
    if (total) parts.push(`${formatSeconds((((total - done) / done) * elapsedMs) / 1000)} left`);
  }
  return parts.join("  ");
}

/**
 * Redraws one line of Clack's log. Its `spinner` and `progress` take the keyboard: they read standard input, which may
 * hold the data, and exit with 0 on Ctrl-C.
 */
export class ProgressLine {
  private timer?: Timer;
  private isDrawn = false;
  private progress: Progress = { phase: "", done: 0 };
  private began = 0;
  private drawnAt = 0;
  private phase = { name: "", began: 0 };

  constructor(private readonly write: (text: string) => void) {}

  show(progress: Progress): void {
    const now = performance.now();
    if (progress.phase !== this.phase.name) this.phase = { name: progress.phase, began: now };
    this.progress = progress;
    if (!this.timer) [this.began, this.timer] = [now, setInterval(() => this.draw(), FRAME_MS).unref()];
    // No timer fires while this thread is itself scanning.
    if (now - this.drawnAt > 2 * FRAME_MS) this.draw();
  }

  clear(): void {
    clearInterval(this.timer);
    if (this.isDrawn) this.write("\r\x1b[K");
    [this.timer, this.isDrawn, this.phase] = [undefined, false, { name: "", began: 0 }];
  }

  private draw(): void {
    this.drawnAt = performance.now();
    const elapsedMs = this.drawnAt - this.began;
    if (elapsedMs < QUIET_MS) return;
    const { log, S_STEP_ACTIVE, S_STEP_SUBMIT } = require("@clack/prompts") as typeof import("@clack/prompts");
    const symbol = paintFor(2)("bar", Math.floor(elapsedMs / PULSE_MS) % 2 === 0 ? S_STEP_SUBMIT : S_STEP_ACTIVE);
    // Clack only calls `write`. Without its line end, the next frame replaces this one.
    const output = { write: (line: string): void => this.write(`\r${line.trimEnd()}\x1b[K`) } as Writable;
    const whole = visible(describeProgress(this.progress, this.drawnAt - this.phase.began));
    const text = fitted(whole, Math.max(1, (process.stderr.columns || 80) - MARGIN));
    log.message(text, { symbol, output, spacing: 0, withGuide: true });
    this.isDrawn = true;
  }
}
