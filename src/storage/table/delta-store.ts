/**
 * A table's small changes since its last checkpoint, row by row: the in-memory twin of the log.
 *
 * A delta store is immutable, yet appending costs nothing per earlier entry: successive versions share one list and
 * differ only in how much of it they see. Only the holder of the write lock appends, so entries beyond the version
 * being extended belong to a transaction that was rolled back, and can be dropped.
 */
import type { Value } from "../../columns/types/types";

/** An insertion if the position is one past the table's last, a deletion if there are no values, else an update. */
export interface RowChange {
  readonly position: number;
  /** In the order of the table's columns, short of any that were added later. */
  readonly values: Value[] | null;
}

/** Turns a row into something a `Map` can compare; null exempts the row. */
export type KeyOf = (values: Value[]) => Value;

/** Look-ups on the newest version, brought up to date as they are used. */
class Lookup {
  /** Each row's latest version. Inserted rows have consecutive positions, and so need no map. */
  private readonly changed = new Map<number, Value[] | null>();
  private readonly inserted: (Value[] | null)[] = [];
  private readonly holders = new WeakMap<KeyOf, { seen: number; positions: Map<Value, number> }>();
  private seen = 0;

  constructor(
    private readonly entries: RowChange[],
    private readonly firstNewPosition: number,
  ) {}

  rowAt(position: number): Value[] | null | undefined {
    const { entries, firstNewPosition, changed, inserted } = this;
    for (; this.seen < entries.length; this.seen++) {
      const entry = entries[this.seen];
      if (entry.position < firstNewPosition) changed.set(entry.position, entry.values);
      else inserted[entry.position - firstNewPosition] = entry.values;
    }
    return position < firstNewPosition ? changed.get(position) : inserted[position - firstNewPosition];
  }

  holderOf(keyOf: KeyOf, key: Value): number | undefined {
    let holders = this.holders.get(keyOf);
    if (!holders) {
      holders = { seen: 0, positions: new Map() };
      this.holders.set(keyOf, holders);
    }
    for (; holders.seen < this.entries.length; holders.seen++) {
      const { position, values } = this.entries[holders.seen];
      // A replaced version may date from before the key was declared, and must not hide the row that holds it now.
      if (values && values === this.rowAt(position)) holders.positions.set(keyOf(values), position);
    }
    const position = holders.positions.get(key);
    const row = position === undefined ? null : this.rowAt(position);
    return row && keyOf(row) === key ? position : undefined;
  }
}

interface Shared {
  readonly entries: RowChange[];
  readonly firstNewPosition: number;
  lookup?: Lookup;
}

export class DeltaStore {
  private constructor(
    private readonly shared: Shared,
    readonly length: number,
  ) {}

  /** An empty delta store for a table whose parts have that many positions. */
  static after(firstNewPosition: number): DeltaStore {
    return new DeltaStore({ entries: [], firstNewPosition }, 0);
  }

  entries(from = 0): RowChange[] {
    return this.shared.entries.slice(from, this.length);
  }

  extends(earlier: DeltaStore): boolean {
    return this.shared === earlier.shared;
  }

  append(entries: readonly RowChange[]): DeltaStore {
    const shared = this.makeNewest();
    for (const entry of entries) shared.entries.push(entry);
    return new DeltaStore(shared, shared.entries.length);
  }

  /** Only the writer may use the look-ups below on a version that is not the newest, since that drops what follows. */
  get isNewest(): boolean {
    return this.length === this.shared.entries.length;
  }

  /** Null if the row at `position` has been deleted here, and undefined if it has not been changed. */
  rowAt(position: number): Value[] | null | undefined {
    return this.lookup().rowAt(position);
  }

  /** The place of the row here that has a unique key. Each `keyOf` gets an index. */
  holderOf(keyOf: KeyOf, key: Value): number | undefined {
    return this.lookup().holderOf(keyOf, key);
  }

  private lookup(): Lookup {
    const shared = this.makeNewest();
    shared.lookup ??= new Lookup(shared.entries, shared.firstNewPosition);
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
