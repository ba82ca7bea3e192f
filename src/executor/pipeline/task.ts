/** A pipeline as plain data: which chunks to read and what to do to them. Any thread can run it. */

import { checkInterrupt } from "../../interrupt";
import type { FileSystem } from "../../storage/io/file-system";
import { compileUnpacking, type UnpackingStage } from "../aggregate/bitmap-unpacking";
import { compileProbe, compileRuntimeFilter, type ProbeStage, type RuntimeFilterStage } from "../join/probe";
import { withScratch } from "../memory/scratch";
import { CHUNK_FIELDS, readChunk, type ScanTask } from "../scan/read-chunk";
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
export interface PipelineTask extends ScanTask {
  /** If threads share the chunks: the next one that none has taken. */
  readonly counter: Int32Array | null;
  readonly stages: readonly Stage[];
}

/** What a task needs from the thread it runs on. */
export interface Thread {
  readonly files: FileSystem;
  /** Set to 1 by whoever wants the statement stopped. */
  readonly interrupt: Int32Array;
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
      return followedBy(compileCompute(stage).transform, next);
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

/** Passes each of this thread's chunks through the stages, and hands on those with rows left. */
export function runPipelineTask(pipelineTask: PipelineTask, thread: Thread, consume: Sink): void {
  const { chunks, counter } = pipelineTask;
  const isProfiled = pipelineTask.stages.some(({ kind }) => kind === "profile");
  const ifAny =
    (sink: Sink): Sink =>
    (chunk) => {
      // One chunk can become very many in a join.
      checkInterrupt(thread.interrupt);
      if (chunk.count > 0) sink(chunk);
    };
  const first = pipelineTask.stages.reduceRight(
    (next, stage) => (stage.kind === "profile" ? compileStage(stage, next) : ifAny(compileStage(stage, next))),
    ifAny(consume),
  );
  for (let turn = 0; ; turn++) {
    const at = counter ? Atomics.add(counter, 0, 1) : turn;
    if (at * CHUNK_FIELDS >= chunks.length) return;
    thread.beforeChunk?.();
    const chunk = readChunk(thread.files, pipelineTask, at);
    if (isProfiled) chunkClock.began = performance.now();
    withScratch(() => first(chunk));
  }
}
