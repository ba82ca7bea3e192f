/** What both kinds of a join's hash table give. Each numbers its distinct keys. */
import type { Vector } from "../../columns/vector/vector";

/** The build rows of each key's number. */
export interface Matches {
  /** As in `Buckets`. Null if no key has two rows, so that a key's row is at its number. */
  readonly starts: Int32Array | null;
  readonly rows: Int32Array;
  /** The most rows that one key has. */
  readonly fanOut: number;
}

/** The probe rows whose keys are in a table, and the keys' numbers, in scratch memory. */
export interface Hits {
  readonly rows: Int32Array;
  readonly found: Int32Array;
}

/** Searches for the picked rows of some keys, or for all `length` of them. */
export type Finder = (keys: readonly Vector[], length: number, picks: Int32Array | null) => Hits;
