/** Holds an operator's rows: in memory while they are within its share of the pool, and after that in a file. */

import { textBytesOf } from "../../columns/vector/dictionary";
import { type Batch, sizeBytesOf, VECTOR_BYTES } from "../../columns/vector/vector";
import { isSpilled, type SpillableBatch, type SpilledBatch, spill } from "../../storage/io/spill";
import type { TemporaryFile } from "../../storage/io/temporary-file";
import type { ExecutionContext } from "../context";
import type { Thread } from "../pipeline/task";
import type { Reservation } from "./pool";
import { WORK_FACTOR } from "./pool";

/** Adds up what some batches keep alive. A dictionary counts whole, but only once. */
export class SizeCounter {
  sizeBytes = 0;
  private readonly dictionaries = new Set<number>();

  add({ columns }: Batch): void {
    for (const vector of columns) {
      const { dictionary } = vector;
      this.sizeBytes += VECTOR_BYTES + sizeBytesOf({ ...vector, dictionary: null });
      if (!dictionary || this.dictionaries.has(dictionary.id)) continue;
      this.dictionaries.add(dictionary.id);
      this.sizeBytes += dictionary.offsets.byteLength + textBytesOf(dictionary);
    }
  }
}

export class SpillableBuffer {
  private readonly size = new SizeCounter();
  private readonly reservation: Reservation;
  private isFull = false;
  private file?: TemporaryFile;

  /** It holds only as many rows as there would be room to work on, which takes `factor` times their size. */
  constructor(
    private readonly execution: ExecutionContext,
    private readonly factor = WORK_FACTOR,
  ) {
    this.reservation = execution.reserve("an operator's rows");
  }

  /** Counts a batch, and says whether there is room for it. Once there has not been, there never is. */
  admits(batch: Batch): boolean {
    if (this.isFull) return false;
    this.size.add(batch);
    this.isFull = this.size.sizeBytes > this.reservation.roomFor(this.factor);
    if (!this.isFull) this.reservation.resize(this.size.sizeBytes);
    return !this.isFull;
  }

  add(spillable: SpillableBatch): SpillableBatch[] {
    if (spillable.rows === 0) return [];
    if (isSpilled(spillable) || this.admits(spillable)) return [spillable];
    this.file ??= this.execution.temporaryFile();
    return spill(this.file, spillable);
  }
}

/** What those of some batches that are in memory take. */
export function heldBytes(batches: readonly SpillableBatch[]): number {
  const size = new SizeCounter();
  for (const batch of batches) if (!isSpilled(batch)) size.add(batch);
  return size.sizeBytes;
}

/** The same for a task's output. A task is sized by a guess at that, which a join or a function can pass by far. */
export class TaskBuffer {
  private readonly size = new SizeCounter();
  private file?: TemporaryFile;

  constructor(
    private readonly thread: Thread,
    private readonly mostBytes: number,
  ) {}

  /** The batch that fills it is the last to be admitted. */
  admits(batch: Batch): boolean {
    if (this.size.sizeBytes > this.mostBytes) return false;
    this.size.add(batch);
    return true;
  }

  spill(batch: Batch): SpilledBatch[] {
    this.file ??= this.thread.temporaryFile();
    return spill(this.file, batch);
  }

  add(batch: Batch): SpillableBatch[] {
    return this.admits(batch) ? [batch] : this.spill(batch);
  }
}
