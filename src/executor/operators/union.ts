/**
 * `union all`. An input that only filters and computes the rows of a large scan streams on into the stages that follow.
 * The others are run first, so that no two joins hold their tables at once.
 */
import { physicalType } from "../../columns/types/types";
import { type Bounds, NO_ROWS, uniteBounds } from "../../columns/vector/bounds";
import type { PhysicalOf, PhysicalPlan } from "../../plan/physical";
import { Scan } from "../../sources/scan";
import { StoredScan } from "../../sources/stored/stored-scan";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { SpillableBuffer } from "../memory/spillable-buffer";
import { materialize } from "../pipeline/collect";
import { Pipeline } from "../pipeline/pipeline";
import type { BranchSplits } from "../pipeline/task";

interface Branch {
  readonly pipeline: Pipeline;
  readonly ids: readonly number[];
}

class UnionScan extends Scan<BranchSplits> {
  override readonly mostTaskBytes: number;
  /** The number of each branch's first split, as far as they are known. */
  private readonly firsts = [0];
  /** How many splits the last of those is known to have. */
  private known = 0;

  constructor(
    { columns }: PhysicalPlan,
    private readonly branches: readonly Branch[],
  ) {
    super(columns.map(({ type }) => type));
    this.mostTaskBytes = Math.min(...branches.map(({ pipeline }) => pipeline.source.mostTaskBytes));
  }

  get rows(): number {
    return this.total(({ rows }) => rows);
  }

  get sizeBytes(): number {
    return this.total(({ source }) => source.sizeBytes + source.rows * this.types.length * 8);
  }

  override get maxRows(): number {
    return this.total(({ maxRows }) => maxRows);
  }

  override get splitRows(): number {
    return Math.max(...this.branches.map(({ pipeline }) => pipeline.source.splitRows));
  }

  bounds(position: number): Bounds {
    const isText = physicalType(this.types[position]) === "text";
    return this.branches
      .map(({ pipeline, ids }) => pipeline.layout.statsOf(ids[position]))
      .reduce(
        (all, { range, nullable }) => uniteBounds(all, { ...(isText ? NO_ROWS : range), hasNulls: nullable }),
        NO_ROWS,
      );
  }

  async has(split: number): Promise<boolean> {
    const { firsts, branches } = this;
    while (firsts.length <= branches.length && split >= firsts[firsts.length - 1] + this.known) {
      if (await branches[firsts.length - 1].pipeline.source.has(this.known)) this.known++;
      else [firsts[firsts.length], this.known] = [firsts[firsts.length - 1] + this.known, 0];
    }
    return split < firsts[firsts.length - 1] + this.known;
  }

  /** A span keeps to one branch. */
  async spanFrom(first: number, rows: number, sizeBytes: number): Promise<number> {
    if (!(await this.has(first))) return first;
    const [{ pipeline }, offset] = this.branchOf(first);
    return offset + (await pipeline.spanFrom(first - offset, rows, sizeBytes));
  }

  describe(from: number, to: number): BranchSplits {
    const [{ pipeline, ids }, offset] = this.branchOf(from);
    const task = pipeline.pipelineTask(from - offset, to - offset);
    const { count } = task.splits;
    const positions = ids.map((id) => pipeline.layout.positionOf(id));
    return {
      kind: "branch",
      count,
      isFed: "isFed" in task.splits && task.splits.isFed,
      task,
      positions,
      firstNumber: offset,
    };
  }

  splitChunks(rows: number): void {
    for (const { pipeline } of this.branches) pipeline.source.splitChunks(rows);
  }

  private branchOf(split: number): [Branch, number] {
    const index = Math.min(
      this.branches.length - 1,
      this.firsts.findLastIndex((first) => first <= split),
    );
    return [this.branches[index], this.firsts[index]];
  }

  private total(measure: (pipeline: Pipeline) => number): number {
    return this.branches.reduce((sum, { pipeline }) => sum + measure(pipeline), 0);
  }
}

function isOnlyScanned({ kind, inputs }: PhysicalPlan): boolean {
  return kind === "scan" || (["filter", "project", "union"].includes(kind) && inputs.every(isOnlyScanned));
}

export async function union(
  execution: ExecutionContext,
  plan: PhysicalOf<"union">,
  open: (input: PhysicalPlan) => Promise<Pipeline>,
): Promise<Pipeline> {
  const [branches, buffer]: [Branch[], SpillableBuffer] = [[], new SpillableBuffer(execution)];
  let batches: SpillableBatch[] = [];
  const addFinished = (): void => {
    branches.push({ pipeline: Pipeline.ofBatches(plan.columns, batches), ids: plan.columns.map(({ id }) => id) });
    batches = [];
  };
  for (const input of plan.inputs) {
    const { reserved } = execution;
    const pipeline = await open(input);
    // A few stored rows are better put together, under one dictionary.
    const isLarge = !(pipeline.source instanceof StoredScan) || pipeline.rows >= execution.tuning.parallelRows;
    if (isLarge && isOnlyScanned(input)) {
      if (batches.length > 0) addFinished();
      branches.push({ pipeline, ids: input.columns.map(({ id }) => id) });
      continue;
    }
    for (const batch of await materialize(execution, pipeline, input.columns, buffer)) batches.push(batch);
    execution.release(reserved);
  }
  if (branches.length === 0) return Pipeline.ofBatches(plan.columns, batches);
  if (batches.length > 0) addFinished();
  execution.note("streamed");
  const all = new Pipeline(new UnionScan(plan, branches), plan.columns);
  all.isSizeKnown = branches.every(({ pipeline }) => pipeline.isSizeKnown);
  return all;
}
