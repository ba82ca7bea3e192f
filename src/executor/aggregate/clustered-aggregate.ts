/**
 * The strategy for many groups when the rows are more or less in the order of one key. The key's range is cut into
 * stretches that each lie in a few chunks. One thread groups a whole stretch, so nothing is partitioned or merged.
 */

import { BATCH_ROWS } from "../../columns/vector/arrays";
import type { Batch } from "../../columns/vector/vector";
import { and, compare } from "../../functions/expression/builders";
import { constant, type Expression, type ExpressionOf } from "../../functions/expression/expression";
import { StoredScan } from "../../sources/stored/stored-scan";
import type { SpillableBatch } from "../../storage/io/spill";
import { TaskQueue } from "../../task-queue";
import { limbCountOf } from "../codegen/operand";
import type { ExecutionContext } from "../context";
import { SpillableBuffer } from "../memory/spillable-buffer";
import type { Input } from "../pipeline/column-layout";
import type { Pipeline } from "../pipeline/pipeline";
import type { Grouping } from "./group-loop";
import { type Aggregating, groupBytes } from "./grouping";
import { aggregateWhole } from "./hash-aggregate";
import type { AggregateTask } from "./partial-groups";

/** The values from `min` to `max`, which lie in the chunks from `from` up to `to`. */
interface Stretch {
  readonly min: number;
  readonly max: number;
  readonly from: number;
  readonly to: number;
}

export const STRETCH_CHUNKS = 6;
/** A stretch may reach into this many more chunks, which are then read twice. */
export const OVERLAP_CHUNKS = 3;

/** Undefined if the chunks overlap too much. */
function stretchesOf(source: StoredScan, { position, stats }: Input): Stretch[] | undefined {
  const boundsOf = (chunkNumber: number): number[] => {
    const { min, max } = source.chunkBounds(chunkNumber, position);
    return [Number(min), Number(max)];
  };
  const bounds = Array.from({ length: source.chunkCount }, (_, chunkNumber) => boundsOf(chunkNumber));
  const lows = Float64Array.from(bounds, ([min]) => min).sort();
  const cuts = [...new Set(lows.filter((_, at) => at % STRETCH_CHUNKS === 0))];
  const stretches: Stretch[] = [];
  for (const [at, min] of cuts.entries()) {
    const max = at + 1 < cuts.length ? cuts[at + 1] - 1 : Number(stats.range.max);
    const overlaps = ([low, high]: number[]): boolean => low <= max && high >= min;
    const [from, to] = [bounds.findIndex(overlaps), bounds.findLastIndex(overlaps) + 1];
    if (to - from > STRETCH_CHUNKS + OVERLAP_CHUNKS) return undefined;
    stretches.push({ min, max, from, to });
  }
  return stretches;
}

function* sharesOf(
  input: Pipeline,
  grouping: Grouping,
  key: ExpressionOf<"column">,
  stretches: Stretch[],
  chunkCount: number,
): Generator<Pick<AggregateTask, "pipelineTask" | "grouping">> {
  const { position, stats } = grouping.inputs.get(key.id) as Input;
  for (const { min, max, from, to } of stretches) {
    const condition = and([compare(">=", key, constant(key.type, min)), compare("<=", key, constant(key.type, max))]);
    const pipelineTask = input.pipelineTask(from, to);
    yield {
      pipelineTask: {
        ...pipelineTask,
        stages: [{ kind: "intervals", inputs: grouping.inputs, condition }, ...pipelineTask.stages],
      },
      grouping: {
        ...grouping,
        inputs: new Map(grouping.inputs).set(key.id, { position, stats: { ...stats, range: { min, max } } }),
        expectedRows: Math.ceil((input.rows * (to - from)) / chunkCount),
      },
    };
  }
}

/** Undefined if the key's stretches overlap too much, or are too large for memory. */
export async function aggregateByClusters(
  execution: ExecutionContext,
  input: Pipeline,
  plan: Aggregating,
  grouping: Grouping,
  key: Expression,
): Promise<SpillableBatch[] | undefined> {
  const { rows, source } = input;
  if (!(source instanceof StoredScan)) return undefined;
  const { chunkCount, sizeBytes } = source;
  // A join's keys mostly leave few rows, and then one table for each thread costs less than one for each stretch.
  if (chunkCount <= STRETCH_CHUNKS * 2 || input.isJoined) return undefined;
  const stretchBytes = ((sizeBytes + rows * groupBytes(plan)) * (STRETCH_CHUNKS + OVERLAP_CHUNKS)) / chunkCount;
  if (stretchBytes * execution.threadsFor(rows) > execution.operatorBytes * 2) return undefined;
  if (input.mayExceed(BATCH_ROWS * STRETCH_CHUNKS, execution.operatorBytes * 8)) return undefined;
  if (key.kind !== "column" || input.layout.sourcePositionOf(key.id) === undefined) return undefined;
  const own = grouping.inputs.get(key.id) as Input;
  const isPlain = !own.stats.nullable && limbCountOf(key.type, own.stats.range) === 1;
  const stretches = isPlain ? stretchesOf(source, own) : undefined;
  if (!stretches) return undefined;
  const [queue, buffer, groups]: [TaskQueue<Batch[]>, SpillableBuffer, SpillableBatch[]] = [
    new TaskQueue(),
    new SpillableBuffer(execution),
    [],
  ];
  const keepNext = async (): Promise<unknown> =>
    groups.push(...(await queue.next()).flatMap((each) => buffer.add(each)));
  try {
    for (const share of sharesOf(input, grouping, key, stretches, chunkCount)) {
      queue.add(aggregateWhole(execution, share.pipelineTask, share.grouping, rows));
      if (queue.length > execution.threadsFor(rows)) await keepNext();
    }
    while (queue.length > 0) await keepNext();
    return groups;
  } finally {
    await queue.abandon();
  }
}
