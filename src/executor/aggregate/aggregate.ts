/** Groups in the way that the planner chose. A strategy that finds its input unsuitable leaves it to the general one. */
import type { Batch } from "../../columns/vector/vector";
import type { PlanOf } from "../../plan/logical";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { withinMemory } from "../memory/in-partitions";
import { Pipeline } from "../pipeline/pipeline";
import { ACCUMULATORS } from "./accumulators";
import { aggregateByClusters } from "./clustered-aggregate";
import { distinctByBitmap } from "./distinct-bitmap";
import { groupingFor, hashAggregate } from "./hash-aggregate";
import { holisticAggregate } from "./holistic-aggregate";
import { partitionedAggregate } from "./partitioned-aggregate";
import { aggregateBySorting, isSortable } from "./sorted-aggregate";

const BY_ONE_KEY = { clusters: aggregateByClusters, partitions: partitionedAggregate };

async function rowByRow(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PlanOf<"aggregate">,
): Promise<SpillableBatch[]> {
  const [{ strategy }, grouping] = [plan, groupingFor(input, plan)];
  const groups =
    strategy && "key" in strategy
      ? await BY_ONE_KEY[strategy.name](execution, input, plan, grouping, grouping.keys[strategy.key])
      : undefined;
  return groups ?? hashAggregate(execution, input, plan, grouping);
}

function groupByGroup(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PlanOf<"aggregate">,
): Promise<SpillableBatch[]> {
  const bySorting = (some: Pipeline): Promise<Batch[]> => aggregateBySorting(execution, some, plan);
  return withinMemory(execution, input, {
    keys: plan.keys.map(({ expression }) => expression),
    columns: plan.inputs[0].columns,
    operate: (some) => holisticAggregate(execution, some, plan),
    operateOnTooMany: isSortable(plan) ? bySorting : undefined,
  });
}

export async function aggregate(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PlanOf<"aggregate">,
): Promise<Pipeline> {
  const marked = plan.strategy?.name === "bitmap" ? await distinctByBitmap(execution, input, plan) : undefined;
  const group = plan.accumulations.every(({ name }) => name in ACCUMULATORS) ? rowByRow : groupByGroup;
  return marked ?? Pipeline.ofBatches(plan.columns, await group(execution, input, plan));
}
