/** The rewrite rules, in the order they are applied. Each gives a plan with the same rows and columns. */

import type { Plan } from "../plan/logical";
import type { PhysicalPlan } from "../plan/physical";
import { pruneColumns } from "./column-pruning";
import { aggregateEagerly } from "./eager-aggregation";
import { pushFiltersDown } from "./filter-pushdown";
import { orderJoins } from "./join-order";
import { limitSorts } from "./limit-pushdown";
import { type Planning, physicalPlan } from "./physical-planner";
import { countFromSources } from "./row-counts";
import { limitWindows } from "./window-limit-pushdown";

const RULES: ((plan: Plan) => Plan)[] = [
  pushFiltersDown,
  limitSorts,
  limitWindows,
  orderJoins,
  aggregateEagerly,
  countFromSources,
  pruneColumns,
];

export function optimize(plan: Plan, planning: Planning): PhysicalPlan {
  return physicalPlan(
    RULES.reduce((current, rule) => rule(current), plan),
    planning,
  );
}
