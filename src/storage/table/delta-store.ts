/**
 * A table's small changes since its last checkpoint, row by row: the in-memory twin of the log.
 *
 * A journal is immutable, yet appending costs nothing per earlier entry: successive versions share one list and
 * differ only in how much of it they see. Only the holder of the write lock appends, so entries beyond the version
 * being extended belong to a transaction that was rolled back, and can be dropped.
 */
import type { Value } from "../../columns/types/types";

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
  /** Each row's latest version. Inserted rows have consecutive places, and so need no map. */
  private readonly changed = new Map<number, Value[] | null>();
  private readonly inserted: (Value[] | null)[] = [];
  private readonly holders = new WeakMap<KeyOf, { seen: number; places: Map<Value, number> }>();
  private seen = 0;

  constructor(
    private readonly entries: Entry[],
    private readonly firstNewPlace: number,
  ) {}

  rowAt(place: number): Value[] | null | undefined {
    const { entries, firstNewPlace, changed, inserted } = this;
    for (; this.seen < entries.length; this.seen++) {
      const entry = entries[this.seen];
      if (entry.place < firstNewPlace) changed.set(entry.place, entry.values);
      else inserted[entry.place - firstNewPlace] = entry.values;
    }
    return place < firstNewPlace ? changed.get(place) : inserted[place - firstNewPlace];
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
  readonly firstNewPlace: number;
  lookup?: Lookup;
}

export class Journal {
  private constructor(
    private readonly shared: Shared,
    readonly length: number,
  ) {}

  /** An empty journal for a table whose parts have that many places. */
  static after(firstNewPlace: number): Journal {
    return new Journal({ entries: [], firstNewPlace }, 0);
  }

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

  /** Only the writer may use the look-ups below on a version that is not the newest, since that drops what follows. */
  get isNewest(): boolean {
    return this.length === this.shared.entries.length;
  }

  /** Null if the row at `place` has been deleted here, and undefined if it has not been changed. */
  rowAt(place: number): Value[] | null | undefined {
    return this.lookup().rowAt(place);
  }

  /** The place of the row here that has a unique key. Each `keyOf` gets an index. */
  holderOf(keyOf: KeyOf, key: Value): number | undefined {
    return this.lookup().holderOf(keyOf, key);
  }

  private lookup(): Lookup {
    const shared = this.makeNewest();
    shared.lookup ??= new Lookup(shared.entries, shared.firstNewPlace);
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
