/** The rewrite rules, in the order they are applied. Each gives a plan with the same rows and columns. */
import type { Execution } from "../../executor/execution";
import type { IndexUse } from "../context";
import type { Plan } from "../plan";
import { pruneColumns } from "./column-pruning";
import { aggregateEarly } from "./early-aggregation";
import { pushFiltersDown } from "./filter-pushdown";
import { useIndexes } from "./index-lookups";
import { orderJoins } from "./join-order";
import { limitSorts } from "./sort-limits";
import { chooseStrategies } from "./strategies";
import { limitWindows } from "./window-limits";

const RULES: ((plan: Plan, execution: Execution, indexUse?: IndexUse) => Plan)[] = [
  (plan) => pushFiltersDown(plan),
  (plan) => limitSorts(plan),
  (plan) => limitWindows(plan),
  (plan, execution, indexUse) =>
    indexUse === "no_index" ? plan : useIndexes(plan, { execution, share: indexUse ? 1 : execution.tuning.indexShare }),
  orderJoins,
  aggregateEarly,
  pruneColumns,
  (plan, { tuning }) => chooseStrategies(plan, tuning),
];

export function rewrite(plan: Plan, execution: Execution, indexUse?: IndexUse): Plan {
  return RULES.reduce((current, rule) => rule(current, execution, indexUse), plan);
}
