/** Splits rows by the hash of their keys, so that equal keys meet in the same partition wherever they came from. */

import { perArrayKind } from "../../columns/kernels/compile";
import { hashBytes, mixHash } from "../../columns/types/text";
import type { Type } from "../../columns/types/types";
import { physicalType } from "../../columns/types/types";
import { identity, type NumberArray, viewOf } from "../../columns/vector/arrays";
import { bucketed } from "../../columns/vector/buckets";
import { concatBatches, spellOut } from "../../columns/vector/recode";
import { type Batch, gatherBatch, lengthOf, sliceBatch, type Vector } from "../../columns/vector/vector";
import type { Column } from "../../plan/logical";
import type { SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { inRounds } from "../parallel/rounds";
import { stream } from "../pipeline/collect";
import type { Pipeline } from "../pipeline/pipeline";
import { type PipelineTask, runPipelineTask, type Thread } from "../pipeline/task";
import { scratch, withScratch } from "./scratch";
import { SizeCounter, SpillableBuffer } from "./spillable-buffer";

const PARTITION_BITS = 6;
export const PARTITIONS = 2 ** PARTITION_BITS;
/** A partition that is still too large is split again, this many times. After that its keys are mostly one. */
export const MAX_SPLITS = 2;
/** Rows that one depth has put together must come apart at the next, and spilling counts its depths from 0. */
const BEFORE_ANY_SPLIT = -1;

/**
 * How a key is hashed: `limbs` as it stands, which needs the same limbs, or the same dictionary, in every batch;
 * `exact` by a whole number's value; `bytes` by a text's.
 */
export type Hashing = "limbs" | "exact" | "bytes";

/** A number's 32-bit word is a mix of its whole part and its fraction, the same in any kind of array. */
const numberWords = perArrayKind((values: NumberArray, words: Int32Array): void => {
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    words[row] = Math.imul(words[row], 31) ^ (value | 0) ^ (((value - (value | 0)) * 1234567890.1) | 0);
  }
});

/** Takes in the next limb of a whole number, modulo 2^32, so that its word is the same in any number of limbs. */
const foldLimb = perArrayKind((values: NumberArray, words: Int32Array): void => {
  for (let row = 0; row < values.length; row++) words[row] = Math.imul(words[row], 1e9) + (values[row] | 0);
});

function keyWordsOf({ limbs, nulls, dictionary }: Vector, hashing: Hashing): Int32Array {
  const words = scratch(Int32Array, limbs[0].length).fill(0);
  if (hashing === "bytes" && dictionary) {
    const [codes, { offsets }, bytes] = [limbs[0], dictionary, viewOf(dictionary.bytes)];
    for (let row = 0; row < words.length; row++)
      if (!nulls?.[row]) words[row] = hashBytes(bytes, offsets[codes[row]], offsets[codes[row] + 1]);
  } else {
    for (const limb of limbs) (hashing === "exact" ? foldLimb : numberWords)(limb, words);
  }
  if (nulls) for (let row = 0; row < words.length; row++) if (nulls[row] !== 0) words[row] = 0;
  return words;
}

/** Partition `p` has the rows from `starts[p]` up to `starts[p + 1]`. */
export interface Partitioned {
  readonly batch: Batch;
  readonly starts: Int32Array;
}

function mixInto(hashes: Int32Array, words: Int32Array, shift: number): void {
  for (let row = 0; row < hashes.length; row++) hashes[row] = mixHash(hashes[row], words[row]) >>> shift;
}

/** The keys are the batch's first columns, one for each of `hashings`. Each `depth` splits them differently. */
function byPartition(batch: Batch, hashings: readonly Hashing[], depth: number): Partitioned {
  return withScratch(() => {
    const hashes = scratch(Int32Array, batch.rows).fill(hashings.length > 0 ? depth * 0x3c6ef372 : 0);
    for (const [index, hashing] of hashings.entries()) {
      const shift = index === hashings.length - 1 ? 32 - PARTITION_BITS : 0;
      withScratch(() => mixInto(hashes, keyWordsOf(batch.columns[index], hashing), shift));
    }
    const { starts, rows } = bucketed(hashes, PARTITIONS, scratch);
    return { batch: gatherBatch(batch, rows), starts: starts.slice() };
  });
}

