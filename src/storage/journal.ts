/**
 * A table's small changes since its last checkpoint, row by row: the in-memory twin of the log.
 *
 * A journal is immutable, yet appending costs nothing per earlier entry: successive versions share one list and
 * differ only in how much of it they see. Only the holder of the write lock appends, so entries beyond the version
 * being extended belong to a transaction that was rolled back, and can be dropped.
 */
import type { Value } from "../columns/types";

/** An insertion if the place is one past the table's last, a deletion if there are no values, else an update. */
export interface Entry {
  readonly place: number;
  /** In the order of the table's columns, short of any that were added later. */
  readonly values: Value[] | null;
}

/** Turns a row into something a `Map` can compare; null exempts the row. */
export type KeyOf = (values: Value[]) => Value;

/** Look-ups on the newest version, brought up to date as they are used. */
class Lookup {
  private readonly latest = new Map<number, Value[] | null>();
  private readonly holders = new WeakMap<KeyOf, { seen: number; places: Map<Value, number> }>();
  private seen = 0;

  constructor(private readonly entries: Entry[]) {}

  rowAt(place: number): Value[] | null | undefined {
    for (const { entries } = this; this.seen < entries.length; this.seen++) {
      this.latest.set(entries[this.seen].place, entries[this.seen].values);
    }
    return this.latest.get(place);
  }

  holderOf(keyOf: KeyOf, key: Value): number | undefined {
    let holders = this.holders.get(keyOf);
    if (!holders) {
      holders = { seen: 0, places: new Map() };
      this.holders.set(keyOf, holders);
    }
    for (; holders.seen < this.entries.length; holders.seen++) {
      const { place, values } = this.entries[holders.seen];
      // A replaced version may date from before the key was declared, and must not hide the row that holds it now.
      if (values && values === this.rowAt(place)) holders.places.set(keyOf(values), place);
    }
    const place = holders.places.get(key);
    const row = place === undefined ? null : this.rowAt(place);
    return row && keyOf(row) === key ? place : undefined;
  }
}

interface Shared {
  readonly entries: Entry[];
  lookup?: Lookup;
}

export class Journal {
  constructor(
    private readonly shared: Shared = { entries: [] },
    readonly length = 0,
  ) {}

  entries(from = 0): Entry[] {
    return this.shared.entries.slice(from, this.length);
  }

  extends(earlier: Journal): boolean {
    return this.shared === earlier.shared;
  }

  append(entries: readonly Entry[]): Journal {
    const shared = this.makeNewest();
    for (const entry of entries) shared.entries.push(entry);
    return new Journal(shared, shared.entries.length);
  }

  /** For the writer: has the row at `place` been inserted, updated or deleted here? */
  touches(place: number): boolean {
    return this.lookup().rowAt(place) !== undefined;
  }

  /** For the writer: the place of the row here that has a unique key. Each `keyOf` gets an index. */
  holderOf(keyOf: KeyOf, key: Value): number | undefined {
    return this.lookup().holderOf(keyOf, key);
  }

  private lookup(): Lookup {
    const shared = this.makeNewest();
    shared.lookup ??= new Lookup(shared.entries);
    return shared.lookup;
  }

  private makeNewest(): Shared {
    if (this.shared.entries.length > this.length) {
      this.shared.entries.length = this.length;
      this.shared.lookup = undefined;
    }
    return this.shared;
  }
}
