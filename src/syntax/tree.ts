/**
 * The syntax tree. One tree serves every statement of the same shape, so it holds no literal's value: a `literal`
 * node is only a position, at which the statement's `Piece` has the value.
 */
import type { Span } from "../errors";

export interface Name extends Span {
  readonly text: string;
}

export interface TypeNode extends Span {
  readonly name: string;
  readonly sizes: LiteralNode[];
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
    | { readonly kind: "in"; readonly negated: boolean; readonly items: ExpressionNode[] }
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
        | {
            readonly kind: "call";
            readonly name: Name;
            readonly distinct: boolean;
            readonly star: boolean;
            readonly operands: ExpressionNode[];
          }
      ));

export type NodeOf<Kind extends ExpressionNode["kind"]> = ExpressionNode & { readonly kind: Kind };

export type SelectItem = Span &
  (
    | { readonly kind: "star"; readonly table?: Name }
    | { readonly kind: "expression"; readonly expression: ExpressionNode; readonly alias?: Name }
  );

export type TableSource =
  | { readonly kind: "table"; readonly name: Name; readonly alias?: Name }
  | { readonly kind: "subquery"; readonly query: Query; readonly alias?: Name };

export interface Select extends Span {
  readonly kind: "select";
  readonly distinct: boolean;
  readonly items: SelectItem[];
  readonly from?: TableSource;
  readonly where?: ExpressionNode;
  readonly groupBy?: ExpressionNode[];
  readonly having?: ExpressionNode;
}

export interface SortKeyNode {
  readonly expression: ExpressionNode;
  readonly descending: boolean;
  readonly nullsFirst?: boolean;
}

export type Step = Span &
  (
    | { readonly kind: "orderBy"; readonly keys: SortKeyNode[] }
    | { readonly kind: "limit"; readonly count?: ExpressionNode; readonly offset?: ExpressionNode }
  );

export interface Query extends Span {
  readonly kind: "query";
  readonly first: Select | Query;
  /** Each works on the rows that the one before produced. */
  readonly steps: Step[];
}

export type Cell = ExpressionNode | (Span & { readonly kind: "default" });

export interface Row extends Span {
  readonly cells: Cell[];
}

export interface KeyNode extends Span {
  readonly kind: "key";
  readonly primary: boolean;
  readonly columns: Name[];
}

export type ColumnConstraint = Span &
  (
    | { readonly kind: "primary" | "unique" | "notNull" | "null" }
    | { readonly kind: "default"; readonly expression: ExpressionNode }
  );

export interface ColumnNode extends Span {
  readonly kind: "column";
  readonly name: Name;
  readonly type: TypeNode;
  /** Present in SCT's form, `u32(true)`. */
  readonly flags?: boolean[];
  readonly constraints: ColumnConstraint[];
}

export type Alteration =
  | { readonly kind: "add"; readonly column: ColumnNode; readonly ifNotExists: boolean }
  | { readonly kind: "modify"; readonly column: ColumnNode }
  | { readonly kind: "rename"; readonly from: Name; readonly to: Name }
  | { readonly kind: "drop"; readonly name: Name; readonly ifExists: boolean }
  | { readonly kind: "renameTable"; readonly to: Name }
  | KeyNode;

export interface Option {
  readonly name: Name;
  readonly value: ExpressionNode | Name;
}

export type Statement =
  | Query
  | (Span &
      (
        | { readonly kind: "insert"; readonly table: Name; readonly columns?: Name[]; readonly source: Row[] | Query }
        | {
            readonly kind: "update";
            readonly table: Name;
            readonly alias?: Name;
            readonly assignments: { readonly column: Name; readonly value: Cell }[];
            readonly where?: ExpressionNode;
          }
        | { readonly kind: "delete"; readonly table: Name; readonly alias?: Name; readonly where?: ExpressionNode }
        | { readonly kind: "truncate"; readonly table: Name }
        | {
            readonly kind: "load";
            readonly appends: boolean;
            readonly table: Name;
            readonly format: Name;
            readonly options: Option[];
          }
        | {
            readonly kind: "createTable";
            readonly table: Name;
            readonly orReplace: boolean;
            readonly temporary: boolean;
            readonly ifNotExists: boolean;
            readonly contents: (ColumnNode | KeyNode)[] | { readonly names?: Name[]; readonly query: Query };
          }
        | {
            readonly kind: "alterTable";
            readonly table: Name;
            readonly ifExists: boolean;
            readonly alteration: Alteration;
          }
        | { readonly kind: "dropTable"; readonly table: Name; readonly ifExists: boolean }
        /** An immediate transaction becomes the writer at once, and not at its first change. */
        | { readonly kind: "begin"; readonly immediate: boolean }
        | { readonly kind: "commit" | "rollback" }
        | { readonly kind: "vacuum"; readonly table?: Name }
        | { readonly kind: "backup"; readonly folder: LiteralNode }
        | { readonly kind: "set"; readonly option: Option }
      ));

export type StatementOf<Kind extends Statement["kind"]> = Statement & { readonly kind: Kind };
