/** The trees of the statements other than queries. */
import type { Span } from "../../errors";
import type { ExpressionNode, LiteralNode, Name, SortKeyNode, TypeNode } from "./expressions";
import type { Cell, CteNode, Joining, Option, Query, StepOf, TableSource } from "./queries";

export interface KeyNode extends Span {
  readonly kind: "key";
  readonly primary: boolean;
  readonly name?: Name;
  readonly columns: Name[];
}

export type ColumnConstraint = Span &
  (
    | { readonly kind: "primary" | "unique"; readonly name?: Name }
    | { readonly kind: "notNull" | "null" }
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

/** The one part of a column's definition that `alter column` changes. */
export interface ColumnChange {
  readonly type?: TypeNode;
  /** Where the new default is written, or null to drop the old one. */
  readonly default?: Span | null;
  readonly notNull?: boolean;
}

export type Alteration =
  | { readonly kind: "change"; readonly name: Name; readonly change: ColumnChange }
  | { readonly kind: "add"; readonly column: ColumnNode; readonly ifNotExists: boolean; readonly before?: Name }
  | { readonly kind: "compute"; readonly name: Name; readonly value: ExpressionNode }
  | { readonly kind: "modify"; readonly column: ColumnNode }
  | { readonly kind: "rename"; readonly from: Name; readonly to: Name }
  | { readonly kind: "drop"; readonly name: Name; readonly ifExists: boolean }
  | { readonly kind: "renameTable"; readonly to: Name }
  | KeyNode;

export interface Assignment {
  readonly table?: Name;
  readonly column: Name;
  readonly value: Cell;
}

/** Without assignments, a row that conflicts is left out. `replace` assigns every column. */
export interface Conflict extends Span {
  readonly columns?: Name[];
  readonly assignments?: Assignment[] | "replace";
  readonly where?: ExpressionNode;
}

/** The rows that an update or a delete is about. */
export interface Choosing {
  readonly table: Name;
  readonly alias?: Name | LiteralNode;
  readonly ctes?: CteNode[];
  readonly joins: Joining[];
  readonly from?: TableSource;
  readonly where?: ExpressionNode;
  readonly limit?: StepOf<"limit">;
}

export type Statement =
  | Query
  | (Span &
      (
        | {
            readonly kind: "insert";
            readonly table: Name;
            readonly columns?: Name[];
            readonly source: Query;
            readonly conflict?: Conflict;
          }
        | ({ readonly kind: "update"; readonly assignments: Assignment[] } & Choosing)
        | ({ readonly kind: "delete" } & Choosing)
        | { readonly kind: "truncate"; readonly tables: Name[] }
        | {
            readonly kind: "sync";
            readonly table: Name;
            readonly columns?: Name[];
            readonly keys?: Name[];
            readonly source: Query;
          }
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
            readonly isView: boolean;
            readonly orReplace: boolean;
            readonly temporary: boolean;
            readonly ifNotExists: boolean;
            /** Stormbase's `merge` table. */
            readonly merges: boolean;
            /** Without these, the query gives the columns, and `names` may rename them. */
            readonly elements?: (ColumnNode | KeyNode)[];
            readonly names?: Name[];
            readonly query?: Query;
          }
        | {
            readonly kind: "alterTable";
            readonly table: Name;
            readonly ifExists: boolean;
            readonly alterations: Alteration[];
          }
        | {
            readonly kind: "drop";
            readonly what: string;
            readonly names: Name[];
            readonly ifExists: boolean;
            /** What becomes of the views that read it. Without this they stay, and work again once it is back. */
            readonly views?: "cascade" | "restrict";
          }
        | {
            readonly kind: "createIndex";
            /** `unique`, `clustered` or neither. */
            readonly variety?: string;
            readonly name?: Name;
            readonly ifNotExists: boolean;
            readonly table: Name;
            readonly keys: SortKeyNode[];
          }
        | { readonly kind: "dropIndex"; readonly name: Name; readonly table?: Name; readonly ifExists: boolean }
        | { readonly kind: "reorder"; readonly table: Name; readonly keys: SortKeyNode[] }
        | {
            readonly kind: "explain";
            readonly analyzes: boolean;
            readonly subject: StatementOf<"query" | "insert" | "update" | "delete">;
          }
        | { readonly kind: "exec"; readonly path: LiteralNode }
        | { readonly kind: "help"; readonly topic?: Name | LiteralNode }
        /** An immediate transaction becomes the writer at once, and not at its first change. */
        | { readonly kind: "begin"; readonly immediate: boolean; readonly readOnly?: boolean }
        | { readonly kind: "commit" | "rollback" }
        | { readonly kind: "vacuum"; readonly table?: Name }
        | { readonly kind: "backup"; readonly folder: LiteralNode }
        /** With no values, the setting goes back to what it was at the start. A local one does when its transaction ends. */
        | { readonly kind: "set"; readonly name: Name; readonly values: Option["value"][]; readonly isLocal?: boolean }
        | { readonly kind: "deallocate"; readonly name?: Name }
        | { readonly kind: "discard" }
        /** Creates one, or without a type drops it. */
        | { readonly kind: "columnType"; readonly name: Name; readonly type?: TypeNode }
        /** Another system's maintenance, which has no work to do here. */
        | { readonly kind: "needless"; readonly command: string; readonly table?: Name }
      ));

export type StatementOf<Kind extends Statement["kind"]> = Statement & { readonly kind: Kind };

/** An item of the option `types`. */
export interface ColumnType {
  readonly name: Name;
  readonly type: TypeNode;
}
