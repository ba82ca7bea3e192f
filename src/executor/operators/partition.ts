/** Splits rows by the hash of their keys, so that equal keys meet in the same partition wherever they came from. */
import { type NumberArray, viewOf } from "../../columns/arrays";
import { bucketed } from "../../columns/buckets";
import { perArrayKind } from "../../columns/compile";
import { withLaneCount } from "../../columns/lanes";
import { concatBatches } from "../../columns/recode";
import { hashBytes, mixHash } from "../../columns/text";
import type { Type } from "../../columns/types";
import { type Batch, gatherBatch, sliceBatch, type Vector } from "../../columns/vector";
import type { Column } from "../../planner/plan";
import type { Held } from "../../storage/spill";
import { stream } from "../collect";
import type { Execution } from "../execution";
import { Keeper, Scale } from "../keeper";
import type { Pipeline } from "../pipeline";

const PARTITION_BITS = 6;
export const PARTITIONS = 2 ** PARTITION_BITS;
/** A partition that is still too large is split again, this many times. After that its keys are mostly one. */
export const MAX_SPLITS = 2;

/**
 * How a key is hashed: `lanes` as it stands, which needs the same lanes, or the same dictionary, in every batch;
 * `exact` by a whole number's value; `bytes` by a text's.
 */
export type Hashing = "lanes" | "exact" | "bytes";

/** A number's 32-bit word is a mix of its whole part and its fraction, the same in any kind of array. */
const numberWords = perArrayKind((values: NumberArray, words: Int32Array): void => {
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    words[row] = Math.imul(words[row], 31) ^ (value | 0) ^ (((value - (value | 0)) * 1234567890.1) | 0);
  }
});

function keyWordsOf({ lanes, nulls, dictionary }: Vector, hashing: Hashing): Int32Array {
  const words = new Int32Array(lanes[0].length);
  if (hashing === "bytes" && dictionary) {
    const [codes, { offsets }, bytes] = [lanes[0], dictionary, viewOf(dictionary.bytes)];
    for (let row = 0; row < words.length; row++)
      if (!nulls?.[row]) words[row] = hashBytes(bytes, offsets[codes[row]], offsets[codes[row] + 1]);
  } else {
    for (const lane of hashing === "exact" ? withLaneCount(lanes, Math.max(3, lanes.length)).slice(-2) : lanes)
      numberWords(lane, words);
  }
  if (nulls) for (let row = 0; row < words.length; row++) if (nulls[row] !== 0) words[row] = 0;
  return words;
}

/** The keys are the batch's first columns, one for each of `hashings`. Each `depth` splits them differently. */
export function partition(batch: Batch, hashings: readonly Hashing[], depth: number): Batch[] {
  const hashes = new Int32Array(batch.rows).fill(depth * 0x3c6ef372);
  for (const [index, hashing] of hashings.entries()) {
    const words = keyWordsOf(batch.columns[index], hashing);
    for (let row = 0; row < hashes.length; row++) hashes[row] = mixHash(hashes[row], words[row]);
  }
  for (let row = 0; row < hashes.length; row++) hashes[row] >>>= 32 - PARTITION_BITS;
  const { starts, rows } = bucketed(hashes, PARTITIONS);
  const sorted = gatherBatch(batch, rows);
  return Array.from({ length: PARTITIONS }, (_, index) => sliceBatch(sorted, starts[index], starts[index + 1]));
}

/** Collects each partition's batches. */
export class Partitions {
  readonly lists: Held[][] = Array.from({ length: PARTITIONS }, () => []);
  private readonly keeper: Keeper;

  constructor(execution: Execution) {
    this.keeper = new Keeper(execution);
  }

  add(batches: readonly Batch[]): void {
    for (const [index, batch] of batches.entries()) this.lists[index].push(...this.keeper.keep(batch));
  }
}

function hashingOf({ kind }: Type): Hashing {
  return kind === "text" ? "bytes" : kind === "float" ? "lanes" : "exact";
}

/** Splits a pipeline's rows by `keys`, and gives each partition's `columns`. Within one, the rows keep their order. */
export async function partitionRows(
  execution: Execution,
  input: Pipeline,
  keys: readonly Column[],
  columns: readonly Column[],
  depth: number,
): Promise<Held[][]> {
  const partitions = new Partitions(execution);
  let [pending, scale]: [Batch[], Scale] = [[], new Scale()];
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
    [pending, scale] = [[], new Scale()];
  };
  await stream(execution, input, [...keys, ...columns], (batch) => {
    pending.push(batch);
    scale.add(batch);
    // Splitting many rows at once keeps each partition's blocks from being tiny.
    if (scale.sizeBytes > execution.tuning.operatorBytes / 2) flush();
  });
  flush();
  return partitions.lists;
}
