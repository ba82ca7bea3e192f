/** Keeps decoded columns, dictionaries and index pages, and forgets those least recently used when it is over its size. */

/** For a table's name: its indexes each keep about 2 to this power entries in memory. At 0 nothing of it is kept. */
export type CachePolicy = (table: string) => number;

interface Entry {
  readonly contents: unknown;
  sizeBytes: number;
  lastUse: number;
}

/** Forgetting a little extra means that the entries are sorted only now and then. */
const SHRUNK_SHARE = 0.9;
/** About what the objects around some contents take. A wide table's columns are each smaller than this. */
const OVERHEAD_BYTES = 1024;

export class ColumnCache {
  private readonly entries = new Map<object, Entry>();
  private sizeBytes = 0;
  private uses = 0;

  constructor(private readonly limitBytes: number) {}

  /** An owner's contents are always of one kind. With `isUncached`, what has to be made is not kept. */
  get<Contents>(owner: object, sizeBytes: number, isUncached: boolean, make: () => Contents): Contents {
    const entry = this.entries.get(owner);
    if (entry) {
      entry.lastUse = this.uses++;
      return entry.contents as Contents;
    }
    const contents = make();
    if (isUncached) return contents;
    this.entries.set(owner, { contents, sizeBytes: 0, lastUse: this.uses++ });
    this.grow(owner, sizeBytes);
    return contents;
  }

  has(owner: object): boolean {
    return this.entries.has(owner);
  }

  /** Notes that an owner's contents have gained a part. Only other owners' are forgotten to make room. */
  grow(owner: object, sizeBytes: number): void {
    const entry = this.entries.get(owner);
    if (!entry) return;
    entry.sizeBytes += sizeBytes + OVERHEAD_BYTES;
    this.sizeBytes += sizeBytes + OVERHEAD_BYTES;
    if (this.sizeBytes > this.limitBytes) this.shrinkTo(this.limitBytes * SHRUNK_SHARE, owner);
  }

  /** Gives what was kept, if anything. */
  forget<Contents>(owner: object): Contents | undefined {
    const entry = this.entries.get(owner);
    this.sizeBytes -= entry?.sizeBytes ?? 0;
    this.entries.delete(owner);
    return entry?.contents as Contents | undefined;
  }

  private shrinkTo(sizeBytes: number, spared: object): void {
    for (const [owner] of [...this.entries].sort(([, one], [, other]) => one.lastUse - other.lastUse)) {
      if (this.sizeBytes <= sizeBytes) return;
      if (owner !== spared) this.forget(owner);
    }
  }
}
