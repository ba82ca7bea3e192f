import { column } from "../../functions/expression/expression";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { stream } from "../pipeline/collect";
import type { Pipeline } from "../pipeline/pipeline";
import { ExternalSort } from "./external-sort";
import { batchKeys, type Sorting } from "./sort-keys";
import { topN } from "./top-n";

export async function sort(execution: ExecutionContext, input: Pipeline, plan: Sorting): Promise<SpillableBatch[]> {
  const { keep, columns, runRows } = plan;
  input.asKeys(plan.keys.map((key) => column(key.column)));
  const top = plan.algorithm === "top-N" && (await topN(execution, input, plan));
  if (plan.algorithm === "top-N")
    execution.note(top ? "top-N" : "a whole sort, since the kept rows are a large share of the input or of memory");
  if (top) return top;
  return ExternalSort.sorted(execution, batchKeys(plan), (add) => stream(execution, input, columns, add), {
    keep,
    runRows,
  });
}
