/**
 * The strategy for a text key that barely repeats. Grouping each thread's rows would hash and copy the text for
 * nothing, so the rows are partitioned as they are, and each partition is grouped once.
 */
import { countRows } from "../../columns/vector/recode";
import { column, type Expression } from "../../functions/expression/expression";
import type { Column } from "../../plan/logical";
import type { Held } from "../../storage/io/spill";
import type { Execution } from "../context";
import { PARTITIONS, Partitions, partitionedChunks, slicesOf } from "../memory/partition";
import { Keeper } from "../memory/spillable-buffer";
import type { Pipeline } from "../pipeline/pipeline";
import type { Grouping } from "./group-loop";
import { type Aggregating, aggregateLists, merging } from "./hash-aggregate";
import { Collected } from "./reductions";

/** Below this, grouping a wave would not make it much smaller. */
const WORTHWHILE_ROWS_PER_GROUP = 2;

/**
 * Text that barely repeats within a segment may still repeat across many. If one partition of the first wave shows
 * that it does, each wave is grouped as it comes, and so nothing need spill.
 */
async function waveByWave(
  execution: Execution,
  input: Pipeline,
  plan: Aggregating,
  columns: Column[],
): Promise<Held[]> {
  const grouped = (lists: Held[][], keeper?: Keeper): Promise<Held[][]> =>
    aggregateLists(execution, plan, columns, lists, 0, keeper);
  const repeatsIn = async ([rows]: Held[][]): Promise<boolean> =>
    countRows((await grouped([[...rows]]))[0]) * WORTHWHILE_ROWS_PER_GROUP < countRows(rows);
  const waveRows = (execution.tuning.operatorBytes / 2) * (input.rows / input.sizeBytes(columns));
  const [keeper, groups] = [new Keeper(execution), Array.from({ length: PARTITIONS }, (): Held[] => [])];
  let partitions = new Partitions(execution);
  let grouping: "undecided" | "each wave" | "at the end" = waveRows < input.rows ? "undecided" : "at the end";
  for await (const pieces of partitionedChunks(execution, input, columns, ["bytes"], waveRows)) {
    for (const piece of pieces) partitions.add(slicesOf(piece));
    if (grouping === "undecided") grouping = (await repeatsIn(partitions.lists)) ? "each wave" : "at the end";
    if (grouping === "at the end") continue;
    for (const [index, held] of (await grouped(partitions.lists, keeper)).entries()) groups[index].push(...held);
    partitions = new Partitions(execution);
  }
  if (grouping !== "each wave") return (await grouped(partitions.lists)).flat();
  // A key falls in the same partition in every wave.
  return (await aggregateLists(execution, merging(plan), plan.columns, groups, 0)).flat();
}

/** Undefined if filters are likely to leave few rows. */
export async function aggregateAfterPartitioning(
  execution: Execution,
  input: Pipeline,
  plan: Aggregating,
  { keys, accumulations }: Grouping,
  unique: Expression,
): Promise<Held[] | undefined> {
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
  return waveByWave(execution, input, overColumns, collected.columns);
}
