/** Loads files on all threads: this one cuts them into blocks, and each block becomes one segment. */

import type { Value } from "../../columns/types/types";
import { assert } from "../../errors";
import type { ColumnSummary } from "../../formats/fields/block";
import type { FileField } from "../../formats/fields/load-column";
import { BlockBuffers, blockShare, type InputFile } from "../../formats/format";
import { type FileReference, referenceTo } from "../../formats/io/file-reference";
import type { Outlet } from "../../formats/io/output-file";
import type { Pacer } from "../../formats/io/pacer";
import { BYTES_PER_ROW } from "../../sources/files/file-table";
import { FileTally, printRejectsHeader } from "../../sources/files/file-tally";
import { KeptBlocks } from "../../sources/files/kept-blocks";
import type { FileSplit } from "../../sources/files/splits";
import { sizeOfBlock } from "../../sources/files/splits";
import type { Segment } from "../../storage/segment/segment";
import type { StoredColumn } from "../../storage/segment/segment-writer";
import type { SegmentHome } from "../../storage/store";
import { TaskQueue } from "../../task-queue";
import type { ExecutionContext } from "../context";
import type { Loaded } from "./load-block";
import { accounted, destinationIn, type Stored, segmentOf } from "./store-batch";

/** Where a file's fields go. */
export interface Placement {
  /** For each field of the file. Null for one that is ignored. */
  readonly fields: readonly (FileField | null)[];
  /** The table's other columns, with the value that every row gets. */
  readonly fillers: readonly (StoredColumn & { readonly value: Value })[];
}

export interface LoadRequest {
  readonly keepEmpty: boolean;
  readonly setsAside: boolean;
  readonly maxRejects?: number;
  readonly dateFormat?: string;
  /** A later file may change a type that an earlier one declared. */
  readonly hasSeveralFiles: boolean;
  readonly home: SegmentHome | null;
  /** The most bytes to read at a time. */
  readonly readBytes: number;
  report(bytes: number, rows: number): void;
}

interface LoadedFile {
  readonly tally: FileTally;
  readonly reference: FileReference;
  /** It is asked again whenever the file's names grow. */
  place(): Placement;
}

interface BlockEntry {
  readonly file: LoadedFile;
  /** Its place among its file's blocks. */
  readonly index: number;
  placement: Placement;
  summaries?: readonly ColumnSummary[];
  /** It is kept if a later block could change how it has to be read. */
  kept?: FileSplit["block"];
  stored?: Stored;
  /** Its bad rows, as lines of the rejects file. */
  rejects?: { readonly count: number; readonly read: () => Uint8Array };
}

/** A smaller share is not worth a thread, or a segment of its own. */
const LEAST_SHARE_BYTES = 4 * 2 ** 20;
/** Every row of a block may be bad, and each of those takes far more memory than its text until it is written. */
const [LEAST_REJECTABLE_ROWS, BYTES_PER_REJECTABLE_ROW] = [16_384, 256];

export class Loader {
  readonly tallies: FileTally[] = [];
  private readonly entries: BlockEntry[] = [];
  private readonly queue = new TaskQueue<{ entry: BlockEntry; block: FileSplit["block"]; loaded: Loaded<Stored> }>();
  private readonly buffers = new BlockBuffers();
  private readonly kept = new KeptBlocks(0);
  private bytes = 0;
  private rows = 0;
  private rejected = 0;

  constructor(
    private readonly execution: ExecutionContext,
    private readonly request: LoadRequest,
  ) {}

  async add(input: InputFile, place: () => Placement): Promise<void> {
    const { source, header } = input;
    const file = { tally: new FileTally(source.name, header), reference: referenceTo(source), place };
    this.tallies.push(file.tally);
    const sizeBytes = this.blockBytes(input);
    let placement = place();
    for (let index = 0; ; index++) {
      const block = await input.nextBlock(Math.ceil(sizeBytes * blockShare(header)), this.buffers);
      if (!block) break;
      if (placement.fields.length < header.names.length) placement = place();
      const entry = { file, index, placement };
      this.entries.push(entry);
      await this.start(entry, block);
    }
    // Its last keys come before the next file's.
    while (header.learn && this.queue.length > 0) await this.finishOldest();
  }

  /** Rereads the blocks that were read with too narrow a type. That may widen one again, but not for ever. */
  async rereadOutdated(): Promise<void> {
    for (;;) {
      while (this.queue.length > 0) await this.finishOldest();
      const stale = this.entries.filter(({ placement, summaries = [] }) =>
        placement.fields.some((field, at) => field?.outdates(summaries[at])),
      );
      if (stale.length === 0) return;
      for (const entry of stale) {
        assert(entry.kept, "a block that can be outdated is kept");
        await this.start(entry, entry.kept);
      }
    }
  }

  segments(): Segment[] {
    return this.entries
      .flatMap(({ stored }) => (stored ? [segmentOf(stored, this.request.home)] : []))
      .filter(({ rows }) => rows > 0);
  }

  /** Returns how many rows that was. */
  async writeRejects({ emit, drain }: Outlet, pacer: Pacer): Promise<number> {
    printRejectsHeader(emit);
    for (const { rejects } of this.entries) {
      if (rejects) emit(rejects.read());
      await drain?.();
      await pacer.giveWay();
    }
    return this.rejected;
  }

