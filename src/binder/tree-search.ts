/** Looks through a syntax tree without knowing its shape. */
import type { NodeOf } from "../syntax/ast";
import type { Field, Scope } from "./scope";

type Test = (node: Record<string, unknown>) => boolean;

/** It does not look inside the nodes that are `isClosed`. */
export function holdsNode(tree: unknown, test: Test, isClosed?: Test): boolean {
  if (typeof tree !== "object" || tree === null) return false;
  const node = tree as Record<string, unknown>;
  return test(node) || (!isClosed?.(node) && Object.values(node).some((child) => holdsNode(child, test, isClosed)));
}

export function isQuery({ kind }: Record<string, unknown>): boolean {
  return kind === "query";
}

/** The columns that some expressions name outside their subqueries. */
export function columnsIn(tree: unknown): NodeOf<"column">[] {
  const found: unknown[] = [];
  holdsNode(tree, (node) => node.kind === "column" && found.push(node) < 0, isQuery);
  return found as NodeOf<"column">[];
}

export function fieldsUsedBy(tree: unknown, scope: Scope): Field[] {
  return columnsIn(tree).flatMap(({ name, table }) => scope.find(name, table) ?? []);
}
