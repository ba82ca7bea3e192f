/** `explain`, which shows a statement's plan, and `explain analyze`, which also runs a query and measures each step. */

import { namedColumns, planQuery } from "../../binder/query/query";
import { planDelete, planUpdate, withTableMeant } from "../../binder/statement/changes";
import { plural, SctError } from "../../errors";
import { streamPlan } from "../../executor/execute";
import { explanationOf } from "../../plan/explain";
import type { Plan } from "../../plan/logical";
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

/** As in PostgreSQL, a step's time includes that of the steps beneath it. */
async function measured(context: StatementContext, plan: Plan): Promise<string[]> {
  const profiles = new Map<Plan, { totals: BigInt64Array; readyMs: number; threads: number }>();
  const began = performance.now();
  await streamPlan(
    context.execution,
    plan,
    () => {},
    (step, pipeline, elapsedMs) => {
      const profile = profiles.get(step) ?? {
        totals: new BigInt64Array(new SharedArrayBuffer(16)),
        readyMs: 0,
        threads: 1,
      };
      profiles.set(step, {
        ...profile,
        readyMs: profile.readyMs + elapsedMs,
        threads: context.execution.threadsFor(pipeline.rows),
      });
      pipeline.profile({ kind: "profile", totals: profile.totals });
    },
  );
  const totalMs = performance.now() - began;
  const noteOn = (step: Plan): string => {
    const profile = profiles.get(step);
    if (!profile) return "  [not run]";
    const [rows, microseconds] = Array.from(profile.totals, Number);
    return `  [${plural(rows, "row")}, ${(profile.readyMs + microseconds / 1000 / profile.threads).toFixed(1)} ms]`;
  };
  return [...explanationOf(plan, noteOn), `total time: ${totalMs.toFixed(1)} ms`];
}

export async function explain(context: StatementContext, statement: StatementOf<"explain">): Promise<Outcome> {
  if (statement.analyzes && statement.subject.kind !== "query")
    throw new SctError("syntax", "explain analyze runs only queries, so that it changes nothing", {
      hint: "leave out analyze",
    });
  const plan = context.optimized(planOf(context, statement));
  return {
    command: "explain",
    rows: await context.tell("plan", statement.analyzes ? await measured(context, plan) : explanationOf(plan)),
  };
}
