/** The trees of queries. */
import type { Span } from "../../errors";
import type { AnalysisWindow, Arrangement, Loop, Pivot, TableFunction, Unpivot } from "./analytics";
import type { ExpressionNode, LiteralNode, Name, NodeOf, RowPick, SortKeyNode, WindowNode } from "./expressions";

/** A column by its name, or by the text of the call that made it, such as `sum(v)`. */
export type ResultColumnNode = NodeOf<"column"> | (Span & { readonly kind: "text" });

export type SelectItem = Span &
  (
    | { readonly kind: "star"; readonly table?: Name; readonly except?: ResultColumnNode[] }
    | { readonly kind: "expression"; readonly expression: ExpressionNode; readonly alias?: Name | LiteralNode }
  );

export interface TableAlias {
  readonly name: Name | LiteralNode;
  readonly columns?: Name[];
}

export interface JoinNode extends Span {
  readonly kind: "join";
  readonly type: "inner" | "left" | "right" | "full" | "semi" | "anti";
  readonly left: TableSource;
  readonly right: TableSource;
  readonly on?: ExpressionNode;
  readonly using?: Name[] | "natural";
  /** It is written as a comma. */
  readonly isListed?: boolean;
  /** It keeps only the rows that have no match. */
  readonly isOnly?: boolean;
  readonly nearest?: ExpressionNode;
}

/** What follows a table in `from`, and works on its rows. */
export type Joining = Omit<JoinNode, "left"> | Omit<Pivot, "left"> | Omit<Unpivot, "left">;

export interface FileSource {
  readonly kind: "file";
  readonly path: LiteralNode;
  readonly options: Option[];
  /** It is written `file(path)`. */
  readonly isCall?: boolean;
  readonly alias?: TableAlias;
}

export type TableSource =
  | FileSource
  | { readonly kind: "table"; readonly schema?: Name; readonly name: Name; readonly alias?: TableAlias }
  | { readonly kind: "subquery"; readonly query: Query; readonly isLateral: boolean; readonly alias?: TableAlias }
  | { readonly kind: "function"; readonly call: NodeOf<"call">; readonly alias?: TableAlias }
  | JoinNode
  | Pivot
  | Unpivot;

/** The select may use its `alias`. */
export type GroupKey = ExpressionNode & { readonly alias?: Name };

/** What a `select` does with its rows. Several of SCT's steps do the same with theirs. */
export interface Selection {
  readonly items: SelectItem[];
  readonly distinct?: true | ExpressionNode[];
  readonly groupBy?: GroupKey[] | "all";
  /** Each has the positions of some of `groupBy`. */
  readonly groupingSets?: number[][];
  readonly having?: ExpressionNode;
  readonly windows?: { readonly name: Name; readonly window: WindowNode }[];
  readonly qualify?: ExpressionNode;
}

export interface Select extends Span, Selection {
  readonly kind: "select";
  readonly into?: Name;
  readonly from?: TableSource;
  readonly where?: ExpressionNode;
  readonly prepared?: Arrangement;
  readonly analyzed?: AnalysisWindow[];
  /** The words after Stormbase's `SB`. */
  readonly tags?: string[];
  readonly function?: TableFunction;
}

export type Cell = ExpressionNode | (Span & { readonly kind: "default" });

/** Many rows, of few shapes. A shape's positions count from its row's offset. `unfoldRows` gives the rows. */
export interface FoldedRows {
  readonly shapes: Row[];
  readonly shapeOfRow: number[];
  readonly offsets: number[];
}

export interface Row extends Span {
  readonly cells: Cell[];
}

export type Listing = Span & { readonly kind: "listing" } & (
    | { readonly what: "rows_of" | "cols_of" | "fields_of"; readonly table: Name }
    | { readonly what: "tables" | "columns"; readonly scope?: Name }
    /** Stormbase's `desc`: some kind of thing in the catalog, or one table's columns. */
    | { readonly what: "model"; readonly part: string; readonly table?: Name; readonly isVerbose?: boolean }
    | { readonly what: "indexes" }
    | { readonly what: "setting"; readonly name: Name }
    | { readonly what: "describe" | "summarize"; readonly subject: Query | TableSource }
  );

export type QueryStart =
  | Select
  | Query
  | Listing
  | (Span & { readonly kind: "values"; readonly rows: (Row | FoldedRows)[]; readonly loops?: Loop[] });

export interface Option {
  readonly name: Name;
  readonly value: ExpressionNode | Name;
}

export interface Recomputation extends Span {
  readonly column: NodeOf<"column">;
  /** The `+` of `+=`, or nothing. */
  readonly operator: string;
  readonly value: ExpressionNode;
}

export type Step = Span &
  (
    | { readonly kind: "orderBy"; readonly keys: SortKeyNode[] }
    | { readonly kind: "limit"; readonly count?: ExpressionNode; readonly offset?: ExpressionNode }
    | {
        readonly kind: "combine";
        readonly operator: string;
        readonly quantifier?: string;
        readonly query: Query;
        readonly isBracketed: boolean;
        readonly isRecursive?: boolean;
      }
    | { readonly kind: "selection"; readonly selection: Selection }
    | { readonly kind: "distinct" }
    | { readonly kind: "inner" | "adj" | "all_each"; readonly condition: ExpressionNode }
    | RowPick
    | { readonly kind: "recompute"; readonly changes: Recomputation[] }
    | { readonly kind: "rename"; readonly changes: { readonly column: ResultColumnNode; readonly to: Name }[] }
    | { readonly kind: "join"; readonly query: Query; readonly alias?: TableAlias; readonly on: ExpressionNode }
    | { readonly kind: "unpack"; readonly column: ResultColumnNode; readonly separator: ExpressionNode }
    /** Each key may be followed by its direction, which may be text, and so is not known from the shape. */
    | { readonly kind: "sortCallback"; readonly operands: ExpressionNode[] }
    | { readonly kind: "chart"; readonly columns: ResultColumnNode[] }
    | { readonly kind: "export"; readonly format: Name; readonly options: Option[] }
  );

export type StepOf<Kind extends Step["kind"]> = Step & { readonly kind: Kind };

export interface CteNode {
  readonly name: Name;
  readonly columns?: Name[];
  readonly query: Query;
  readonly isRecursive?: boolean;
  /** It is written as Stormbase writes a filter, without `as`. */
  readonly isFilter?: boolean;
}

export interface Query extends Span {
  readonly kind: "query";
  readonly ctes?: CteNode[];
  readonly first: QueryStart;
  /** Each works on the rows that the one before produced. */
  readonly steps: Step[];
}
