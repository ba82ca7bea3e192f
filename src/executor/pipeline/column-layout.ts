/** Where a pipeline's columns are, and what is known of them. Each is measured only if some stage computes with it. */

import type { Range } from "../../columns/types/exact";
import type { Dictionary } from "../../columns/vector/dictionary";
import { assert } from "../../errors";
import { columnIdsOf, type Expression } from "../../functions/expression/expression";
import type { Column } from "../../plan/logical";
import type { Scan } from "../../sources/scan";
import { statsFrom } from "../codegen/operand";

/** What is known of a column before it is read. Code is generated to fit. */
export interface ColumnStats {
  readonly nullable: boolean;
  /** Of the values, or of the codes for text. */
  readonly range: Range;
  /** A sorted dictionary that every chunk's codes refer to, if there is one. */
  readonly dictionary: Dictionary | null;
}

/** Where a stage finds one of the plan's columns. */
export interface Input {
  readonly position: number;
  readonly stats: ColumnStats;
}

export type Inputs = ReadonlyMap<number, Input>;

/** A column that a stage adds. */
export interface AddedColumn {
  stats(): ColumnStats;
  shareDictionary?(): void;
}

export function countingTo(max: number): AddedColumn {
  return { stats: () => ({ nullable: false, range: { min: 0, max }, dictionary: null }) };
}

export class ColumnLayout {
  /** The columns that have one value in every row. */
  readonly constants = new Map<number, Expression>();
  /** By column id. Positions past the source's columns are computed by stages. */
  private readonly positions = new Map<number, number>();
  private readonly added: AddedColumn[] = [];

  constructor(
    private readonly source: Scan<unknown>,
    columns: readonly Column[],
  ) {
    for (const [position, { id }] of columns.entries()) this.positions.set(id, position);
  }

  get nextPosition(): number {
    return this.source.types.length + this.added.length;
  }

  add({ id }: Column, added: AddedColumn): void {
    this.positions.set(id, this.nextPosition);
    this.constants.delete(id);
    this.added.push(added);
  }

  /** Gives a column another id as well. */
  alias(id: number, of: number): void {
    this.positions.set(id, this.positionOf(of));
  }

  positionOf(id: number): number {
    const position = this.positions.get(id);
    assert(position !== undefined, "a plan uses only the columns of its input");
    return position;
  }

  /** A column's position, if it comes straight from the source, whose chunks know their bounds. */
  sourcePositionOf(id: number): number | undefined {
    return this.positionOf(id) < this.source.types.length ? this.positionOf(id) : undefined;
  }

  inputsOf(expressions: readonly Expression[]): Inputs {
    return new Map(
      [...columnIdsOf(expressions)].map((id) => [id, { position: this.positionOf(id), stats: this.statsOf(id) }]),
    );
  }

  statsOf(id: number): ColumnStats {
    const { source } = this;
    const position = this.positionOf(id);
    if (position >= source.types.length) return this.added[position - source.types.length].stats();
    return statsFrom(source.types[position], source.bounds(position), source.sharedDictionary(position));
  }

  shareDictionary(id: number): void {
    const position = this.positionOf(id);
    if (position < this.source.types.length) this.source.shareDictionary(position);
    else this.added[position - this.source.types.length].shareDictionary?.();
  }
}
