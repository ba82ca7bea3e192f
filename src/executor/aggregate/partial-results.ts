/** Holds what the first step of a hash aggregate has made, and works out what its second will give. */

import { type Exact, multiply, rangeOver } from "../../columns/types/exact";
import { physicalType, rangeOfType, type Type } from "../../columns/types/types";
import { type Bounds, NO_ROWS, uniteBounds } from "../../columns/vector/bounds";
import type { Dictionary } from "../../columns/vector/dictionary";
import { countRows } from "../../columns/vector/recode";
import { batchBytes } from "../../columns/vector/vector";
import { isSpilled, type SpilledBatch } from "../../storage/io/spill";
import { statsFrom } from "../codegen/operand";
import { PARTITIONS, type Partitioned, sliceOf } from "../memory/hash-partitioning";
import type { SpillableBuffer } from "../memory/spillable-buffer";
import type { Input } from "../pipeline/column-layout";
import type { Grouping } from "./group-loop";
import { type Aggregating, merging } from "./grouping";
import type { GroupPartition } from "./merge-groups";
import type { PartialGroups, SpilledGroups } from "./partial-groups";

export interface SizedPartition extends GroupPartition {
  /** Before merging. */
  readonly rows: number;
  readonly sizeBytes: number;
}

/** The bounds of a total of up to `count` values that are each within `bounds`. */
function boundsOfTotal(type: Type, { min, max, hasNulls }: Bounds, count: number): Bounds {
  const widest = rangeOfType(type);
  // Infinities can cancel to NULL.
  if (physicalType(type) === "float") return { ...widest, hasNulls: true };
  const extremes = [min ?? 0, max ?? 0].flatMap((each) => [each, multiply(each as Exact, count)]) as Exact[];
  const range = rangeOver(extremes);
  return range.min >= widest.min && range.max <= widest.max ? { ...range, hasNulls } : { ...widest, hasNulls };
}

/** Collects the groups that threads hand on: in memory while there is room, and after that in a file. */
export class PartialResults {
  readonly held: Partitioned[] = [];
  private readonly spilled = Array.from({ length: PARTITIONS }, (): SpilledBatch[] => []);
  private bounds: Bounds[];
  private count = 0;

  constructor(
    private readonly plan: Aggregating,
    private readonly buffer: SpillableBuffer,
  ) {
    this.bounds = plan.columns.map(() => NO_ROWS);
  }

  add({ bounds, ...piece }: PartialGroups | SpilledGroups): void {
    this.bounds = this.bounds.map((known, position) => uniteBounds(known, bounds[position]));
    this.count++;
    if ("partitions" in piece)
      for (const [number, list] of this.spilled.entries()) list.push(...piece.partitions[number]);
    else if (this.buffer.admits(piece.batch)) this.held.push(piece);
    else
      for (const [number, list] of this.spilled.entries())
        list.push(...this.buffer.add(sliceOf(piece, number)).filter(isSpilled));
  }

  /** The sorted dictionary that all of a column is under, if there is one. What is spilled gets its own. */
  dictionaryAt(position: number): Dictionary | null {
    const dictionaries = this.held.map(({ batch }) => batch.columns[position].dictionary);
    const isShared = dictionaries.every((each) => each?.sorted && each.id === dictionaries[0]?.id);
    return isShared && this.held.length === this.count ? dictionaries[0] : null;
  }

  mergedBounds(): Bounds[] {
    const { keys, accumulations, columns } = this.plan;
    const isTotal = [
      ...keys.map(() => false),
      ...accumulations.flatMap(({ name, results }) => results.map(() => name !== "min" && name !== "max")),
    ];
    return this.bounds.map((bounds, at) =>
      isTotal[at] ? boundsOfTotal(columns[at].type, bounds, this.count) : bounds,
    );
  }

  /** Those that have any groups. Each has its cost, so neighbours in memory are put together up to about `leastRows`. */
  partitions(leastRows: number): SizedPartition[] {
    const [{ held, count }, { keys, accumulations, columns }] = [this, merging(this.plan)];
    const inputOf = (position: number): Input => ({
      position,
      stats: statsFrom(columns[position].type, this.bounds[position], this.dictionaryAt(position)),
    });
    const grouping: Grouping = {
      inputs: new Map(columns.map(({ id }, position) => [id, inputOf(position)])),
      keys: keys.map(({ expression }) => expression),
      accumulations: accumulations.map(({ name, operands, results }) => ({
        name,
        operands,
        types: results.map(({ type }) => type),
      })),
      maxRows: count,
      // A partition's keys are scattered over their range, so only a hash table suits them.
      expectedRows: 0,
    };
    const heldRows = countRows(held.map(({ batch }) => batch));
    const rowBytes = held.reduce((sum, { batch }) => sum + batchBytes(batch), 0) / Math.max(1, heldRows);
    const share = held.length < count ? 1 : (leastRows * PARTITIONS) / Math.max(1, heldRows);
    const step = Math.min(PARTITIONS, 2 ** Math.floor(Math.log2(Math.max(1, share))));
    return Array.from({ length: PARTITIONS / step }, (_, index) => {
      const [number, spilled] = [index * step, this.spilled[index * step]];
      const rows = held.reduce((sum, { starts }) => sum + starts[number + step] - starts[number], 0);
      const sizeBytes = spilled.reduce((sum, each) => sum + each.sizeBytes, rows * rowBytes);
      return { grouping, number, count: step, held, spilled, rows: rows + countRows(spilled), sizeBytes };
    }).filter(({ rows }) => rows > 0);
  }
}
