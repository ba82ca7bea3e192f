/** A pipeline as plain data: which chunks to read and what to do to them. Any thread can run it. */

import { withScratch } from "../../columns/kernels/scratch";
import { checkInterrupt } from "../../interrupt";
import type { Splits } from "../../sources/scan";
import type { FileSystem } from "../../storage/io/file-system";
import type { TemporaryFile } from "../../storage/io/temporary-file";
import { compileUnpacking, type UnpackingStage } from "../aggregate/bitmap-unpacking";
import { compileMerge, type MergeSplits } from "../aggregate/merge-groups";
import { compileProbe, compileRuntimeFilter, type ProbeStage, type RuntimeFilterStage } from "../join/probe";
import { withPathColumns } from "../scan/path-columns";
import { readChunk } from "../scan/read-chunk";
import { readTextSplit } from "../scan/read-text";
import { compileIntervals, type IntervalStage } from "./interval-filter";
import {
  type ComputeStage,
  chunkClock,
  compileCompute,
  compileFilter,
  compileOrdinal,
  compileProfile,
  compileReplicate,
  type FilterStage,
  type OrdinalStage,
  type ProfileStage,
  type ReplicateStage,
  type Sink,
  type Transform,
} from "./stages";

export type Stage =
  | ProfileStage
  | FilterStage
  | IntervalStage
  | ComputeStage
  | OrdinalStage
  | ReplicateStage
  | RuntimeFilterStage
  | ProbeStage
  | UnpackingStage;

/** Some splits of one input of a union, with the stages that make the union's columns of them. */
export interface BranchSplits {
  readonly kind: "branch";
  readonly count: number;
  readonly isFed?: boolean;
  readonly task: PipelineTask;
  readonly positions: readonly number[];
  /** The number, in the whole union, of the input's first split. */
  readonly firstNumber: number;
}

export interface PipelineTask {
  readonly splits: Splits | BranchSplits | MergeSplits;
  /** If threads share the splits: the next one that none has taken. */
  readonly counter: Int32Array | null;
  readonly stages: readonly Stage[];
}

/** What a task needs from the thread it runs on. */
export interface Thread {
  readonly files: FileSystem;
  /** Set to 1 by whoever wants the statement stopped. */
  readonly interrupt: Int32Array;
  /** It lasts until the scope in which the task was started ends. */
  temporaryFile(): TemporaryFile;
  /** Lets the main thread see to the workers while it works itself. */
  beforeChunk?(): void;
}

function followedBy(transform: Transform, next: Sink): Sink {
  return (chunk) => {
    transform(chunk);
    next(chunk);
  };
}

function compileStage(stage: Stage, next: Sink): Sink {
  switch (stage.kind) {
    case "filter":
      return followedBy(compileFilter(stage), next);
    case "intervals":
      return followedBy(compileIntervals(stage), next);
    case "compute":
      return compileCompute(stage, next);
    case "ordinal":
      return followedBy(compileOrdinal(stage), next);
    case "profile":
      return compileProfile(stage, next);
    case "replicate":
      return compileReplicate(stage, next);
    case "runtimeFilter":
      return followedBy(compileRuntimeFilter(stage), next);
    case "unpacking":
      return compileUnpacking(stage, next);
    case "probe":
      return compileProbe(stage, next);
  }
}

const parquet = (): typeof import("../scan/read-parquet") =>
  require("../scan/read-parquet") as typeof import("../scan/read-parquet");

/** Gives the means to pass one split through a task's stages. */
function compileTask({ splits, stages }: PipelineTask, thread: Thread, consume: Sink): (split: number) => void {
  const ifAny =
    (sink: Sink): Sink =>
    (chunk) => {
      // One chunk can become very many in a join.
      checkInterrupt(thread.interrupt);
      if (chunk.count > 0) sink(chunk);
    };
  const first = stages.reduceRight(
    (next, stage) => (stage.kind === "profile" ? compileStage(stage, next) : ifAny(compileStage(stage, next))),
    ifAny(consume),
  );
  const pass: Sink = (chunk) => withScratch(() => first(chunk));
  switch (splits.kind) {
    case "stored":
      return (split) => pass(readChunk(thread.files, splits, split));
    case "text":
      return (split) => readTextSplit(splits, split, pass);
    case "parquet":
      return (split) => parquet().readParquetSplit(splits, split, pass);
    case "path":
      return compileTask({ splits: splits.splits, counter: null, stages: [] }, thread, (chunk) =>
        first(withPathColumns(chunk, splits)),
      );
    case "merge":
      return compileMerge(splits, pass);
    case "branch":
      return compileTask(splits.task, thread, (chunk) =>
        first(chunk.narrowed(splits.positions, splits.firstNumber + chunk.chunkNumber)),
      );
  }
}

/** Passes each of this thread's chunks through the stages, and hands on those with rows left. Says how many splits it read. */
export function runPipelineTask(pipelineTask: PipelineTask, thread: Thread, consume: Sink): number {
  const { splits, counter, stages } = pipelineTask;
  const isProfiled = stages.some(({ kind }) => kind === "profile");
  const run = compileTask(pipelineTask, thread, consume);
  try {
    for (let turn = 0; ; turn++) {
      const split = counter ? Atomics.add(counter, 0, 1) : turn;
      if (split >= splits.count) return turn;
      thread.beforeChunk?.();
      if (isProfiled) chunkClock.began = performance.now();
      run(split);
    }
  } catch (error) {
    // The other threads need not go on.
    if (counter) Atomics.store(counter, 0, splits.count);
    throw error;
  }
}
