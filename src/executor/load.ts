/** Loads a CSV file on all threads: this one cuts it into blocks, and each block becomes one segment. */
import { sameType, TEXT, type Type, type Value } from "../columns/types";
import type { BlockSummary } from "../formats/csv/block";
import type { ColumnRules } from "../formats/csv/column-readers";
import type { CsvFile } from "../formats/csv/csv-file";
import { widest } from "../formats/csv/inference";
import type { Segment } from "../storage/segment";
import type { StoredColumn } from "../storage/segment-writer";
import type { SegmentHome } from "../storage/store";
import type { Execution } from "./execution";
import type { Loaded } from "./load-block";
import { type Reread, Spool } from "./spool";
import { destinationIn, type Stored, segmentOf } from "./store-batch";
import { TaskQueue } from "./task-queue";

export interface LoadRequest {
  readonly csv: CsvFile;
  readonly keepEmpty: boolean;
  /** For each field of the file. */
  readonly fields: readonly (ColumnRules & { readonly id: number })[];
  /** The table's other columns, with the value that every row gets. */
  readonly fillers: readonly (StoredColumn & { readonly value: Value })[];
  readonly home: SegmentHome | null;
  /** The most bytes to read at a time. */
  readonly readBytes: number;
  report(bytes: number, rows: number): void;
}

export interface LoadResult {
  readonly segments: Segment[];
  readonly types: Type[];
  readonly emptyRows: number;
}

interface Piece {
  readonly reread: Reread | null;
  /** Where it ends in the file. */
  readonly end: number;
  result?: { readonly stored: Stored; readonly summary: BlockSummary };
}

/** A smaller share is not worth a thread, or a segment of its own. */
const LEAST_SHARE_BYTES = 4 * 2 ** 20;
/** For telling a large load from a small one in the terms that `Execution` uses. */
const BYTES_PER_ROW = 40;

class Loader {
  private readonly pieces: Piece[] = [];
  private readonly queue = new TaskQueue<{ piece: Piece; loaded: Loaded }>();
  private readonly types: Type[];
  private rows = 0;

  constructor(
    private readonly execution: Execution,
    private readonly request: LoadRequest,
  ) {
    this.types = request.fields.map(({ type }) => type);
  }

  async load(): Promise<LoadResult> {
    const { csv, fields, home } = this.request;
    const spool = new Spool(csv);
    const isInferred = fields.some((field) => field.isInferred);
    try {
      const sizeBytes = this.blockBytes();
      for (let block = await csv.nextBlock(sizeBytes); block; block = await csv.nextBlock(sizeBytes)) {
        const piece: Piece = { reread: isInferred ? spool.keep(block) : null, end: block.offset + block.bytes.length };
        this.pieces.push(piece);
        await this.start(piece, block.bytes);
      }
      await this.settleTypes();
    } finally {
      await this.queue.abandon();
      spool.close();
    }
    const results = this.pieces.flatMap(({ result }) => result ?? []);
    return {
      segments: results.map(({ stored }) => segmentOf(stored, home)).filter((segment) => segment.rows > 0),
      types: this.types,
      emptyRows: results.reduce((sum, { summary }) => sum + summary.emptyRows, 0),
    };
  }

  /** A file is cut into equal blocks, as many for each thread, so that the threads finish together. */
  private blockBytes(): number {
    const { segmentBytes, segmentRows } = this.execution.tuning;
    const { source, header } = this.request.csv;
    const most = Math.ceil(Math.min(this.request.readBytes, segmentBytes, 2 * segmentRows * header.rowBytes));
    if (source.sizeBytes === null) return most;
    this.execution.expect(source.sizeBytes / BYTES_PER_ROW);
    const threads = Math.min(this.execution.threadsFor(Infinity), Math.ceil(source.sizeBytes / LEAST_SHARE_BYTES));
    const blocks = Math.ceil(source.sizeBytes / most / threads) * threads;
    // A block loses its last partial record to the next, so each needs a little slack.
    return Math.ceil(source.sizeBytes / blocks + 4 * header.rowBytes);
  }

  /** Starts on a block, and returns once a thread is free for the next. */
  private async start(piece: Piece, bytes: Uint8Array): Promise<void> {
    const { execution } = this;
    const { csv, keepEmpty, fields, fillers, home } = this.request;
    const columns = fields.map((field, index) => ({ ...field, type: this.types[index] }));
    const task = {
      bytes,
      layout: { separator: csv.header.separator, keepEmpty, columns },
      destination: destinationIn(home, [...columns, ...fillers], execution),
      fillers: fillers.map(({ value }) => value),
    };
    const running = execution.run("loadBlock", task, Math.max(bytes.length, csv.source.sizeBytes ?? 0) / BYTES_PER_ROW);
    this.queue.add(running.finally(() => csv.recycle(bytes)).then((loaded) => ({ piece, loaded })));
    if (this.queue.length > execution.threadsFor(Infinity)) await this.finishOldest();
  }

  private async finishOldest(): Promise<void> {
    const { piece, loaded } = await this.queue.next();
    if ("fault" in loaded) {
      const before = this.pieces.slice(0, this.pieces.indexOf(piece));
      throw this.request.csv.errorFor(
        loaded.fault,
        before.reduce((sum, { result }) => sum + (result?.summary.lines ?? 0), 0),
      );
    }
    if (!piece.result) {
      this.rows += loaded.summary.lines;
      this.request.report(piece.end, this.rows);
    }
    piece.result = loaded;
    for (const [index, type] of loaded.summary.types.entries()) this.types[index] = widest(this.types[index], type);
  }

  /** Rereads the blocks that were read with too narrow a type. That may widen one again, but not for ever. */
  private async settleTypes(): Promise<void> {
    for (;;) {
      while (this.queue.length > 0) await this.finishOldest();
      for (const [index, type] of this.types.entries()) if (type.kind === "null") this.types[index] = TEXT;
      const stale = this.pieces.filter(({ result }) => result && this.isStale(result.summary));
      if (stale.length === 0) return;
      for (const piece of stale) if (piece.reread) await this.start(piece, await piece.reread());
    }
  }

  private isStale({ types, sawNullWord }: BlockSummary): boolean {
    return types.some((type, index) =>
      type.kind === "null"
        ? sawNullWord[index] && this.types[index].kind === "text"
        : !sameType(type, this.types[index]),
    );
  }
}

export function loadCsv(execution: Execution, request: LoadRequest): Promise<LoadResult> {
  return new Loader(execution, request).load();
}
