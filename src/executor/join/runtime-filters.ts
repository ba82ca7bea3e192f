/**
 * A join's keys, handed to the plan of its other side. They go down to the scan that has the key's columns, so that
 * rows which the join would drop are never grouped or joined on the way.
 */
import { type Expression, type ExpressionOf, idsOf } from "../../functions/expression/expression";
import type { Column, Computed, Plan } from "../../plan/logical";
import type { JoinHashTable } from "./hash-table";

export interface RuntimeFilter {
  readonly columns: readonly Column[];
  readonly keys: JoinHashTable;
}

/** A computed key could fail on rows that would never have reached the join, so only these are handed on. */
export function arePlainColumns(keys: readonly Expression[]): keys is readonly ExpressionOf<"column">[] {
  return keys.length > 0 && keys.every(({ kind }) => kind === "column");
}

export function runtimeFilterOn(expressions: readonly Expression[], keys: JoinHashTable): RuntimeFilter[] {
  return arePlainColumns(expressions) ? [{ columns: expressions, keys }] : [];
}

/** Whether a plan does more to its rows than filter them and compute with them. */
export function isCostly(plan: Plan): boolean {
  if (plan.kind === "filter" || plan.kind === "project") return isCostly(plan.inputs[0]);
  return plan.kind === "join" || plan.kind === "aggregate";
}

function beneath(filter: RuntimeFilter, columns: readonly Computed[]): RuntimeFilter | undefined {
  const sources = filter.columns.map((each) => columns.find(({ id }) => id === each.id)?.expression);
  return sources.includes(undefined) ? undefined : runtimeFilterOn(sources as Expression[], filter.keys)[0];
}

/** The input that a filter can go to, and the filter in that input's terms. */
export function routeOf(plan: Plan, filter: RuntimeFilter): { input: number; filter: RuntimeFilter } | undefined {
  if (!isCostly(plan)) return undefined;
  if (plan.kind === "join") {
    const sides = plan.type === "inner" ? plan.inputs : plan.type === "full" ? [] : [plan.inputs[0]];
    const input = sides
      .map((side) => idsOf(side.columns))
      .findIndex((ids) => filter.columns.every(({ id }) => ids.has(id)));
    return input < 0 ? undefined : { input, filter };
  }
  const lowered =
    plan.kind === "filter"
      ? filter
      : beneath(filter, plan.kind === "aggregate" ? plan.keys : (plan.columns as Computed[]));
  return lowered && { input: 0, filter: lowered };
}
