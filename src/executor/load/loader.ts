/** Loads files on all threads: this one cuts them into blocks, and each block becomes one segment. */
import { TEXT, type Type, type Value } from "../../columns/types/types";
import { batchOf } from "../../columns/vector/vector";
import { assert, quote, SctError } from "../../errors";
import type { BlockSummary } from "../../formats/csv/block";
import type { BadRow } from "../../formats/csv/row-picker";
import { CsvWriter } from "../../formats/csv/writer";
import { type Block, BlockBuffers, type Header, type InputFile } from "../../formats/format";
import type { Emit } from "../../formats/io/output-file";
import type { Segment } from "../../storage/segment/segment";
import type { StoredColumn } from "../../storage/segment/segment-writer";
import type { SegmentHome } from "../../storage/store";
import type { ExecutionContext } from "../context";
import { TaskQueue } from "../parallel/task-queue";
import type { Loaded } from "./load-block";
import type { LoadColumn } from "./load-column";
import { ReplayBuffer, type Reread } from "./replay-buffer";
import { destinationIn, type Stored } from "./store-batch";

/** Where a file's fields go. */
export interface Placement {
  /** For each field of the file. */
  readonly fields: readonly LoadColumn[];
  /** The table's other columns, with the value that every row gets. */
  readonly fillers: readonly (StoredColumn & { readonly value: Value })[];
}

export interface LoadRequest {
  readonly keepEmpty: boolean;
  readonly setsAside: boolean;
  readonly dateFormat?: string;
  /** A later file may change a type that an earlier one declared. */
  readonly hasSeveralFiles: boolean;
  readonly home: SegmentHome | null;
  /** The most bytes to read at a time. */
  readonly readBytes: number;
  /** Gives the means to get a block's segments, which is used only if the block is not read again. */
  hold(stored: Stored): () => Segment[];
  report(bytes: number, rows: number): void;
}

/** What is kept of a file after it has been closed. */
export interface LoadedFile {
  readonly name: string;
  readonly inode?: number;
  readonly sizeBytes: number;
  readonly header: Header;
  readonly summaries: BlockSummary[];
}

interface BlockEntry extends Placement {
  readonly file: LoadedFile;
  /** Its place among its file's blocks. */
  readonly index: number;
  reread?: Reread;
  segments?: () => Segment[];
  /** Its bad rows, as lines of the rejects file. */
  rejects?: { readonly count: number; readonly read: Reread };
}

/** A smaller share is not worth a thread, or a segment of its own. */
const LEAST_SHARE_BYTES = 4 * 2 ** 20;
/** For telling a large load from a small one in the terms that `ExecutionContext` uses. */
const BYTES_PER_ROW = 40;
const REJECTS_HEADER = ["file", "line", "column", "reason", "text"];

export class Loader {
  readonly files: LoadedFile[] = [];
  private readonly entries: BlockEntry[] = [];
  private readonly queue = new TaskQueue<{ entry: BlockEntry; block: Block; loaded: Loaded }>();
  private readonly buffers = new BlockBuffers();
  private readonly replay = new ReplayBuffer(this.buffers);
  private bytes = 0;
  private rows = 0;

  constructor(
    private readonly execution: ExecutionContext,
    private readonly request: LoadRequest,
  ) {}

  /** `place` is asked again whenever the file's names grow. */
  async add(input: InputFile, place: () => Placement): Promise<void> {
    const { source, header } = input;
    const file = { name: source.name, inode: source.inode, sizeBytes: source.sizeBytes ?? 0, header, summaries: [] };
    this.files.push(file);
    const sizeBytes = this.blockBytes(input);
    let placement = place();
    for (let index = 0; ; index++) {
      const block = await input.nextBlock(sizeBytes, this.buffers);
      if (!block) return;
      if (placement.fields.length < header.names.length) placement = place();
      const piece = { ...placement, file, index };
      this.entries.push(piece);
      await this.start(piece, block);
    }
  }

  /** Rereads the blocks that were read with too narrow a type. That may widen one again, but not for ever. */
  async rereadOutdated(): Promise<void> {
    for (;;) {
      while (this.queue.length > 0) await this.finishOldest();
      const stale = this.entries.filter(({ fields, file, index }) =>
        fields.some((column, field) => column.outdates(file.summaries[index].columns[field])),
      );
      if (stale.length === 0) return;
      for (const entry of stale) {
        assert(entry.reread, "a block that can be outdated is kept");
        await this.start(entry, { bytes: await entry.reread(), offset: null });
      }
    }
  }

  segments(): Segment[] {
    return this.entries.flatMap(({ segments }) => segments?.() ?? []).filter(({ rows }) => rows > 0);
  }

