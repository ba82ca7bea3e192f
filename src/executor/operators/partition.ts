/** Splits rows by the hash of their keys, so that equal keys meet in the same partition wherever they came from. */
import { type NumberArray, viewOf } from "../../columns/arrays";
import { bucketed } from "../../columns/buckets";
import { perArrayKind } from "../../columns/compile";
import { hashBytes, mixHash } from "../../columns/text";
import { type Batch, gatherBatch, sliceBatch, type Vector } from "../../columns/vector";

const PARTITION_BITS = 6;
export const PARTITIONS = 2 ** PARTITION_BITS;

/** A number's 32-bit word is a mix of its whole part and its fraction, the same in any kind of array. */
const numberWords = perArrayKind((values: NumberArray, words: Int32Array): void => {
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    words[row] = Math.imul(words[row], 31) ^ (value | 0) ^ (((value - (value | 0)) * 1234567890.1) | 0);
  }
});

/** With `byCode`, text is known to have the same dictionary in every batch. */
function keyWordsOf({ lanes, nulls, dictionary }: Vector, byCode: boolean): Int32Array {
  const words = new Int32Array(lanes[0].length);
  if (!dictionary || byCode) for (const lane of lanes) numberWords(lane, words);
  else {
    const [codes, { offsets }, bytes] = [lanes[0], dictionary, viewOf(dictionary.bytes)];
    for (let row = 0; row < words.length; row++)
      if (!nulls?.[row]) words[row] = hashBytes(bytes, offsets[codes[row]], offsets[codes[row] + 1]);
  }
  if (nulls) for (let row = 0; row < words.length; row++) if (nulls[row] !== 0) words[row] = 0;
  return words;
}

/** The keys are the batch's first columns, one for each of `byCode`, and have as many lanes in every batch. */
export function partition(batch: Batch, byCode: boolean[]): Batch[] {
  const hashes = new Int32Array(batch.rows);
  for (const [index, isByCode] of byCode.entries()) {
    const words = keyWordsOf(batch.columns[index], isByCode);
    for (let row = 0; row < hashes.length; row++) hashes[row] = mixHash(hashes[row], words[row]);
  }
  for (let row = 0; row < hashes.length; row++) hashes[row] >>>= 32 - PARTITION_BITS;
  const { starts, rows } = bucketed(hashes, PARTITIONS);
  const sorted = gatherBatch(batch, rows);
  return Array.from({ length: PARTITIONS }, (_, index) => sliceBatch(sorted, starts[index], starts[index + 1]));
}
