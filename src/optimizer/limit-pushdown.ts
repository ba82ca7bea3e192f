/** Tells a sort how many rows the limit after it will take, and a limit which recursion it may end early. */
import type { Plan } from "../plan/logical";

/** The recursion whose first rows give a plan's first rows, whatever its later ones are. */
function recursionFeeding(plan: Plan): number | undefined {
  const from = (...inputs: Plan[]): number | undefined =>
    inputs.map(recursionFeeding).find((name) => name !== undefined);
  switch (plan.kind) {
    case "recursion":
      return plan.name;
    case "filter":
    case "project":
    case "replicate":
    case "sequentialFilter":
      return from(plan.inputs[0]);
    case "with":
      return from(plan.inputs[1]);
    case "aggregate":
      return plan.keys.length > 0 && plan.accumulations.length === 0 ? from(plan.inputs[0]) : undefined;
    case "join":
      return plan.type === "inner" ? from(...plan.inputs) : plan.type === "full" ? undefined : from(plan.inputs[0]);
    default:
      return undefined;
  }
}

export function limitSorts(plan: Plan, needed = Infinity): Plan {
  if (plan.kind === "sort")
    return { ...plan, keep: Math.min(plan.keep, needed), inputs: plan.inputs.map((input) => limitSorts(input)) };
  if (plan.kind !== "limit" || plan.fromEnd)
    return {
      ...plan,
      inputs: plan.inputs.map((input) => limitSorts(input, plan.kind === "project" ? needed : Infinity)),
    };
  const [count, [input]] = [Math.min(plan.count, needed), plan.inputs];
  const recursion = count < Infinity ? recursionFeeding(input) : undefined;
  return {
    ...plan,
    ...(recursion !== undefined && { recursion, count }),
    inputs: [limitSorts(input, plan.offset + count)],
  };
}
