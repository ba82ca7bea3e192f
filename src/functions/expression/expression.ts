/** Typed expressions. They are plain data, so any thread can generate code from them. */

import { BOOLEAN, type Type, typeName, type Value } from "../../columns/types/types";
import type { Bounds } from "../../columns/vector/bounds";
import type { Vector } from "../../columns/vector/vector";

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

export function contains(expression: Expression, test: (node: Expression) => boolean): boolean {
  return test(expression) || expression.operands.some((operand) => contains(operand, test));
}

/** Replaces the outermost nodes for which `replace` gives something. */
export function substitute(expression: Expression, replace: (node: Expression) => Expression | undefined): Expression {
  const replacement = replace(expression);
  if (replacement || expression.operands.length === 0) return replacement ?? expression;
  return { ...expression, operands: expression.operands.map((operand) => substitute(operand, replace)) };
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
  for (const expression of expressions) {
    if (expression.kind === "column") ids.add(expression.id);
    else columnIdsOf(expression.operands, ids);
  }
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

const fingerprints = new WeakMap<Expression, string>();

/** Equal for expressions that compute the same thing in the same way. */
export function fingerprint(expression: Expression): string {
  if (expression.kind === "column") return `#${expression.id}`;
  let text = fingerprints.get(expression);
  if (text === undefined) {
    const { type, operands, ...node } = expression;
    const detail = JSON.stringify(node.kind === "lookup" ? Math.random() : Object.values(node).flat().map(spell));
    text = `${detail}${typeName(type)}(${operands.map(fingerprint)})`;
    fingerprints.set(expression, text);
  }
  return text;
}

function spell(detail: unknown): string | null {
  return detail === null ? null : String(detail);
}
