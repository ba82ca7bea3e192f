/** Shows what a script does: results on standard output, and everything else on standard error. */
import {
  type Batch,
  checkInterrupt,
  type Encoded,
  interruption,
  type Listener,
  type Notice,
  type Outcome,
  type OutputStyle,
  type Progress,
  type ResultColumn,
  type SctError,
  sliceBatch,
} from "../database";
import { plural } from "../errors";
import { paintFor } from "./colour";
import { formatNotice } from "./notices";
import type { Output } from "./output";
import { PRINTERS, prose } from "./printers/formats";
import type { Printer } from "./printers/printer";
import type { ProgressLine } from "./progress";
import type { Signals } from "./signals";
import type { Style } from "./style";

/** A batch can take seconds to reach a terminal, so it is printed in slices, between which Ctrl-C is seen. */
const SLICE_ROWS = 2048;

function formatElapsed(elapsedMs: number): string {
  return elapsedMs < 999.5 ? `${elapsedMs.toFixed(elapsedMs < 10 ? 1 : 0)} ms` : `${(elapsedMs / 1000).toFixed(2)} s`;
}

export class Reporter implements Listener {
  /** The last error, if there has been one. */
  error?: SctError;
  private result?: readonly ResultColumn[];
  private printer?: Printer;
  private isStarted = false;
  private began = 0;
  private progressLine?: ProgressLine;

  constructor(
    readonly output: Output,
    readonly style: Style,
    private readonly signals: Signals,
  ) {}

  /** Starts the clock. Time spent waiting for input belongs to no statement. */
  start(): void {
    this.began = performance.now();
  }

  progress(progress: Progress): void {
    // It would be drawn among the rows.
    if (!this.style.showsProgress || (this.isStarted && this.style.isWatched)) return;
    this.progressLine ??= new (require("./progress") as typeof import("./progress")).ProgressLine((text) =>
      this.output.tell(text),
    );
    this.progressLine.show(progress);
  }

  confirmInput(): void {
    this.signals.look();
    checkInterrupt();
  }

  readonly standardOutput = (bytes: Uint8Array): void => {
    this.progressLine?.clear();
    this.output.write(bytes);
  };

  columns(columns: readonly ResultColumn[]): void {
    this.result = columns;
  }

  rows(batch: Batch): void {
    const printer = this.open();
    if (batch.rows <= SLICE_ROWS) printer?.rows(batch);
    else
      for (let start = 0; start < batch.rows; start += SLICE_ROWS) {
        checkInterrupt();
        printer?.rows(sliceBatch(batch, start, Math.min(batch.rows, start + SLICE_ROWS)));
      }
  }

  outputStyle(): OutputStyle | undefined {
    return this.made()?.style;
  }

  encoded(encoded: Encoded): void {
    if (encoded.bytes.length > 0) this.open()?.encoded?.(encoded);
  }

  warning(notice: Notice): void {
    this.progressLine?.clear();
    this.output.tell(formatNotice("warning", notice));
  }

  finished({ command, rows }: Outcome): void {
    this.progressLine?.clear();
    const omitted = this.open()?.finish();
    if (this.style.isWatched) this.sumUp({ command, rows }, omitted);
    this.next();
  }

  failed(error: SctError): "continue" | "stop" {
    this.error = error;
    this.progressLine?.clear();
    // The terminal has echoed ^C on the line.
    if (error.kind === "interrupted" && this.style.showsProgress) this.output.tell("\r\x1b[K");
    this.output.tell(formatNotice("error", error));
    this.next();
    const { onError } = this.style;
    return onError === "continue" || onError.includes(error.sqlState) ? "continue" : "stop";
  }

  /** For a program that a signal ends while a statement, or the wait for one, is still going on. */
  abandon(): void {
    this.failed(interruption());
  }

  private sumUp({ command, rows }: Outcome, omitted?: string): void {
    const { result, style } = this;
    if (result && (result[0].isProse || style.format !== "table")) return;
    const count = rows === undefined ? "" : plural(rows, "row");
    const what = result ? count + (omitted ? ` (${omitted})` : "") : command + (count && `: ${count}`);
    const time = count && !style.timer ? ` in ${formatElapsed(performance.now() - this.began)}` : "";
    this.output.tell(`${paintFor(2)("faint", what + time)}\n`);
  }

  private made(): Printer | undefined {
    const { output, result, style } = this;
    if (result)
      this.printer ??= (result[0].isProse ? prose : PRINTERS[style.format])({ output, columns: result, style });
    return this.printer;
  }

  private open(): Printer | undefined {
    if (this.isStarted || !this.result) return this.printer;
    this.progressLine?.clear();
    this.isStarted = true;
    this.made()?.start?.();
    return this.printer;
  }

  private next(): void {
    this.result = this.printer = undefined;
    this.isStarted = false;
    if (!this.style.timer) return;
    this.output.flush();
    this.output.tell(`time: ${(performance.now() - this.began).toFixed(1)} ms\n`);
    this.start();
  }
}
