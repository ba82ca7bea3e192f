/** Builds what `range-search.ts` searches. */

import { ASCENDING } from "../../columns/kernels/sort";
import { allocateShared } from "../../columns/vector/arrays";
import { withSortedText } from "../../columns/vector/sorted-text";
import { type Batch, numbers, type Vector } from "../../columns/vector/vector";
import { SctError } from "../../errors";
import type { JoinRange } from "../../plan/join-condition";
import type { Column } from "../../plan/logical";
import type { ExecutionContext } from "../context";
import { collectWhole } from "../pipeline/collect";
import { Pipeline } from "../pipeline/pipeline";
import { orderOf } from "../sort/sort-order";
import type { JoinHashTable } from "./hash-table";
import { doubleAt, LEAF_ROWS, type RangeIndex } from "./range-search";

/** With fewer rows for each key than this share of a page, trying them all is quicker. */
const LEAST_PAGE_SHARE = 1 / 8;
/** The index, and the probe side's values that bound each of its dimensions. */
export interface JoinRanges {
  readonly index: RangeIndex;
  readonly ranges: readonly JoinRange[];
}

function treeOver(values: Float64Array): RangeIndex["tree"] {
  const leaves = 2 ** Math.ceil(Math.log2(Math.max(1, values.length / LEAF_ROWS)));
  const [least, greatest] = [Infinity, -Infinity].map((none) => allocateShared(Float64Array, leaves * 2).fill(none));
  for (let place = 0; place < values.length; place++) {
    const leaf = leaves + Math.floor(place / LEAF_ROWS);
    if (values[place] < least[leaf]) least[leaf] = values[place];
    if (values[place] > greatest[leaf]) greatest[leaf] = values[place];
  }
  for (let node = leaves - 1; node > 0; node--) {
    least[node] = Math.min(least[node * 2], least[node * 2 + 1]);
    greatest[node] = Math.max(greatest[node * 2], greatest[node * 2 + 1]);
  }
  return { least, greatest };
}

/** Undefined if one fails, or there is no room. The join itself may never come to that row. */
async function valuesFor(
  execution: ExecutionContext,
  ranges: readonly JoinRange[],
  columns: readonly Column[],
  build: Batch,
): Promise<Batch | undefined> {
  try {
    const input = Pipeline.ofBatches(columns, [build]);
    const values = input.columnsFor(ranges.map(({ right }) => right));
    return await collectWhole(execution, input, values, execution.reserve("a join"));
  } catch (error) {
    if (error instanceof SctError && error.kind !== "interrupted") return undefined;
    throw error;
  }
}

/** Sorts each key's rows within `hashTable`. Undefined if that is not worth it. */
export async function buildRangeIndex(
  execution: ExecutionContext,
  { matches, numbers: keys }: JoinHashTable,
  all: readonly JoinRange[],
  columns: readonly Column[],
  build: Batch,
): Promise<JoinRanges | undefined> {
  const ranges = all.slice(0, 2);
  if (ranges.length === 0 || !matches?.starts) return undefined;
  const { starts, rows } = matches;
  if (rows.length < keys.count * execution.tuning.pageRows * LEAST_PAGE_SHARE) return undefined;
  const computed = await valuesFor(execution, ranges, columns, build);
  if (!computed) return undefined;
  const vectors = computed.columns.map((vector) => withSortedText(vector, () => false));
  const valuesOf = (vector: Vector): Float64Array => {
    const values = allocateShared(Float64Array, rows.length);
    for (let place = 0; place < rows.length; place++) values[place] = doubleAt(vector, rows[place]);
    return values;
  };

  const [first, keyStarts, nulls] = [
    valuesOf(vectors[0]),
    allocateShared(Int32Array, rows.length),
    allocateShared(Uint8Array, rows.length),
  ];
  for (const start of starts) if (start < rows.length) keyStarts[start] = start;
  for (let place = 0; place < rows.length; place++) {
    keyStarts[place] = Math.max(keyStarts[place], place > 0 ? keyStarts[place - 1] : 0);
    if (Number.isNaN(first[place])) [first[place], nulls[place]] = [0, 1];
  }
  const order = await orderOf(execution, { rows: rows.length, columns: [numbers(keyStarts), numbers(first, nulls)] }, [
    { ...ASCENDING, position: 0, isFloat: false },
    { ...ASCENDING, nullsFirst: false, position: 1, isFloat: true },
  ]);
  rows.set(order.map((place) => rows[place]));
  const dimensions = vectors.map((vector) => ({ values: valuesOf(vector), dictionary: vector.dictionary }));
  return { ranges, index: { dimensions, tree: treeOver(dimensions[dimensions.length - 1].values) } };
}
