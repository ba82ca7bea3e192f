/** Adds a join's probe, or its runtime filter, to the pipeline of the probe side. */

import { BOOLEAN, type Type } from "../../columns/types/types";
import { BATCH_ROWS } from "../../columns/vector/arrays";
import { measure, NO_ROWS } from "../../columns/vector/bounds";
import { withSortedText } from "../../columns/vector/sorted-text";
import { type Batch, hasNulls, type Vector, valueAt } from "../../columns/vector/vector";
import { and, compare } from "../../functions/expression/builders";
import { column, conjunctsOf, constant, type Expression, TRUE } from "../../functions/expression/expression";
import type { Column } from "../../plan/logical";
import { StoredScan } from "../../sources/stored/stored-scan";
import { statsFrom } from "../codegen/operand";
import { type AddedColumn, type ColumnStats, countingTo } from "../pipeline/column-layout";
import { filterStage } from "../pipeline/filter";
import type { Pipeline } from "../pipeline/pipeline";
import { applyZoneMaps } from "../scan/zone-maps";
import type { JoinHashTable, Search } from "./hash-table";
import type { ProbeStage } from "./probe";
import type { JoinRanges } from "./range-index";
import type { RuntimeFilter } from "./runtime-filters";

/** A join whose build side is ready. The expressions are over the probe side, but for `residual`. */
interface ReadyJoin extends Pick<ProbeStage, "type" | "hashTable" | "build" | "matched"> {
  readonly keys: readonly Expression[];
  readonly guard: Expression;
  readonly residual: Expression;
  /** The build side's keys, if the table does not prove them equal to the probe side's. */
  readonly unproven: readonly { readonly key: Column; readonly matchesNull: boolean }[];
  readonly ranges?: JoinRanges;
  readonly buildColumns: readonly Column[];
  readonly mark?: Column;
}

/** A chunk is cut up so that its stages make no more rows of it than about this. */
const CHUNK_OUTPUT_ROWS = 2 * BATCH_ROWS;
const MAX_SPLIT = 4096;
/** If one key has this many times the usual number of rows, the probe side may well meet mostly that one. */
const SKEW = 64;

function buildColumn({ columns }: Batch, at: number, type: Type): AddedColumn {
  let [stats, isShared]: [ColumnStats | undefined, boolean] = [undefined, false];
  return {
    stats() {
      const { dictionary } = columns[at];
      const bounds = dictionary ? { ...NO_ROWS, hasNulls: hasNulls(columns[at]) } : undefined;
      stats ??= statsFrom(type, bounds ?? measure(columns[at]), isShared && dictionary?.sorted ? dictionary : null);
      return stats;
    },
    shareDictionary() {
      if (!isShared) [columns[at], stats, isShared] = [withSortedText(columns[at]), undefined, true];
    },
  };
}

function searchFor(input: Pipeline, keys: readonly Column[], guard: Expression): Search {
  return {
    positions: keys.map(({ id }) => input.layout.positionOf(id)),
    guard: conjunctsOf(guard).length > 0 ? filterStage(input, guard) : null,
  };
}

/** NULL may match NULL, and then anything could. */
function isAmong(key: Expression, vector: Vector): Expression {
  if (hasNulls(vector)) return TRUE;
  const values = new Set(Array.from(vector.limbs[0], (_, row) => valueAt(vector, row)));
  return { kind: "in", values: [...values], type: BOOLEAN, operands: [key] };
}

function applyKeyRanges(input: Pipeline, keys: readonly Expression[], { ranges, few }: JoinHashTable): void {
  if (few && keys.length > 0) input.seek?.(few.rows, () => and(keys.map((key, at) => isAmong(key, few.columns[at]))));
  for (const [at, range] of ranges.entries()) {
    const { type } = keys[at];
    if (!range || (input.source instanceof StoredScan && input.source.chunkCount < 2)) continue;
    applyZoneMaps(
      input,
      and([compare(">=", keys[at], constant(type, range.min)), compare("<=", keys[at], constant(type, range.max))]),
    );
  }
}

/** Drops rows whose keys are not in a set, as far as that proves worth the time. */
export function addRuntimeFilter(input: Pipeline, { columns, keys: set }: RuntimeFilter): void {
  const keys = columns.map(column);
  applyKeyRanges(input, keys, set);
  input.stages.push({ kind: "runtimeFilter", search: searchFor(input, columns, TRUE), keys: set });
}

export function addProbe(
  input: Pipeline,
  { keys, guard, residual, unproven, ranges, buildColumns, mark, ...join }: ReadyJoin,
): void {
  const [{ type, hashTable, build }, { layout }] = [join, input];
  if (type === "inner" || type === "semi") applyKeyRanges(input, keys, hashTable);
  const columns = input.columnsFor(keys);
  const search = searchFor(input, columns, guard);
  const positionOf = (end?: Expression): number | undefined => end && layout.positionOf(input.columnsFor([end])[0].id);
  const ends = ranges?.ranges.map(({ least, most }) => ({ least: positionOf(least), most: positionOf(most) })) ?? [];
  const position = layout.nextPosition;
  for (const [at, each] of buildColumns.entries()) layout.add(each, buildColumn(build, at, each.type));
  if (mark) layout.add(mark, countingTo(1));
  if (hashTable.matches) {
    const [{ fanOut, rows }, { numbers }] = [hashTable.matches, hashTable];
    input.fanOut *= Math.max(1, fanOut);
    // How many rows lie between two ends cannot be told from the build side. It is mostly few.
    const isBetween = ends.length > 1 || (ends[0]?.least !== undefined && ends[0].most !== undefined);
    const pairsAreKept = type !== "semi" && type !== "anti" && type !== "mark";
    if (!ranges || (pairsAreKept && !isBetween)) input.spread *= Math.max(1, rows.length / Math.max(1, numbers.count));
    if (ranges || fanOut > input.spread * SKEW) input.isSizeKnown = false;
    if (input.spread > 2) input.source.splitChunks(Math.ceil(CHUNK_OUTPUT_ROWS / Math.min(input.spread, MAX_SPLIT)));
  }
  const comparisons = unproven.map(({ key, matchesNull }, at): Expression => {
    const operands = [column(columns[at]), column(key)];
    return matchesNull
      ? { kind: "same", type: BOOLEAN, operands }
      : { kind: "compare", operator: "=", type: BOOLEAN, operands };
  });
  const condition = and([...comparisons, residual]);
  input.stages.push({
    kind: "probe",
    ...join,
    search,
    ranges: ranges && { index: ranges.index, ends },
    position,
    residual: conjunctsOf(condition).length > 0 ? filterStage(input, condition) : null,
  });
}
