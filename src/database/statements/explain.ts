/** `explain`, which shows a statement's plan, and `explain analyze`, which also runs a query and measures each step. */

import { namedColumns, planQuery } from "../../binder/query/query";
import { planDelete, planUpdate, withTableMeant } from "../../binder/statement/changes";
import { plural, SctError } from "../../errors";
import { streamPlan } from "../../executor/execute";
import { explanationOf } from "../../plan/explain";
import type { Plan } from "../../plan/logical";
import type { StatementOf } from "../../syntax/ast";
import type { Outcome } from "../listener";
import type { Run } from "../statement-context";

/** The plan of the rows that it would change. */
export function planChange(run: Run, written: StatementOf<"update" | "delete">): Plan {
  const statement = withTableMeant(run.context, written);
  const table = run.changeable(statement.table);
  return statement.kind === "update"
    ? planUpdate(run.context, table, statement).plan
    : planDelete(run.context, table, statement);
}

function planOf(run: Run, { subject }: StatementOf<"explain">): Plan {
  const { context } = run;
  if (subject.kind === "update" || subject.kind === "delete") return planChange(run, subject);
  return namedColumns(planQuery(context, subject.kind === "insert" ? subject.source : subject));
}

/** As in PostgreSQL, a step's time includes that of the steps beneath it. */
async function measured(run: Run, plan: Plan): Promise<string[]> {
  const meters = new Map<Plan, { totals: BigInt64Array; readyMs: number; threads: number }>();
  const began = performance.now();
  await streamPlan(
    run.execution,
    plan,
    () => {},
    (step, pipeline, elapsedMs) => {
      const meter = meters.get(step) ?? {
        totals: new BigInt64Array(new SharedArrayBuffer(16)),
        readyMs: 0,
        threads: 1,
      };
      meters.set(step, {
        ...meter,
        readyMs: meter.readyMs + elapsedMs,
        threads: run.execution.threadsFor(pipeline.rows),
      });
      pipeline.meter({ kind: "meter", totals: meter.totals });
    },
  );
  const totalMs = performance.now() - began;
  const noteOn = (step: Plan): string => {
    const meter = meters.get(step);
    if (!meter) return "  [not run]";
    const [rows, microseconds] = Array.from(meter.totals, Number);
    return `  [${plural(rows, "row")}, ${(meter.readyMs + microseconds / 1000 / meter.threads).toFixed(1)} ms]`;
  };
  return [...explanationOf(plan, noteOn), `total time: ${totalMs.toFixed(1)} ms`];
}

export async function explain(run: Run, statement: StatementOf<"explain">): Promise<Outcome> {
  if (statement.analyzes && statement.subject.kind !== "query")
    throw new SctError("syntax", "explain analyze runs only queries, so that it changes nothing", {
      hint: "leave out analyze",
    });
  const plan = run.rewritten(planOf(run, statement));
  return {
    command: "explain",
    rows: await run.tell("plan", statement.analyzes ? await measured(run, plan) : explanationOf(plan)),
  };
}
