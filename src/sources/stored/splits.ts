/** Some chunks of a stored table, as plain data that any thread can read. */
import { type Allocator, allocate } from "../../columns/vector/arrays";
import type { Dictionary } from "../../columns/vector/dictionary";
import { applyMap, type CodeMap } from "../../columns/vector/recode";
import type { Vector } from "../../columns/vector/vector";
import type { LazyVector } from "../../storage/segment/lazy-vector";
/** How a column's own codes become those of the dictionary that the whole scan shares. */
export interface Recoding {
  readonly map: CodeMap;
  readonly dictionary: Dictionary;
}

export interface TaskColumn {
  readonly values: LazyVector;
  readonly recoding: Recoding | null;
  /** New values for some positions, applied in order. */
  readonly updates: { readonly positions: Int32Array; readonly vector: Vector }[];
}

export interface TaskPart {
  readonly columns: TaskColumn[];
  readonly deletions: Int32Array[];
  /** If not null, the only positions to read. */
  readonly candidates: Int32Array | null;
}

export const CHUNK_FIELDS = 4;

export interface StoredSplits {
  readonly kind: "stored";
  readonly count: number;
  readonly parts: TaskPart[];
  /** For each chunk: its part, its first row, the row after its last, and its number in the whole source. */
  readonly chunks: Int32Array;
}

export function recode(vector: Vector, recoding: Recoding | null, allocator: Allocator = allocate): Vector {
  return recoding
    ? {
        limbs: [applyMap(vector.limbs[0], recoding.map, allocator)],
        nulls: vector.nulls,
        dictionary: recoding.dictionary,
      }
    : vector;
}
