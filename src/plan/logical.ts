/** The logical plan: the few operators that every construct of every dialect is lowered to. */
import type { Direction } from "../columns/kernels/sort";
import type { Type } from "../columns/types/types";
import type { Batch } from "../columns/vector/vector";
import type { AccumulatorName, FrameEdge } from "../functions/definition";
import type { Expression } from "../functions/expression/expression";
import type { TableSource } from "../sources/table-source";
import type { ColumnDefinition } from "../storage/table/schema";

/** A column of some operator's output. Expressions refer to it by id, wherever it ends up. */
export interface Column {
  readonly id: number;
  readonly type: Type;
}

export interface Computed extends Column {
  readonly expression: Expression;
}

/** A column that stands for the one whose id is `of`, in other rows. */
export interface Copy extends Column {
  readonly of: number;
}

export interface Accumulation {
  readonly name: AccumulatorName;
  readonly operands: readonly Expression[];
  readonly results: readonly Column[];
}

export interface SortKey extends Direction {
  readonly column: Column;
}

export interface OrderKey extends Direction {
  readonly expression: Expression;
}

/**
 * A frame may also end where the window's first key, as `key`, passes `limit`. Given `isIncluded` the edge is a
 * comparison, which a NULL limit fails. Without it, a row with a NULL key has the other NULLs in its frame.
 */
export type Edge =
  | FrameEdge
  | { readonly unit: "value"; readonly key: Expression; readonly limit: Expression; readonly isIncluded?: boolean };

export interface WindowCall extends Accumulation {
  readonly start: Edge;
  readonly end: Edge;
  readonly distinct: boolean;
}

/**
 * inner, left, full  as in SQL
 * single             a left join that fails if a left row has two matches
 * semi, anti         the left rows that have a match, or none
 * mark               every left row, and whether it has a match
 */
export type JoinType = "inner" | "left" | "full" | "single" | "semi" | "anti" | "mark";

/** The comments say what an operator's `columns` are, where they are not its input's. */
export type Operator =
  | {
      readonly kind: "scan";
      readonly source: TableSource;
      readonly columns: readonly (Column & { definition: ColumnDefinition })[];
    }
  /** Those of the batch. */
  | { readonly kind: "values"; readonly batch: Batch }
  | { readonly kind: "filter"; readonly condition: Expression }
  | { readonly kind: "project"; readonly columns: readonly Computed[] }
  /** The keys, and then the results. With no key there is always one row. */
  | {
      readonly kind: "aggregate";
      readonly keys: readonly Computed[];
      readonly accumulations: readonly Accumulation[];
      /** It was put beneath a join, which was ordered by the rows that it groups. */
      readonly isEager?: boolean;
    }
  /** Ties keep their order. Only the first `keep` rows are needed. */
  | {
      readonly kind: "sort";
      readonly keys: readonly SortKey[];
      readonly keep: number;
    }
  /** With `fromEnd` the last `count` rows, still in their order. It may end the `recursion` of that name early. */
  | {
      readonly kind: "limit";
      readonly offset: number;
      readonly count: number;
      readonly fromEnd: boolean;
      readonly recursion?: number;
    }
  /** One for each position in the inputs, whose rows follow one another. */
  | { readonly kind: "union" }
  /** Those of both inputs, as far as its type gives them. The left rows keep their order. */
  | {
      readonly kind: "join";
      readonly type: JoinType;
      readonly condition: Expression;
      readonly mark?: Column;
      /** Its sides must not change places. */
      readonly isFixed?: boolean;
    }
  /** The input's, and then all the calls' results. The rows keep their order. */
  | {
      readonly kind: "window";
      readonly partitionBy: readonly Expression[];
      readonly orderBy: readonly OrderKey[];
      readonly calls: readonly WindowCall[];
      /** Rows with this many or more ahead of them in their partition are not needed. */
      readonly keep?: number;
    }
  /** Adds a number that ascends, with gaps, in the order of the rows. It costs far less than a window's count. */
  | { readonly kind: "ordinal"; readonly ordinal: Column }
  /** Repeats each row `count` times, and adds the index of each copy. */
  | { readonly kind: "replicate"; readonly count: Expression; readonly index: Column }
  /** Those of all the inputs, side by side. */
  | { readonly kind: "positionalJoin" }
  /** Drops the rows for which the condition holds against an `earlier` row that was kept. */
  | { readonly kind: "sequentialFilter"; readonly condition: Expression; readonly earlier: readonly Copy[] }
  /** The second input's. The first is computed once, for the references to `name` in the second. */
  | { readonly kind: "with"; readonly name: number }
  /** As a union. In the second input, references to `name` are the rows that the round before added. */
  | { readonly kind: "recursion"; readonly name: number; readonly distinct: boolean }
  /** `source` is the plan that it stood for when it was made, unless that is a recursion. */
  | { readonly kind: "reference"; readonly name: number; readonly columns: readonly Copy[]; readonly source?: Plan };

export type Plan = Operator & { readonly inputs: readonly Plan[]; readonly columns: readonly Column[] };
export type PlanOf<Kind extends Operator["kind"]> = Plan & { readonly kind: Kind };
