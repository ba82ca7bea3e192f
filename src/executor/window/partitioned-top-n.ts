/**
 * Thins the input of a window of which only the first few rows of each partition are wanted. Each thread notes the
 * best values of the order's first key in each partition, and keeps a row only if it is no worse than those.
 */

import { perArrayKind } from "../../columns/kernels/compile";
import { type NumberArray, withRoom } from "../../columns/vector/arrays";
import { withLaneCount } from "../../columns/vector/limbs";
import { type Batch, gatherBatch } from "../../columns/vector/vector";
import { column } from "../../functions/expression/expression";
import type { PlanOf } from "../../plan/logical";
import type { Held } from "../../storage/io/spill";
import type { Grouping } from "../aggregate/group-loop";
import { GroupTable } from "../aggregate/group-table";
import { groupingOf } from "../aggregate/hash-aggregate";
import { laneCountOf } from "../codegen/operand";
import type { Execution } from "../context";
import { scratch } from "../memory/scratch";
import { Keeper } from "../memory/spillable-buffer";
import { inWaves } from "../parallel/rounds";
import { Pipeline } from "../pipeline/pipeline";
import { runWork, type Thread, type Work } from "../pipeline/task";

interface BestTask {
  readonly work: Work;
  readonly grouping: Grouping;
  readonly positions: number[];
  /** A row's score is its key's leading lane times `sign`, or `nullScore`. The least is best. */
  readonly key: {
    readonly position: number;
    readonly lanes: number;
    readonly sign: number;
    readonly nullScore: number;
  };
  readonly keep: number;
}

/** Some rows of a chunk that were among the best when they came. */
interface Contenders {
  readonly chunk: number;
  readonly batch: Batch;
  readonly groups: Int32Array;
  readonly scores: Float64Array;
}

/** A group's best scores are kept in order, which is quick only for a few. */
export const MAX_KEPT_OF_EACH = 32;
/** Partitions no larger than this many times `keep` would lose too few rows. */
const LEAST_ROWS_PER_KEPT = 4;
const GROUP_BYTES = 64;

/** Moves the rows that contend to the front of `rows`, `groups` and `scores`, and counts them. */
const contend = perArrayKind(
  (
    values: NumberArray,
    nulls: Uint8Array | null,
    rows: Int32Array,
    groups: Int32Array,
    scores: Float64Array,
    best: Float64Array,
    keep: number,
    sign: number,
    nullScore: number,
  ): number => {
    let count = 0;
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      const score = nulls !== null && nulls[row] !== 0 ? nullScore : values[row] * sign;
      const first = groups[index] * keep;
      let place = first + keep - 1;
      if (score > best[place]) continue;
      for (; place > first && best[place - 1] > score; place--) best[place] = best[place - 1];
      best[place] = score;
      rows[count] = row;
      groups[count] = groups[index];
      scores[count++] = score;
    }
    return count;
  },
);

export function keepBestOfEach(
  { work, grouping, positions, key, keep }: BestTask,
  thread: Thread,
): { chunk: number; batch: Batch }[] {
  let best: Float64Array = new Float64Array(0);
  const table = new GroupTable(grouping, { notesGroups: true });
  const found: Contenders[] = [];
  runWork(work, thread, (rows) => {
    const known = best.length;
    table.add(rows);
    const groups = table.groupOfRow;
    best = withRoom(best, table.groups * keep).fill(Infinity, known);
    const { lanes, nulls } = rows.column(key.position);
    const [picks, scores] = [scratch(Int32Array, rows.count), scratch(Float64Array, rows.count)];
    picks.set(rows.selected);
    const count = contend(
      withLaneCount(lanes, key.lanes)[0],
      nulls,
      picks,
      groups,
      scores,
      best,
      keep,
      key.sign,
      key.nullScore,
    );
    rows.selection = picks.subarray(0, count);
    const batch = rows.take(positions);
    found.push({ chunk: rows.chunk, batch, groups: groups.slice(0, count), scores: scores.slice(0, count) });
  });
  return found.map(({ chunk, batch, groups: own, scores }) => {
    let count = 0;
    for (let row = 0; row < own.length; row++) if (scores[row] <= best[own[row] * keep + keep - 1]) own[count++] = row;
    return { chunk, batch: gatherBatch(batch, own.subarray(0, count)) };
  });
}

/** The input's rows, in their order, without most of those that have `keep` or more ahead of them. */
export async function bestOfEach(execution: Execution, input: Pipeline, plan: PlanOf<"window">): Promise<Pipeline> {
  const { keep = Infinity, orderBy } = plan;
  if (input.rows < keep * LEAST_ROWS_PER_KEPT) return input;
  const { expression, descending, nullsFirst } = orderBy[0];
  const [key] = input.columnsFor(input.asKeys([expression]));
  const [{ position, shape }] = input.inputsOf([column(key)]).values();
  if (key.type.kind === "text" && !shape.dictionary) return input;
  const lanes = laneCountOf(key.type, shape.range);
  const { columns } = plan.inputs[0];
  const waveRows = execution.tuning.operatorBytes / (GROUP_BYTES + keep * 8);
  const task = {
    grouping: { ...groupingOf(input, plan.partitionBy, []), expectedRows: Math.min(input.rows, waveRows) },
    positions: columns.map(({ id }) => input.positionOf(id)),
    // A NULL may tie with an infinity, and long numbers in their leading lane, which only keeps a few more rows.
    key: { position, lanes, sign: descending ? -1 : 1, nullScore: nullsFirst ? -Infinity : Infinity },
    keep,
  };
  const [keeper, held]: [Keeper, Held[]] = [new Keeper(execution), []];
  for await (const outputs of inWaves(execution, input, "keepBestOfEach", (work) => ({ ...task, work }), waveRows))
    for (const { batch } of outputs.flat().sort((one, other) => one.chunk - other.chunk))
      held.push(...keeper.keep(batch));
  return Pipeline.ofBatches(columns, held);
}
