/**
 * Sorts any number of rows. Those that fit in memory are sorted there. Otherwise threads sort runs and spill them in
 * blocks, and the runs are merged, in several passes if there are many. Ties keep their order throughout.
 */

import { sortedOrder } from "../../columns/kernels/sort";
import { BATCH_ROWS, firstWhere } from "../../columns/vector/arrays";
import { compareValues } from "../../columns/vector/bounds";
import { compareEntries } from "../../columns/vector/dictionary";
import { concatBatches, countRows } from "../../columns/vector/recode";
import { type Batch, batchBytes, gatherBatch, sliceBatch, VECTOR_BYTES, valueAt } from "../../columns/vector/vector";
import { restore, type SpillableBatch, type SpilledBatch, spill } from "../../storage/io/spill";
import type { TemporaryFile } from "../../storage/io/temporary-file";
import { TaskQueue } from "../../task-queue";
import type { ExecutionContext } from "../context";
import { type Reservation, WORK_FACTOR } from "../memory/pool";
import { SizeCounter } from "../memory/spillable-buffer";
import { type BatchKey, sortColumnsOf } from "./sort-keys";
import { gatherOnAllThreads, orderOf } from "./sort-order";

type SpilledRun = SpilledBatch[];

interface RunTask {
  readonly batches: Batch[];
  readonly keys: BatchKey[];
  readonly file: TemporaryFile;
  readonly blockBytes: number;
}

export function sortAndSpill({ batches, keys, file, blockBytes }: RunTask): SpilledRun {
  const batch = concatBatches(batches.splice(0));
  const order = sortedOrder(sortColumnsOf(batch, keys), batch.rows);
  const blockRows = Math.min(BATCH_ROWS, Math.ceil((blockBytes * batch.rows) / Math.max(1, batchBytes(batch))));
  const run: SpilledRun = [];
  for (let start = 0; start < batch.rows; start += blockRows)
    run.push(...spill(file, gatherBatch(batch, order.subarray(start, start + blockRows))));
  return run;
}

function compareAcross(keys: BatchKey[], left: Batch, leftRow: number, right: Batch, rightRow: number): number {
  for (const { position, descending, nullsFirst } of keys) {
    const [one, other] = [left.columns[position], right.columns[position]];
    const [isNull, isOtherNull] = [Boolean(one.nulls?.[leftRow]), Boolean(other.nulls?.[rightRow])];
    if (isNull !== isOtherNull) return isNull === nullsFirst ? -1 : 1;
    if (isNull) continue;
    // Text is compared where it lies, since it may be long.
    const order =
      one.dictionary && other.dictionary
        ? compareEntries(one.dictionary, one.limbs[0][leftRow], other.dictionary, other.limbs[0][rightRow])
        : compareValues(valueAt(one, leftRow), valueAt(other, rightRow));
    if (order !== 0) return descending ? -order : order;
  }
  return 0;
}

/** What is left of a run: the rest of its current block, and the blocks after that. */
interface Cursor {
  block: Batch;
  readonly later: SpilledRun;
}

/**
 * Takes from each run its rows up to the least of the blocks' last rows, which no row still on disk can precede.
 * Sorting those is the merge, and it runs a column at a time and on any thread.
 */
function takeReady(cursors: Cursor[], keys: BatchKey[]): Batch[] {
  const lastOf = ({ block }: Cursor): [Batch, number] => [block, block.rows - 1];
  const limiting = cursors.reduce((least, each) =>
    compareAcross(keys, ...lastOf(each), ...lastOf(least)) < 0 ? each : least,
  );
  const [limit, limitingAt] = [lastOf(limiting), cursors.indexOf(limiting)];
  return cursors.flatMap((cursor, index) => {
    const { block } = cursor;
    // A later run's ties must wait for those that the limiting run may still have.
    const waitsFrom = index <= limitingAt ? 1 : 0;
    const ready = firstWhere(0, block.rows, (row) => compareAcross(keys, block, row, ...limit) >= waitsFrom);
    cursor.block =
      ready === block.rows && cursor.later.length > 0
        ? restore(cursor.later.shift() as SpilledBatch)
        : sliceBatch(block, ready, block.rows);
    return ready > 0 ? [sliceBatch(block, 0, ready)] : [];
  });
}

export class ExternalSort {
  private pending: Batch[] = [];
  private size = new SizeCounter();
  private rows = 0;
  private columns = 1;
  private readonly runs: SpilledRun[] = [];
  private readonly queue = new TaskQueue<SpilledRun>();
  private file?: TemporaryFile;
  private readonly reservation: Reservation;
  /** The size of the rows that it has room for. */
  private roomBytes = 0;

  private constructor(
    private readonly execution: ExecutionContext,
    private readonly keys: BatchKey[],
    private readonly runRows: number,
  ) {
    this.reservation = execution.reserve("a sort");
  }

