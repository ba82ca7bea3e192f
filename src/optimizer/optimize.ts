/** The rewrite rules, in the order they are applied. Each gives a plan with the same rows and columns. */

import type { ExecutionContext } from "../executor/context";
import type { Plan } from "../plan/logical";
import { pruneColumns } from "./column-pruning";
import { aggregateEagerly } from "./eager-aggregation";
import { pushFiltersDown } from "./filter-pushdown";
import { type IndexUse, useIndexes } from "./index-selection";
import { orderJoins } from "./join-order";
import { limitSorts } from "./limit-pushdown";
import { chooseStrategies } from "./physical-planner";
import { limitWindows } from "./window-limit-pushdown";

const RULES: ((plan: Plan, execution: ExecutionContext, indexUse?: IndexUse) => Plan)[] = [
  (plan) => pushFiltersDown(plan),
  (plan) => limitSorts(plan),
  (plan) => limitWindows(plan),
  (plan, execution, indexUse) =>
    indexUse === "no_index" ? plan : useIndexes(plan, { execution, share: indexUse ? 1 : execution.tuning.indexShare }),
  orderJoins,
  aggregateEagerly,
  pruneColumns,
  (plan, { tuning }) => chooseStrategies(plan, tuning),
];

export function optimize(plan: Plan, execution: ExecutionContext, indexUse?: IndexUse): Plan {
  return RULES.reduce((current, rule) => rule(current, execution, indexUse), plan);
}
