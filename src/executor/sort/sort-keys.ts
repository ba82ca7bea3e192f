/** A sort's keys, as positions in the batches that it collects. */
import { type Direction, type WordSource, wordSources } from "../../columns/kernels/sort";
import type { Batch } from "../../columns/vector/vector";
import type { PlanOf } from "../../plan/logical";

export interface BatchKey extends Direction {
  readonly position: number;
  readonly isFloat: boolean;
}

export type Sorting = Pick<PlanOf<"sort">, "keys" | "columns" | "keep" | "strategy">;

export function batchKeys({ keys, columns }: Sorting): BatchKey[] {
  return keys.map(({ column, descending, nullsFirst }) => ({
    position: columns.findIndex(({ id }) => id === column.id),
    isFloat: column.type.kind === "float",
    descending,
    nullsFirst,
  }));
}

export function sourcesOf(batch: Batch, keys: BatchKey[]): WordSource[] {
  return keys.flatMap((key) => wordSources(batch.columns[key.position], key, key.isFloat));
}
