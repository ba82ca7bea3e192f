/** Plans a query: its start, and then each of the steps that follow it. */

import { narrowed } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import type { Query, SortKeyNode, Step, StepOf } from "../../syntax/ast";
import type { BindContext } from "../context";
import { extended } from "../extension";
import type { Relation } from "../scope";
import { planListing } from "../system/listings";
import { withCtes } from "./cte";
import { planSelect } from "./select";
import { keepsDuplicates, planCombination } from "./set-operations";
import { planStep } from "./steps";
import { planValues } from "./values";

export function planSteps(context: BindContext, first: Relation, steps: readonly Step[]): Relation {
  let relation = first;
  for (let index = 0; index < steps.length; index++) {
    const step = steps[index];
    if (step.kind !== "combine") {
      relation = planStep(context, relation, step);
      continue;
    }
    // A chain of unions is one operator, however long it is.
    const goesOn = (next?: Step): boolean =>
      next?.kind === "combine" &&
      next.operator === "union" &&
      step.operator === "union" &&
      keepsDuplicates(context, next) === keepsDuplicates(context, step);
    const start = index;
    while (goesOn(steps[index + 1])) index++;
    relation = planCombination(context, relation, steps.slice(start, index + 1) as StepOf<"combine">[]);
  }
  return relation;
}

function isShuffle({ direction, expression }: SortKeyNode): boolean {
  return direction === "rand" || (expression?.kind === "call" && expression.operands.length === 0 && !expression.star);
}

function planBody(context: BindContext, { first, steps }: Query): Relation {
  switch (first.kind) {
    case "select":
      // A random key would make every row distinct.
      if (steps[0]?.kind !== "orderBy" || (first.distinct === true && steps[0].keys.some(isShuffle)))
        return planSteps(context, planSelect(context, first), steps);
      return planSteps(context, planSelect(context, first, steps[0].keys), steps.slice(1));
    case "query":
      return planSteps(context, planQuery(context, first), steps);
    case "values":
      return planSteps(context, planValues(context, first.rows, first.loops), steps);
    case "listing":
      return planSteps(context, planListing(context, first), steps);
  }
}

export function planQuery(context: BindContext, query: Query): Relation {
  extended("checkQuery", context, query);
  return withCtes(context, query.ctes ?? [], (inner) => planBody(inner, query));
}

/** A plan with exactly the relation's named columns, in order. */
export function namedColumns({ plan, fields }: Relation): Plan {
  return narrowed(
    plan,
    fields.map(({ column }) => column),
  );
}