  /** The rows that `produce` adds, in order. Only the first `keep` are sure to be there. */
  static async sorted(
    execution: ExecutionContext,
    keys: BatchKey[],
    produce: (add: (batch: Batch) => Promise<void>) => Promise<void>,
    { keep = Infinity, runRows = Infinity } = {},
  ): Promise<SpillableBatch[]> {
    const sort = new ExternalSort(execution, keys, runRows);
    try {
      await produce((batch) => sort.add(batch));
      execution.note(sort.file ? "external merge sort" : "sort in memory");
      return await (sort.file ? sort.merged(keep) : sort.inMemory(keep));
    } finally {
      await sort.queue.abandon();
      sort.reservation.free();
    }
  }

  /** Each thread sorts a run while the next is collected, so once there are runs, each gets a share of the memory. */
  private async add(batch: Batch): Promise<void> {
    this.columns = batch.columns.length;
    for (let start = 0; start < batch.rows; ) {
      const end = Math.min(batch.rows, start + this.runRows - this.rows);
      const part = sliceBatch(batch, start, end);
      this.pending.push(part);
      this.size.add(part);
      this.rows += part.rows;
      start = end;
      const sharers = this.file ? this.execution.threadsFor(Infinity) : 1;
      if (this.rows >= this.runRows || !this.hasRoomFor(this.size.sizeBytes * sharers)) await this.startRun(this.runs);
    }
  }

  /** Once it spills, it keeps no more than its share, so that statements that have come since get theirs. */
  private hasRoomFor(sizeBytes: number): boolean {
    return this.file ? sizeBytes <= this.roomBytes : this.reservation.admit(sizeBytes);
  }

  /** A merge holds a block of each run. Wide rows need larger blocks, so fewer of their runs are merged at once. */
  private get mergedRuns(): number {
    return Math.min(
      this.execution.tuning.mergedRuns,
      Math.max(FEWEST_MERGED_RUNS, Math.floor(this.roomBytes / 2 / (this.columns * VECTOR_BYTES))),
    );
  }

  private async inMemory(keep: number): Promise<Batch[]> {
    if (this.pending.length === 0) return [];
    const batch = concatBatches(this.pending.splice(0));
    return gatherOnAllThreads(
      this.execution,
      batch,
      (await orderOf(this.execution, batch, this.keys)).subarray(0, keep),
    );
  }

  /** Sorts what is pending. The results of earlier tasks go to `done`, in order. */
  private async startRun(done: SpilledRun[]): Promise<void> {
    const { execution, keys } = this;
    const { mergedRuns } = execution.tuning;
    this.roomBytes = execution.operatorBytes;
    this.reservation.resize(this.roomBytes * WORK_FACTOR);
    const batches = this.pending;
    [this.pending, this.size, this.rows] = [[], new SizeCounter(), 0];
    if (batches.length === 0) return;
    if (this.queue.length >= execution.threadsFor(Infinity)) done.push(await this.queue.next());
    this.file ??= execution.temporaryFile();
    const task = { batches, keys, file: this.file, blockBytes: this.roomBytes / this.mergedRuns / 2 };
    this.queue.add(execution.run("sortAndSpill", task, countRows(batches) * mergedRuns));
  }

  private async merged(keep: number): Promise<SpillableBatch[]> {
    await this.startRun(this.runs);
    const { execution, mergedRuns } = this;
    let runs = [...this.runs, ...(await this.queue.rest())];
    while (runs.length > 1) {
      const [read, merged]: [TemporaryFile | undefined, SpilledRun[]] = [this.file, []];
      this.file = undefined;
      for (let first = 0; first < runs.length; first += mergedRuns)
        merged.push(await this.merge(runs.slice(first, first + mergedRuns), keep));
      if (read) execution.discard(read);
      runs = merged;
    }
    return runs[0];
  }

  private async merge(runs: SpilledRun[], keep: number): Promise<SpilledRun> {
    const done: SpilledRun[] = [];
    let cursors = runs.map(([first, ...later]): Cursor => ({ block: restore(first), later }));
    for (let taken = 0; cursors.length > 0 && taken < keep; cursors = cursors.filter(({ block }) => block.rows > 0)) {
      const ready = takeReady(cursors, this.keys);
      this.pending.push(...ready);
      taken += countRows(ready);
      this.rows += countRows(ready);
      this.size.sizeBytes += ready.reduce((sum, batch) => sum + batchBytes(batch), 0);
      if (this.rows >= MERGED_ROWS || this.size.sizeBytes > this.roomBytes / 8) await this.startRun(done);
    }
    await this.startRun(done);
    return [...done, ...(await this.queue.rest())].flat();
  }
}

const FEWEST_MERGED_RUNS = 4;
/** A merge hands on this many rows at a time, which one thread sorts within its cache. */
const MERGED_ROWS = 2 * BATCH_ROWS;
