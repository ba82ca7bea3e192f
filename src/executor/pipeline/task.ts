/** A pipeline as plain data: which chunks to read and what to do to them. Any thread can run it. */
import { type Allocator, allocate, fillCounting } from "../../columns/vector/arrays";
import type { Dictionary } from "../../columns/vector/dictionary";
import { applyMap, type CodeMap, concat } from "../../columns/vector/recode";
import { gather, slice, type Vector } from "../../columns/vector/vector";
import { checkInterrupt } from "../../interrupt";
import type { FileSystem } from "../../storage/io/file-system";
import { type LazyVector, readRows } from "../../storage/segment/lazy-vector";
import { holds, lowerBound } from "../../storage/table/patch";
import { scratch, withScratch } from "../memory/scratch";
import { Chunk, type Load, pickedFrom } from "./chunk";
import { chunkClock, compileStage, type Sink, type Stage } from "./stages";

/** How a column's own codes become those of the dictionary that the whole scan shares. */
export interface Recoding {
  readonly map: CodeMap;
  readonly dictionary: Dictionary;
}

export interface TaskColumn {
  readonly values: LazyVector;
  readonly recoding: Recoding | null;
  /** New values for some positions, applied in order. */
  readonly updates: { readonly positions: Int32Array; readonly vector: Vector }[];
}

export interface TaskPart {
  readonly columns: TaskColumn[];
  readonly deletions: Int32Array[];
  /** If not null, the only positions to read. */
  readonly candidates: Int32Array | null;
}

export const CHUNK_FIELDS = 4;

export interface PipelineTask {
  readonly parts: TaskPart[];
  /** For each chunk: its part, its first row, the row after its last, and its number in the whole source. */
  readonly chunks: Int32Array;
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

export function recode(vector: Vector, recoding: Recoding | null, allocator: Allocator = allocate): Vector {
  return recoding
    ? {
        limbs: [applyMap(vector.limbs[0], recoding.map, allocator)],
        nulls: vector.nulls,
        dictionary: recoding.dictionary,
      }
    : vector;
}

function withUpdates(stored: Vector, { updates }: TaskColumn, start: number, end: number): Vector {
  let vector = stored;
  for (const update of updates) {
    const [from, to] = [lowerBound(update.positions, start), lowerBound(update.positions, end)];
    if (from === to) continue;
    const picks = fillCounting(new Int32Array(end - start));
    for (let index = from; index < to; index++) picks[update.positions[index] - start] = picks.length + index - from;
    vector = gather(concat([vector, slice(update.vector, from, to)]), picks);
  }
  return vector;
}

function loaderFor(files: FileSystem, { columns }: TaskPart, start: number, end: number): Load {
  return (position, picks, allocator) => {
    const column = columns[position];
    const stored = readRows(files, column.values, start, end, picks ? scratch : allocator);
    // Recoding last spares the rows that are not picked.
    if (column.updates.length === 0) return recode(pickedFrom(stored, picks, allocator), column.recoding, allocator);
    return pickedFrom(withUpdates(recode(stored, column.recoding), column, start, end), picks, allocator);
  };
}

function survivors({ deletions, candidates }: TaskPart, start: number, end: number): Int32Array | null {
  if (candidates) {
    const some = candidates.subarray(lowerBound(candidates, start), lowerBound(candidates, end));
    return some
      .filter((position) => !deletions.some((positions) => holds(positions, position)))
      .map((position) => position - start);
  }
  const gone = deletions.map((positions) =>
    positions.subarray(lowerBound(positions, start), lowerBound(positions, end)),
  );
  if (gone.every((positions) => positions.length === 0)) return null;
  const rows = fillCounting(new Int32Array(end - start));
  for (const positions of gone) for (const position of positions) rows[position - start] = -1;
  let count = 0;
  for (let row = 0; row < rows.length; row++) if (rows[row] >= 0) rows[count++] = row;
  return rows.subarray(0, count);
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
    const at = (counter ? Atomics.add(counter, 0, 1) : turn) * CHUNK_FIELDS;
    if (at >= chunks.length) return;
    thread.beforeChunk?.();
    const [part, start, end] = [pipelineTask.parts[chunks[at]], chunks[at + 1], chunks[at + 2]];
    const chunk = new Chunk(end - start, loaderFor(thread.files, part, start, end), chunks[at + 3]);
    chunk.selection = survivors(part, start, end);
    if (isProfiled) chunkClock.began = performance.now();
    withScratch(() => first(chunk));
  }
}
