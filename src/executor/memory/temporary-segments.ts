/**
 * Accounts for the segments of temporary tables, and of a database in memory. Any snapshot or rollback may still need
 * one, so it is the collector that says when its memory, or its file, is free.
 */

import { diskFileSystem } from "../../storage/io/file-system";
import type { ColumnCache } from "../../storage/segment/column-cache";
import type { Segment } from "../../storage/segment/segment";
import { StoredSegment } from "../../storage/segment/stored-segment";
import { TemporarySegment, type TemporarySegmentFile } from "../../storage/segment/temporary-segment";
import { MemoryConsumer, type MemoryPool, Reservation } from "./pool";

/** They leave the rest of the pool to the statements that read them. */
const MOST_SHARE = 1 / 3;

/** A file for less than this would cost more than it saves. */
const SMALL_BYTES = 2 ** 16;

/** What a segment takes. It must not refer to the segment. */
interface Held {
  readonly sizeBytes: number;
  readonly stored?: StoredSegment;
}

export class TemporarySegments {
  private readonly consumer: MemoryConsumer;
  private readonly reservation: Reservation;
  private readonly held = new Set<Held>();
  private readonly segments = new WeakSet<Segment>();
  private readonly finalizer = new FinalizationRegistry((held: Held) => this.release(held));

  constructor(
    private readonly pool: MemoryPool,
    private readonly cache: ColumnCache,
  ) {
    this.consumer = new MemoryConsumer(pool);
    this.reservation = new Reservation(this.consumer, "a temporary table");
  }

  /** Whether a segment of some size may stay in memory. */
  hasRoomFor(sizeBytes: number): boolean {
    const { capacityBytes, tuning } = this.pool;
    const mostBytes = Math.min(capacityBytes * MOST_SHARE, tuning.temporaryBytes);
    if (sizeBytes < Math.min(SMALL_BYTES, mostBytes)) return true;
    return sizeBytes <= Math.min(mostBytes - this.reservation.sizeBytes, this.consumer.roomBytes);
  }

  has(segment: Segment): boolean {
    return this.segments.has(segment);
  }

  inMemory(segment: Segment): Segment {
    return this.hold(segment, segment.sizeBytes);
  }

  inFile({ file, opened }: TemporarySegmentFile): Segment {
    const stored = new StoredSegment(file, opened, diskFileSystem, this.cache);
    return this.hold(new TemporarySegment(stored), 0, stored);
  }

  close(): void {
    for (const held of this.held) this.release(held);
  }

  private hold(segment: Segment, sizeBytes: number, stored?: StoredSegment): Segment {
    const held = { sizeBytes, stored };
    this.reservation.resize(this.reservation.sizeBytes + sizeBytes);
    this.held.add(held);
    this.segments.add(segment);
    this.finalizer.register(segment, held);
    return segment;
  }

  private release(held: Held): void {
    if (!this.held.delete(held)) return;
    this.reservation.resize(this.reservation.sizeBytes - held.sizeBytes);
    held.stored?.close();
  }
}
