/**
 * Grouping for accumulators that need all of a group's rows at once, or in order, as a median does. The rows of each
 * group are brought together, and threads reduce slices of whole groups.
 */
import { BATCH_ROWS } from "../../columns/arrays";
import { bucketed } from "../../columns/buckets";
import { type Batch, sliceBatch, type Vector } from "../../columns/vector";
import { column } from "../../functions/expression";
import { reducerOf } from "../../functions/reducers/reducers";
import type { Column, PlanOf } from "../../planner/plan";
import { collectWhole } from "../collect";
import type { Execution } from "../execution";
import { Pipeline } from "../pipeline";
import { runWork } from "../work";
import { groupingOf } from "./aggregate";
import { GroupTable } from "./group-table";
import { type BatchAccumulation, Collected, gathering, reductionOf, SLICE_ROWS } from "./reductions";

interface GroupsTask {
  readonly batch: Batch;
  readonly rows: Int32Array;
  /** Where each group starts in `rows`, and where the last ends. */
  readonly edges: Int32Array;
  readonly accumulations: BatchAccumulation[];
}

export function reduceGroups({ batch, rows, edges, accumulations }: GroupsTask): Vector[] {
  const [columnAt, ranges] = [gathering(batch, rows), { starts: edges.subarray(0, -1), ends: edges.subarray(1) }];
  return accumulations.flatMap((each) => reducerOf(each.name)(reductionOf(each, columnAt, ranges)));
}

/** The keys of each group, and the group of each row. */
function findGroups(
  execution: Execution,
  batch: Batch,
  columns: Column[],
  keys: Column[],
): { keys: Batch; groupOfRow: Int32Array } {
  const [input, groupOfRow] = [Pipeline.ofBatches(columns, [batch]), new Int32Array(batch.rows)];
  let done = 0;
  const table = new GroupTable(groupingOf(input, keys.map(column), []), () =>
    groupOfRow.subarray(done, done + BATCH_ROWS),
  );
  runWork(input.work(), execution, (rows) => {
    table.add(rows);
    done += rows.count;
  });
  return { keys: table.take(), groupOfRow };
}

export async function aggregateByRanges(
  execution: Execution,
  input: Pipeline,
  plan: PlanOf<"aggregate">,
): Promise<Batch[]> {
  const collected = new Collected(input);
  const keyColumns = plan.keys
    .map(({ expression }) => collected.keyPosition(expression))
    .map((at) => collected.columns[at]);
  const accumulations = plan.accumulations.map((each) => collected.accumulation(each));
  const batch = await collectWhole(execution, input, collected.columns);
  const { keys, groupOfRow } = findGroups(execution, batch, collected.columns, keyColumns);
  const { starts, rows } = bucketed(groupOfRow, keys.rows);
  const slices: { keys: Batch; task: GroupsTask }[] = [];
  for (let first = 0, end = 1; end <= keys.rows; end++) {
    if (end < keys.rows && starts[end] - starts[first] < SLICE_ROWS) continue;
    const edges = starts.subarray(first, end + 1).map((start) => start - starts[first]);
    slices.push({
      keys: sliceBatch(keys, first, end),
      task: { batch, rows: rows.subarray(starts[first], starts[end]), edges, accumulations },
    });
    first = end;
  }
  const results = await execution.runAll(
    "reduceGroups",
    slices.map(({ task }) => task),
    batch.rows,
  );
  return slices.map((slice, index) => ({ rows: slice.keys.rows, columns: [...slice.keys.columns, ...results[index]] }));
}
