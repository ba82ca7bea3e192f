/** A sort's keys, as positions in the batches that it collects. */

import type { Direction, SortColumn } from "../../columns/kernels/sort";
import { physicalType } from "../../columns/types/types";
import type { Batch } from "../../columns/vector/vector";
import type { PlanOf } from "../../plan/logical";
import type { AlgorithmOf } from "../../plan/physical";

export interface BatchKey extends Direction {
  readonly position: number;
  readonly isFloat: boolean;
}

export type Sorting = Pick<PlanOf<"sort">, "keys" | "columns" | "keep"> & Partial<AlgorithmOf<"sort">>;

export function batchKeys({ keys, columns }: Sorting): BatchKey[] {
  return keys.map(({ column, descending, nullsFirst }) => ({
    position: columns.findIndex(({ id }) => id === column.id),
    isFloat: physicalType(column.type) === "float",
    descending,
    nullsFirst,
  }));
}

export function sortColumnsOf(batch: Batch, keys: readonly BatchKey[]): SortColumn[] {
  return keys.map((key) => ({ ...key, vector: batch.columns[key.position] }));
}
