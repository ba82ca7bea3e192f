/** Looks through a syntax tree without knowing its shape. */

export function holdsNode(tree: unknown, test: (node: Record<string, unknown>) => boolean): boolean {
  if (typeof tree !== "object" || tree === null) return false;
  return test(tree as Record<string, unknown>) || Object.values(tree).some((child) => holdsNode(child, test));
}