  /** Returns how many rows that was. */
  async writeRejects(emit: Emit): Promise<number> {
    new CsvWriter(emit).header(REJECTS_HEADER);
    for (const { rejects } of this.entries) if (rejects) emit(await rejects.read());
    return this.entries.reduce((sum, { rejects }) => sum + (rejects?.count ?? 0), 0);
  }

  async close(): Promise<void> {
    await this.queue.abandon();
    this.replay.close();
  }

  /** A file is cut into equal blocks, as many for each thread, so that the threads finish together. */
  private blockBytes({ source, header }: InputFile): number {
    const { segmentBytes, segmentRows } = this.execution.tuning;
    const most = Math.ceil(Math.min(this.request.readBytes, segmentBytes, 2 * segmentRows * header.rowBytes));
    if (source.sizeBytes === null || header.syntax.isNumbered) return most;
    this.execution.expect(source.sizeBytes / BYTES_PER_ROW);
    const threads = Math.min(this.execution.threadsFor(Infinity), Math.ceil(source.sizeBytes / LEAST_SHARE_BYTES));
    const blocks = Math.ceil(source.sizeBytes / most / threads) * threads;
    // A block loses its last partial record to the next, so each needs a little slack.
    return Math.ceil(source.sizeBytes / blocks + 4 * header.rowBytes);
  }

  /** Starts on a block, and returns once a thread is free for the next. */
  private async start(entry: BlockEntry, block: Block): Promise<void> {
    const { execution } = this;
    const { keepEmpty, setsAside, dateFormat, home } = this.request;
    const { fields, fillers, file } = entry;
    const { syntax } = file.header;
    const columns = fields.map(({ rules }) => ({ ...rules, marksText: syntax.marksText }));
    const task = {
      bytes: block.bytes,
      layout: { ...syntax, keepEmpty, setsAside, columns },
      dateFormat,
      destination: destinationIn(home, [...fields, ...fillers], execution),
      fillers: fillers.map(({ value }) => value),
    };
    const running = execution.run("loadBlock", task, Math.max(block.bytes.length, file.sizeBytes) / BYTES_PER_ROW);
    this.queue.add(running.then((loaded) => ({ entry, block, loaded })));
    if (this.queue.length > execution.threadsFor(Infinity)) await this.finishOldest();
  }

  private async finishOldest(): Promise<void> {
    const { entry, block, loaded } = await this.queue.next();
    const { file, fields, index } = entry;
    const before = file.summaries.slice(0, index).reduce((sum, { lines }) => sum + lines, file.header.lines);
    if ("fault" in loaded) {
      const { line, field, message, hint, text } = loaded.fault;
      const more = text === undefined ? [] : [`the row is ${quote(text)}; rejects='FILE' sets such rows aside`];
      throw new SctError("file", `${placeIn(file, before + line, field)}: ${message}`, {
        hint: [hint, ...more].join("\n"),
      });
    }
    const { summary, stored, badRows } = loaded;
    if (!entry.segments) {
      this.rows += summary.rows;
      this.bytes += block.bytes.length + (index === 0 ? (block.offset ?? 0) : 0);
      this.request.report(this.bytes, this.rows);
    }
    file.summaries[index] = summary;
    entry.segments = this.request.hold(stored);
    entry.rejects = badRows.length > 0 ? this.keepRejects(file, before, badRows) : undefined;
    for (const [field, column] of fields.entries())
      column.absorb(summary.columns[field], (line) => placeIn(file, before + line, field));
    const mayChange = this.request.hasSeveralFiles && file.header.types;
    if (mayChange || fields.some((column, field) => column.mayOutdate(summary.columns[field])))
      entry.reread ??= this.replay.keep(file, block);
    this.buffers.recycle(block.bytes);
  }

  private keepRejects({ name, header }: LoadedFile, linesBefore: number, badRows: BadRow[]): BlockEntry["rejects"] {
    const [chunks, types]: [Uint8Array[], Type[]] = [[], REJECTS_HEADER.map(() => TEXT)];
    const rows = badRows.map(({ line, field, message, text }) => [
      name,
      String(linesBefore + line),
      header.names[field ?? -1] ?? null,
      message,
      text ?? null,
    ]);
    // People open this file in a spreadsheet.
    new CsvWriter((bytes) => void chunks.push(bytes.slice()), ",", true).rows(types, batchOf(types, rows));
    return { count: rows.length, read: this.replay.copy(Buffer.concat(chunks)) };
  }
}

function placeIn({ name, header }: LoadedFile, line: number, field: number | undefined): string {
  const named = header.names[field ?? -1];
  const column = field === undefined ? "" : `, column ${field + 1}${named ? ` (${quote(named)})` : ""}`;
  return `${name}, ${header.unit} ${line}${column}`;
}
