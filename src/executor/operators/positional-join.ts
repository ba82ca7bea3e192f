/** Lays results side by side. Shorter ones repeat their last row, and an empty one empties the whole. */
import { fillCounting } from "../../columns/vector/arrays";
import { type Batch, gatherBatch } from "../../columns/vector/vector";

export function positionalJoin(inputs: readonly Batch[]): Batch[] {
  if (inputs.some(({ rows }) => rows === 0)) return [];
  const rows = Math.max(...inputs.map((input) => input.rows));
  const padded = (input: Batch): Batch =>
    input.rows === rows
      ? input
      : gatherBatch(input, fillCounting(new Int32Array(rows)).fill(input.rows - 1, input.rows));
  return [{ rows, columns: inputs.flatMap((input) => padded(input).columns) }];
}
