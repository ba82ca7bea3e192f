/** `explain`, which shows a statement's plan, and `explain analyze`, which also runs a query and measures each step. */

import { namedColumns, planQuery } from "../../binder/query/query";
import { planDelete, planUpdate, withTableMeant } from "../../binder/statement/changes";
import { SctError } from "../../errors";
import { streamPlan } from "../../executor/execute";
import { Profile } from "../../executor/profile";
import { explanationOf } from "../../plan/explain";
import type { Plan } from "../../plan/logical";
import type { PhysicalPlan } from "../../plan/physical";
import type { StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { StatementContext } from "../statement-context";

/** The plan of the rows that it would change. */
export function planChange(context: StatementContext, written: StatementOf<"update" | "delete">): Plan {
  const statement = withTableMeant(context.binding, written);
  const table = context.changeable(statement.table);
  return statement.kind === "update"
    ? planUpdate(context.binding, table, statement).plan
    : planDelete(context.binding, table, statement);
}

function planOf(context: StatementContext, { subject }: StatementOf<"explain">): Plan {
  const { binding } = context;
  if (subject.kind === "update" || subject.kind === "delete") return planChange(context, subject);
  return namedColumns(planQuery(binding, subject.kind === "insert" ? subject.source : subject));
}

async function measured(context: StatementContext, logical: Plan, plan: PhysicalPlan): Promise<string[]> {
  // A statement is a point query only if it is one before any rewrite.
  const isPointQuery = context.pointQuery(logical) !== undefined;
  const [{ execution }, profile] = [context, new Profile()];
  execution.profile = profile;
  try {
    if (!(isPointQuery && context.pointQuery(plan))) await streamPlan(execution, plan, () => {});
  } finally {
    execution.profile = undefined;
  }
  const totalMs = performance.now() - profile.began;
  return [...explanationOf(plan, (operator) => profile.describe(operator)), `total time: ${totalMs.toFixed(1)} ms`];
}

export async function explain(context: StatementContext, statement: StatementOf<"explain">): Promise<Outcome> {
  if (statement.analyzes && statement.subject.kind !== "query")
    throw new SctError("syntax", "explain analyze runs only queries, so that it changes nothing", {
      hint: "leave out analyze",
    });
  const logical = planOf(context, statement);
  const plan = context.optimized(logical);
  const lines = statement.analyzes ? await measured(context, logical, plan) : explanationOf(plan);
  return { command: "explain", rows: await context.tell("plan", lines) };
}
