/** Tells a sort or a recursion how many rows the limit after it will take, so that it need not make the rest. */
import type { Plan } from "../plan";

export function limitSorts(plan: Plan, needed = Infinity): Plan {
  if (plan.kind === "sort" || plan.kind === "recursion")
    return { ...plan, keep: Math.min(plan.keep, needed), inputs: plan.inputs.map((input) => limitSorts(input)) };
  const isFromStart = plan.kind === "limit" && !plan.fromEnd;
  const below = isFromStart ? plan.offset + Math.min(plan.count, needed) : plan.kind === "project" ? needed : Infinity;
  return { ...plan, inputs: plan.inputs.map((input) => limitSorts(input, below)) };
}
