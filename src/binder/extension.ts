/**
 * How another system's constructs join the binder, which knows none of them. Each method is asked at one place, and
 * gives undefined for whatever is not its own. `dialects/index.ts` lists the extensions.
 */

import type { ViewEntry } from "../catalog/entries";
import type { ExpressionNode, JoinNode, Listing, Loop, Query, Select, SortKeyNode, Step } from "../syntax/ast";
import type { BindContext } from "./context";
import type { Joiner } from "./query/joins";
import type { Expanded } from "./query/selection";
import type { Relation, Scope } from "./scope";

export interface Extension {
  /** Refuses a query that would not mean what its writer expects. */
  checkQuery?(context: BindContext, query: Query): undefined;
  /** A whole select. `orderBy` is the one that directly follows it. */
  select?(context: BindContext, node: Select, orderBy?: readonly SortKeyNode[]): Relation | undefined;
  /** The rows after `from`. */
  source?(context: BindContext, node: Select): Relation | undefined;
  /** Takes over some of `where`, and gives the rest of it. */
  where?(
    context: BindContext,
    rows: Relation,
    where?: ExpressionNode,
  ): { rows: Relation; where?: ExpressionNode } | undefined;
  /** What a select does with the rows that pass `where`. */
  selection?(context: BindContext, node: Select, rows: Relation, selection: Expanded): Relation | undefined;
  step?(context: BindContext, input: Relation, step: Step): Relation | undefined;
  /** A join that pairs fewer rows than `joined` would. */
  join?(context: BindContext, node: Omit<JoinNode, "left">, scope: Scope, joined: Joiner): Joiner | undefined;
  /** The turns for which the rows after `values` are repeated. */
  loops?(context: BindContext, loops: readonly Loop[]): Relation | undefined;
  view?(context: BindContext, view: ViewEntry, query: Query): Relation | undefined;
  listing?(context: BindContext, node: Listing): Relation | undefined;
}

type Method<Name extends keyof Extension> = NonNullable<Extension[Name]>;

/** The first answer that an extension gives. */
export function extended<Name extends keyof Extension>(
  name: Name,
  ...given: Parameters<Method<Name>>
): ReturnType<Method<Name>> | undefined {
  for (const extension of given[0].environment.extensions) {
    const answer = (extension[name] as ((...all: unknown[]) => ReturnType<Method<Name>>) | undefined)?.(...given);
    if (answer) return answer;
  }
  return undefined;
}
