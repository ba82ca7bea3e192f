/**
 * The strategy for a text key that barely repeats. Grouping each thread's rows would hash and copy the text for
 * nothing, so the rows are partitioned as they are, and each partition is grouped once.
 */
import { countRows } from "../../columns/vector/recode";
import { column, type Expression } from "../../functions/expression/expression";
import type { Column } from "../../plan/logical";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { PARTITIONS, Partitions, partitionedChunks, slicesOf } from "../memory/partition";
import { SpillableBuffer } from "../memory/spillable-buffer";
import type { Pipeline } from "../pipeline/pipeline";
import type { Grouping } from "./group-loop";
import { type Aggregating, aggregateLists, merging } from "./hash-aggregate";
import { Collected } from "./reductions";

/** Below this, grouping a round would not make it much smaller. */
const WORTHWHILE_ROWS_PER_GROUP = 2;

/**
 * Text that barely repeats within a segment may still repeat across many. If one partition of the first round shows
 * that it does, each round is grouped as it comes, and so nothing need spill.
 */
async function roundByRound(
  execution: ExecutionContext,
  input: Pipeline,
  plan: Aggregating,
  columns: Column[],
): Promise<SpillableBatch[]> {
  const grouped = (lists: SpillableBatch[][], buffer?: SpillableBuffer): Promise<SpillableBatch[][]> =>
    aggregateLists(execution, plan, columns, lists, 0, buffer);
  const repeatsIn = async ([rows]: SpillableBatch[][]): Promise<boolean> =>
    countRows((await grouped([[...rows]]))[0]) * WORTHWHILE_ROWS_PER_GROUP < countRows(rows);
  const roundRows = (execution.tuning.operatorBytes / 2) * (input.rows / input.sizeBytes(columns));
  const [buffer, groups] = [
    new SpillableBuffer(execution),
    Array.from({ length: PARTITIONS }, (): SpillableBatch[] => []),
  ];
  let partitions = new Partitions(execution);
  let grouping: "undecided" | "each round" | "at the end" = roundRows < input.rows ? "undecided" : "at the end";
  for await (const pieces of partitionedChunks(execution, input, columns, ["bytes"], roundRows)) {
    for (const piece of pieces) partitions.add(slicesOf(piece));
    if (grouping === "undecided") grouping = (await repeatsIn(partitions.lists)) ? "each round" : "at the end";
    if (grouping === "at the end") continue;
    for (const [index, materialized] of (await grouped(partitions.lists, buffer)).entries())
      groups[index].push(...materialized);
    partitions = new Partitions(execution);
  }
  if (grouping !== "each round") return (await grouped(partitions.lists)).flat();
  // A key falls in the same partition in every round.
  return (await aggregateLists(execution, merging(plan), plan.columns, groups, 0)).flat();
}

/** Undefined if filters are likely to leave few rows. */
export async function partitionedAggregate(
  execution: ExecutionContext,
  input: Pipeline,
  plan: Aggregating,
  { keys, accumulations }: Grouping,
  unique: Expression,
): Promise<SpillableBatch[] | undefined> {
  if (input.isJoined || input.rows < execution.tuning.partitionGroups) return undefined;
  const collected = new Collected(input);
  const carried = (expression: Expression): Expression =>
    expression.kind === "constant" ? expression : column(collected.columns[collected.positionOf(expression)]);
  collected.positionOf(unique);
  const overColumns: Aggregating = {
    columns: plan.columns,
    keys: plan.keys.map((key, index) => ({ ...key, expression: carried(keys[index]) })),
    accumulations: plan.accumulations.map((each, index) => ({
      ...each,
      operands: accumulations[index].operands.map(carried),
    })),
  };
  return roundByRound(execution, input, overColumns, collected.columns);
}
