/** What has been seen of one file's rows, and how a place in it is named. */

import { type Notice, plural, quote, SctError } from "../../errors";
import { printCsvTexts } from "../../formats/csv/writer";
import type { BlockSummary } from "../../formats/fields/block";
import type { BadRow } from "../../formats/fields/faults";
import type { Header } from "../../formats/format";
import type { Emit } from "../../formats/io/output-file";

export function printRejectsHeader(emit: Emit): void {
  printCsvTexts(["file", "line", "column", "reason", "text"], {}, emit);
}

export class FileTally {
  rows = 0;
  emptyRows = 0;
  comments = 0;
  lastLabel = "";
  /** By their messages. */
  readonly notes = new Map<string, Notice>();
  /** The lines before each block that has been added, and before the next. */
  private readonly linesBefore: number[];

  constructor(
    readonly name: string,
    readonly header: Header,
  ) {
    this.linesBefore = [header.lines];
  }

  /** Blocks must come in order. One that comes again adds only its notes. */
  add(block: number, { rows, emptyRows, comments = 0, lines, notes, lastLabel }: BlockSummary): void {
    for (const note of notes) this.notes.set(note.message, note);
    if (block !== this.linesBefore.length - 1) return;
    this.linesBefore.push(this.linesBefore[block] + lines);
    this.rows += rows;
    this.emptyRows += emptyRows;
    this.comments += comments;
    if (rows > 0) this.lastLabel = lastLabel;
  }

  placeOf(block: number, line: number, field: number | undefined): string {
    const named = this.header.names[field ?? -1];
    const column = field === undefined ? "" : `, column ${field + 1}${named ? ` (${quote(named)})` : ""}`;
    return `${this.name}, ${this.header.unit} ${this.linesBefore[block] + line}${column}`;
  }

  errorFor(block: number, { line, field, message, hint, text }: BadRow): SctError {
    const more = text === undefined ? [] : [`the row is ${quote(text)}; rejects='FILE' sets such rows aside`];
    return new SctError("file", `${this.placeOf(block, line, field)}: ${message}`, {
      hint: [hint, ...more].join("\n"),
    });
  }

  /** Throws unless these bad rows, after `before` others, are within the user's limit. */
  checkRejects(block: number, badRows: readonly BadRow[], before: number, most = Infinity): void {
    if (before + badRows.length <= most) return;
    const { line, field, message } = badRows[Math.max(0, most - before)];
    throw new SctError(
      "file",
      `${this.placeOf(block, line, field)}: ${message}; max_rejects allows only ${plural(most, "bad row")}`,
      {
        hint: "raise it, or leave it out to have all the bad rows listed",
      },
    );
  }

  /** Bad rows as lines of the rejects file. */
  rejectsOf(block: number, badRows: readonly BadRow[]): Uint8Array {
    const chunks: Uint8Array[] = [];
    const rows = badRows.map(({ line, field, message, text }) => [
      this.name,
      String(this.linesBefore[block] + line),
      this.header.names[field ?? -1] ?? null,
      message,
      text ?? null,
    ]);
    // People open this file in a spreadsheet.
    for (const row of rows) printCsvTexts(row, { spreadsheet: true }, (bytes) => void chunks.push(bytes));
    return Buffer.concat(chunks);
  }
}
