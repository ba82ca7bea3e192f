/** A scan of files whose types are a guess. Each thread checks the splits that it reads against that guess. */

import { MAX_SAFE } from "../../columns/types/exact";
import { physicalType, rangeOfType, type Type } from "../../columns/types/types";
import type { Bounds } from "../../columns/vector/bounds";
import type { BlockSummary } from "../../formats/fields/block";
import { MAX_RECORD_BYTES } from "../../formats/fields/faults";
import type { FileField, LoadColumn } from "../../formats/fields/load-column";
import type { ColumnRules } from "../../formats/fields/notation";
import { Scan, Span } from "../scan";
import { BYTES_PER_ROW } from "./file-table";
import { listen, type SplitReport, stopListening } from "./reports";
import type { TextSplits } from "./splits";
import type { Split, Survey } from "./survey";
import { fieldOfColumn } from "./survey";

/** A column as it was when the statement was bound. */
export interface Guess {
  readonly column: LoadColumn;
  readonly type: Type;
  /** Unlike `type`, this is NULL while it has had no value. With it, the notation of each of its files. */
  readonly readAs: Type;
  readonly notations: ReadonlyMap<FileField, number>;
  readonly isWide: boolean;
}

/** The blocks in one round of a pipe or a compressed file. As many more are read while threads work on those. */
const FED_BLOCKS = 12;
const TASK_BLOCKS = 4;

export class TextScan extends Scan<TextSplits> {
  readonly rows: number;
  readonly sizeBytes: number;
  override readonly mostTaskBytes: number;
  /** Where the first split that did not fit ends. */
  surpriseBytes?: number;
  private readonly id = listen((report) => this.hear(report));
  private readonly source: AsyncGenerator<Split>;
  /** These are by the split's number, and hold only those that are under way. */
  private readonly splits = new Map<number, Split>();
  private readonly summaries = new Map<number, BlockSummary>();
  /** The reading of one more split, which says whether there was one. Its end or its failure stays. */
  private coming?: Promise<boolean>;
  private known = 0;
  /** The last split that has been asked for. */
  private asked = 0;
  private absorbed = 0;
  private chunkRows: number;
  private readonly isFed: boolean;

  constructor(
    private readonly survey: Survey,
    private readonly guesses: readonly Guess[],
    likelyRows: number,
    limit = Infinity,
  ) {
    super(guesses.map(({ type }) => type));
    const { likelyBytes, host } = survey;
    [this.source, this.isFed, this.chunkRows] = [survey.splits(), survey.isFed, host.tuning.chunkRows];
    const share = Math.min(1, limit / Math.max(1, likelyRows));
    this.rows = Math.ceil(Math.max(likelyRows, likelyBytes / BYTES_PER_ROW) * share);
    this.sizeBytes =
      (this.types.some((type) => physicalType(type) === "text") ? likelyBytes : 0) + likelyRows * guesses.length * 9;
    this.mostTaskBytes = TASK_BLOCKS * host.tuning.blockBytes;
    host.expect(this.rows);
  }

  override get maxRows(): number {
    const { sizeBytes, files } = this.survey;
    return sizeBytes === undefined || files.some(({ blocks }) => blocks.header.footer) ? MAX_SAFE : sizeBytes + 1;
  }

  /** A block grows until it holds a whole record, and each of its other bytes could be a row. */
  override get splitRows(): number {
    return 4 * MAX_RECORD_BYTES;
  }

  /** Whole numbers that have all fitted one limb are taken to go on so, since code for two is slower. */
  bounds(position: number): Bounds {
    const { type, isWide } = this.guesses[position];
    const { min, max } = rangeOfType(type);
    if (isWide || physicalType(type) !== "whole") return { min, max, hasNulls: true };
    return { min: Math.max(Number(min), -MAX_SAFE), max: Math.min(Number(max), MAX_SAFE), hasNulls: true };
  }

