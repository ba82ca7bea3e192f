/** Works out each row's frame, in rows that are sorted by partition and then by the window's order. */

import { perArrayKind } from "../../columns/kernels/compile";
import { scratchFor } from "../../columns/kernels/scratch";
import type { Exact } from "../../columns/types/exact";
import type { NumberArray } from "../../columns/vector/arrays";
import { compareRows } from "../../columns/vector/bounds";
import { compareEntries } from "../../columns/vector/dictionary";
import { readLimbs } from "../../columns/vector/limbs";
import type { Vector } from "../../columns/vector/vector";
import type { Ranges } from "../../functions/aggregates/reducers/ranges";
import type { FrameEdge } from "../../functions/definition";

/** An edge at a value of the order's key: `key` and `limit` are positions of comparable columns. */
export type BatchEdge =
  | FrameEdge
  | {
      readonly unit: "value";
      readonly key: number;
      readonly limit: number;
      readonly descending: boolean;
      readonly isIncluded?: boolean;
    };

export function differ(vector: Vector, left: number, right: number): boolean {
  const { nulls } = vector;
  return nulls && (nulls[left] | nulls[right]) === 1
    ? nulls[left] !== nulls[right]
    : compareRows(vector, left, right) !== 0;
}

function numbersFor(rows: number): Int32Array {
  return scratchFor(rows)(Int32Array, rows);
}

const markChanges = perArrayKind((values: NumberArray, marks: Uint8Array): void => {
  for (let row = 1; row < values.length; row++) marks[row] |= +(values[row] !== values[row - 1]);
});

/** Marks the rows in which some key changes, and returns where each run of equal keys starts, and the last ends. */
export function runsOf(keys: Vector[], marks: Uint8Array): Int32Array {
  for (const key of keys) {
    if (!key.nulls && (key.dictionary?.sorted ?? true)) for (const limb of key.limbs) markChanges(limb, marks);
    else for (let row = 1; row < marks.length; row++) marks[row] |= +differ(key, row, row - 1);
  }
  const edges = numbersFor(marks.length + 1);
  edges[0] = 0;
  let count = 1;
  for (let row = 1; row < marks.length; row++) {
    edges[count] = row;
    count += marks[row];
  }
  edges[count] = marks.length;
  return edges.subarray(0, count + 1);
}

/** It has no loop for each partition, whose end could not be predicted. */
function rowEdges(partitions: Int32Array, offset: number, edges: Int32Array): Int32Array {
  for (let row = 0, next = 1; row < edges.length; row++) {
    next += +(partitions[next] === row);
    edges[row] = Math.max(partitions[next - 1], Math.min(partitions[next], row + offset));
  }
  return edges;
}

function withoutReversed(starts: Int32Array, ends: Int32Array): Ranges {
  for (let row = 0; row < starts.length; row++) ends[row] = Math.max(ends[row], starts[row]);
  return { starts, ends };
}

export class Frames {
  private readonly marks: Uint8Array;
  private readonly partitions: Int32Array;
  private tiedRuns?: Int32Array;

  constructor(
    private readonly rows: number,
    private readonly columnAt: (position: number) => Vector,
    partitionKeys: Vector[],
    private readonly orderBy: number[],
  ) {
    this.marks = scratchFor(rows)(Uint8Array, rows).fill(0);
    this.partitions = runsOf(partitionKeys, this.marks);
  }

  rangesOf(start: BatchEdge, end: BatchEdge): Ranges {
    return withoutReversed(this.edges(start, 0), this.edges(end, 1));
  }

  /** `past` is 1 for the end of a frame, which is after its last row. */
  private edges(edge: BatchEdge, past: number): Int32Array {
    if (edge.unit === "value") return this.valueEdges(edge, past);
    if (edge.unit === "groups") return this.groupEdges(edge.offset + past);
    const offset = edge.unit === "rows" ? edge.offset + past : past === 1 ? this.rows : -this.rows;
    return rowEdges(this.partitions, Math.max(-this.rows, Math.min(this.rows, offset)) | 0, numbersFor(this.rows));
  }

  private groupEdges(offset: number): Int32Array {
    this.tiedRuns ??= runsOf(this.orderBy.map(this.columnAt), this.marks);
    const { partitions, tiedRuns } = this;
    const edges = numbersFor(this.rows);
    for (let run = 0, partition = 1; run + 1 < tiedRuns.length; run++) {
      if (tiedRuns[run] === partitions[partition]) partition++;
      const reached = tiedRuns[Math.max(0, Math.min(tiedRuns.length - 1, run + offset))];
      const edge = Math.max(partitions[partition - 1], Math.min(partitions[partition], reached));
      for (let row = tiedRuns[run]; row < tiedRuns[run + 1]; row++) edges[row] = edge;
    }
    return edges;
  }

  /** In a standard range, a NULL key is at no distance from other NULLs, and at no finite one from any value. */
  private valueEdges({ key, limit, descending, isIncluded }: BatchEdge & { unit: "value" }, past: number): Int32Array {
    const [{ partitions }, edges] = [this, this.groupEdges(past)];
    const [keys, limits] = [this.columnAt(key), this.columnAt(limit)];
    const passesEqual = (past === 1) === (isIncluded ?? true);
    const isBefore = (row: number, wanted: Exact): boolean => {
      const value = readLimbs(keys.limbs, row);
      if (!keys.dictionary || !limits.dictionary) return value === wanted ? passesEqual : value < wanted !== descending;
      const order = compareEntries(keys.dictionary, value as number, limits.dictionary, wanted as number);
      return order === 0 ? passesEqual : order < 0 !== descending;
    };
    for (let partition = 1; partition < partitions.length; partition++) {
      let [first, end] = [partitions[partition - 1], partitions[partition]];
      const [firstRow, endRow] = [first, end];
      while (first < end && keys.nulls?.[first]) first++;
      while (end > first && keys.nulls?.[end - 1]) end--;
      let edge = first;
      for (let row = firstRow; row < endRow; row++) {
        if (first === end || limits.nulls?.[row]) {
          if (isIncluded !== undefined) edges[row] = past === 1 ? firstRow : endRow;
          continue;
        }
        const wanted = readLimbs(limits.limbs, row);
        // Edges mostly move on a little, so the search starts at the last, in steps that double.
        let [low, high] = edge > first && !isBefore(edge - 1, wanted) ? [first, edge] : [edge, end];
        for (let step = 1; low < high; step *= 2) {
          const middle = Math.min(low + step - 1, (low + high) >>> 1);
          if (isBefore(middle, wanted)) low = middle + 1;
          else high = middle;
        }
        edges[row] = edge = low;
      }
    }
    return edges;
  }
}

/** Leaves out each range that is the same as the one before, and says which one each row has. */
export function withoutRepeats({ starts, ends }: Ranges): { ranges: Ranges; rangeOfRow: Int32Array | null } {
  const rangeOfRow = numbersFor(starts.length);
  let count = 0;
  for (let row = 0; row < starts.length; row++) {
    if (count === 0 || starts[row] !== starts[count - 1] || ends[row] !== ends[count - 1]) {
      starts[count] = starts[row];
      ends[count++] = ends[row];
    }
    rangeOfRow[row] = count - 1;
  }
  const ranges = { starts: starts.subarray(0, count), ends: ends.subarray(0, count) };
  return { ranges, rangeOfRow: count < starts.length ? rangeOfRow : null };
}
