/**
 * Groups rows on all threads. Each thread groups the chunks it takes; then their groups are grouped again, with
 * each accumulator's merging counterpart. When there are many, that second step runs partition by partition.
 */
import { countRows } from "../../columns/recode";
import type { Batch } from "../../columns/vector";
import { column, type Expression } from "../../functions/expression";
import type { Accumulation, PlanOf } from "../../planner/plan";
import type { Execution } from "../execution";
import { Pipeline } from "../pipeline";
import { TaskQueue } from "../task-queue";
import { runWork, type Thread, type Work } from "../work";
import { accumulatorOf } from "./accumulators";
import { type Grouping, GroupTable } from "./group-table";
import { PARTITIONS, partition } from "./partition";

interface AggregateTask {
  readonly work: Work;
  readonly grouping: Grouping;
  /** See `Tuning`. Infinite for a task that sees all the rows of its groups. */
  readonly partitionGroups: number;
}

/** Some groups: one batch, or one for each partition. */
type Groups = Batch[];

/** Below this many rows for each group, a table that has outgrown the processor's cache is not earning its keep. */
const WORTHWHILE_ROWS_PER_GROUP = 1.05;
/** However well it does, a table is handed on at this multiple of `partitionGroups`. */
const MAX_GROWTH = 16;

function partitioned(batch: Batch, { keys, inputs }: Grouping): Groups {
  return partition(
    batch,
    keys.map((key) => key.kind === "column" && inputs.get(key.id)?.shape.dictionary != null),
  );
}

export function aggregateChunks({ work, grouping, partitionGroups }: AggregateTask, thread: Thread): Groups[] {
  const table = new GroupTable(grouping);
  const results: Groups[] = [];
  let rowsAdded = 0;
  runWork(work, thread, (rows) => {
    table.add(rows);
    rowsAdded += rows.count;
    const { groups } = table;
    if (groups < partitionGroups || table.index.maxGroups < Infinity) return;
    if (rowsAdded >= groups * WORTHWHILE_ROWS_PER_GROUP && groups < partitionGroups * MAX_GROWTH) return;
    results.push(partitioned(table.take(), grouping));
    rowsAdded = 0;
  });
  const isMany = results.length > 0 || table.groups >= partitionGroups;
  if (table.groups > 0) results.push(isMany ? partitioned(table.take(), grouping) : [table.take()]);
  return results;
}

export function groupingOf(
  input: Pipeline,
  keys: readonly Expression[],
  accumulations: readonly Accumulation[],
): Grouping {
  const prepared = accumulations.map(({ name, operands, results }) => ({
    name,
    // Counting needs only a text's NULL marks, not its order.
    operands: name === "count" && operands[0]?.kind === "column" ? operands : input.asKeys(operands),
    types: results.map(({ type }) => type),
  }));
  const preparedKeys = input.asKeys(keys);
  const inputs = input.inputsOf([...preparedKeys, ...prepared.flatMap(({ operands }) => operands)]);
  return { inputs, keys: preparedKeys, accumulations: prepared, rows: input.maxRows };
}

function mergeTask({ keys, accumulations, columns }: PlanOf<"aggregate">, batches: Batch[]): AggregateTask {
  const input = Pipeline.ofBatches(columns, batches);
  const merging = accumulations.map(({ name, results }) => ({
    name: accumulatorOf(name).mergedBy,
    operands: results.map(column),
    results,
  }));
  const grouping = groupingOf(input, keys.map(column), merging);
  return { work: input.work(), grouping, partitionGroups: Infinity };
}

export async function aggregate(execution: Execution, input: Pipeline, plan: PlanOf<"aggregate">): Promise<Batch[]> {
  const { rows } = input;
  execution.expect(rows);
  const grouping = groupingOf(
    input,
    plan.keys.map(({ expression }) => expression),
    plan.accumulations,
  );
  const task = { work: input.sharedWork(), grouping, partitionGroups: execution.tuning.partitionGroups };
  const partial = (
    await execution.runAll("aggregateChunks", Array(execution.threadsFor(rows)).fill(task), rows)
  ).flat();
  if (partial.length <= 1) return partial.flat();

  let merges = [partial.flat()];
  if (partial.some((groups) => groups.length > 1)) {
    const split = partial.map((groups) => (groups.length > 1 ? groups : partitioned(groups[0], grouping)));
    merges = Array.from({ length: PARTITIONS }, (_, index) => split.map((groups) => groups[index]));
  }
  const groups = countRows(merges.flat());
  const queue = new TaskQueue<Groups[]>();
  for (const batches of merges) queue.add(execution.run("aggregateChunks", mergeTask(plan, batches), groups));
  return (await queue.rest()).flat(2);
}
