/** Tells a sort how many rows the limit after it will take, so that it need not order the rest. */
import type { Plan } from "../plan";

export function limitSorts(plan: Plan, needed = Infinity): Plan {
  if (plan.kind === "sort") return { ...plan, keep: Math.min(plan.keep, needed), inputs: [limitSorts(plan.inputs[0])] };
  const below =
    plan.kind === "limit" ? plan.offset + Math.min(plan.count, needed) : plan.kind === "project" ? needed : Infinity;
  return { ...plan, inputs: plan.inputs.map((input) => limitSorts(input, below)) };
}
