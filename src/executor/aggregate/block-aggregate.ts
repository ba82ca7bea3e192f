/** For a group that does not fit in memory, and an accumulator that takes its rows in order: each group is one frame. */

import { ASCENDING } from "../../columns/kernels/sort";
import { physicalType } from "../../columns/types/types";
import { gather } from "../../columns/vector/vector";
import type { PlanOf } from "../../plan/logical";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import type { Reservation } from "../memory/pool";
import { SpillableBuffer } from "../memory/spillable-buffer";
import type { Pipeline } from "../pipeline/pipeline";
import { BlockReducer } from "../window/block-reducer";
import { Runs } from "../window/sorted-blocks";
import { sortIntoBlocks } from "../window/spilled-window";
import { holisticAggregate } from "./holistic-aggregate";
import { Collected } from "./reductions";

export async function aggregateByBlocks(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PlanOf<"aggregate">,
  reservation: Reservation,
): Promise<SpillableBatch[]> {
  // Without keys, even no rows have a total.
  if (input.maxRows === 0) return holisticAggregate(execution, input, plan, reservation);
  execution.note("aggregate by sorted blocks");
  const collected = new Collected(input);
  const keys = plan.keys.map(({ expression, type }) => ({
    ...ASCENDING,
    position: collected.keyPosition(expression),
    isFloat: physicalType(type) === "float",
  }));
  const calls = plan.accumulations.map((each) => collected.accumulation(each));
  const [blocks, positions] = [
    await sortIntoBlocks(execution, input, collected.columns, keys),
    keys.map(({ position }) => position),
  ];
  const groups = await Runs.of(execution, blocks, positions);
  const reducers: BlockReducer[] = [];
  for (const call of calls) reducers.push(await BlockReducer.of(execution, blocks, call, reservation));

  const [buffer, rows]: [SpillableBuffer, SpillableBatch[]] = [new SpillableBuffer(execution), []];
  for (let block = 0; block < blocks.count; block++) {
    const count = groups.countBefore(block + 1) - groups.countBefore(block);
    if (count === 0) continue;
    const numbers = Float64Array.from({ length: count }, (_, index) => groups.countBefore(block) + index);
    const [starts, ends] = [0, 1].map((past) => groups.placesOf(numbers, past));
    const columns = positions.map((position) => gather(blocks.column(block, position), groups.startsIn(block)));
    for (const reducer of reducers) columns.push(...(await reducer.reduce(execution, starts, ends)).columns);
    rows.push(...buffer.add({ rows: count, columns }));
  }
  return rows;
}
