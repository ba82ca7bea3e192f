/** Runs an operator that needs all the rows of each key in memory, on more rows than fit: a partition at a time. */

import { ASCENDING } from "../../columns/kernels/sort";
import { BIGINT } from "../../columns/types/types";
import { isVolatile } from "../../functions/expression/evaluate";
import { columnIdsOf, type Expression } from "../../functions/expression/expression";
import { spareColumn } from "../../plan/builders";
import type { Column } from "../../plan/logical";
import { isSpilled, type SpillableBatch, withColumnsAt } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { materialize } from "../pipeline/collect";
import { Pipeline } from "../pipeline/pipeline";
import { sort } from "../sort/sort";
import { MAX_SPLITS, partitionRows } from "./partition";
import type { Reservation } from "./pool";
import { heldBytes, SpillableBuffer } from "./spillable-buffer";

export interface KeyedOperator {
  /** For an error, as in "a window". */
  readonly name: string;
  readonly keys: readonly Expression[];
  /** Those of its input. */
  readonly columns: readonly Column[];
  /** Its results start with `carried`, which are more columns of the input. */
  operate(input: Pipeline, carried: readonly Column[], reservation: Reservation): Promise<SpillableBatch[]>;
  /** The same for too many rows that splitting cannot part, as they have one key or very few. */
  readonly operateOnTooMany: KeyedOperator["operate"];
}

/** Puts rows whose first column is their ordinal back in order, and leaves that out. */
export async function inOrder(
  execution: ExecutionContext,
  columns: readonly Column[],
  rows: SpillableBatch[],
): Promise<SpillableBatch[]> {
  const keys = [{ ...ASCENDING, column: columns[0] }];
  const sorted = await sort(execution, Pipeline.ofBatches(columns, rows), { keys, columns, keep: Infinity });
  const others = [...columns.keys()].slice(1);
  return sorted.map((spillable) => withColumnsAt(spillable, others));
}

async function split(
  execution: ExecutionContext,
  input: Pipeline,
  operator: KeyedOperator,
  carried: readonly Column[],
  depth: number,
): Promise<SpillableBatch[]> {
  const [columns, buffer, results]: [Column[], SpillableBuffer, SpillableBatch[]] = [
    [...carried, ...operator.columns],
    new SpillableBuffer(execution),
    [],
  ];
  for (const rows of await partitionRows(execution, input, input.columnsFor(operator.keys), columns, depth)) {
    if (rows.length === 0) continue;
    const part = Pipeline.ofBatches(columns, rows);
    const { reserved } = execution;
    const reservation = execution.reserve(operator.name);
    const fits = reservation.admit(part.source.sizeBytes);
    const operate = fits ? operator.operate : operator.operateOnTooMany;
    const made = await (!fits && depth < MAX_SPLITS
      ? split(execution, part, operator, carried, depth + 1)
      : operate(part, carried, reservation));
    execution.release(reserved);
    for (const spillable of made) results.push(...buffer.add(spillable));
  }
  return results;
}

/** With `results`, the operator's own columns, the rows end in the order in which they came. */
export async function withinMemory(
  execution: ExecutionContext,
  input: Pipeline,
  operator: KeyedOperator,
  results?: readonly Column[],
): Promise<SpillableBatch[]> {
  const { keys, columns } = operator;
  const reservation = execution.reserve(operator.name);
  if (input.isSizeKnown && reservation.admit(input.sizeBytes(columns))) return operator.operate(input, [], reservation);
  const { reserved } = execution;
  const materialized = await materialize(execution, input, columns);
  const rows = Pipeline.ofBatches(columns, materialized);
  execution.release(reserved);
  if (!materialized.some(isSpilled) && reservation.admit(heldBytes(materialized)))
    return operator.operate(rows, [], reservation);
  // A random key would be drawn once to split the rows and again to group them.
  if (columnIdsOf(keys).size === 0 || keys.some(isVolatile)) return operator.operateOnTooMany(rows, [], reservation);
  execution.note("a partition at a time");
  if (!results) return split(execution, rows, operator, [], 0);
  const ordinal = spareColumn(BIGINT);
  return inOrder(
    execution,
    [ordinal, ...results],
    await split(execution, rows.number(ordinal), operator, [ordinal], 0),
  );
}
