/** Lets several parts of a plan read the same rows, which are computed once if that is worth keeping them. */
import { isVolatile } from "../functions/expression/evaluate";
import { withInputs } from "../plan/builders";
import type { Column, Plan } from "../plan/logical";
import { countOperators, expressionsOf } from "../plan/traversal";
import type { BindContext } from "./context";

export interface Shared {
  /** Stands for the plan, with the same columns, any number of times. */
  readonly rows: Plan;
  /** Completes a plan that uses `rows`. */
  enclose(body: Plan): Plan;
}

/** Reading a stored table again costs no more than keeping its rows, and gives the same ones. A file's has to be parsed. */
function isRepeatable(plan: Plan): boolean {
  if (plan.kind === "scan") return plan.source.table !== undefined;
  if (plan.kind !== "filter" && plan.kind !== "project") return plan.inputs.length === 0;
  return !expressionsOf(plan).some(isVolatile) && isRepeatable(plan.inputs[0]);
}

export function reference(name: number, columns: readonly Column[], source?: Plan): Plan {
  return {
    kind: "reference",
    name,
    columns: columns.map(({ id, type }) => ({ id, type, of: id })),
    source,
    inputs: [],
  };
}

export function share(context: BindContext, plan: Plan): Shared {
  if (isRepeatable(plan)) return { rows: plan, enclose: (body) => body };
  const name = context.newId();
  const isUse = (each: Plan): boolean => each.kind === "reference" && each.name === name;
  const inlined = (each: Plan): Plan => (isUse(each) ? plan : { ...each, inputs: each.inputs.map(inlined) });
  return {
    rows: reference(name, plan.columns, plan),
    enclose(body) {
      // A recursion's step runs many times, so one use in it counts as several.
      const isRepeated = (each: Plan): boolean =>
        each.kind === "recursion" && countOperators(each.inputs[1], isUse) > 0;
      const uses = countOperators(body, (each) => isUse(each) || isRepeated(each));
      return uses > 1 ? withInputs({ kind: "with", name }, [plan, body]) : inlined(body);
    },
  };
}
