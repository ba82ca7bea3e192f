/** Works out a window's calls, for rows that are sorted by partition and then by the window's order. */

import { scratchFor } from "../../columns/kernels/scratch";
import type { Vector } from "../../columns/vector/vector";
import { distinctReducerOf, reducerOf } from "../../functions/aggregates/reducers/reducers";
import { type BatchAccumulation, reductionOf } from "../aggregate/reductions";
import { pickedFrom } from "../pipeline/chunk";
import type { BatchKey } from "../sort/sort-keys";
import { type BatchEdge, Frames, withoutRepeats } from "./frames";

export type WindowCall = BatchAccumulation & {
  readonly start: BatchEdge;
  readonly end: BatchEdge;
  readonly distinct: boolean;
};

/** A window whose expressions are positions in the batches that are collected. */
export interface BatchWindow {
  readonly partitionBy: readonly BatchKey[];
  readonly orderBy: readonly BatchKey[];
  readonly calls: readonly WindowCall[];
}

/** The results may be in scratch memory. `partitionKeys` change wherever a partition starts. */
export function evaluateCalls(
  { orderBy, calls }: BatchWindow,
  rows: number,
  columnAt: (position: number) => Vector,
  partitionKeys: Vector[],
): Vector[] {
  const frames = new Frames(
    rows,
    columnAt,
    partitionKeys,
    orderBy.map(({ position }) => position),
  );
  return calls.flatMap((call) => {
    const { ranges, rangeOfRow } = withoutRepeats(frames.rangesOf(call.start, call.end));
    const results = (call.distinct ? distinctReducerOf : reducerOf)(call.name)(
      reductionOf(call, columnAt, rows, ranges),
    );
    return results.map((vector) => pickedFrom(vector, rangeOfRow, scratchFor(rows)));
  });
}
