import { column } from "../../functions/expression/expression";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { stream } from "../pipeline/collect";
import type { Pipeline } from "../pipeline/pipeline";
import { ExternalSort } from "./external-sort";
import { batchKeys, type Sorting } from "./sort-keys";
import { topN } from "./top-n";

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
