/** What the semantic actions share: reading child nodes, and the positions and spelling of the shape being parsed. */
import type { Node } from "ohm-js";
import { SctError, type Span } from "../../errors";
import { type Fold, unfoldOffset } from "../folding";

/** An action for each rule. Each takes as many children as its rule has, but a lexical rule's may read only its text. */
export type Actions = Record<string, (this: Node, ...children: Node[]) => unknown>;

let shape = "";
let folds: readonly Fold[] = [];

/** Actions cannot be given arguments cheaply, so the parser sets these before it runs them. */
export function setShape(text: string, foldsInText: readonly Fold[]): void {
  [shape, folds] = [text, foldsInText];
}

export function tree<Tree>(node: Node): Tree {
  return node.tree();
}

export function optional<Tree>(node: Node): Tree | undefined {
  return node.children[0]?.tree();
}

export function isPresent(node: Node): boolean {
  return node.children.length > 0;
}

/** The items of a repetition or of a `ListOf`. */
export function itemsOf(node: Node): Node[] {
  const { ctorName, children } = node;
  if (ctorName === "ListOf") return itemsOf(children[0]);
  return ctorName === "NonemptyListOf" ? [children[0], ...children[2].children] : children;
}

/** Their trees. A folded mark's are spliced in. */
export function list<Tree>(node: Node): Tree[] {
  return itemsOf(node).flatMap((child) => child.tree());
}

export function spanOf(first: Node, last: Node = first): Span {
  const { sourceString, startIdx } = first.source;
  let [start, end] = [startIdx, last.source.endIdx];
  while (start < end && sourceString.charCodeAt(start) <= 32 && sourceString.charCodeAt(start) >= 9) start++;
  while (end > start && sourceString.charCodeAt(end - 1) <= 32 && sourceString.charCodeAt(end - 1) >= 9) end--;
  return { start: unfoldOffset(folds, start), end: unfoldOffset(folds, end) };
}

/** As it was written, before its case was lowered. */
export function spellingOf(node: Node): string {
  const { start, end } = spanOf(node);
  return shape.slice(start, end);
}

/** For words that the grammar takes, and that cannot all have their effect. */
export function conflict(message: string, node: Node): SctError {
  return new SctError("syntax", message, { hint: "leave one of them out", span: spanOf(node) });
}

export function foldedAt(node: Node): unknown[] {
  return folds.find(({ at }) => at === node.source.startIdx)?.trees ?? [];
}
