/** The rows of one chunk on their way through a pipeline's stages. */

import { gatherInto } from "../../columns/kernels/arrays";
import { currentScope, type Scope, scratch } from "../../columns/kernels/scratch";
import { type Allocator, allocate, identity } from "../../columns/vector/arrays";
import { withLastingText } from "../../columns/vector/recode";
import { type Batch, copyOf, gather, lasting, type Vector } from "../../columns/vector/vector";

/** Gives a column's values in some rows, or in all of them. Given `wanted`, the others may then hold anything. */
export type Load = (
  position: number,
  picks: Int32Array | null,
  allocator: Allocator,
  wanted?: Int32Array | null,
) => Vector;

export function pickedFrom(vector: Vector, picks: Int32Array | null, allocator: Allocator): Vector {
  return picks ? gather(vector, picks, allocator) : vector;
}

/** Turns picks among some rows into picks among those that they were made from. Each column asks for the same. */
export function through(origins: Int32Array): (picks: Int32Array | null) => Int32Array {
  let last: { picks: Int32Array; composed: Int32Array; scope?: Scope } | undefined;
  return (picks) => {
    if (!picks) return origins;
    // A later join may have been the first to ask, from within a `withScratch` of its own.
    if (last?.picks !== picks || !last.scope?.isOpen) {
      last = { picks, composed: scratch(Int32Array, picks.length), scope: currentScope() };
      gatherInto(origins, picks, last.composed);
    }
    return last.composed;
  };
}

/** Filters narrow the selection and projections add columns, so passing a column along never copies it. */
export class Chunk {
  /** The rows that are left, ascending; null for all. */
  selection: Int32Array | null = null;
  private readonly columns: Vector[] = [];

  /** `load` is asked for a column only when a stage needs it, and only for the rows that are still wanted. */
  constructor(
    readonly length: number,
    private load: Load,
    /** The number of the source's chunk that they come from. */
    readonly chunkNumber = 0,
  ) {}

  static of({ rows, columns }: Batch, chunkNumber = 0): Chunk {
    return new Chunk(
      rows,
      (position, picks, allocator) => pickedFrom(columns[position], picks, allocator),
      chunkNumber,
    );
  }

  get count(): number {
    return this.selection ? this.selection.length : this.length;
  }

  /** The rows that are left. The result must not be written to. */
  get selected(): Int32Array {
    return this.selection ?? identity(this.length);
  }

  column(position: number): Vector {
    this.columns[position] ??= this.load(position, null, scratch, this.selection);
    return this.columns[position];
  }

  setColumn(position: number, vector: Vector): void {
    this.columns[position] = vector;
  }

  /** Adds a column that is made only if it is asked for. */
  defer(position: number, make: (picks: Int32Array | null, allocator: Allocator) => Vector): void {
    const { load } = this;
    this.load = (asked, picks, allocator, wanted) =>
      asked === position ? make(picks, allocator) : load(asked, picks, allocator, wanted);
  }

  /** New rows, each a copy of the one that `origins` names. `more` gives their columns from `firstMore` on. */
  repeated(origins: Int32Array, firstMore: number, more?: Load): Chunk {
    const ours = through(origins);
    // When each row stands once and in its place, its columns serve as they are.
    const isSame = isCounting(origins, this.length);
    const load: Load = (position, picks, allocator) =>
      position < firstMore || !more
        ? this.picked(position, isSame ? picks : ours(picks), allocator)
        : more(position - firstMore, picks, allocator);
    return new Chunk(origins.length, load, this.chunkNumber);
  }

  /** The same rows with only some columns, as a chunk of another source. */
  narrowed(positions: readonly number[], chunkNumber: number): Chunk {
    const chunk = new Chunk(
      this.length,
      (at, picks, allocator) => this.picked(positions[at], picks, allocator),
      chunkNumber,
    );
    chunk.selection = this.selection;
    return chunk;
  }

  /** The selected rows of some columns, in memory that later chunks will not overwrite. */
  take(positions: readonly number[]): Batch {
    const columns = positions.map((position) => {
      const vector = this.picked(position, this.selection, allocate);
      return withLastingText(this.selection ? vector : lasting(vector));
    });
    return { rows: this.count, columns };
  }

  /** The same, in memory from `allocator`, but for dictionaries that last as they are. */
  keep(positions: readonly number[], allocator: Allocator): Batch {
    const columns = this.borrow(positions).columns.map((vector) => {
      const { dictionary } = vector;
      if (!dictionary?.isBorrowed) return { ...copyOf({ ...vector, dictionary: null }, allocator), dictionary };
      return copyOf(vector, allocator);
    });
    return { rows: this.count, columns };
  }

  /** The same, but good only while this chunk is being worked on. */
  borrow(positions: readonly number[]): Batch {
    const borrowed = new Map(
      [...new Set(positions)].map((position) => [position, this.picked(position, this.selection, scratch)]),
    );
    return { rows: this.count, columns: positions.map((position) => borrowed.get(position) as Vector) };
  }

  private picked(position: number, picks: Int32Array | null, allocator: Allocator): Vector {
    const vector = this.columns[position];
    return vector ? pickedFrom(vector, picks, allocator) : this.load(position, picks, allocator);
  }
}

function isCounting(numbers: Int32Array, length: number): boolean {
  if (numbers.length !== length) return false;
  for (let index = 0; index < length; index++) if (numbers[index] !== index) return false;
  return true;
}
