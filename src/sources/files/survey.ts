/**
 * How far into some files each column's type is known to hold. Scans add to that as they go, and a check reads on from
 * where they got to, keeping no values.
 */

import type { BlockSummary } from "../../formats/fields/block";
import type { BadRow } from "../../formats/fields/faults";
import type { FileField, LoadColumn } from "../../formats/fields/load-column";
import type { ColumnRules } from "../../formats/fields/notation";
import { TaskQueue } from "../../task-queue";
import type { CutBlock, FileBlocks } from "./file-blocks";
import { BYTES_PER_ROW, type FileHost } from "./file-table";
import { FileTally } from "./file-tally";
import type { FileSplit, Outcome } from "./splits";

export interface SurveyedFile {
  /** Its place among the files. */
  readonly number: number;
  readonly blocks: FileBlocks;
  tally: FileTally;
  /** It is asked again whenever the file's names grow. */
  place(): readonly FileField[];
  fields: readonly FileField[];
}

/** A column's place among a file's fields, or -1. */
export function fieldOfColumn({ fields }: SurveyedFile, column: LoadColumn | null): number {
  return fields.findIndex((field) => field.column === column);
}

export interface Split extends CutBlock {
  readonly file: SurveyedFile;
  /** Its place among all the splits, and among its file's. */
  readonly index: number;
  readonly blockIndex: number;
  /** The bytes of all the splits up to and with it. */
  readonly endBytes: number;
}

export interface Conventions {
  readonly keepEmpty: boolean;
  readonly dateFormat?: string;
  /** Takes each block's bad rows, once and in order. Without it a bad row is an error. */
  readonly setAside?: (tally: FileTally, block: number, badRows: readonly BadRow[]) => void;
}

const SPLITS_PER_TASK = 4;
/** A check is about this many times less work than a scan, since it keeps nothing and runs no stages. */
const CHEAPNESS = 4;

export class Survey {
  /** How many of the first splits each column fits. Null stands for the records themselves. */
  private readonly fitted = new Map<LoadColumn | null, number>();
  private readonly endBytes: number[] = [];
  /** Those that the statement reads. */
  files: readonly SurveyedFile[];
  private count = Infinity;
  private knownBytes?: number;

  constructor(
    readonly allFiles: readonly SurveyedFile[],
    /** It grows as JSON keys are met. */
    readonly columns: readonly LoadColumn[],
    private readonly conventions: Conventions,
    readonly host: FileHost,
  ) {
    this.files = allFiles;
    // A wrong cut would have bad rows told twice.
    if (conventions.setAside) for (const { blocks } of allFiles) blocks.isGuessable = false;
  }

  /** From now on, only some of the files are read. Bad rows that have been set aside would be told twice. */
  keepFiles(isWanted: (file: number) => boolean): void {
    const files = this.allFiles.filter(({ number }) => isWanted(number));
    if (
      this.conventions.setAside ||
      (files.length === this.files.length && files.every((file, at) => file === this.files[at]))
    )
      return;
    this.files = files;
    this.startAfresh();
  }

  get likelyBytes(): number {
    return this.files.reduce((sum, { blocks }) => sum + blocks.likelyBytes, 0);
  }

  get sizeBytes(): number | undefined {
    this.knownBytes ??= this.files.every(({ blocks }) => blocks.sizeBytes !== undefined) ? this.likelyBytes : undefined;
    return this.knownBytes;
  }

  get isFed(): boolean {
    return this.files.some(({ blocks }) => blocks.isFed);
  }

  async *splits(): AsyncGenerator<Split> {
    let [index, endBytes] = [0, 0];
    for (const file of this.files) {
      let blockIndex = 0;
      for await (const cut of file.blocks.all()) {
        endBytes += cut.sizeBytes;
        if (cut.isLast && file === this.files.at(-1)) this.count = index + 1;
        yield { ...cut, file, index: index++, blockIndex: blockIndex++, endBytes };
      }
    }
    this.count = index;
    this.host.confirmInput();
  }

  /** For a thread to read some of a split's columns, by the rules that `rulesOf` gives. */
  describe({ file, block, width }: Split, rulesOf: (field: FileField) => ColumnRules | undefined): FileSplit {
    const [{ syntax }, { keepEmpty, dateFormat, setAside }] = [file.blocks.header, this.conventions];
    const columns = file.fields.slice(0, width).map((field) => {
      const rules = rulesOf(field);
      return rules ? { ...rules, marksText: syntax.marksText } : null;
    });
    return {
      block,
      dateFormat,
      layout: { ...syntax, keys: syntax.keys?.slice(), keepEmpty, setsAside: !!setAside, columns },
    };
  }

  /** Takes in what was found of `columns`. Splits must come in order. */
  absorb(split: Split, columns: readonly LoadColumn[], summary: BlockSummary): void {
    const [{ fitted }, { file, index, blockIndex }] = [this, split];
    file.tally.add(blockIndex, summary);
    this.endBytes[index] = split.endBytes;
    for (const column of [null, ...columns]) {
      const at = fieldOfColumn(file, column);
      const [field, found] = [file.fields[at], summary.columns[at]];
      if (column && found) {
        const [{ type }, { notation }] = [column, field];
        field.absorb(blockIndex, found, (line) => file.tally.placeOf(blockIndex, line, at));
        // A wider type may not hold exactly what the narrower one did, and a notation holds for all of its file.
        if (type.kind !== "null" && !Bun.deepEquals(type, column.type)) this.forget(column);
        else if (notation !== field.notation) fitted.set(column, Math.min(fitted.get(column) ?? 0, index - blockIndex));
        if (field.outdates(found)) continue;
      }
      if ((fitted.get(column) ?? 0) === index) fitted.set(column, index + 1);
    }
  }

