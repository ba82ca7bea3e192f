/** Chooses how to group, from the plan's accumulators and what the input's columns turn out to be. */
import type { Batch } from "../../columns/vector";
import type { PlanOf } from "../../planner/plan";
import type { Held } from "../../storage/spill";
import type { Execution } from "../execution";
import { Pipeline } from "../pipeline";
import { ACCUMULATORS } from "./accumulators";
import { aggregate, groupingFor } from "./aggregate";
import { aggregateByClusters } from "./clustered-aggregate";
import { distinctByBitmap } from "./distinct-bitmap";
import { withinMemory } from "./in-partitions";
import { aggregateByRanges } from "./range-aggregate";
import { aggregateBySorting, isSortable } from "./sorted-aggregate";
import { aggregateAfterPartitioning } from "./unique-text-aggregate";

async function rowByRow(execution: Execution, input: Pipeline, plan: PlanOf<"aggregate">): Promise<Held[]> {
  const grouping = groupingFor(input, plan);
  return (
    (await aggregateByClusters(execution, input, plan, grouping)) ??
    (await aggregateAfterPartitioning(execution, input, plan, grouping)) ??
    aggregate(execution, input, plan, grouping)
  );
}

function groupByGroup(execution: Execution, input: Pipeline, plan: PlanOf<"aggregate">): Promise<Held[]> {
  const bySorting = (some: Pipeline): Promise<Batch[]> => aggregateBySorting(execution, some, plan);
  return withinMemory(execution, input, {
    keys: plan.keys.map(({ expression }) => expression),
    columns: plan.inputs[0].columns,
    operate: (some) => aggregateByRanges(execution, some, plan),
    operateOnTooMany: isSortable(plan) ? bySorting : undefined,
  });
}

export async function grouped(execution: Execution, input: Pipeline, plan: PlanOf<"aggregate">): Promise<Pipeline> {
  const strategy = plan.accumulations.every(({ name }) => name in ACCUMULATORS) ? rowByRow : groupByGroup;
  return (
    (await distinctByBitmap(execution, input, plan)) ??
    Pipeline.ofBatches(plan.columns, await strategy(execution, input, plan))
  );
}
