/** What grouping by ranges and windows share: collecting the operands, and cutting the work up among threads. */

import type { KeyShape } from "../../columns/kernels/key-table";
import { scratchFor } from "../../columns/kernels/scratch";
import type { Type } from "../../columns/types/types";
import { repeated, type Vector } from "../../columns/vector/vector";
import type { Ranges, Reduction } from "../../functions/aggregates/reducers/ranges";
import type { AccumulatorName } from "../../functions/definition";
import { type Expression, type ExpressionOf, fingerprint } from "../../functions/expression/expression";
import type { Accumulation, Column } from "../../plan/logical";
import { pickedFrom } from "../pipeline/chunk";
import type { Pipeline } from "../pipeline/pipeline";

/** Slices of this many rows stay in the processor's cache. */
export const SLICE_ROWS = 2 ** 17;

/** An accumulation whose operands are positions in a collected batch, or constants. */
export interface BatchAccumulation {
  readonly name: AccumulatorName;
  readonly sources: (number | ExpressionOf<"constant">)[];
  readonly operandTypes: Type[];
  readonly types: Type[];
}

/** The columns to collect from a pipeline, each distinct expression once. */
export class Collected {
  readonly columns: Column[] = [];
  private readonly positions = new Map<string, number>();

  constructor(private readonly input: Pipeline) {}

  positionOf(expression: Expression): number {
    const key = fingerprint(expression);
    const position = this.positions.get(key) ?? this.columns.push(this.input.columnsFor([expression])[0]) - 1;
    this.positions.set(key, position);
    return position;
  }

  /** The same, for values that will be compared. */
  keyPosition(expression: Expression): number {
    return this.positionOf(this.input.asKeys([expression])[0]);
  }

  /** Of the first columns. */
  shapes(count = this.columns.length): KeyShape[] {
    return this.columns.slice(0, count).map(({ id, type }) => ({ ...this.input.layout.statsOf(id), type }));
  }

  accumulation({ name, operands, results }: Accumulation): BatchAccumulation {
    return {
      name,
      sources: operands.map((operand) => (operand.kind === "constant" ? operand : this.positionOf(operand))),
      operandTypes: operands.map(({ type }) => type),
      types: results.map(({ type }) => type),
    };
  }
}

/** Some columns' rows in some order, or as they are. Each is put in scratch memory when it is first asked for. */
export function gathering(
  columnAt: (position: number) => Vector,
  rows: Int32Array | null,
): (position: number) => Vector {
  const gathered: Vector[] = [];
  return (position) => {
    gathered[position] ??= pickedFrom(columnAt(position), rows, scratchFor(rows?.length ?? 0));
    return gathered[position];
  };
}

export function reductionOf(
  accumulation: BatchAccumulation,
  columnAt: (position: number) => Vector,
  rows: number,
  ranges: Ranges,
): Reduction {
  const operands = accumulation.sources.map((source) =>
    typeof source === "number" ? columnAt(source) : repeated(source.type, source.value, rows, scratchFor(rows)),
  );
  return { ...accumulation, operands, ranges };
}
