/** Keeps decoded columns, dictionaries and index pages, and forgets those least recently used when it is over its size. */

/** For a table's name: its indexes each keep about 2 to this power entries in memory. At 0 nothing of it is kept. */
export type CachePolicy = (table: string) => number;

interface Entry {
  readonly contents: unknown;
  readonly sizeBytes: number;
  lastUse: number;
}

/** Forgetting a little extra means that the entries are sorted only now and then. */
const SHRUNK_SHARE = 0.9;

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
    if (this.sizeBytes + sizeBytes > this.limitBytes) this.shrinkTo(this.limitBytes * SHRUNK_SHARE - sizeBytes);
    this.entries.set(owner, { contents, sizeBytes, lastUse: this.uses++ });
    this.sizeBytes += sizeBytes;
    return contents;
  }

  forget(owner: object): void {
    this.sizeBytes -= this.entries.get(owner)?.sizeBytes ?? 0;
    this.entries.delete(owner);
  }

  private shrinkTo(sizeBytes: number): void {
    for (const [owner] of [...this.entries].sort(([, one], [, other]) => one.lastUse - other.lastUse)) {
      if (this.sizeBytes <= sizeBytes) return;
      this.forget(owner);
    }
  }
}
