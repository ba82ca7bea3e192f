/** Has an index narrow a scan, when conditions or an order with a limit leave few of its rows. */

import { type IndexSearch, idOf, lookUp, lookUpCondition } from "../executor/scan/index-lookup";
import { conjunctsOf, type Expression } from "../functions/expression/expression";
import type { Plan, PlanOf } from "../plan/logical";
import type { IndexLookup } from "../plan/physical";
import { coversNulls } from "../storage/index/index-search";

/** A statement may ask for every index that helps at all, or for none. */
export type IndexUse = "use_index" | "no_index";

function isNotNull(condition: Expression, id: number): boolean {
  const tested =
    condition.kind === "call" &&
    condition.name === "not" &&
    condition.operands[0].kind === "isNull" &&
    condition.operands[0].operands[0];
  return tested !== false && tested.kind === "column" && tested.id === id;
}

/** For a sort that keeps few rows. `id` is its first key. Nothing on the way may drop rows but for NULL keys. */
function forTop(
  search: IndexSearch,
  sort: PlanOf<"sort">,
  plan: Plan,
  id: number,
  needsNulls: boolean,
): IndexLookup | undefined {
  const [input] = plan.inputs;
  if (plan.kind === "filter")
    return conjunctsOf(plan.condition).every((each) => isNotNull(each, id))
      ? forTop(search, sort, input, id, false)
      : undefined;
  const source = plan.kind === "project" ? plan.columns.find((each) => each.id === id)?.expression : undefined;
  if (source?.kind === "column") return forTop(search, sort, input, source.id, needsNulls);
  if (plan.kind !== "scan") return undefined;
  return lookUp(search, plan, ([first]) =>
    idOf(plan, first) === id && !(needsNulls && coversNulls(plan.source.table?.parts ?? [], first))
      ? { count: sort.keep, fromEnd: sort.keys[0].descending }
      : undefined,
  );
}

/** What an index says for a filter or a sort, of the one scan that is beneath it. */
export function selectIndex(plan: Plan, search: IndexSearch): IndexLookup | undefined {
  const [input] = plan.inputs;
  if (plan.kind === "sort" && plan.keep < Infinity && plan.keep > 0)
    return forTop(search, plan, input, plan.keys[0].column.id, plan.keys[0].nullsFirst);
  if (plan.kind !== "filter" || input.kind !== "scan") return undefined;
  return lookUpCondition(search, input, () => plan.condition);
}
