/** Shows what a script does: results on standard output, and everything else on standard error. */
import type { Batch, Listener, Notice, Outcome, Progress, ResultColumn, SctError } from "../database";
import { plural } from "../errors";
import { formatNotice } from "./notices";
import type { Output } from "./output";
import { type Format, PRINTERS, prose } from "./printers/formats";
import type { Printer } from "./printers/printer";
import type { ProgressLine } from "./progress";

export interface Style {
  format: Format;
  header: boolean;
  timer: boolean;
  continueOnError: boolean;
  /** A person is watching, and is told what each change did. */
  isWatched: boolean;
  showsProgress: boolean;
}

export class Reporter implements Listener {
  /** The last error, if there has been one. */
  error?: SctError;
  private result?: readonly ResultColumn[];
  private printer?: Printer;
  private began = 0;
  private progressLine?: ProgressLine;

  constructor(
    readonly output: Output,
    readonly style: Style,
  ) {}

  /** Starts the clock. Time spent waiting for input belongs to no statement. */
  start(): void {
    this.began = performance.now();
  }

  progress(progress: Progress): void {
    if (!this.style.showsProgress) return;
    this.progressLine ??= new (require("./progress") as typeof import("./progress")).ProgressLine();
    this.progressLine.show(progress);
  }

  columns(columns: readonly ResultColumn[]): void {
    this.result = columns;
  }

  rows(batch: Batch): void {
    this.open()?.rows(batch);
  }

  warning(notice: Notice): void {
    this.progressLine?.clear();
    this.output.tell(formatNotice("warning", notice));
  }

  finished({ command, rows }: Outcome): void {
    this.progressLine?.clear();
    if (this.result) this.open()?.finish();
    else if (this.style.isWatched)
      this.output.tell(`${command}${rows === undefined ? "" : `: ${plural(rows, "row")}`}\n`);
    this.next();
  }

  failed(error: SctError): "continue" | "stop" {
    this.error = error;
    this.progressLine?.clear();
    this.output.tell(formatNotice("error", error));
    this.next();
    return this.style.continueOnError ? "continue" : "stop";
  }

  private open(): Printer | undefined {
    const { output, result, style } = this;
    this.printer ??=
      result && (result[0].isProse ? prose : PRINTERS[style.format])({ output, columns: result, header: style.header });
    return this.printer;
  }

  private next(): void {
    this.result = this.printer = undefined;
    if (!this.style.timer) return;
    this.output.flush();
    this.output.tell(`time: ${(performance.now() - this.began).toFixed(1)} ms\n`);
    this.start();
  }
}
