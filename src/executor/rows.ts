/** The rows of one chunk on their way through a pipeline's stages. */

import type { Dictionary } from "../columns/dictionary";
import type { Range } from "../columns/exact";
import { type Batch, gather, lasting, type Vector } from "../columns/vector";

/** What is known of a column before it is read. Code is generated to fit. */
export interface Shape {
  readonly nullable: boolean;
  /** Of the values, or of the codes for text. */
  readonly range: Range;
  /** A sorted dictionary that every chunk's codes refer to, if there is one. */
  readonly dictionary: Dictionary | null;
}

/** Where a stage finds one of the plan's columns. */
export interface Input {
  readonly position: number;
  readonly shape: Shape;
}

export type Inputs = ReadonlyMap<number, Input>;

/** Filters narrow the selection and projections add columns, so passing a column along never copies it. */
export class Rows {
  /** The rows that are left, ascending; null for all. */
  selection: Int32Array | null = null;
  private readonly columns: Vector[] = [];

  /** `load` is asked for a column only when a stage first needs it. */
  constructor(
    readonly length: number,
    private readonly load: (position: number) => Vector,
  ) {}

  get count(): number {
    return this.selection ? this.selection.length : this.length;
  }

  column(position: number): Vector {
    this.columns[position] ??= this.load(position);
    return this.columns[position];
  }

  setColumn(position: number, vector: Vector): void {
    this.columns[position] = vector;
  }

  /** The selected rows of some columns, in memory that later chunks will not overwrite. */
  take(positions: readonly number[]): Batch {
    const { selection } = this;
    const columns = positions.map((position) =>
      selection ? gather(this.column(position), selection) : lasting(this.column(position)),
    );
    return { rows: this.count, columns };
  }
}
