/**
 * The strategy for a text key that barely repeats. Grouping each thread's rows would hash and copy the text for
 * nothing, so the rows are partitioned as they are, and each partition is grouped once.
 */
import { column, type Expression } from "../../functions/expression";
import type { Held } from "../../storage/spill";
import type { Execution } from "../execution";
import type { Pipeline } from "../pipeline";
import { type Aggregating, aggregateLists } from "./aggregate";
import type { Grouping } from "./group-table";
import { Partitions, partitionedChunks, slicesOf } from "./partition";
import { Collected } from "./reductions";

/** Undefined if the strategy does not suit. */
export async function aggregateAfterPartitioning(
  execution: Execution,
  input: Pipeline,
  plan: Aggregating,
  { keys, accumulations }: Grouping,
): Promise<Held[] | undefined> {
  const unique = keys.find((key) => {
    const position = key.kind === "column" && key.type.kind === "text" ? input.sourcePositionOf(key.id) : undefined;
    return position !== undefined && input.source.barelyRepeats(position);
  });
  if (!unique || input.isJoined || input.rows < execution.tuning.partitionGroups) return undefined;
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
  const partitions = new Partitions(execution);
  for await (const pieces of partitionedChunks(execution, input, collected.columns, ["bytes"]))
    for (const piece of pieces) partitions.add(slicesOf(piece));
  return aggregateLists(execution, overColumns, collected.columns, partitions.lists, 0);
}
