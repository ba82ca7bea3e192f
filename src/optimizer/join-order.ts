/**
 * Orders inner joins greedily: of the pairs that a condition connects, the one with the smallest result goes first.
 * The smaller side goes on the right, where it is indexed. A cross product is made only when no condition is left.
 */

import { and } from "../functions/expression/builders";
import { columnIdsOf, conjunctsOf, type Expression } from "../functions/expression/expression";
import { join, withInputs } from "../plan/builders";
import type { Plan, PlanOf } from "../plan/logical";
import { estimatedRows, pairShare } from "./cardinality";

/** Indexing this many rows costs nothing, so the sides stay as they were written, and the rows in that order. */
export const SMALL_ROWS = 1000;
export function isFree(plan: Plan): plan is PlanOf<"join"> {
  return plan.kind === "join" && plan.type === "inner" && !plan.isFixed;
}

interface Link {
  readonly condition: Expression;
  /** The parts whose columns it uses, by the index of their first table. */
  parts: number[];
}

function flatten(plan: Plan, tables: Plan[], conditions: Expression[]): void {
  if (!isFree(plan)) return void tables.push(orderJoins(plan));
  for (const input of plan.inputs) flatten(input, tables, conditions);
  conditions.push(...conjunctsOf(plan.condition));
}

function bestPair(parts: ReadonlyMap<number, Plan>, links: readonly Link[]): number[] {
  const planOf = (part: number): Plan => parts.get(part) as Plan;
  let best = { pair: [] as number[], rows: Infinity };
  const pairs = links.filter((link) => link.parts.length === 2);
  for (const group of Map.groupBy(pairs, (link) => link.parts.join()).values()) {
    const [left, right] = group[0].parts.map(planOf);
    const conditions = group.map(({ condition }) => condition);
    const rows = estimatedRows(left) * estimatedRows(right) * pairShare(left, right, conditions);
    if (rows < best.rows) best = { pair: group[0].parts, rows };
  }
  if (best.rows < Infinity) return best.pair;
  const size = (part: number): number => Math.max(SMALL_ROWS, estimatedRows(planOf(part)));
  const candidates = links.find((link) => link.parts.length > 2)?.parts ?? [...parts.keys()];
  return candidates
    .toSorted((one, other) => size(one) - size(other))
    .slice(0, 2)
    .sort((one, other) => one - other);
}

function reordered(plan: Plan): Plan {
  const [tables, conditions]: [Plan[], Expression[]] = [[], []];
  flatten(plan, tables, conditions);
  const tableOf = new Map(tables.flatMap(({ columns }, index) => columns.map(({ id }) => [id, index])));
  const distinct = (numbers: number[]): number[] => [...new Set(numbers)].sort((one, other) => one - other);
  let links = conditions.map(
    (condition): Link => ({
      condition,
      parts: distinct([...columnIdsOf([condition])].map((id) => tableOf.get(id) ?? 0)),
    }),
  );
  const parts = new Map(tables.entries());
  while (parts.size > 1) {
    const [first, second] = bestPair(parts, links);
    for (const link of links)
      if (link.parts.includes(second))
        link.parts = distinct(link.parts.map((part) => (part === second ? first : part)));
    // What is left on one table or on none is volatile, and is checked last, once for each row of the result.
    const isReady = (link: Link): boolean => parts.size === 2 || (link.parts.length === 1 && link.parts[0] === first);
    const sides = [parts.get(first), parts.get(second)] as Plan[];
    if (estimatedRows(sides[1]) > Math.max(SMALL_ROWS, estimatedRows(sides[0]))) sides.reverse();
    parts.set(first, join("inner", sides[0], sides[1], and(links.filter(isReady).map(({ condition }) => condition))));
    links = links.filter((link) => !isReady(link));
    parts.delete(second);
  }
  return parts.get(0) as Plan;
}

export function orderJoins(plan: Plan): Plan {
  return isFree(plan) ? reordered(plan) : withInputs(plan, plan.inputs.map(orderJoins));
}
