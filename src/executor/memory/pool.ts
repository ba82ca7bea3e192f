/**
 * The memory of all a database's connections. Whatever holds rows reserves room for them here. What can spill does so
 * when it is refused, and what cannot, fails.
 */

import { outOfMemory } from "../../errors";
import type { Tuning } from "../tuning";

/** An operator that sorts or hashes some rows needs this many times their size while it works. */
export const WORK_FACTOR = 6;
/** An operator may always have this share of the pool, so that one that comes when all is taken still gets on. */
const LEAST_SHARE = 1 / 16;
/** The runtime alone takes several times this, so no limit is a reason to refuse it. */
const LEAST_REQUIRABLE_BYTES = 32 * 2 ** 20;
/** What has been freed, and not yet collected by every thread that saw it. */
const GARBAGE_BYTES = 128 * 2 ** 20;

export class MemoryPool {
  /** What the cache and the garbage leave of the limit. */
  readonly capacityBytes: number;
  reservedBytes = 0;
  /** The consumers that are at large work now. */
  readonly sharers = new Set<MemoryConsumer>();

  constructor(readonly tuning: Tuning) {
    const { memoryBytes, cacheBytes } = tuning;
    this.capacityBytes = Math.max(memoryBytes / 2, memoryBytes - cacheBytes - GARBAGE_BYTES);
  }
}

/** A connection, or the temporary tables of them all. */
export class MemoryConsumer {
  reservedBytes = 0;

  constructor(readonly pool: MemoryPool) {}

  /** All that is free, but for half of an equal share for each other consumer at work. */
  get roomBytes(): number {
    const { capacityBytes, reservedBytes, sharers } = this.pool;
    const keptBytes = capacityBytes / this.sharerCount / 2;
    let roomBytes = capacityBytes - reservedBytes;
    for (const other of sharers) if (other !== this) roomBytes -= Math.max(0, keptBytes - other.reservedBytes);
    return roomBytes;
  }

  /** The size of the rows that an operator should take on at once: in a round, a task or a partition. */
  get operatorBytes(): number {
    const { capacityBytes, tuning } = this.pool;
    const shareBytes = Math.min(capacityBytes / this.sharerCount, this.roomBytes + this.reservedBytes);
    return Math.min(tuning.operatorBytes, Math.max(shareBytes, capacityBytes * LEAST_SHARE) / WORK_FACTOR);
  }

  /** What it may insist on, since those that have more will spill. */
  get dueBytes(): number {
    return this.pool.sharers.size > 1 ? this.pool.capacityBytes / this.sharerCount / 2 - this.reservedBytes : 0;
  }

  private get sharerCount(): number {
    const { sharers } = this.pool;
    return sharers.size + (sharers.has(this) ? 0 : 1);
  }
}

export class Reservation {
  sizeBytes = 0;

  /** `user` is for an error, as in "a join". */
  constructor(
    private readonly consumer: MemoryConsumer,
    private readonly user: string,
  ) {}

  /** The size of the rows that there is room to work on, if that takes `factor` times as much. */
  roomFor(factor = WORK_FACTOR): number {
    const { capacityBytes, tuning } = this.consumer.pool;
    const roomBytes = Math.max(this.consumer.roomBytes + this.sizeBytes, capacityBytes * LEAST_SHARE);
    return Math.min(tuning.operatorBytes, roomBytes / factor);
  }

  /** Reserves room to work on rows of some size, if there is that much. */
  admit(rowBytes: number, factor = WORK_FACTOR): boolean {
    if (rowBytes > this.roomFor(factor)) return false;
    this.resize(rowBytes * factor);
    return true;
  }

  /** Whether `require` would succeed. */
  allows(sizeBytes: number): boolean {
    const { capacityBytes, reservedBytes } = this.consumer.pool;
    const freeBytes = Math.max(Math.max(capacityBytes, LEAST_REQUIRABLE_BYTES) - reservedBytes, this.consumer.dueBytes);
    return sizeBytes <= Math.max(freeBytes + this.sizeBytes, this.sizeBytes, LEAST_REQUIRABLE_BYTES / 8);
  }

  /** Grows to at least some size, for what cannot spill. */
  require(sizeBytes: number): void {
    if (!this.allows(sizeBytes)) throw outOfMemory(this.user, this.consumer.pool.tuning.memoryBytes);
    this.resize(Math.max(sizeBytes, this.sizeBytes));
  }

  /** Notes what is held, whether or not there is room for it. */
  resize(sizeBytes: number): void {
    const { consumer } = this;
    const growthBytes = Math.ceil(sizeBytes) - this.sizeBytes;
    this.sizeBytes += growthBytes;
    consumer.reservedBytes += growthBytes;
    consumer.pool.reservedBytes += growthBytes;
  }

  free(): void {
    this.resize(0);
  }
}
