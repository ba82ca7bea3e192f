/** The trees of names, types and expressions. */
import type { Span } from "../../errors";
import type { Query } from "./queries";

export interface Name extends Span {
  readonly text: string;
  /** For a table: `temporary`, `temp` or `public`, if that stands before it. */
  readonly scope?: Name;
  /** For a table: what follows it in Stormbase's `table#column`, `view!.column` and `filter!`. */
  readonly mark?: "#" | "!";
}

export interface TypeNode extends Span {
  readonly name: string;
  readonly sizes: LiteralNode[];
  /** It says `without time zone`. */
  readonly isZoneless?: boolean;
}

export type LiteralNode = Span & { readonly kind: "literal" };

/** An operator, spanning just its symbol, and what follows it. */
export interface Link extends Span {
  readonly operator: string;
  readonly operand: ExpressionNode;
}

export type Test = Span &
  (
    | { readonly kind: "compare"; readonly operator: string; readonly operand: ExpressionNode }
    | { readonly kind: "is"; readonly negated: boolean; readonly operand: ExpressionNode }
    /** `in` is `= any`. */
    | {
        readonly kind: "quantified";
        readonly negated: boolean;
        readonly operator: string;
        readonly isAll: boolean;
        readonly candidates: ExpressionNode[] | Query;
      }
    | {
        readonly kind: "between";
        readonly negated: boolean;
        readonly low: ExpressionNode;
        readonly high: ExpressionNode;
      }
    | {
        readonly kind: "like";
        readonly negated: boolean;
        readonly operator: string;
        readonly operands: ExpressionNode[];
      }
  );

export interface SortKeyNode {
  /** Absent for `order by all`. */
  readonly expression?: ExpressionNode;
  readonly direction: "asc" | "desc" | "rand";
  readonly nullsFirst?: boolean;
}

export interface EdgeNode extends Span {
  /** -1 for preceding, 1 for following, and 0 for the current row. */
  readonly sign: number;
  /** Absent for `unbounded`. */
  readonly distance?: ExpressionNode;
}

export interface WindowNode extends Span {
  /** A named window that this one adds to. */
  readonly base?: Name;
  readonly partitionBy?: ExpressionNode[];
  readonly orderBy?: SortKeyNode[];
  readonly frame?: { readonly unit: string; readonly start: EdgeNode; readonly end: EdgeNode };
}

export interface Call {
  readonly name: Name;
  readonly operands: ExpressionNode[];
  readonly distinct?: boolean;
  readonly star?: boolean;
  readonly orderBy?: SortKeyNode[];
  readonly withinGroup?: SortKeyNode[];
  readonly filter?: ExpressionNode;
  /** `ignore nulls` or `respect nulls`. */
  readonly nulls?: Span & { readonly areIgnored: boolean };
  /** All that stands in the brackets. */
  readonly inside?: Span;
  readonly over?: WindowNode;
}

/** SCT's choice of rows by their positions, or by their places in the order of a column. */
export interface RowPick {
  readonly kind: "pick";
  readonly fromEnd: boolean;
  /** Both are 1 if absent. */
  readonly first?: LiteralNode;
  readonly last?: LiteralNode;
  readonly by?: ExpressionNode;
}

export type ExpressionNode =
  | LiteralNode
  | (Span &
      (
        | { readonly kind: "null" }
        | { readonly kind: "boolean"; readonly value: boolean }
        | { readonly kind: "column"; readonly table?: Name; readonly name: Name }
        /** `usesBars` is true if `||` stood for `or`. */
        | { readonly kind: "and" | "or"; readonly operands: ExpressionNode[]; readonly usesBars: boolean }
        /** Operators of one precedence, applied from the left. */
        | { readonly kind: "chain" | "relation"; readonly first: ExpressionNode; readonly links: Link[] }
        | { readonly kind: "tests"; readonly first: ExpressionNode; readonly tests: Test[] }
        | { readonly kind: "unary"; readonly operator: string; readonly operand: ExpressionNode }
        | { readonly kind: "cast"; readonly isTry: boolean; readonly operand: ExpressionNode; readonly type: TypeNode }
        | {
            readonly kind: "case";
            readonly subject?: ExpressionNode;
            readonly branches: [ExpressionNode, ExpressionNode][];
            readonly otherwise?: ExpressionNode;
          }
        | ({ readonly kind: "call" } & Call)
        /** `x[1]` has one position, and `x[2:3]` two. */
        | {
            readonly kind: "subscript";
            readonly operand: ExpressionNode;
            readonly positions: (ExpressionNode | undefined)[];
          }
        | { readonly kind: "subquery" | "exists"; readonly query: Query }
        /** `columnexists`, which binds only the branch that it takes. */
        | {
            readonly kind: "ifColumn";
            readonly column: ExpressionNode;
            readonly present: ExpressionNode;
            readonly absent: ExpressionNode;
          }
        | { readonly kind: "tuple"; readonly items: ExpressionNode[] }
        /** A word that stands for itself as text, as `year` does in `extract(year from d)`. */
        | { readonly kind: "word"; readonly text: string }
        | RowPick
      ));

export type NodeOf<Kind extends ExpressionNode["kind"]> = ExpressionNode & { readonly kind: Kind };