  async has(split: number): Promise<boolean> {
    while (this.known <= split) if (!(await this.readOne())) return false;
    if (this.isFed && split > this.asked) {
      this.asked = split;
      // A failure counts only once its block is needed.
      this.readAhead(split).catch(() => {});
    }
    return true;
  }

  async spanFrom(first: number, rows: number, sizeBytes: number): Promise<number> {
    const span = new Span({ rows, sizeBytes });
    let end = first;
    for (; !this.fillsRound(first, end) && (await this.has(end)); end++) {
      const split = this.splits.get(end) as Split;
      const { header, share } = split.file.blocks;
      if (!span.takes(split.sizeBytes / header.rowBytes, split.sizeBytes / share)) break;
    }
    return end;
  }

  describe(from: number, to: number): TextSplits {
    const { guesses, survey, isFed, chunkRows } = this;
    const byColumn = new Map(guesses.map((guess) => [guess.column, guess]));
    const rulesOf = (field: FileField): ColumnRules | undefined => {
      const guess = byColumn.get(field.column);
      return guess && { ...field.rules, type: guess.readAs, notation: guess.notations.get(field) ?? field.notation };
    };
    const splits: TextSplits["splits"][number][] = [];
    for (let index = from, previous: Split | undefined; index < to; index++) {
      const split = this.splits.get(index) as Split;
      const { file, block, width } = split;
      // One layout for all of a file's splits is sent to a thread only once.
      if (previous?.file === file && previous.width === width) splits.push({ ...splits[splits.length - 1], block });
      else {
        const fields = guesses
          .map(({ column }) => fieldOfColumn(file, column))
          .map((at) => (at < (width ?? Infinity) ? at : -1));
        splits.push({ ...survey.describe(split, rulesOf), name: file.tally.name, fields });
      }
      previous = split;
    }
    const columns = guesses.map(({ type, isWide }) => ({ isText: physicalType(type) === "text", isWide }));
    return { kind: "text", count: splits.length, isFed, scan: this.id, first: from, splits, columns, chunkRows };
  }

  fileOf(split: number): number {
    return (this.splits.get(split) as Split).file.number;
  }

  splitChunks(rows: number): void {
    this.chunkRows = Math.min(this.chunkRows, rows);
  }

  close(): void {
    stopListening(this.id);
    for (const split of this.splits.values()) if (split.isLong) split.release?.();
    this.source.return(undefined).catch(() => {});
  }

  private readOne(): Promise<boolean> {
    this.coming ??= this.source.next().then(({ done, value }) => {
      if (done) return false;
      this.splits.set(this.known++, value);
      this.coming = undefined;
      return true;
    });
    return this.coming;
  }

  private async readAhead(split: number): Promise<void> {
    while (this.asked === split && !this.fillsRound(split, this.known) && (await this.readOne()));
  }

  /** Whether some splits that this thread has read are as many as should be held at once. */
  private fillsRound(first: number, end: number): boolean {
    if (!this.isFed) return false;
    let sizeBytes = 0;
    for (let index = first; index < end; index++) sizeBytes += this.splits.get(index)?.sizeBytes ?? 0;
    return end - first >= FED_BLOCKS || sizeBytes >= FED_BLOCKS * this.survey.host.tuning.blockBytes;
  }

  private hear({ split: index, summary }: SplitReport): void {
    const split = this.splits.get(index);
    if (!split) return;
    if (!summary) {
      this.surpriseBytes = Math.min(this.surpriseBytes ?? Infinity, split.endBytes);
      return;
    }
    this.summaries.set(index, summary);
    this.survey.reportProgress(split);
    const columns = this.guesses.map(({ column }) => column);
    for (let next = this.summaries.get(this.absorbed); next; next = this.summaries.get(++this.absorbed)) {
      const done = this.splits.get(this.absorbed) as Split;
      this.survey.absorb(done, columns, next);
      done.release?.();
      this.splits.delete(this.absorbed);
      this.summaries.delete(this.absorbed);
    }
  }
}
