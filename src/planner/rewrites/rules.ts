/** The rewrite rules, in the order they are applied. Each gives a plan with the same rows and columns. */
import type { Plan } from "../plan";
import { pruneColumns } from "./column-pruning";
import { pushFiltersDown } from "./filter-pushdown";
import { orderJoins } from "./join-order";
import { limitSorts } from "./sort-limits";

export const RULES: Record<string, (plan: Plan) => Plan> = { pushFiltersDown, orderJoins, limitSorts, pruneColumns };

export function rewrite(plan: Plan): Plan {
  return Object.values(RULES).reduce((current, rule) => rule(current), plan);
}
