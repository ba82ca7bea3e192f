/** Plans a query: a `select`, and then each of the steps that follow it. */
import type { Query, Step } from "../syntax/tree";
import { Binder, bindCount } from "./binder";
import type { Context } from "./context";
import { computed, extend, kept, limit, project, sort } from "./operators";
import type { Plan } from "./plan";
import { type Relation, Scope } from "./scope";
import { directionOf, planSelect } from "./select";
import { positionOf } from "./select-list";

function planStep(context: Context, input: Relation, step: Step): Relation {
  const { plan, fields } = input;
  if (step.kind === "limit") {
    const count = step.count ? bindCount(context, step.count, "limit", Infinity) : Infinity;
    return { plan: limit(plan, step.offset ? bindCount(context, step.offset, "offset", 0) : 0, count), fields };
  }
  const binder = new Binder(context, { name: "this order by", scope: new Scope(fields) });
  const columns = step.keys.map(({ expression }) => {
    const position = positionOf(context, expression, fields.length);
    return position === undefined ? computed(context, binder.bind(expression)) : kept(fields[position].column);
  });
  return {
    plan: sort(
      extend(plan, columns),
      step.keys.map((key, index) => ({ ...directionOf(key), column: columns[index] })),
    ),
    fields,
  };
}

export function planQuery(context: Context, { first, steps }: Query): Relation {
  const ownOrder = first.kind === "select" && steps[0]?.kind === "orderBy" ? steps[0].keys : undefined;
  const start = first.kind === "select" ? planSelect(context, first, ownOrder ?? []) : planQuery(context, first);
  return steps.slice(ownOrder ? 1 : 0).reduce((relation, step) => planStep(context, relation, step), start);
}

/** A plan with exactly the relation's named columns, in order. */
export function namedColumns({ plan, fields }: Relation): Plan {
  return project(
    plan,
    fields.map(({ column }) => kept(column)),
  );
}
