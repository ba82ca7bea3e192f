/** The logical plan: the few operators that every construct of every dialect is lowered to. */
import type { Direction } from "../columns/sort";
import type { Type } from "../columns/types";
import type { Batch } from "../columns/vector";
import type { AccumulatorName } from "../functions/definition";
import type { Expression } from "../functions/expression";
import type { ColumnDefinition } from "../storage/schema";
import type { Table } from "../storage/table";

/** A column of some operator's output. Expressions refer to it by id, wherever it ends up. */
export interface Column {
  readonly id: number;
  readonly type: Type;
}

export interface Computed extends Column {
  readonly expression: Expression;
}

export interface Accumulation {
  readonly name: AccumulatorName;
  readonly operands: readonly Expression[];
  readonly results: readonly Column[];
}

export interface SortKey extends Direction {
  readonly column: Column;
}

/** The comments say what an operator's `columns` are, where they are not its input's. */
export type Operator =
  | {
      readonly kind: "scan";
      readonly table: Table;
      readonly columns: readonly (Column & { definition: ColumnDefinition })[];
    }
  /** Those of the batch. */
  | { readonly kind: "values"; readonly batch: Batch }
  | { readonly kind: "filter"; readonly condition: Expression }
  | { readonly kind: "project"; readonly columns: readonly Computed[] }
  /** The keys, and then the results. With no key there is always one row. */
  | { readonly kind: "aggregate"; readonly keys: readonly Computed[]; readonly accumulations: readonly Accumulation[] }
  /** Ties keep their order. Only the first `keep` rows are needed. */
  | { readonly kind: "sort"; readonly keys: readonly SortKey[]; readonly keep: number }
  | { readonly kind: "limit"; readonly offset: number; readonly count: number }
  /** One for each position in the inputs, whose rows follow one another. */
  | { readonly kind: "union" };

export type Plan = Operator & { readonly inputs: readonly Plan[]; readonly columns: readonly Column[] };
export type PlanOf<Kind extends Operator["kind"]> = Plan & { readonly kind: Kind };
