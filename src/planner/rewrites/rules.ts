/** The rewrite rules, in the order they are applied. Each gives a plan with the same rows and columns. */
import type { Execution } from "../../executor/execution";
import type { Plan } from "../plan";
import { pruneColumns } from "./column-pruning";
import { aggregateEarly } from "./early-aggregation";
import { pushFiltersDown } from "./filter-pushdown";
import { useIndexes } from "./index-lookups";
import { orderJoins } from "./join-order";
import { limitSorts } from "./sort-limits";
import { limitWindows } from "./window-limits";

const RULES: ((plan: Plan, execution: Execution) => Plan)[] = [
  (plan) => pushFiltersDown(plan),
  (plan) => limitSorts(plan),
  (plan) => limitWindows(plan),
  useIndexes,
  orderJoins,
  aggregateEarly,
  pruneColumns,
];

export function rewrite(plan: Plan, execution: Execution): Plan {
  return RULES.reduce((current, rule) => rule(current, execution), plan);
}
