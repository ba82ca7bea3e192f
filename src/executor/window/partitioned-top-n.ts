/**
 * Thins the input of a window of which only the first few rows of each partition are wanted. Each thread notes the
 * best values of the order's first key in each partition, and keeps a row only if it is no worse than those.
 */

import { perArrayKind } from "../../columns/kernels/compile";
import { scratch } from "../../columns/kernels/scratch";
import { physicalType } from "../../columns/types/types";
import { BATCH_ROWS, type NumberArray, withRoom } from "../../columns/vector/arrays";
import { withLimbCount } from "../../columns/vector/limbs";
import { countRows } from "../../columns/vector/recode";
import { type Batch, gatherBatch } from "../../columns/vector/vector";
import { column } from "../../functions/expression/expression";
import type { PlanOf } from "../../plan/logical";
import { StoredScan } from "../../sources/stored/stored-scan";
import type { SpillableBatch } from "../../storage/io/spill";
import type { Grouping } from "../aggregate/group-loop";
import { GroupTable } from "../aggregate/group-table";
import { groupingOf } from "../aggregate/grouping";
import { aggregateWhole } from "../aggregate/hash-aggregate";
import { limbCountOf } from "../codegen/operand";
import type { ExecutionContext } from "../context";
import { SpillableBuffer } from "../memory/spillable-buffer";
import { inRounds } from "../parallel/rounds";
import { compileKeys, possibleKeys } from "../pipeline/keys";
import { Pipeline } from "../pipeline/pipeline";
import { type PipelineTask, runPipelineTask, type Thread } from "../pipeline/task";

interface PartitionedTopNTask {
  readonly pipelineTask: PipelineTask;
  readonly grouping: Grouping;
  readonly positions: number[];
  /** A row's score is its key's leading limb times `sign`, or `nullScore`. The least is best. */
  readonly key: {
    readonly position: number;
    readonly limbs: number;
    readonly sign: number;
    readonly nullScore: number;
  };
  readonly keep: number;
}

/** Some rows of a chunk that were among the best when they came. */
interface Contenders {
  readonly chunkNumber: number;
  readonly batch: Batch;
  readonly groups: Int32Array;
  readonly scores: Float64Array;
}

/** A group's best scores are kept in order, which is quick only for a few. */
export const MAX_PARTITIONED_TOP_N = 32;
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

export function keepPartitionedTopN(
  { pipelineTask, grouping, positions, key, keep }: PartitionedTopNTask,
  thread: Thread,
): { chunkNumber: number; batch: Batch }[] {
  let best: Float64Array = new Float64Array(0);
  const table = new GroupTable(grouping, { notesGroups: true });
  const found: Contenders[] = [];
  runPipelineTask(pipelineTask, thread, (chunk) => {
    const known = best.length;
    table.add(chunk);
    const groups = table.index.groupOfRow;
    best = withRoom(best, table.index.size * keep).fill(Infinity, known);
    const { limbs, nulls } = chunk.column(key.position);
    const [picks, scores] = [scratch(Int32Array, chunk.count), scratch(Float64Array, chunk.count)];
    picks.set(chunk.selected);
    const count = contend(
      withLimbCount(limbs, key.limbs)[0],
      nulls,
      picks,
      groups,
      scores,
      best,
      keep,
      key.sign,
      key.nullScore,
    );
    chunk.selection = picks.subarray(0, count);
    const batch = chunk.take(positions);
    found.push({
      chunkNumber: chunk.chunkNumber,
      batch,
      groups: groups.slice(0, count),
      scores: scores.slice(0, count),
    });
  });
  return found.map(({ chunkNumber, batch, groups: own, scores }) => {
    let count = 0;
    for (let row = 0; row < own.length; row++) if (scores[row] <= best[own[row] * keep + keep - 1]) own[count++] = row;
    return { chunkNumber, batch: gatherBatch(batch, own.subarray(0, count)) };
  });
}

const TRIAL_CHUNKS = 3;
/** If more of a trial's rows than this start a partition, a table of them all would be large, and drop few. */
const MOST_DISTINCT_SHARE = 0.55;

/** Unless the keys' ranges rule it out, it groups the first few chunks to see. Only a table's can be read twice. */
async function hasTinyPartitions(
  execution: ExecutionContext,
  input: Pipeline,
  grouping: Grouping,
  keep: number,
): Promise<boolean> {
  const { source, stages, rows } = input;
  if (possibleKeys(compileKeys(grouping.inputs, grouping.keys).shapes) * keep * LEAST_ROWS_PER_KEPT <= rows)
    return false;
  if (!(source instanceof StoredScan) || source.chunkCount < TRIAL_CHUNKS * 4) return false;
  const pipelineTask = {
    ...input.pipelineTask(0, TRIAL_CHUNKS),
    stages: stages.filter(({ kind }) => kind !== "profile"),
  };
  const groups = countRows(await aggregateWhole(execution, pipelineTask, grouping, 0));
  return groups > ((rows * TRIAL_CHUNKS) / source.chunkCount) * MOST_DISTINCT_SHARE;
}

/** The input's rows, in their order, without most of those that have `keep` or more ahead of them. */
export async function partitionedTopN(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PlanOf<"window">,
): Promise<Pipeline> {
  const { keep = Infinity, orderBy } = plan;
  const declined = (): Pipeline => {
    execution.note("the input did not suit a partitioned top-N");
    return input;
  };
  if (
    input.rows < keep * LEAST_ROWS_PER_KEPT ||
    input.mayExceed(Math.min(input.rows, BATCH_ROWS), execution.operatorBytes)
  )
    return declined();
  const { expression, descending, nullsFirst } = orderBy[0];
  const [key] = input.columnsFor(input.asKeys([expression]));
  const [{ position, stats }] = input.layout.inputsOf([column(key)]).values();
  if (physicalType(key.type) === "text" && !stats.dictionary) return declined();
  const grouping = groupingOf(input, plan.partitionBy, []);
  if (await hasTinyPartitions(execution, input, grouping, keep)) return declined();
  execution.note("partitioned top-N");
  const limbs = limbCountOf(key.type, stats.range);
  const { columns } = plan.inputs[0];
  const roundRows = execution.operatorBytes / (GROUP_BYTES + keep * 8);
  const task = {
    grouping: { ...grouping, expectedRows: Math.min(input.rows, roundRows) },
    positions: columns.map(({ id }) => input.layout.positionOf(id)),
    // A NULL may tie with an infinity, and long numbers in their leading limb, which only keeps a few more rows.
    key: { position, limbs, sign: descending ? -1 : 1, nullScore: nullsFirst ? -Infinity : Infinity },
    keep,
  };
  const [buffer, materialized]: [SpillableBuffer, SpillableBatch[]] = [new SpillableBuffer(execution), []];
  for await (const outputs of inRounds(
    execution,
    input,
    "keepPartitionedTopN",
    (pipelineTask) => ({ ...task, pipelineTask }),
    roundRows,
  ))
    for (const { batch } of outputs.flat().sort((one, other) => one.chunkNumber - other.chunkNumber))
      materialized.push(...buffer.add(batch));
  return Pipeline.ofBatches(columns, materialized);
}
