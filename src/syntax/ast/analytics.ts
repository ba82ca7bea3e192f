/** The trees of what AMI, TARGIT and Stormbase add to queries. */
import type { Span } from "../../errors";
import type { ExpressionNode, LiteralNode, Name, NodeOf, SortKeyNode } from "./expressions";
import type { TableAlias, TableSource } from "./queries";

/** The order and the partitions of `prepare`, or of a window of `analyze`. */
export interface Arrangement {
  readonly orderBy?: SortKeyNode[];
  readonly partitionBy?: ExpressionNode[];
}

export interface AnalysisWindow extends Arrangement {
  readonly name: Name;
  readonly on: ExpressionNode;
}

export interface Loop {
  readonly name: Name;
  readonly from: ExpressionNode;
  readonly to: ExpressionNode;
  readonly step?: ExpressionNode;
}

export interface Labelled<Value = ExpressionNode> {
  readonly value: Value;
  readonly label?: Name | LiteralNode;
}

interface Reshaping extends Span {
  readonly left: TableSource;
  /** The column whose values become columns, or that the columns' names become. */
  readonly names: NodeOf<"column">;
  readonly alias?: TableAlias;
}

export interface Pivot extends Reshaping {
  readonly kind: "pivot";
  readonly aggregates: Labelled[];
  readonly values: Labelled[];
}

export interface Unpivot extends Reshaping {
  readonly kind: "unpivot";
  readonly result: Name;
  readonly values: Labelled<NodeOf<"column">>[];
  readonly keepsNulls: boolean;
}

/** Stormbase's `function fn_NAME(...)`. An operator among its arguments is a `word`. */
export interface TableFunction extends Span {
  readonly name: Name;
  readonly operands: ExpressionNode[];
}
