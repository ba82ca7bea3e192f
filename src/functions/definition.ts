/** What a function's author writes. One definition gives a function's types, its code and its help. */

import type { Exact, Range } from "../columns/types/exact";
import { isNumeric, isTemporal, isWhole, type Type, type Value } from "../columns/types/types";
import type { NumberArray } from "../columns/vector/arrays";
import type { Dictionary } from "../columns/vector/dictionary";
import type { Expression } from "./expression/expression";

export type Dialect = "sct" | "sql";

export interface Documentation {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly signature: string;
  readonly help: string;
  /** An expression and what it gives, which the tests run. A function without one is internal: SQL cannot name it. */
  readonly example?: readonly [string, string];
}

/** A function at one choice of operand types. Only `evaluate` is needed; the rest makes it faster. */
export interface Implementation {
  /** The operands are converted to these first. */
  readonly parameters: readonly Type[];
  readonly returns: Type;
  /** The logic for one row, on values as `columns/types/types.ts` describes them. A NULL operand gives NULL without it. */
  evaluate(...values: never[]): Value;
  /** `evaluate` can give NULL. */
  readonly partial?: boolean;
  /** Each call gives another value. */
  readonly volatile?: boolean;
  /** Bounds the result. Undefined, or beyond the type, unless `evaluate` cannot fail or give NULL in these ranges. */
  range?(...operands: Range[]): Range | undefined;
  /** JavaScript for the result, used where `range` shows it safe and every value is a plain number. */
  inline?(...operands: string[]): string;
  /** The same for one operand in two limbs. */
  inlineLimbs?(upper: string, lower: string): string;
  /** A version for all the entries of a first operand's dictionary, given that the others are these constants. */
  onEntries?(...constants: never[]): EntriesFunction | undefined;
  /**
   * A version without BigInt, used where `range` shows it safe and all operands but the first are these constants.
   * It is a function for each limb of the result, of the first operand's limbs: a date's one, or a timestamp's two.
   */
  onLimbs?(...constants: never[]): readonly LimbFunction[] | undefined;
}

/** Gives a number or a text for each entry. All are in scratch memory. It cannot fail, since no row may need an entry. */
export type EntriesFunction = (dictionary: Dictionary) => NumberArray | Dictionary;

export type LimbFunction = (upper: number, lower: number) => number;

export interface ScalarFunction extends Documentation {
  readonly kind: "scalar";
  /** Undefined if the function does not take such operands. Only conversions are given a `target`. */
  resolve(types: readonly Type[], target?: Type): Implementation | undefined;
}

export interface CallContext {
  readonly dialect: Dialect;
}

export interface MacroContext extends CallContext {
  /** The local time as a timestamp. It is read once for a statement, so a plan that used it cannot be used again. */
  readonly now: Exact;
  /** One of the connection's settings. */
  setting(name: string): string | undefined;
}

/** A function that is another way to write some expression. */
export interface MacroFunction extends Documentation {
  readonly kind: "macro";
  expand(operands: readonly Expression[], context: MacroContext): Expression | undefined;
}

/** Stands for the `fold` of the function that it names. */
export type FoldName = `fold ${string}`;

/** Stands for the `label` of the function that it names. */
export type LabelName = `label ${string}`;

/** What can be computed over some rows. `reducers/` says what each takes and gives. */
export type AccumulatorName =
  | ("count" | "total" | "sum" | "min" | "max" | "comoment")
  | ("least" | "greatest" | "quantile" | "nth" | "growths")
  | FoldName
  | LabelName;

/** Asks for an accumulator over some rows, and gives its results, which have `types`. */
export type Accumulate = (name: AccumulatorName, operands: readonly Expression[], ...types: Type[]) => Expression[];

export interface AggregateContext extends CallContext {
  readonly accumulate: Accumulate;
  /** The call says `ignore nulls`. */
  readonly ignoresNulls: boolean;
  /** The call has an `order by` of its own. */
  readonly isOrdered?: boolean;
}