  forget(column: LoadColumn): void {
    this.fitted.delete(column);
  }

  /** Whether the columns are known to fit the first `sizeBytes` of the files. */
  covers(columns: readonly LoadColumn[], sizeBytes: number): boolean {
    const reach = this.reachOf(columns);
    return reach >= this.count || this.endBytes[reach - 1] >= sizeBytes;
  }

  /** How many of the first bytes any column has been read from. */
  get readBytes(): number {
    return this.endBytes.at(-1) ?? 0;
  }

  /** Reads on until the columns fit the first `sizeBytes`, widening them as it must. It throws for a bad row. */
  async check(columns: readonly LoadColumn[], sizeBytes: number): Promise<void> {
    while (!this.covers(columns, sizeBytes)) await this.pass(columns, sizeBytes);
  }

  private reachOf(columns: readonly LoadColumn[]): number {
    return [null, ...columns.filter(mayMisfit)].reduce(
      (least, column) => Math.min(least, this.fitted.get(column) ?? 0),
      Infinity,
    );
  }

  private async pass(columns: readonly LoadColumn[], sizeBytes: number): Promise<void> {
    const [{ host }, from, queue] = [this, this.reachOf(columns), new TaskQueue<[Split, Outcome][]>()];
    const rows = (Math.min(sizeBytes, this.likelyBytes) - (this.endBytes[from - 1] ?? 0)) / BYTES_PER_ROW / CHEAPNESS;
    const { isFed } = this;
    host.expect(rows);
    const run = async (splits: Split[], some: readonly LoadColumn[], work: number): Promise<[Split, Outcome][]> => {
      const wanted = new Set(some.filter(mayMisfit));
      const list = splits.map((split) =>
        this.describe(split, (field) => (wanted.has(field.column) ? field.rules : undefined)),
      );
      const outcomes = await host.check({ splits: { isFed, list } }, work);
      return splits.map((split, at) => [split, outcomes[at]]);
    };
    const takeOldest = async (): Promise<boolean> => {
      for (const [split, outcome] of await queue.next()) {
        const isNew = "summary" in outcome && outcome.summary.newKeys.length > 0;
        if (isNew) this.learn(split, outcome.summary.newKeys);
        // Bad rows that have been set aside would be told twice.
        if (isNew && !this.conventions.setAside && split.file.blocks.shrink()) {
          this.startAfresh();
          return false;
        }
        const [[, final]] = isNew ? await run([split], this.columns, 0) : [[split, outcome]];
        if (!this.take(split, isNew ? this.columns : columns, final)) return false;
      }
      return true;
    };
    const pending: Split[] = [];
    const splitsPerTask = this.conventions.setAside ? 1 : SPLITS_PER_TASK;
    try {
      for await (const split of this.splits()) {
        if (split.index < from) split.release?.();
        else if (pending.push(split) === splitsPerTask || split.sizeBytes > 2 * host.tuning.blockBytes)
          queue.add(run(pending.splice(0), columns, rows));
        while (queue.length > (split.isLong ? 0 : host.threadsFor(rows) * 2)) if (!(await takeOldest())) return;
        if (split.endBytes >= sizeBytes) break;
      }
      if (pending.length > 0) queue.add(run(pending, columns, rows));
      while (queue.length > 0 && (await takeOldest()));
    } finally {
      await queue.abandon();
    }
  }

  /** False if the files have to be cut anew. */
  private take(split: Split, columns: readonly LoadColumn[], outcome: Outcome): boolean {
    const { file, blockIndex, index } = split;
    if ("fault" in outcome) throw file.tally.errorFor(blockIndex, outcome.fault);
    if ("isDoubtful" in outcome) {
      file.blocks.isGuessable = false;
      this.startAfresh();
      return false;
    }
    if (outcome.badRows.length > 0 && index === this.endBytes.length)
      this.conventions.setAside?.(file.tally, blockIndex, outcome.badRows);
    this.absorb(split, columns, outcome.summary);
    split.release?.();
    this.reportProgress(split);
    return true;
  }

  private startAfresh(): void {
    for (const each of this.files) each.tally = new FileTally(each.tally.name, each.tally.header);
    for (const field of this.files.flatMap(({ fields }) => fields)) field.oddNulls.clear();
    this.fitted.clear();
    [this.endBytes.length, this.count, this.knownBytes] = [0, Infinity, undefined];
  }

  reportProgress({ endBytes, file }: Split): void {
    const rows = Math.round(endBytes / file.blocks.header.rowBytes);
    this.host.progress(endBytes, this.sizeBytes, rows);
  }

  private learn({ file, index }: Split, keys: readonly string[]): void {
    const known = this.columns.length;
    file.blocks.header.learn?.(keys);
    file.fields = file.place();
    for (const column of this.columns.slice(known)) this.fitted.set(column, index);
  }
}

/** Any field is text, unless it is meant to be hexadecimal or short. */
function mayMisfit({ type, given }: LoadColumn): boolean {
  return type.kind !== "text" || given.isHex === true || (type.maxBytes ?? type.maxCharacters) !== undefined;
}
