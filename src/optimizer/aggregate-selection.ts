/** Chooses the algorithm of a grouping, by what the tables' directories say of its keys. */

import { physicalType } from "../columns/types/types";
import { NO_ROWS, uniteBounds } from "../columns/vector/bounds";
import { OVERLAP_CHUNKS, STRETCH_CHUNKS } from "../executor/aggregate/clustered-aggregate";
import { mostBitsFor } from "../executor/aggregate/distinct-bitmap";
import type { ExecutionContext } from "../executor/context";
import type { Expression } from "../functions/expression/expression";
import type { PlanOf } from "../plan/logical";
import type { AlgorithmOf } from "../plan/physical";
import { chunkCount, type SegmentColumn } from "../storage/segment/segment";
import { columnOfPart } from "../storage/table/table";
import { estimatedRows, type Origin, originOf } from "./cardinality";

/** One key of a grouping, and the table's column that it is, if it is one. */
interface Key {
  readonly expression: Expression;
  readonly origin?: Origin;
}

function piecesOf({ table, definition }: Origin): SegmentColumn[] {
  return table.parts.map((part) => columnOfPart(part, definition, 0));
}

/** Text of many different values has no dictionary for its whole segment. */
function isMostlyDistinct(origin: Origin): boolean {
  const stored = piecesOf(origin).filter((_, part) => origin.table.parts[part].segment.file);
  return stored.filter(({ hasTextInChunks }) => hasTextInChunks).length * 2 > stored.length;
}

/** About how many values a key's range allows. Undefined for one that no table's column bounds. */
function possibleValues({ expression: { type }, origin }: Key): number | undefined {
  if (physicalType(type) === "float") return Infinity;
  if (!origin || origin.table.parts.length === 0) return undefined;
  const pieces = piecesOf(origin);
  if (physicalType(type) === "text")
    return isMostlyDistinct(origin) ? Infinity : pieces[0].dictionaryEntries || undefined;
  const { min, max } = pieces.map((piece) => piece.bounds()).reduce(uniteBounds, NO_ROWS);
  return Number(max) - Number(min) + 1;
}

/** Whether a table's rows are more or less in the order of a column, so that each of its values lies in few chunks. */
function isClustered(key: Key): boolean {
  const { expression, origin } = key;
  if (!origin?.isScanned || physicalType(expression.type) !== "whole") return false;
  const chunks = piecesOf(origin).flatMap((piece, part) =>
    Array.from({ length: chunkCount(origin.table.parts[part].segment) }, (_, chunk) => piece.chunkBounds(chunk)),
  );
  if (chunks.length <= STRETCH_CHUNKS * 2 || chunks.some(({ hasNulls }) => hasNulls)) return false;
  const covered = chunks.reduce((sum, { min, max }) => sum + Number(max) - Number(min), 0);
  return covered <= OVERLAP_CHUNKS * (possibleValues(key) ?? 0);
}

/** `scannedRows` are those of the largest scan beneath it. Undefined if nothing beats a hash table. */
export function selectAggregate(
  plan: PlanOf<"aggregate">,
  scannedRows: number,
  execution: ExecutionContext,
): AlgorithmOf<"aggregate"> | undefined {
  const [input] = plan.inputs;
  if (plan.keys.length === 0) return undefined;
  // With few groups, each thread's table stays in the processor's cache, and nothing beats that.
  const manyGroups = execution.tuning.partitionGroups;
  const rows = scannedRows >= manyGroups ? scannedRows : estimatedRows(input);
  if (rows < manyGroups) return undefined;
  const keys = plan.keys.map(({ expression }): Key => ({ expression, origin: originOf(input, expression) }));
  const counts = keys.map(possibleValues);
  const known = counts.reduce<number>((product, count) => product * (count ?? 1), 1);
  if (known <= manyGroups && !counts.includes(undefined)) return undefined;

  const isDistinct = plan.accumulations.length === 0 && keys.every(({ expression }) => expression.kind === "column");
  if (isDistinct && known <= mostBitsFor(rows, execution)) return { algorithm: "bitmap distinct" };
  const clustered = keys.findIndex(isClustered);
  return clustered >= 0 ? { algorithm: "clustered aggregate", key: clustered } : undefined;
}