export function slicesOf({ batch, starts }: Partitioned): Batch[] {
  return Array.from({ length: PARTITIONS }, (_, index) => sliceBatch(batch, starts[index], starts[index + 1]));
}

export function partition(batch: Batch, hashings: readonly Hashing[], depth: number): Batch[] {
  return slicesOf(byPartition(batch, hashings, depth));
}

/** Text with no sorted dictionary is copied while its chunk is in the cache, so that a partition's lies together. */
function inRowOrder(vector: Vector): Vector {
  if (!vector.dictionary || vector.dictionary.sorted) return vector;
  return { limbs: [identity(lengthOf(vector))], nulls: vector.nulls, dictionary: spellOut([vector]).finish() };
}

export function partitionChunks(
  { pipelineTask, positions, hashings }: { pipelineTask: PipelineTask; positions: number[]; hashings: Hashing[] },
  thread: Thread,
): (Partitioned & { chunkNumber: number })[] {
  const pieces: (Partitioned & { chunkNumber: number })[] = [];
  runPipelineTask(pipelineTask, thread, (chunk) => {
    const { batch, starts } = byPartition(chunk.borrow(positions), hashings, BEFORE_ANY_SPLIT);
    pieces.push({
      batch: { ...batch, columns: batch.columns.map(inRowOrder) },
      starts,
      chunkNumber: chunk.chunkNumber,
    });
  });
  return pieces;
}

/** Each round's chunks, in order, each sorted by partition on whichever thread read it. */
export async function* partitionedChunks(
  execution: ExecutionContext,
  input: Pipeline,
  columns: readonly Column[],
  hashings: Hashing[],
  roundRows = execution.tuning.operatorBytes / (columns.length * 8),
): AsyncGenerator<Partitioned[]> {
  const positions = columns.map(({ id }) => input.layout.positionOf(id));
  for await (const outputs of inRounds(
    execution,
    input,
    "partitionChunks",
    (pipelineTask) => ({ pipelineTask, positions, hashings }),
    roundRows,
  ))
    yield outputs.flat().sort((one, other) => one.chunkNumber - other.chunkNumber);
}

/** Collects each partition's batches. */
export class Partitions {
  readonly lists: SpillableBatch[][] = Array.from({ length: PARTITIONS }, () => []);
  private readonly buffer: SpillableBuffer;

  constructor(execution: ExecutionContext) {
    this.buffer = new SpillableBuffer(execution);
  }

  add(batches: readonly Batch[]): void {
    for (const [index, batch] of batches.entries()) this.lists[index].push(...this.buffer.add(batch));
  }
}

export function hashingOf(type: Type): Hashing {
  return ({ text: "bytes", float: "limbs", whole: "exact" } as const)[physicalType(type)];
}

/** Splits a pipeline's rows by `keys`, and gives each partition's `columns`. Within one, the rows keep their order. */
export async function partitionRows(
  execution: ExecutionContext,
  input: Pipeline,
  keys: readonly Column[],
  columns: readonly Column[],
  depth: number,
): Promise<SpillableBatch[][]> {
  const partitions = new Partitions(execution);
  let [pending, size]: [Batch[], SizeCounter] = [[], new SizeCounter()];
  const flush = (): void => {
    const split =
      pending.length > 0
        ? partition(
            concatBatches(pending),
            keys.map(({ type }) => hashingOf(type)),
            depth,
          )
        : [];
    partitions.add(split.map((batch) => ({ rows: batch.rows, columns: batch.columns.slice(keys.length) })));
    [pending, size] = [[], new SizeCounter()];
  };
  await stream(execution, input, [...keys, ...columns], (batch) => {
    pending.push(batch);
    size.add(batch);
    // Splitting many rows at once keeps each partition's blocks from being tiny.
    if (size.sizeBytes > execution.tuning.operatorBytes / 2) flush();
  });
  flush();
  return partitions.lists;
}
