/**
 * The strategy for work on many columns: a loop for each. Bun takes a second to optimise one loop over a hundred
 * columns, and runs it slowly meanwhile. Short loops mostly have the same source, so they are optimised once, and early.
 */

import { physicalType } from "../../columns/types/types";
import { isVolatile } from "../../functions/expression/evaluate";
import { contains, type Expression, fingerprint } from "../../functions/expression/expression";

/** Up to this many, one pass over the rows is worth its length. */
const MOST_IN_ONE_LOOP = 16;

/** The first call on text that is made for an expression. It is likely to cost more than all the rest. */
function firstTextCall(expression: Expression): Expression | undefined {
  const { kind, operands } = expression;
  const isOnText =
    kind === "call" && operands.some(({ kind, type }) => physicalType(type) === "text" && kind !== "constant");
  return operands.map(firstTextCall).find(Boolean) ?? (isOnText ? expression : undefined);
}

/** Deals `items` out to loops. Those that start from the same value stay together, so that it is computed once. */
export function inShortLoops<Item>(
  items: readonly Item[],
  operandsOf: (item: Item) => readonly Expression[],
): (readonly Item[])[] {
  const staysWhole = (each: Expression): boolean => contains(each, ({ kind }) => kind === "shared") || isVolatile(each);
  if (items.length <= MOST_IN_ONE_LOOP || items.flatMap(operandsOf).some(staysWhole)) return [items];
  const startOf = (item: Item): string => {
    const first = operandsOf(item).find(({ kind }) => kind !== "constant");
    return first ? fingerprint(firstTextCall(first) ?? first) : "";
  };
  return [...Map.groupBy(items, startOf).values()];
}
