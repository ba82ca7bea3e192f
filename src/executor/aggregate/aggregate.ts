/** Groups in the way that the planner chose. A strategy that finds its input unsuitable leaves it to the general one. */

import type { PhysicalOf } from "../../plan/physical";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { withinMemory } from "../memory/in-partitions";
import { heldBytes } from "../memory/spillable-buffer";
import { Pipeline } from "../pipeline/pipeline";
import { aggregateByBlocks } from "./block-aggregate";
import { aggregateByClusters } from "./clustered-aggregate";
import { distinctByBitmap } from "./distinct-bitmap";
import type { Grouping } from "./group-loop";
import { groupingFor } from "./grouping";
import { hashAggregate } from "./hash-aggregate";
import { holisticAggregate } from "./holistic-aggregate";
import { aggregateBySorting, isSortable } from "./sorted-aggregate";

async function groupByGroup(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PhysicalOf<"aggregate">,
): Promise<SpillableBatch[]> {
  const { reserved } = execution;
  const groups = await withinMemory(execution, input, {
    name: "an aggregate that takes all of a group's rows at once",
    keys: plan.keys.map(({ expression }) => expression),
    columns: plan.inputs[0].columns,
    operate: (some, _, reservation) => holisticAggregate(execution, some, plan, reservation),
    operateOnTooMany: (some, _, reservation) =>
      isSortable(plan)
        ? aggregateBySorting(execution, some, plan)
        : aggregateByBlocks(execution, some, plan, reservation),
  });
  execution.release(reserved);
  execution.reserve(plan.kind).resize(heldBytes(groups));
  return groups;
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
