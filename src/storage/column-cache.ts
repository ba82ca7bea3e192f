/** Keeps decoded columns in shared memory, and forgets those least recently used when it is over its size. */
import type { StoredVector } from "./lazy-vector";

interface Entry {
  readonly values: StoredVector;
  readonly sizeBytes: number;
}

export class ColumnCache {
  /** In order of use, oldest first. */
  private readonly entries = new Map<object, Entry>();
  private sizeBytes = 0;

  constructor(private readonly limitBytes: number) {}

  get(owner: object, make: () => StoredVector): StoredVector {
    let entry = this.entries.get(owner);
    this.forget(owner);
    if (!entry) {
      const values = make();
      const { lanes, nulls, dictionary } = values.vector;
      const arrays = [...lanes, nulls, dictionary?.offsets, dictionary?.bytes];
      entry = { values, sizeBytes: arrays.reduce((sum, array) => sum + (array?.byteLength ?? 0), 0) };
    }
    for (const oldest of this.entries.keys()) {
      if (this.sizeBytes + entry.sizeBytes <= this.limitBytes) break;
      this.forget(oldest);
    }
    this.entries.set(owner, entry);
    this.sizeBytes += entry.sizeBytes;
    return entry.values;
  }

  forget(owner: object): void {
    this.sizeBytes -= this.entries.get(owner)?.sizeBytes ?? 0;
    this.entries.delete(owner);
  }
}
