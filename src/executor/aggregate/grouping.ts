/** Readies the keys and totals of a grouping for its tables. */

import { column, type Expression } from "../../functions/expression/expression";
import type { Accumulation, PlanOf } from "../../plan/logical";
import type { Pipeline } from "../pipeline/pipeline";
import { accumulatorOf } from "./accumulators";
import type { Grouping } from "./group-loop";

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
  const inputs = input.layout.inputsOf([...preparedKeys, ...prepared.flatMap(({ operands }) => operands)]);
  return { inputs, keys: preparedKeys, accumulations: prepared, maxRows: input.maxRows, expectedRows: input.rows };
}

export type Aggregating = Pick<PlanOf<"aggregate">, "keys" | "accumulations" | "columns">;

/** About what a table takes for each group, beyond the input's own bytes. */
export function groupBytes({ keys, columns }: Aggregating): number {
  return keys.length === 0 ? 0 : 32 + 24 * columns.length;
}

/** The grouping that merges another's results. */
export function merging({ keys, accumulations, columns }: Aggregating): Aggregating {
  return {
    keys: keys.map((key) => ({ ...key, expression: column(key) })),
    accumulations: accumulations.map(({ name, results }) => ({
      name: accumulatorOf(name).mergedBy,
      operands: results.map(column),
      results,
    })),
    columns,
  };
}

export function groupingFor(input: Pipeline, { keys, accumulations }: Aggregating): Grouping {
  return groupingOf(
    input,
    keys.map(({ expression }) => expression),
    accumulations,
  );
}
