/**
 * Files whose types come from their values. The types are guessed from the first block, and the statement is bound and
 * run with them. If a later value does not fit, the files are checked further on, and the statement starts again.
 */
import { isNumeric, TEXT } from "../../columns/types/types";
import { type Notice, plural } from "../../errors";
import { needsOtherNumbers, resolveDoubts } from "../../formats/fields/doubts";
import type { LoadColumn } from "../../formats/fields/load-column";
import { type ColumnDefinition, plainColumn } from "../../storage/table/schema";
import { type ScanRequest, WrongGuess } from "../table-source";
import type { FileTable } from "./file-table";
import type { FileTally } from "./file-tally";
import type { Survey } from "./survey";
import { type Guess, TextScan } from "./text-scan";

/** After a surprise, this many times as much is checked. So a statement starts again only a few times. */
const GROWTH = 8;

function notationsOf({ fields }: LoadColumn): string {
  return fields.map(({ notation }) => notation).join("");
}

export class TextTable implements FileTable {
  columns: readonly ColumnDefinition[] = [];
  readonly used = new Set<LoadColumn>();
  private guesses: readonly Guess[] = [];
  private signature = "";
  readonly decisions = new Map<LoadColumn, Notice>();
  private readonly scanned = new Set<LoadColumn>();
  private readonly scans: TextScan[] = [];

  private constructor(
    readonly name: string,
    private readonly survey: Survey,
    private readonly closeFiles: () => void,
  ) {}

  static async open(name: string, survey: Survey, closeFiles: () => void): Promise<TextTable> {
    const table = new TextTable(name, survey, closeFiles);
    await survey.check(survey.columns, 1);
    if (survey.covers(survey.columns, Infinity)) await table.settle(survey.columns, Infinity);
    table.publish();
    return table;
  }

  get rows(): number {
    return Math.ceil(
      this.survey.files.reduce((sum, { blocks }) => sum + blocks.likelyBytes / blocks.header.rowBytes, 0),
    );
  }

  get tallies(): FileTally[] {
    return this.survey.files.map(({ tally }) => tally);
  }

  scan({ columns, limit }: ScanRequest): TextScan {
    const guesses = columns.map(({ id }) => this.guesses[id - 1]);
    for (const { column } of guesses) this.scanned.add(column);
    return this.scans[this.scans.push(new TextScan(this.survey, guesses, this.rows, limit)) - 1];
  }

  keepFiles(isWanted: (file: number) => boolean): void {
    this.survey.keepFiles(isWanted);
  }

  describe({ columns, limit }: ScanRequest, isWanted: (file: number) => boolean): string {
    const { allFiles: files } = this.survey;
    const wanted = files.filter(({ number }) => isWanted(number)).length;
    const where =
      files.length > 1 ? ` in ${wanted < files.length ? `${wanted} of ` : ""}${plural(files.length, "file")}` : "";
    const extent = limit === undefined ? "" : `, until it has ${plural(limit, "row")}`;
    return `${columns.length} of ${plural(this.columns.length, `${files[0].blocks.header.detected[0]} column`)}${where}${extent}`;
  }

  async confirm(definitions: readonly ColumnDefinition[], extent: "whole" | "read"): Promise<void> {
    const columns = definitions.map(({ id }) => this.guesses[id - 1].column);
    for (const column of columns) (extent === "read" ? this.used : this.scanned).add(column);
    await this.settle(columns, extent === "whole" ? Infinity : this.survey.host.tuning.typingBytes);
    if (this.publish()) throw new WrongGuess();
  }

  async checkAll(): Promise<void> {
    await this.settle(this.survey.columns, Infinity);
    for (const column of this.survey.columns) this.used.add(column);
    this.publish();
  }

  async revise(isBound: boolean): Promise<boolean> {
    const { survey } = this;
    const surprise = Math.min(...this.scans.map(({ surpriseBytes }) => surpriseBytes ?? Infinity));
    const columns = isBound ? [...this.scanned] : survey.columns;
    await survey.check(columns, Math.max(surprise * GROWTH, survey.host.tuning.typingBytes));
    if (survey.covers(columns, Infinity)) await this.settle(columns, Infinity);
    return this.publish();
  }

  endScans(): void {
    for (const scan of this.scans.splice(0)) scan.close();
  }

  close(): void {
    this.endScans();
    this.closeFiles();
  }

  /** Decides all that the columns' values leave open, having read at least `sizeBytes` of them. */
  private async settle(columns: readonly LoadColumn[], sizeBytes: number): Promise<void> {
    const { survey } = this;
    await survey.check(columns, sizeBytes);
    if (columns.some(needsOtherNumbers))
      await survey.check(
        survey.columns.filter(({ type, isInferred }) => isInferred && isNumeric(type)),
        sizeBytes,
      );
    const notations = columns.map(notationsOf);
    for (const [column, note] of resolveDoubts(columns, survey.columns)) this.decisions.set(column, note);
    const changed = columns.filter((column, at) => notationsOf(column) !== notations[at]);
    for (const column of changed) survey.forget(column);
    await survey.check(changed, changed.length > 0 ? Math.max(sizeBytes, survey.readBytes) : 0);
    for (const column of columns) if (column.type.kind === "null" && column.sawNullWord) column.type = TEXT;
  }

  /** Makes what is now known the guess, and says whether that is another one. */
  private publish(): boolean {
    const { columns, allFiles: files } = this.survey;
    const signature = JSON.stringify([
      columns.map((column) => [column.type, notationsOf(column), column.isWide]),
      files.map(({ blocks }) => [blocks.isGuessable, blocks.share, blocks.header.syntax.keys?.length]),
    ]);
    if (signature === this.signature) return false;
    this.signature = signature;
    this.guesses = columns.map((column) => ({
      column,
      type: column.type.kind === "null" ? TEXT : column.type,
      readAs: column.type,
      notations: new Map(column.fields.map((field) => [field, field.notation])),
      isWide: column.isWide,
    }));
    this.columns = this.guesses.map(({ column, type }) => plainColumn(column.id, column.name, type));
    return true;
  }
}
