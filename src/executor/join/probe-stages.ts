/** Adds a join's probe, or its runtime filter, to the pipeline of the probe side. */

import { physicalType, type Type } from "../../columns/types/types";
import { BATCH_ROWS } from "../../columns/vector/arrays";
import { measure, NO_ROWS } from "../../columns/vector/bounds";
import { withSortedText } from "../../columns/vector/sorted-text";
import { type Batch, hasNulls } from "../../columns/vector/vector";
import { and, compare } from "../../functions/expression/builders";
import { column, conjunctsOf, constant, type Expression, TRUE } from "../../functions/expression/expression";
import type { Column } from "../../plan/logical";
import { StoredScan } from "../../sources/stored/stored-scan";
import { statsFrom } from "../codegen/operand";
import { type AddedColumn, type ColumnStats, countingTo } from "../pipeline/column-layout";
import { filterStage } from "../pipeline/filter";
import type { Pipeline } from "../pipeline/pipeline";
import { applyZoneMaps } from "../scan/zone-maps";
import type { KeySet, Search } from "./hash-table";
import type { ProbeStage } from "./probe";
import type { RuntimeFilter } from "./runtime-filters";

/** A join whose build side is ready. The expressions are over the probe side, but for `residual`. */
interface ReadyJoin extends Pick<ProbeStage, "type" | "hashTable" | "build" | "matched"> {
  readonly keys: readonly Expression[];
  readonly guard: Expression;
  readonly residual: Expression;
  readonly buildColumns: readonly Column[];
  readonly mark?: Column;
}

/** A chunk is cut up so that its stages make no more rows of it than about this. */
const CHUNK_OUTPUT_ROWS = 2 * BATCH_ROWS;
const MAX_SPLIT = 4096;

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

function searchFor(input: Pipeline, given: readonly Expression[], condition: Expression): Search {
  const keys = given.map((key) =>
    physicalType(key.type) === "text" ? column(input.columnsFor([key])[0]) : input.simplified(key),
  );
  const guard = input.simplified(condition);
  return { inputs: input.layout.inputsOf([...keys, guard]), keys, guard };
}

function applyKeyRanges(input: Pipeline, keys: readonly Expression[], { layouts }: KeySet): void {
  for (const [at, { range, texts, holdsNull }] of layouts.entries()) {
    const { type } = keys[at];
    if (texts || holdsNull || (input.source instanceof StoredScan && input.source.chunkCount < 2)) continue;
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
  input.stages.push({ kind: "runtimeFilter", search: searchFor(input, keys, TRUE), keys: set });
}

export function addProbe(input: Pipeline, { keys, guard, residual, buildColumns, mark, ...join }: ReadyJoin): void {
  const [{ type, hashTable, build }, { layout }] = [join, input];
  if (type === "inner" || type === "semi") applyKeyRanges(input, keys, hashTable);
  const search = searchFor(input, keys, guard);
  const position = layout.nextPosition;
  for (const [at, each] of buildColumns.entries()) layout.add(each, buildColumn(build, at, each.type));
  if (mark) layout.add(mark, countingTo(1));
  if ("fanOut" in hashTable) {
    const { fanOut, rows, numbers } = hashTable;
    input.fanOut *= Math.max(1, fanOut);
    input.spread *= Math.max(1, rows.length / Math.max(1, numbers.count));
    if (input.spread > 2) input.source.splitChunks(Math.ceil(CHUNK_OUTPUT_ROWS / Math.min(input.spread, MAX_SPLIT)));
  }
  const isPlain = conjunctsOf(residual).length === 0;
  input.stages.push({
    kind: "probe",
    ...join,
    search,
    position,
    residual: isPlain ? null : filterStage(input, residual),
  });
}
