/** Splits a batch by the hash of its keys, so that equal keys meet in the same partition wherever they came from. */

import { type Buckets, bucketed } from "../../columns/kernels/arrays";
import { hashEntries, totalsOf } from "../../columns/kernels/hash-tables";
import { kernels } from "../../columns/kernels/kernels";
import { addressOf, copyTo, scratch, withScratch } from "../../columns/kernels/scratch";
import { copyEntries, entryForEachRow, isLongAndRepeated, textInScratch } from "../../columns/kernels/texts";
import { allocate, identity } from "../../columns/vector/arrays";
import { entryCount, makeDictionary } from "../../columns/vector/dictionary";
import { applyMap, withLastingText } from "../../columns/vector/recode";
import { type Batch, gather, sliceBatch, type Vector } from "../../columns/vector/vector";

const PARTITION_BITS = 6;
export const PARTITIONS = 2 ** PARTITION_BITS;

/** Text may be hashed by its codes if every batch has the same dictionary. Numbers are always hashed by their values. */
export type Hashing = "codes" | "values";

function mixInto(hashes: Int32Array, vector: Vector, hashing: Hashing): void {
  let { limbs } = vector;
  if (vector.dictionary && hashing === "values") {
    const text = textInScratch(vector);
    limbs = [applyMap(text.limbs[0], hashEntries(text.dictionary), scratch)];
  }
  kernels().mixTotals(addressOf(totalsOf(limbs)), addressOf(vector.nulls), hashes.length, hashes.byteOffset);
}

/** The keys are the batch's first columns, one for each of `hashings`. Each `depth` hashes them differently. */
export function hashRows({ rows, columns }: Batch, hashings: readonly Hashing[], depth: number): Int32Array {
  const hashes = scratch(Int32Array, rows).fill(hashings.length > 0 ? depth * 0x3c6ef372 : 0);
  for (const [index, hashing] of hashings.entries()) withScratch(() => mixInto(hashes, columns[index], hashing));
  return hashes;
}

/** Partition `p` has the rows from `starts[p]` up to `starts[p + 1]`. */
export interface Partitioned {
  readonly batch: Batch;
  readonly starts: Int32Array;
  /** For each column: whether it is text with an entry for each row, in their order. */
  readonly areByRow: readonly boolean[];
}

/** Text that barely repeats, or that will not last, is copied while it is in the cache, so that a partition's lies together. */
function isCopied(vector: Vector, rows: number): boolean {
  const { dictionary } = vector;
  if (!dictionary || dictionary.sorted) return false;
  return (dictionary.isBorrowed || entryCount(dictionary) * 2 >= rows) && !isLongAndRepeated(vector);
}

function copiedByRow(vector: Vector, rows: Int32Array): Vector {
  const text = textInScratch(gather(vector, rows, scratch));
  const known = text.dictionary.hashes;
  const hashes = known && (applyMap(text.limbs[0], known, scratch) as Int32Array);
  const dictionary = copyEntries({ ...entryForEachRow(text), hashes }, allocate);
  return { limbs: [identity(rows.length)], nulls: text.nulls && copyTo(allocate, text.nulls), dictionary };
}

export function rowsByPartition(hashes: Int32Array): Buckets {
  return bucketed(hashes, PARTITIONS, scratch, 32 - PARTITION_BITS);
}

/** A lasting copy of a batch. */
export function partition({ columns }: Batch, { starts, rows }: Buckets): Partitioned {
  const areByRow = columns.map((vector) => isCopied(vector, rows.length));
  const reordered = columns.map((vector, position) =>
    withScratch(() => (areByRow[position] ? copiedByRow(vector, rows) : withLastingText(gather(vector, rows)))),
  );
  return { batch: { rows: rows.length, columns: reordered }, starts: Int32Array.from(starts), areByRow };
}

/** The rows of `count` partitions from one on. */
export function sliceOf({ batch, starts, areByRow }: Partitioned, number: number, count = 1): Batch {
  const [start, end] = [starts[number], starts[number + count]];
  const columns = sliceBatch(batch, start, end).columns.map((vector, position) => {
    if (!vector.dictionary || !areByRow[position]) return vector;
    const { offsets, bytes, hashes } = vector.dictionary;
    const dictionary = {
      ...makeDictionary(offsets.subarray(start, end + 1), bytes, false),
      hashes: hashes?.subarray(start, end),
    };
    return { limbs: [identity(end - start)], nulls: vector.nulls, dictionary };
  });
  return { rows: end - start, columns };
}

/** Those that have rows. */
export function slicesOf(pieces: readonly Partitioned[], number: number, count = 1): Batch[] {
  return pieces
    .filter(({ starts }) => starts[number] < starts[number + count])
    .map((piece) => sliceOf(piece, number, count));
}
