/** Groups in the way that the planner chose. A strategy that finds its input unsuitable leaves it to the general one. */

import type { Batch } from "../../columns/vector/vector";
import type { PhysicalOf } from "../../plan/physical";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { withinMemory } from "../memory/in-partitions";
import { Pipeline } from "../pipeline/pipeline";
import { aggregateByClusters } from "./clustered-aggregate";
import { distinctByBitmap } from "./distinct-bitmap";
import type { Grouping } from "./group-loop";
import { groupingFor } from "./grouping";
import { hashAggregate } from "./hash-aggregate";
import { holisticAggregate } from "./holistic-aggregate";
import { aggregateBySorting, isSortable } from "./sorted-aggregate";

function groupByGroup(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PhysicalOf<"aggregate">,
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
  plan: PhysicalOf<"aggregate">,
): Promise<Pipeline> {
  const finished = (groups: SpillableBatch[]): Pipeline => Pipeline.ofBatches(plan.columns, groups);
  if (plan.algorithm === "holistic aggregate") return finished(await groupByGroup(execution, input, plan));
  let fast = plan.algorithm === "bitmap distinct" ? await distinctByBitmap(execution, input, plan) : undefined;
  let grouping: Grouping | undefined;
  if ("key" in plan) {
    grouping = groupingFor(input, plan);
    const groups = await aggregateByClusters(execution, input, plan, grouping, grouping.keys[plan.key]);
    fast = groups && finished(groups);
  }
  if (plan.algorithm !== "hash aggregate")
    execution.note(fast ? plan.algorithm : `the input did not suit a ${plan.algorithm}`);
  return fast ?? hashAggregate(execution, input, plan, grouping);
}
