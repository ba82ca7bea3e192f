/** Cuts a stream of rows into segments, and stores them on other threads while more rows arrive. */

import { concatBatches } from "../../columns/vector/recode";
import { type Batch, batchBytes, sliceBatch, type Vector } from "../../columns/vector/vector";
import type { ExecutionContext } from "../../executor/context";
import { streamPlan } from "../../executor/execute";
import { storeSegment } from "../../executor/load/store-batch";
import type { Reservation } from "../../executor/memory/pool";
import type { PhysicalPlan } from "../../plan/physical";
import type { SegmentHome } from "../../storage/store";
import { type ColumnDefinition, ROW_ID } from "../../storage/table/schema";
import type { Part } from "../../storage/table/table";
import { TaskQueue } from "../../task-queue";
import type { Progress } from "../listener";

/** What writing segments takes. */
export interface WriteContext {
  readonly execution: ExecutionContext;
  /** Null keeps them in memory, as far as they fit. */
  readonly home: SegmentHome | null;
  readonly chunkRows?: number;
  report?(progress: Progress): void;
}

/** In memory, joining batches would only copy them, so any that is not tiny is a segment as it stands. */
const MEMORY_SEGMENT_ROWS = 16_384;

function firstIfConsecutive({ limbs: [ids] }: Vector): number | null {
  for (let row = 1; row < ids.length; row++) if (ids[row] !== ids[row - 1] + 1) return null;
  return ids[0];
}

export class Appender {
  rows = 0;
  private pending: Batch[] = [];
  private pendingRows = 0;
  private pendingBytes = 0;
  private readonly queue = new TaskQueue<Part>();
  private readonly parts: Part[] = [];
  private readonly reservation: Reservation;

  /** New rows take ids from `firstRowId` on. Without one they keep theirs, which come as a last column. */
  private constructor(
    private readonly writing: WriteContext,
    private readonly columns: readonly ColumnDefinition[],
    private readonly firstRowId: number | null,
  ) {
    this.reservation = writing.execution.reserve("writing a table");
  }

  /** The parts that hold all the rows that `produce` adds. */
  static async collect(
    writing: WriteContext,
    columns: readonly ColumnDefinition[],
    firstRowId: number | null,
    produce: (appender: Appender) => Promise<void>,
  ): Promise<Part[]> {
    const { reserved } = writing.execution;
    const appender = new Appender(writing, columns, firstRowId);
    try {
      await produce(appender);
      await appender.flush();
      return [...appender.parts, ...(await appender.queue.rest())];
    } finally {
      await appender.queue.abandon();
      writing.execution.release(reserved);
    }
  }

  async add(batch: Batch): Promise<void> {
    const { execution, home } = this.writing;
    const { segmentRows, segmentBytes } = execution.tuning;
    const rowBytes = batchBytes(batch) / batch.rows;
    for (let start = 0; start < batch.rows; ) {
      const room = Math.min(segmentRows - this.pendingRows, Math.ceil((segmentBytes - this.pendingBytes) / rowBytes));
      const rows = Math.min(batch.rows - start, room);
      this.pending.push(sliceBatch(batch, start, start + rows));
      this.pendingRows += rows;
      this.pendingBytes += rows * rowBytes;
      start += rows;
      const staysInMemory = !home && execution.temporarySegments.hasRoomFor(this.pendingBytes);
      this.reservation.resize(
        Math.min(segmentBytes, this.rows * rowBytes + this.pendingBytes) * (this.queue.length + 2),
      );
      if (rows === room || (staysInMemory && this.pendingRows >= MEMORY_SEGMENT_ROWS)) await this.flush();
    }
  }

  private async flush(): Promise<void> {
    if (this.pendingRows === 0) return;
    const { execution, home, chunkRows } = this.writing;
    const batch = concatBatches(this.pending);
    const firstRowId =
      this.firstRowId === null ? firstIfConsecutive(batch.columns[this.columns.length]) : this.firstRowId + this.rows;
    const columns = firstRowId === null ? [...this.columns, ROW_ID] : this.columns;
    const kept = { rows: batch.rows, columns: batch.columns.slice(0, columns.length) };
    const stored = storeSegment(execution, home, columns, kept, chunkRows);
    this.queue.add(stored.then((segment) => ({ segment, firstRowId, patches: [] })));
    this.rows += batch.rows;
    [this.pending, this.pendingRows, this.pendingBytes] = [[], 0, 0];
    if (this.queue.length > execution.threadsFor(batch.rows)) this.parts.push(await this.queue.next());
  }
}

/** The parts that hold a plan's rows. `inspect` sees each batch before it is stored. */
export function storePlan(
  writing: WriteContext,
  columns: readonly ColumnDefinition[],
  firstRowId: number | null,
  plan: PhysicalPlan,
  inspect?: (batch: Batch) => void,
): Promise<Part[]> {
  return Appender.collect(writing, columns, firstRowId, (appender) =>
    streamPlan(writing.execution, plan, (batch) => {
      inspect?.(batch);
      return appender.add(batch);
    }),
  );
}
