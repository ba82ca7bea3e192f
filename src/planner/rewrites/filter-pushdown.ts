/** Moves each condition as near to its table as it can go, where it lets the scan skip chunks. */
import { and } from "../../functions/build";
import { isVolatile } from "../../functions/evaluate";
import { columnIdsOf, conjunctsOf, type Expression, substitute } from "../../functions/expression";
import { filter } from "../operators";
import type { Computed, Plan } from "../plan";

/** The same condition on an operator's input, if it uses only columns that the operator passes through. */
function beneath(condition: Expression, columns: readonly Computed[]): Expression | undefined {
  const sources = new Map(
    columns.filter(({ expression }) => expression.kind === "column").map(({ id, expression }) => [id, expression]),
  );
  if (isVolatile(condition) || ![...columnIdsOf([condition])].every((id) => sources.has(id))) return undefined;
  return substitute(condition, (node) => (node.kind === "column" ? sources.get(node.id) : undefined));
}

function lowered(plan: Plan, condition: Expression): Expression | undefined {
  if (plan.kind === "project") return beneath(condition, plan.columns);
  if (plan.kind === "aggregate") return plan.keys.length > 0 ? beneath(condition, plan.keys) : undefined;
  return plan.kind === "sort" ? condition : undefined;
}

export function pushFiltersDown(plan: Plan, conditions: readonly Expression[] = []): Plan {
  // The inner condition stays first, since it may guard the outer one against values that would fail.
  if (plan.kind === "filter") return pushFiltersDown(plan.inputs[0], [...conjunctsOf(plan.condition), ...conditions]);
  const moved = conditions.map((condition) => lowered(plan, condition));
  const inputs = plan.inputs.map((input) =>
    pushFiltersDown(
      input,
      moved.filter((condition) => condition !== undefined),
    ),
  );
  return filter({ ...plan, inputs }, and(conditions.filter((_, index) => !moved[index])));
}
