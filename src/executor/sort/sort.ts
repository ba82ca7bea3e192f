/** Orders rows: by keeping the best few, in memory, or in spilled runs. */
import { BATCH_ROWS } from "../../columns/vector/arrays";
import { type Batch, gatherBatch } from "../../columns/vector/vector";
import { column } from "../../functions/expression/expression";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { stream } from "../pipeline/collect";
import type { Pipeline } from "../pipeline/pipeline";
import { ExternalSort } from "./external-sort";
import { batchKeys, type Sorting } from "./sort-keys";
import { topN } from "./top-n";

const GATHER_ROWS = 8 * BATCH_ROWS;

export function gatherRows({ batch, rows }: { batch: Batch; rows: Int32Array }): Batch {
  return gatherBatch(batch, rows);
}

export function gatherOnAllThreads(execution: ExecutionContext, batch: Batch, order: Int32Array): Promise<Batch[]> {
  const tasks: { batch: Batch; rows: Int32Array }[] = [];
  for (let start = 0; start < order.length; start += GATHER_ROWS)
    tasks.push({ batch, rows: order.subarray(start, start + GATHER_ROWS) });
  return execution.runAll("gatherRows", tasks, order.length);
}

export async function sort(
  execution: ExecutionContext,
  input: Pipeline,
  plan: Sorting,
  runRows?: number,
): Promise<SpillableBatch[]> {
  const { keep, columns } = plan;
  input.asKeys(plan.keys.map((key) => column(key.column)));
  const top = plan.strategy && (await topN(execution, input, plan));
  if (top) return top;
  return ExternalSort.sorted(execution, batchKeys(plan), (add) => stream(execution, input, columns, add), {
    keep,
    runRows,
  });
}