/** An aggregate is an expression over accumulators, as `avg` is a sum divided by a count. */
export interface AggregateFunction extends Documentation {
  readonly kind: "aggregate";
  expand(operands: readonly Expression[], context: AggregateContext): Expression | undefined;
  /** `f(a) within group (order by x)` means `f(x, a)`, and not just an order. */
  readonly takesOrderedValue?: boolean;
  /** The function of one row that its name means when it is given several operands. */
  readonly ofSeveral?: string;
  /** It counts NULLs unless its call says `ignore nulls`. */
  readonly treatsNulls?: true;
  /** It counts each distinct value once, as if the call said `distinct`. */
  readonly isDistinct?: boolean;
  /** The plain way to write an accumulator: from each operand's values, in the rows where the first is not NULL. */
  fold?(columns: never[][], types: readonly Type[]): Value;
}

/** One end of a window's frame: the partition's own end, or some rows or groups of tied rows from the current one. */
export type FrameEdge = { readonly unit: "partition" } | { readonly unit: "rows" | "groups"; readonly offset: number };

export interface WindowContext extends AggregateContext {
  /** The same, but over a frame of the function's choosing. */
  within(start: FrameEdge, end: FrameEdge): AggregateContext;
  /** The same partitions, split further by `partitionBy`, in the ascending order of other keys. */
  rearranged(orderBy: readonly Expression[], partitionBy?: readonly Expression[]): WindowContext;
}

/** A function that needs `over`. */
export interface WindowFunction extends Documentation {
  readonly kind: "window";
  expand(operands: readonly Expression[], context: WindowContext): Expression | undefined;
  readonly treatsNulls?: true;
  /** A result for each row of a partition, from each operand's values there. Its frame must end at the current row. */
  label?(columns: never[][]): Value[];
}

/** Ways to make a column whose rows are its own, and what is known of the rows that a query reads. */
export interface ColumnContext extends CallContext {
  /** `count` rows, each with a value made from its index. */
  generated(count: Expression, value: (index: Expression) => Expression): Expression;
  sorted(value: Expression): Expression;
  /** In order of first appearance. */
  distinct(value: Expression): Expression;
  /** Positions `first` to `last`, counted from 1 at the start or at the end. */
  sliced(value: Expression, first: Expression, last: Expression, fromEnd: boolean): Expression;
  position(): Expression;
  /** The row's lasting id, and the id that the table's next row will get. */
  rowIds(): { current: Expression; next: Expression };
}

/** A function of a whole column. Its result may have another length than the table. */
export interface ColumnFunction extends Documentation {
  readonly kind: "column";
  /** The aggregate that its name means in a query with groups. */
  readonly inGroups?: string;
  expand(operands: readonly Expression[], context: ColumnContext): Expression | undefined;
}

export type FunctionDefinition = ScalarFunction | MacroFunction | AggregateFunction | WindowFunction | ColumnFunction;

/** Whether a function that wants `parameter` takes a value of `type` without a cast being written. */
function accepts(parameter: Type, type: Type): boolean {
  if (type.kind === "null" || type.kind === parameter.kind || parameter.kind === "text") return true;
  if (parameter.kind === "float" || parameter.kind === "boolean") return isNumeric(type);
  if (parameter.kind === "integer") return isWhole(type);
  return (type.kind === "text" && isTemporal(parameter)) || (type.kind === "date" && parameter.kind === "timestamp");
}

/** A function with fixed parameter types. The first overload that accepts the operands is used. */
export function scalar(documentation: Documentation, ...overloads: Implementation[]): ScalarFunction {
  const takes = (types: readonly Type[], { parameters }: Implementation): boolean =>
    parameters.length === types.length && parameters.every((parameter, index) => accepts(parameter, types[index]));
  return { kind: "scalar", ...documentation, resolve: (types) => overloads.find((overload) => takes(types, overload)) };
}
