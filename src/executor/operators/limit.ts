/** Keeps a range of rows, and stops its input once it has them. */

import { countRows } from "../../columns/vector/recode";
import { type Batch, sliceBatch } from "../../columns/vector/vector";
import type { PlanOf } from "../../plan/logical";
import { StoredScan } from "../../sources/stored/stored-scan";
import type { SpillableBatch } from "../../storage/io/spill";
import { restore } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import type { Reservation } from "../memory/pool";
import { heldBytes, SpillableBuffer } from "../memory/spillable-buffer";
import { stream } from "../pipeline/collect";
import type { Pipeline } from "../pipeline/pipeline";

const MAX_STEP_CHUNKS = 8;
const USER = "keeping the last rows";

/** For an input that can only be read from its start. */
async function lastOfAll(
  execution: ExecutionContext,
  input: Pipeline,
  { columns, count }: PlanOf<"limit">,
): Promise<Batch[]> {
  const [batches, reservation]: [Batch[], Reservation] = [[], execution.reserve(USER)];
  let rows = 0;
  await stream(execution, input, columns, (batch) => {
    batches.push(batch);
    for (rows += batch.rows; batches.length > 0 && rows - batches[0].rows >= count; batches.shift())
      rows -= batches[0].rows;
    reservation.require(heldBytes(batches));
  });
  return batches;
}

/** Reads ever more chunks, from the last one back, until they hold enough. */
async function lastChunks(
  execution: ExecutionContext,
  input: Pipeline,
  { chunkCount }: StoredScan,
  { columns, count }: PlanOf<"limit">,
): Promise<Batch[]> {
  const positions = columns.map(({ id }) => input.layout.positionOf(id));
  const reservation = execution.reserve(USER);
  let batches: Batch[] = [];
  for (
    let end = chunkCount, step = 1;
    end > 0 && countRows(batches) < count;
    end -= step, step = Math.min(step * 2, MAX_STEP_CHUNKS)
  ) {
    const task = { pipelineTask: input.pipelineTask(Math.max(0, end - step), end), positions, mostBytes: Infinity };
    batches = [...(await execution.run("collectChunks", task, step > 1 ? input.rows : 0)).map(restore), ...batches];
    reservation.require(heldBytes(batches));
  }
  return batches;
}

async function lastRows(execution: ExecutionContext, input: Pipeline, plan: PlanOf<"limit">): Promise<Batch[]> {
  const { source } = input;
  const batches = await (source instanceof StoredScan
    ? lastChunks(execution, input, source, plan)
    : lastOfAll(execution, input, plan));
  let extra = countRows(batches) - plan.count;
  return batches.flatMap((batch) => {
    const start = Math.max(0, extra);
    extra -= batch.rows;
    return start < batch.rows ? [sliceBatch(batch, start, batch.rows)] : [];
  });
}

export async function limit(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PlanOf<"limit">,
): Promise<SpillableBatch[]> {
  const { columns, offset, count } = plan;
  if (plan.fromEnd) return lastRows(execution, input, plan);
  const [batches, buffer]: [SpillableBatch[], SpillableBuffer] = [[], new SpillableBuffer(execution)];
  let seen = 0;
  if (count === 0) return batches;
  await stream(execution, input, columns, (batch) => {
    const [start, end] = [Math.max(0, offset - seen), Math.min(batch.rows, offset + count - seen)];
    if (start < end) batches.push(...buffer.add(sliceBatch(batch, start, end)));
    seen += batch.rows;
    return seen >= offset + count ? "enough" : undefined;
  });
  return batches;
}
