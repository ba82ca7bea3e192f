/** Looks through a syntax tree without knowing its shape. */
import type { ExpressionNode, NodeOf } from "../syntax/ast";
import type { Field, Scope } from "./scope";

type Test = (node: Record<string, unknown>) => boolean;

/** It does not look inside the nodes that are `isClosed`. */
export function holdsNode(tree: unknown, test: Test, isClosed?: Test): boolean {
  if (typeof tree !== "object" || tree === null) return false;
  if (Array.isArray(tree)) return tree.some((child) => holdsNode(child, test, isClosed));
  const node = tree as Record<string, unknown>;
  return test(node) || (!isClosed?.(node) && Object.values(node).some((child) => holdsNode(child, test, isClosed)));
}

export function isQuery({ kind }: Record<string, unknown>): boolean {
  return kind === "query";
}

/** Every object in a tree, outside its subqueries. The caller says which of their parts it will look for. */
export function nodesIn<Node>(tree: unknown): Node[] {
  const found: Node[] = [];
  holdsNode(tree, (node) => found.push(node as Node) < 0, isQuery);
  return found;
}

/** The columns that some expressions name outside their subqueries. */
export function columnsIn(tree: unknown): NodeOf<"column">[] {
  return nodesIn<ExpressionNode>(tree).filter((node) => node.kind === "column");
}

export function fieldsUsedBy(tree: unknown, scope: Scope): Field[] {
  return columnsIn(tree).flatMap(({ name, table }) => scope.find(name, table) ?? []);
}
