/** For a partition that does not fit in memory: the external sort orders it, and the frames are reduced block by block. */

import { BIGINT, type Value } from "../../columns/types/types";
import { firstWhere } from "../../columns/vector/arrays";
import { compareValues } from "../../columns/vector/bounds";
import { valueAt } from "../../columns/vector/vector";
import { checkInterruptSometimes } from "../../interrupt";
import { spareColumn } from "../../plan/builders";
import type { Column } from "../../plan/logical";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { inOrder } from "../memory/in-partitions";
import type { Reservation } from "../memory/pool";
import { SpillableBuffer } from "../memory/spillable-buffer";
import { materialize, stream } from "../pipeline/collect";
import type { Pipeline } from "../pipeline/pipeline";
import { ExternalSort } from "../sort/external-sort";
import type { BatchKey } from "../sort/sort-keys";
import { BlockReducer } from "./block-reducer";
import type { BatchWindow } from "./calls";
import type { BatchEdge } from "./frames";
import { Runs, SortedBlocks } from "./sorted-blocks";

export async function sortIntoBlocks(
  execution: ExecutionContext,
  input: Pipeline,
  columns: readonly Column[],
  keys: readonly BatchKey[],
): Promise<SortedBlocks> {
  return new SortedBlocks(
    await (keys.length > 0
      ? ExternalSort.sorted(execution, [...keys], (add) => stream(execution, input, columns, add))
      : materialize(execution, input, columns)),
  );
}

/** The frames of one block's rows, as `Frames` has them, but by places in the whole. */
class BlockFrames {
  private readonly first: number;
  /** Where each row's partition starts, and where it ends. */
  private readonly limits: Float64Array[];

  constructor(
    private readonly blocks: SortedBlocks,
    private readonly block: number,
    partitions: Runs,
    private readonly ties: Runs,
  ) {
    const numbers = partitions.numbersIn(block);
    this.first = blocks.firsts[block];
    this.limits = [0, 1].map((past) => partitions.placesOf(numbers, past));
  }

  /** `past` is 1 for the end of a frame, which is after its last row. */
  edges(edge: BatchEdge, past: number): Float64Array {
    const [starts, ends] = this.limits;
    if (edge.unit === "partition") return this.limits[past];
    if (edge.unit === "value") return this.valueEdges(edge, past);
    const offset = edge.offset + past;
    const edges =
      edge.unit === "groups"
        ? this.ties.placesOf(this.ties.numbersIn(this.block), offset)
        : new Float64Array(starts.length);
    for (let row = 0; row < edges.length; row++)
      edges[row] = Math.max(
        starts[row],
        Math.min(ends[row], edge.unit === "rows" ? this.first + row + offset : edges[row]),
      );
    return edges;
  }

  private valueEdges(
    { key, limit, descending, isIncluded }: BatchEdge & { unit: "value" },
    past: number,
  ): Float64Array {
    const [[starts, ends], edges] = [this.limits, this.edges({ unit: "groups", offset: 0 }, past)];
    const [keyAt, limits] = [this.blocks.reader(key), this.blocks.column(this.block, limit)];
    const passesEqual = (past === 1) === (isIncluded ?? true);
    const isBefore = (place: number, wanted: Value): boolean => {
      const order = compareValues(keyAt(place), wanted);
      return order === 0 ? passesEqual : order < 0 !== descending;
    };
    // The rows from `first` to `end` are those of the partition that have a key.
    let [first, end, edge] = [0, 0, 0];
    for (let row = 0; row < edges.length; row++) {
      checkInterruptSometimes();
      if (row === 0 || starts[row] !== starts[row - 1]) {
        [first, end] = [starts[row], ends[row]];
        if (keyAt(first) === null) first = firstWhere(first, end, (place) => keyAt(place) !== null);
        else if (keyAt(end - 1) === null) end = firstWhere(first, end, (place) => keyAt(place) === null);
        edge = Math.max(first, Math.min(end, this.first + row));
      }
      const wanted = valueAt(limits, row);
      if (first === end || wanted === null) {
        if (isIncluded !== undefined) edges[row] = past === 1 ? starts[row] : ends[row];
        continue;
      }
      // The edge is near the last one, and any place far from that is a block to read.
      let [low, high] = [edge, edge];
      for (let step = 1; low > first && !isBefore(low - 1, wanted); step *= 2)
        [high, low] = [low, Math.max(first, low - step)];
      for (let step = 1; high < end && isBefore(high, wanted); step *= 2)
        [low, high] = [high + 1, Math.min(end, high + step)];
      edges[row] = edge = firstWhere(low, high, (place) => !isBefore(place, wanted));
    }
    return edges;
  }
}

/** `own` are the columns that the window is over. Gives the `passed` columns and then the results. */
export async function windowByBlocks(
  execution: ExecutionContext,
  input: Pipeline,
  own: readonly Column[],
  { partitionBy, orderBy, calls }: BatchWindow,
  passed: readonly Column[],
  reservation: Reservation,
  keepsOrder: boolean,
): Promise<SpillableBatch[]> {
  execution.note("window by sorted blocks");
  const keys = [...partitionBy, ...orderBy];
  const isNumbered = keepsOrder && keys.length > 0;
  const kept = isNumbered ? [spareColumn(BIGINT), ...passed] : passed;
  if (isNumbered) input.number(kept[0]);
  const columns = [...own, ...kept.filter(({ id }) => !own.some((each) => each.id === id))];
  const keptPositions = kept.map(({ id }) => columns.findIndex((each) => each.id === id));
  const blocks = await sortIntoBlocks(execution, input, columns, keys);
  const runsOn = (some: readonly BatchKey[]): Promise<Runs> =>
    Runs.of(
      execution,
      blocks,
      some.map(({ position }) => position),
    );
  const partitions = await runsOn(partitionBy);
  const needsTies = calls.some(({ start, end }) =>
    [start, end].some(({ unit }) => unit === "groups" || unit === "value"),
  );
  const ties = needsTies && orderBy.length > 0 ? await runsOn(keys) : partitions;
  const reducers: BlockReducer[] = [];
  for (const call of calls) reducers.push(await BlockReducer.of(execution, blocks, call, reservation, ties));

  const [buffer, rows]: [SpillableBuffer, SpillableBatch[]] = [new SpillableBuffer(execution), []];
  for (let block = 0; block < blocks.count; block++) {
    const frames = new BlockFrames(blocks, block, partitions, ties);
    const vectors = keptPositions.map((position) => blocks.column(block, position));
    for (const [index, { start, end }] of calls.entries())
      vectors.push(...(await reducers[index].reduce(execution, frames.edges(start, 0), frames.edges(end, 1))).columns);
    rows.push(...buffer.add({ rows: blocks.rowsOf(block), columns: vectors }));
  }
  reservation.free();
  const results = calls.flatMap(({ types }) => types.map(spareColumn));
  return isNumbered ? inOrder(execution, [...kept, ...results], rows) : rows;
}
