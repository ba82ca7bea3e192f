/** Typed expressions. They are plain data, so any thread can generate code from them. */

import { BOOLEAN, type Type, typeName, type Value } from "../../columns/types/types";
import type { Bounds } from "../../columns/vector/bounds";
import type { Vector } from "../../columns/vector/vector";
import { checkInterrupt, checkInterruptSometimes } from "../../interrupt";

export type Comparison = "=" | "<>" | "<" | "<=" | ">" | ">=";

/** What distinguishes each kind of node. The comments say what its operands are. */
export type Node =
  /** A plan's column, by an id that is unique within the statement. */
  | { readonly kind: "column"; readonly id: number }
  /** A column of an enclosing query. None is left once subqueries have become joins. */
  | { readonly kind: "outer"; readonly id: number }
  | { readonly kind: "constant"; readonly value: Value }
  /** A scalar function of the registry, on operands of exactly the types it asked for. */
  | { readonly kind: "call"; readonly name: string }
  /** Two operands whose values are comparable as they are. */
  | { readonly kind: "compare"; readonly operator: Comparison }
  /** Equality under which NULL is the same as NULL, and different from every value. */
  | { readonly kind: "same" }
  | { readonly kind: "and" | "or" }
  | { readonly kind: "isNull" }
  /** One operand, against values none of which is NULL. */
  | { readonly kind: "in"; readonly values: Value[] }
  /** Pairs of a condition and a result, and then the result if none holds. */
  | { readonly kind: "case" }
  /** Values to compute once, and then a body, in which `bound` refers to them. */
  | { readonly kind: "let" }
  | { readonly kind: "bound"; readonly index: number }
  /** A large operand that may be used in many places, and is computed at most once for a row. */
  | { readonly kind: "shared" }
  /** A text column, whose code picks a row of `table`. The last row is for NULL. */
  | { readonly kind: "lookup"; readonly table: Vector; readonly bounds: Bounds };

export type Expression = Node & { readonly type: Type; readonly operands: readonly Expression[] };
export type ExpressionOf<Kind extends Node["kind"]> = Expression & { readonly kind: Kind };

export function column({ id, type }: { id: number; type: Type }): ExpressionOf<"column"> {
  return { kind: "column", id, type, operands: [] };
}

export function constant(type: Type, value: Value): ExpressionOf<"constant"> {
  return { kind: "constant", value, type, operands: [] };
}

export function isConstant(expression: Expression): expression is Expression & { kind: "constant" } {
  return expression.kind === "constant";
}

export const TRUE = constant(BOOLEAN, 1);
export const FALSE = constant(BOOLEAN, 0);

export const MIRRORED: Record<Comparison, Comparison> = {
  "=": "=",
  "<>": "<>",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

/** Whether a comparison holds, given the sign of left minus right. */
export function holdsFor(operator: Comparison, order: number): boolean {
  return order === 0 ? operator.endsWith("=") : operator.includes(order < 0 ? "<" : ">");
}

/** Up to this many nodes, an expression is as good as copied wherever it is used. */
const MOST_COPIED_NODES = 200;

/** What is left of `nodes` once an expression's are taken off. It stops counting at 0, and at what is shared. */
function nodesLeft({ kind, operands }: Expression, nodes: number): number {
  let left = nodes - 1;
  if (kind !== "shared") for (const operand of operands) if (left >= 0) left = nodesLeft(operand, left);
  return left;
}

export function hasAtMost(nodes: number, expression: Expression): boolean {
  return nodesLeft(expression, nodes) >= 0;
}

/**
 * For an expression that will be used more than once, in one that may be so again: as trees, 60 such steps would fill
 * any memory. Every walk visits a shared node once, and no rule looks into one for a pattern.
 */
export function shared(expression: Expression): Expression {
  if (hasAtMost(MOST_COPIED_NODES, expression)) return expression;
  return { kind: "shared", type: expression.type, operands: [expression] };
}

export function contains(expression: Expression, test: (node: Expression) => boolean, seen?: Set<Expression>): boolean {
  if (test(expression)) return true;
  if (expression.kind === "shared") {
    if (seen?.has(expression)) return false;
    checkInterrupt();
    return contains(expression.operands[0], test, (seen ?? new Set()).add(expression));
  }
  for (const operand of expression.operands) if (contains(operand, test, seen)) return true;
  return false;
}

/** Replaces the outermost nodes for which `replace` gives something. What has none of those stays the same object. */
export function substitute(expression: Expression, replace: (node: Expression) => Expression | undefined): Expression {
  let done: Map<Expression, Expression> | undefined;
  const rebuilt = (node: Expression): Expression => {
    const replacement = done?.get(node) ?? replace(node);
    if (replacement || node.operands.length === 0) return replacement ?? node;
    checkInterruptSometimes();
    const operands = node.operands.map(rebuilt);
    const result = operands.every((each, index) => each === node.operands[index]) ? node : { ...node, operands };
    if (node.kind === "shared") done = (done ?? new Map()).set(node, result);
    return result;
  };
  return rebuilt(expression);
}

/** Puts an expression in place of each column whose id is among `replacements`. */
export function replaceColumns(expression: Expression, replacements: ReadonlyMap<number, Expression>): Expression {
  return substitute(expression, (node) => (node.kind === "column" ? replacements.get(node.id) : undefined));
}

export function usesOnly(expression: Expression, ids: { has(id: number): boolean }): boolean {
  return !contains(expression, (node) => node.kind === "column" && !ids.has(node.id));
}

export function idsOf(columns: readonly { id: number }[]): Set<number> {
  return new Set(columns.map(({ id }) => id));
}

export function columnIdsOf(expressions: readonly Expression[], ids = new Set<number>()): Set<number> {
  const add = (node: Expression): boolean => node.kind === "column" && !ids.add(node.id);
  const seen = expressions.length > 1 ? new Set<Expression>() : undefined;
  for (const expression of expressions) contains(expression, add, seen);
  return ids;
}

/** It is `=`, or `is not distinct from`. */
export function isEquality(test: Expression): boolean {
  return test.kind === "same" || (test.kind === "compare" && test.operator === "=");
}

/** Whether it uses some of the columns in `ids`, and no others. */
export function isOf(expression: Expression, ids: { has(id: number): boolean }): boolean {
  return usesOnly(expression, ids) && columnIdsOf([expression]).size > 0;
}

export function conjunctsOf(condition: Expression): readonly Expression[] {
  if (condition.kind === "constant" && condition.value === 1) return [];
  return condition.kind === "and" ? condition.operands : [condition];
}

/** A longer one is replaced by its digest, or those of a chain's links would together be as long as its square. */
const MOST_FINGERPRINT_LENGTH = 512;

const fingerprints = new WeakMap<Expression, string>();

/** Equal for expressions that compute the same thing in the same way. */
export function fingerprint(expression: Expression): string {
  if (expression.kind === "column") return `#${expression.id}`;
  if (expression.kind === "shared") return fingerprint(expression.operands[0]);
  let text = fingerprints.get(expression);
  if (text === undefined) {
    const { type, operands, ...node } = expression;
    const detail = JSON.stringify(node.kind === "lookup" ? Math.random() : Object.values(node).flat().map(spell));
    text = `${detail}${typeName(type)}(${operands.map(fingerprint)})`;
    if (text.length > MOST_FINGERPRINT_LENGTH) text = `@${Bun.SHA256.hash(text, "base64")}`;
    fingerprints.set(expression, text);
  }
  return text;
}

function spell(detail: unknown): string | null {
  return detail === null ? null : String(detail);
}
