/** Keeps a range of rows, and stops its input once it has them. */
import { type Batch, sliceBatch } from "../../columns/vector";
import type { PlanOf } from "../../planner/plan";
import { stream } from "../collect";
import type { Execution } from "../execution";
import type { Pipeline } from "../pipeline";

export async function limit(
  execution: Execution,
  input: Pipeline,
  { columns, offset, count }: PlanOf<"limit">,
): Promise<Batch[]> {
  const batches: Batch[] = [];
  let seen = 0;
  if (count === 0) return batches;
  await stream(execution, input, columns, (batch) => {
    const [start, end] = [Math.max(0, offset - seen), Math.min(batch.rows, offset + count - seen)];
    if (start < end) batches.push(sliceBatch(batch, start, end));
    seen += batch.rows;
    return seen >= offset + count ? "enough" : undefined;
  });
  return batches;
}
