/** Turns a plan into a pipeline, running whatever has to finish first. */
import type { Batch } from "../columns/vector";
import type { Plan } from "../planner/plan";
import { type Consumer, collect, stream } from "./collect";
import type { Execution } from "./execution";
import { aggregate } from "./operators/aggregate";
import { limit } from "./operators/limit";
import { sort } from "./operators/sort";
import { Pipeline } from "./pipeline";
import { Source } from "./source";

async function pipelineOf(execution: Execution, plan: Plan): Promise<Pipeline> {
  const finished = (batches: Batch[]): Pipeline => Pipeline.ofBatches(plan.columns, batches);
  switch (plan.kind) {
    case "scan": {
      const source = new Source(
        plan.table.currentParts(execution.files),
        plan.columns.map(({ definition }) => definition),
      );
      return new Pipeline(source, plan.columns);
    }
    case "values":
      return finished([plan.batch]);
    case "union": {
      const batches: Batch[][] = [];
      for (const input of plan.inputs) batches.push(await collectPlan(execution, input));
      return finished(batches.flat());
    }
  }
  const input = await pipelineOf(execution, plan.inputs[0]);
  switch (plan.kind) {
    case "filter":
      return input.filter(plan.condition);
    case "project":
      return input.compute(plan.columns);
    case "aggregate":
      return finished(await aggregate(execution, input, plan));
    case "sort":
      return finished(await sort(execution, input, plan));
    case "limit":
      return finished(await limit(execution, input, plan));
  }
}

export async function streamPlan(execution: Execution, plan: Plan, consume: Consumer): Promise<void> {
  return stream(execution, await pipelineOf(execution, plan), plan.columns, consume);
}

export async function collectPlan(execution: Execution, plan: Plan): Promise<Batch[]> {
  return collect(execution, await pipelineOf(execution, plan), plan.columns);
}