  async close(): Promise<void> {
    await this.queue.abandon();
    this.kept.close();
  }

  /** A file is cut into equal blocks, as many for each thread, so that the threads finish together. */
  private blockBytes({ source, header }: InputFile): number {
    const { segmentBytes, segmentRows } = this.execution.tuning;
    const rejectableRows = this.request.setsAside
      ? Math.max(LEAST_REJECTABLE_ROWS, segmentBytes / BYTES_PER_REJECTABLE_ROW)
      : Infinity;
    const rows = Math.min(2 * segmentRows, rejectableRows);
    const most = Math.ceil(Math.min(this.request.readBytes, segmentBytes, rows * header.rowBytes));
    if (source.sizeBytes === null || header.syntax.isNumbered) return most;
    this.execution.expect(source.sizeBytes / BYTES_PER_ROW);
    const threads = Math.min(this.execution.threadsFor(Infinity), Math.ceil(source.sizeBytes / LEAST_SHARE_BYTES));
    const blocks = Math.ceil(source.sizeBytes / most / threads) * threads;
    // A block loses its last partial record to the next, so each needs a little slack.
    return Math.ceil(source.sizeBytes / blocks + Math.min(4 * header.rowBytes, most / 4));
  }

  private async load({ file, placement }: BlockEntry, block: FileSplit["block"]): Promise<Loaded<Stored>> {
    const [{ execution }, { fields, fillers }, { header }] = [this, placement, file.tally];
    const [{ keepEmpty, setsAside, dateFormat, home }, { syntax }] = [this.request, header];
    const columns = fields.map((field) => field && { ...field.rules, marksText: syntax.marksText });
    const keys = syntax.keys?.filter(([, field]) => field < fields.length);
    const task = {
      block,
      layout: { ...syntax, keys, keepEmpty, setsAside, columns },
      dateFormat,
      destination: destinationIn(
        home,
        [...fields.flatMap((field) => field?.column ?? []), ...fillers],
        execution,
        sizeOfBlock(block, header),
      ),
      fillers: fillers.map(({ value }) => value),
    };
    // Bad rows take long however short they are.
    const rowBytes = setsAside ? Math.min(BYTES_PER_ROW, header.rowBytes) : BYTES_PER_ROW;
    const loaded = await execution.run(
      "loadBlock",
      task,
      Math.max(sizeOfBlock(block, header), file.reference.sizeBytes ?? 0) / rowBytes,
    );
    return "stored" in loaded ? { ...loaded, stored: accounted(execution, loaded.stored) } : loaded;
  }

  /** Starts on a block, and returns once a thread is free for the next. */
  private async start(entry: BlockEntry, block: FileSplit["block"]): Promise<void> {
    this.queue.add(this.load(entry, block).then((loaded) => ({ entry, block, loaded })));
    const most = "isLong" in block && block.isLong ? 0 : this.execution.threadsFor(Infinity);
    while (this.queue.length > most) await this.finishOldest();
  }

  private async finishOldest(): Promise<void> {
    let { entry, block, loaded } = await this.queue.next();
    const [{ file, index }, { tally }] = [entry, entry.file];
    while ("newKeys" in loaded) {
      tally.header.learn?.(loaded.newKeys);
      entry.placement = file.place();
      loaded = await this.load(entry, block);
    }
    if ("fault" in loaded) throw tally.errorFor(index, loaded.fault);
    const [{ summary, stored, badRows }, { fields }] = [loaded, entry.placement];
    if (!entry.stored) {
      this.rows += summary.rows;
      this.bytes += sizeOfBlock(block, tally.header) + (index === 0 && "offset" in block ? (block.offset ?? 0) : 0);
      this.request.report(this.bytes, this.rows);
    }
    tally.add(index, summary);
    this.rejected -= entry.rejects?.count ?? 0;
    tally.checkRejects(index, badRows, this.rejected, this.request.maxRejects);
    this.rejected += badRows.length;
    const summaries = summary.columns as readonly ColumnSummary[];
    [entry.summaries, entry.stored] = [summaries, stored];
    entry.rejects =
      badRows.length > 0
        ? { count: badRows.length, read: this.kept.keepBytes(tally.rejectsOf(index, badRows)) }
        : undefined;
    for (const [at, field] of fields.entries())
      field?.absorb(index, summaries[at], (line) => tally.placeOf(index, line, at));
    const mayChange = this.request.hasSeveralFiles && tally.header.types;
    if (mayChange || fields.some((field, at) => field?.mayOutdate(summaries[at])))
      entry.kept ??= this.keep(file, block);
    if ("bytes" in block) this.buffers.recycle(block.bytes);
  }

  /** A plain file is simply read again. */
  private keep({ reference }: LoadedFile, block: FileSplit["block"]): FileSplit["block"] {
    if (!("bytes" in block)) return block;
    const { bytes, offset, isInArray, isLast, isLong } = block;
    return offset === null
      ? this.kept.keep(block)
      : { file: reference, start: offset, end: offset + bytes.length, isInArray, isLast, isLong };
  }
}
