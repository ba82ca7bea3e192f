/** The result of a hash aggregate of many groups. It is never held whole: a split is a partition, merged as it is read. */
import type { Type } from "../../columns/types/types";
import { BATCH_ROWS } from "../../columns/vector/arrays";
import type { Bounds } from "../../columns/vector/bounds";
import type { Dictionary } from "../../columns/vector/dictionary";
import { countRows } from "../../columns/vector/recode";
import { endOfSpan, Scan } from "../../sources/scan";
import type { MergeSplits } from "./merge-groups";
import type { SizedPartition } from "./partial-results";

export class MergeScan extends Scan<MergeSplits> {
  readonly rows: number;
  readonly sizeBytes: number;
  private chunkRows = BATCH_ROWS;

  constructor(
    types: readonly Type[],
    private readonly partitions: readonly SizedPartition[],
    private readonly allBounds: readonly Bounds[],
    private readonly dictionaries: readonly (Dictionary | null)[],
  ) {
    super(types);
    this.rows = countRows(partitions);
    this.sizeBytes = partitions.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0);
  }

  override get splitRows(): number {
    return this.partitions.reduce((most, { rows }) => Math.max(most, rows), 1);
  }

  bounds(position: number): Bounds {
    return this.allBounds[position];
  }

  override sharedDictionary(position: number): Dictionary | null {
    return this.dictionaries[position] ?? null;
  }

  has(split: number): boolean {
    return split < this.partitions.length;
  }

  spanFrom(first: number, rows: number, sizeBytes: number): number {
    return endOfSpan(
      this.partitions,
      first,
      { rows, sizeBytes },
      (each) => each.rows,
      (each) => each.sizeBytes,
    );
  }

  describe(from: number, to: number): MergeSplits {
    const partitions = this.partitions.slice(from, to);
    return { kind: "merge", count: partitions.length, first: from, partitions, chunkRows: this.chunkRows };
  }

  splitChunks(rows: number): void {
    this.chunkRows = Math.min(this.chunkRows, rows);
  }
}
