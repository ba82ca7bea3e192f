/** Splits a batch by the hash of its keys, so that equal keys meet in the same partition wherever they came from. */

import { perArrayKind } from "../../columns/kernels/compile";
import { copyBytes, hashBytes, mixHash } from "../../columns/types/text";
import { physicalType, type Type } from "../../columns/types/types";
import { allocate, identity, type NumberArray, viewOf } from "../../columns/vector/arrays";
import { bucketed } from "../../columns/vector/buckets";
import { entryCount, makeDictionary } from "../../columns/vector/dictionary";
import { applyMap, withLastingText } from "../../columns/vector/recode";
import { type Batch, gather, gatherInto, sliceBatch, type Vector } from "../../columns/vector/vector";
import { scratchFor, withScratch } from "./scratch";

const PARTITION_BITS = 6;
export const PARTITIONS = 2 ** PARTITION_BITS;

/**
 * How a key is hashed: `limbs` as it stands, which needs the same limbs, or the same dictionary, in every batch;
 * `exact` by a whole number's value; `bytes` by a text's.
 */
export type Hashing = "limbs" | "exact" | "bytes";

// Both loops take a number modulo 2^32 by subtracting, since `| 0` has a slow path for one that is outside 32 bits.

/** A number's 32-bit word is a mix of its whole part and its fraction, the same in any kind of array. */
const numberWords = perArrayKind((values: NumberArray, words: Int32Array): void => {
  for (let row = 0; row < values.length; row++) {
    const value = values[row] - Math.floor(values[row] * 2 ** -32 + 0.5) * 2 ** 32;
    words[row] = Math.imul(words[row], 31) ^ (value | 0) ^ (((value - (value | 0)) * 1234567890.1) | 0);
  }
});

/** Takes in the next limb of a whole number, so that its word is the same in any number of limbs. */
const foldLimb = perArrayKind((values: NumberArray, words: Int32Array): void => {
  for (let row = 0; row < values.length; row++)
    words[row] = Math.imul(words[row], 1e9) + ((values[row] - Math.floor(values[row] * 2 ** -32 + 0.5) * 2 ** 32) | 0);
});

function keyWordsOf({ limbs, nulls, dictionary }: Vector, hashing: Hashing): Int32Array {
  const words = scratchFor(limbs[0].length)(Int32Array, limbs[0].length).fill(0);
  if (hashing === "bytes" && dictionary) {
    const [codes, { offsets, hashes }, bytes] = [limbs[0], dictionary, viewOf(dictionary.bytes)];
    if (hashes) gatherInto(hashes, codes, words);
    else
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

function mixInto(hashes: Int32Array, words: Int32Array): void {
  for (let row = 0; row < hashes.length; row++) hashes[row] = mixHash(hashes[row], words[row]);
}

/** The keys are the batch's first columns, one for each of `hashings`. Each `depth` hashes them differently. */
export function hashRows({ rows, columns }: Batch, hashings: readonly Hashing[], depth: number): Int32Array {
  const hashes = scratchFor(rows)(Int32Array, rows).fill(hashings.length > 0 ? depth * 0x3c6ef372 : 0);
  for (const [index, hashing] of hashings.entries())
    withScratch(() => mixInto(hashes, keyWordsOf(columns[index], hashing)));
  return hashes;
}

/** The offsets of some rows' texts, were they in the order of `rows`. `starts` gets the offset of each row's. */
function layOut(lengths: Int32Array, rows: Int32Array, starts: Int32Array): Int32Array {
  const offsets = allocate(Int32Array, rows.length + 1);
  for (let index = 0, offset = 0; index < rows.length; index++) {
    starts[rows[index]] = offset;
    offset += lengths[rows[index]];
    offsets[index + 1] = offset;
  }
  return offsets;
}

const measureTexts = perArrayKind(
  (codes: NumberArray, nulls: Uint8Array | null, offsets: Int32Array, froms: Int32Array, lengths: Int32Array): void => {
    for (let row = 0; row < codes.length; row++) {
      const isNull = nulls !== null && nulls[row] !== 0;
      froms[row] = isNull ? 0 : offsets[codes[row]];
      lengths[row] = isNull ? 0 : offsets[codes[row] + 1] - froms[row];
    }
  },
);

/** Reading in order, and writing to each partition in order, misses the cache far less than reading at random does. */
function scatter(source: DataView, froms: Int32Array, lengths: Int32Array, target: DataView, starts: Int32Array): void {
  for (let row = 0; row < froms.length; row++)
    copyBytes(source, froms[row], froms[row] + lengths[row], target, starts[row]);
}

/** Text that barely repeats is copied while it is in the cache, so that a partition's lies together. */
function reordered(vector: Vector, rows: Int32Array): Vector {
  const [
    {
      limbs: [codes],
      nulls,
      dictionary,
    },
    temporary,
  ] = [vector, scratchFor(rows.length)];
  if (!dictionary || dictionary.sorted || entryCount(dictionary) * 2 < rows.length)
    return withLastingText(gather(vector, rows));
  const [froms, lengths, starts] = [0, 1, 2].map(() => temporary(Int32Array, rows.length));
  measureTexts(codes, nulls, dictionary.offsets, froms, lengths);
  const offsets = layOut(lengths, rows, starts);
  const bytes = allocate(Uint8Array, offsets[rows.length]);
  scatter(viewOf(dictionary.bytes), froms, lengths, viewOf(bytes), starts);
  const hashes = dictionary.hashes && (applyMap(applyMap(rows, codes, temporary), dictionary.hashes) as Int32Array);
  return {
    limbs: [identity(rows.length)],
    nulls: nulls && (applyMap(rows, nulls) as Uint8Array),
    dictionary: { ...makeDictionary(offsets, bytes, false), hashes },
  };
}

/** A lasting copy of a batch. It uses up the `hashes` of its rows. */
export function partition({ columns }: Batch, hashes: Int32Array): Partitioned {
  for (let row = 0; row < hashes.length; row++) hashes[row] >>>= 32 - PARTITION_BITS;
  const { starts, rows } = bucketed(hashes, PARTITIONS, scratchFor(hashes.length));
  return {
    batch: { rows: rows.length, columns: columns.map((each) => reordered(each, rows)) },
    starts: starts.slice(),
  };
}

export function sliceOf({ batch, starts }: Partitioned, number: number): Batch {
  return sliceBatch(batch, starts[number], starts[number + 1]);
}

export function hashingOf(type: Type): Hashing {
  return ({ text: "bytes", float: "limbs", whole: "exact" } as const)[physicalType(type)];
}
