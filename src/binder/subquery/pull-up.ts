/** The usual case of a correlated subquery: only its conditions use outer columns, so they can become the join's. */
import { and } from "../../functions/expression/builders";
import {
  column,
  columnIdsOf,
  conjunctsOf,
  contains,
  type Expression,
  isEquality,
  replaceColumns,
} from "../../functions/expression/expression";
import { aggregate, filter, fresh, project, withInputs } from "../../plan/builders";
import type { Computed, Plan, PlanOf } from "../../plan/logical";
import { expressionsOf } from "../../plan/traversal";
import type { Correlation } from "./correlation";

export interface Pulled {
  /** It has the columns that it had, and those that the conditions need. */
  readonly plan: Plan;
  readonly conditions: readonly Expression[];
}

function throughProject(
  { context }: Correlation,
  { columns }: PlanOf<"project">,
  { plan, conditions }: Pulled,
): Pulled {
  const ids = columnIdsOf(conditions);
  const carried = plan.columns
    .filter(({ id }) => ids.has(id))
    .map((each) => [each.id, fresh(context, column(each))] as const);
  const renamed = new Map(carried.map(([id, copy]) => [id, column(copy)]));
  return {
    plan: project(plan, [...columns, ...carried.map(([, copy]) => copy)]),
    conditions: conditions.map((each) => replaceColumns(each, renamed)),
  };
}

/** Grouping by the inner side of an equality makes one group for each outer value. No other condition can pass. */
function throughAggregate(
  correlation: Correlation,
  { keys, accumulations }: PlanOf<"aggregate">,
  pulled: Pulled,
): Pulled | undefined {
  const usesColumns = (expression: Expression): boolean => contains(expression, ({ kind }) => kind === "column");
  const added: Computed[] = [];
  const conditions: Expression[] = [];
  for (const condition of pulled.conditions) {
    const inner = condition.operands.filter(usesColumns);
    if (usesColumns(condition) && !(isEquality(condition) && inner.length === 1 && !correlation.isIn(inner[0])))
      return undefined;
    const key = inner.map((expression) => fresh(correlation.context, expression));
    added.push(...key);
    conditions.push({
      ...condition,
      operands: condition.operands.map((operand) => (operand === inner[0] ? column(key[0]) : operand)),
    });
  }
  return { plan: aggregate(pulled.plan, [...keys, ...added], accumulations), conditions };
}

/** Undefined if some outer column cannot be moved out. With `isTotal`, the plan is a total that may lose its row. */
export function pullUp(correlation: Correlation, plan: Plan, isTotal = false): Pulled | undefined {
  if (!correlation.reaches(plan)) return { plan, conditions: [] };
  const inputs = plan.inputs.map((input) => pullUp(correlation, input));
  if (!inputs.every((input) => input !== undefined)) return undefined;
  const [first, second] = inputs;
  const plans = inputs.map((input) => input.plan);
  const conditions = inputs.flatMap((input) => input.conditions);
  if (plan.kind === "filter" || (plan.kind === "join" && plan.type === "inner")) {
    const conjuncts = conjunctsOf(plan.condition);
    const condition = and(conjuncts.filter((each) => !correlation.isIn(each)));
    return {
      plan: plan.kind === "filter" ? filter(first.plan, condition) : withInputs({ ...plan, condition }, plans),
      conditions: [...conditions, ...conjuncts.filter((each) => correlation.isIn(each))],
    };
  }
  if (expressionsOf(plan).some((expression) => correlation.isIn(expression))) return undefined;
  if (plan.kind === "project") return throughProject(correlation, plan, first);
  if (plan.kind === "aggregate")
    return plan.keys.length > 0 || isTotal ? throughAggregate(correlation, plan, first) : undefined;
  const passes =
    plan.kind === "sort" ||
    plan.kind === "replicate" ||
    (plan.kind === "with" && first.conditions.length === 0) ||
    (plan.kind === "join" && plan.type !== "full" && second.conditions.length === 0);
  return passes ? { plan: withInputs(plan, plans), conditions } : undefined;
}
