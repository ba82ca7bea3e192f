/** What each operator of a plan really did, for `explain analyze`. */

import { plural } from "../errors";
import { contains } from "../functions/expression/expression";
import type { Plan } from "../plan/logical";
import type { PhysicalPlan } from "../plan/physical";
import type { Scan } from "../sources/scan";
import type { TemporaryFile } from "../storage/io/temporary-file";
import type { ExecutionContext } from "./context";
import type { Pipeline } from "./pipeline/pipeline";
import type { Stage } from "./pipeline/task";

class OperatorProfile {
  readonly notes = new Set<string>();
  readonly files: TemporaryFile[] = [];
  /** The rows that left it, and the microseconds of the stages up to it. Threads add to them. */
  readonly totals = new BigInt64Array(new SharedArrayBuffer(16));
  readyMs = 0;
  threads = 1;
  /** A scan's, whose chunks the operators above may yet drop. */
  source?: Scan<unknown>;

  describe(): string {
    const [rows, microseconds] = Array.from(this.totals, Number);
    const spilledBytes = this.files.reduce((sum, { end }) => sum + Number(end[0]), 0);
    const notes = [
      ...this.notes,
      ...(this.source?.skippedChunks ? [`zone maps skipped ${plural(this.source.skippedChunks, "chunk")}`] : []),
      ...(spilledBytes > 0 ? [`spilled ${plural(Math.ceil(spilledBytes / 1024), "kilobyte")}`] : []),
    ];
    const elapsedMs = this.readyMs + microseconds / 1000 / this.threads;
    return `  [${plural(rows, "row")}, ${elapsedMs.toFixed(1)} ms]  ${notes.join("; ")}`.trimEnd();
  }
}

function noteOnStage(stage: Stage): string[] {
  if (stage.kind === "intervals") return ["SIMD range filter"];
  if (stage.kind === "runtimeFilter") return ["runtime filter"];
  const expressions = stage.kind === "compute" ? stage.expressions : stage.kind === "filter" ? [stage.condition] : [];
  const isFolded = expressions.some((each) => contains(each, ({ kind }) => kind === "lookup"));
  return isFolded ? ["once for each dictionary entry"] : [];
}

export class Profile {
  /** The operator that is at work. Its inputs' operators take its place while they are. */
  current?: OperatorProfile;
  private readonly operators = new Map<Plan, OperatorProfile>();
  readonly began = performance.now();

  /** As in PostgreSQL, an operator's time includes that of the operators beneath it. */
  async measure(execution: ExecutionContext, plan: PhysicalPlan, open: () => Promise<Pipeline>): Promise<Pipeline> {
    const [outer, own, began] = [this.current, this.operators.get(plan) ?? new OperatorProfile(), performance.now()];
    this.operators.set(plan, own);
    this.current = own;
    const pipeline = await open().finally(() => {
      this.current = outer;
    });
    const { stages } = pipeline;
    for (const note of stages.slice(stages.findLastIndex(({ kind }) => kind === "profile") + 1).flatMap(noteOnStage))
      own.notes.add(note);
    stages.push({ kind: "profile", totals: own.totals });
    own.readyMs += performance.now() - began;
    own.threads = execution.threadsFor(pipeline.rows);
    if (plan.kind === "scan") own.source = pipeline.source;
    return pipeline;
  }

  /** A point query has no pipelines. Its operators are evaluated in turn, from the lowest. */
  evaluated(plan: Plan, hasRow: boolean): void {
    const own = new OperatorProfile();
    own.notes.add(plan.kind === "scan" ? "point query, by a unique key" : "point query");
    own.totals[0] = BigInt(hasRow);
    own.readyMs = performance.now() - this.began;
    this.operators.set(plan, own);
  }

  describe(plan: PhysicalPlan): string {
    return this.operators.get(plan)?.describe() ?? "  [not run]";
  }
}
