/**
 * The hash table of a join on any keys. Each row's keys become one word, which is a hash unless they are one whole
 * number. All threads split the words by their hashes, and then each builds whole partitions, within the processor's cache.
 */

import { type Buckets, bucketed, gatherExactly, gatherInto, shiftValues } from "../../columns/kernels/arrays";
import { hashWords, slotsFor, WordSet, wordsOf } from "../../columns/kernels/hash-tables";
import { eagerly } from "../../columns/kernels/jit-policy";
import { copyTo, scratch, withScratch } from "../../columns/kernels/scratch";
import { allocate, allocateShared, type NumberArray } from "../../columns/vector/arrays";
import { concat } from "../../columns/vector/recode";
import { type Batch, numbers, sliceBatch, type Vector } from "../../columns/vector/vector";
import { arena } from "../memory/arena";
import { claimedFrom } from "../parallel/counter";
import { pickedFrom } from "../pipeline/chunk";
import type { Finder, Hits } from "./matches";
import { presentRows } from "./matches";

/** The `WordSet` of each partition, end to end. */
export interface KeyWords {
  readonly kind: "hash";
  readonly count: number;
  /** For each key: whether a NULL can match nothing. */
  readonly dropsNull: readonly boolean[];
  readonly slots: Int32Array;
  readonly words: Float64Array;
  /** For each partition and one more: where its slots start, and where its numbers and its rows do. */
  readonly firstSlots: Int32Array;
  readonly firsts: Int32Array;
}

const MAX_PARTITION_BITS = 10;

function wordsOfRows(keys: readonly Vector[], rows: number, picks: Int32Array | null): Float64Array {
  return wordsOf(
    keys.map((key) => pickedFrom(key, picks, scratch)),
    picks?.length ?? rows,
  );
}

export interface WordsTask {
  readonly keys: Batch;
  readonly dropsNull: readonly boolean[];
  readonly from: number;
  readonly to: number;
  readonly partitionBits: number;
}

/** Some rows and their words, by partition. */
export interface SplitWords extends Pick<Buckets, "starts" | "rows"> {
  readonly words: Float64Array;
}

export function wordsTasks(keys: Batch, dropsNull: readonly boolean[], chunkRows: number): WordsTask[] {
  const partitionBits = Math.max(1, Math.min(MAX_PARTITION_BITS, Math.ceil(Math.log2(keys.rows / chunkRows))));
  const step = Math.max(2 * chunkRows, Math.ceil(keys.rows / 2 ** MAX_PARTITION_BITS));
  return Array.from({ length: Math.max(1, Math.ceil(keys.rows / step)) }, (_, index) => ({
    keys,
    dropsNull,
    from: index * step,
    to: Math.min(keys.rows, (index + 1) * step),
    partitionBits,
  }));
}

export function splitWords({ keys, dropsNull, from, to, partitionBits }: WordsTask): SplitWords {
  const { rows: count, columns } = sliceBatch(keys, from, to);
  const picks = presentRows(columns, dropsNull, count, null);
  const all = wordsOfRows(columns, count, picks);
  const { starts, rows } = bucketed(hashWords(all, 1), 2 ** partitionBits, scratch, 32 - partitionBits);
  const words = allocate(Float64Array, all.length);
  gatherExactly(all, rows, words);
  if (picks) gatherInto(picks, rows, rows);
  shiftValues(rows, from);
  return { starts: Int32Array.from(starts), rows: copyTo(allocate, rows), words };
}

export interface FillingTask {
  readonly split: readonly SplitWords[];
  readonly numbers: KeyWords;
  readonly matches?: { readonly starts: Int32Array; readonly rows: Int32Array };
  readonly counter: Int32Array;
}

/** An empty table, with room for each row to have a key of its own. */
export function fillingTask(
  split: readonly SplitWords[],
  dropsNull: readonly boolean[],
  needsRows: boolean,
): FillingTask {
  const firsts = split[0].starts.map((_, partition) => split.reduce((sum, { starts }) => sum + starts[partition], 0));
  const [firstSlots, rows] = [new Int32Array(firsts.length), firsts[firsts.length - 1]];
  for (let partition = 1; partition < firsts.length; partition++)
    firstSlots[partition] = firstSlots[partition - 1] + slotsFor(firsts[partition] - firsts[partition - 1]);
  const [slots, words] = [arena(Int32Array, firstSlots[firsts.length - 1]), arena(Float64Array, rows)];
  return {
    split,
    numbers: { kind: "hash", count: 0, dropsNull, slots, words, firstSlots, firsts },
    matches: needsRows ? { starts: arena(Int32Array, rows + 1), rows: arena(Int32Array, rows) } : undefined,
    counter: allocateShared(Int32Array, 1),
  };
}

/** How many keys some partitions have, and the most rows that one of those has. */
export interface Filled {
  readonly count: number;
  readonly fanOut: number;
}

export function fillPartitions({ split, numbers: table, matches, counter }: FillingTask): Filled[] {
  const set = new WordSet(1);
  return Array.from(claimedFrom(counter, table.firsts.length - 1), (partition) =>
    withScratch(() => {
      const joined = (part: "words" | "rows"): NumberArray =>
        concat(
          split.map((each) => numbers(each[part].subarray(each.starts[partition], each.starts[partition + 1]))),
          scratch,
        ).limbs[0];
      set.clear();
      const [found, first, { count }] = [set.add(joined("words") as Float64Array), table.firsts[partition], set];
      table.slots.set(set.slots, table.firstSlots[partition]);
      table.words.set(set.words, first);
      if (!matches) return { count, fanOut: 1 };
      const { starts, rows, largest } = bucketed(found, count, scratch);
      shiftValues(starts, first);
      matches.starts.set(starts, first);
      gatherInto(joined("rows"), rows, matches.rows.subarray(first));
      return { count, fanOut: largest };
    }),
  );
}

function halvesOf({ buffer, byteOffset, length }: Float64Array): Int32Array {
  return new Int32Array(buffer, byteOffset, length * 2);
}

/** Lists the indexes of the words that are in the table, and their numbers. Gives how many. */
function findWords(
  { slots, firstSlots, firsts }: KeyWords,
  kept: Int32Array,
  wanted: Int32Array,
  hashes: Int32Array,
  { rows, found }: Hits,
): number {
  const shift = Math.clz32(firsts.length - 2);
  let hits = 0;
  for (let index = 0; index < hashes.length; index++) {
    const hash = hashes[index];
    const partition = hash >>> shift;
    const first = firstSlots[partition];
    const mask = firstSlots[partition + 1] - first - 1;
    for (let slot = hash & mask; slots[first + slot] !== 0; slot = (slot + 1) & mask) {
      if (((slots[first + slot] ^ hash) & ~mask) !== 0) continue;
      const number = firsts[partition] + (slots[first + slot] & mask) - 1;
      if (kept[number * 2] !== wanted[index * 2] || kept[number * 2 + 1] !== wanted[index * 2 + 1]) continue;
      rows[hits] = index;
      found[hits++] = number;
      break;
    }
  }
  return hits;
}

export function wordsFinder(table: KeyWords): Finder {
  const kept = halvesOf(table.words);
  return (keys, length, selection) => {
    const picks = presentRows(keys, table.dropsNull, length, selection);
    const words = wordsOfRows(keys, length, picks);
    const [hashes, hits] = [
      hashWords(words, 1),
      { rows: scratch(Int32Array, words.length), found: scratch(Int32Array, words.length) },
    ];
    const count = eagerly(words.length, () => findWords(table, kept, halvesOf(words), hashes, hits));
    const rows = hits.rows.subarray(0, count);
    if (picks) gatherInto(picks, rows, rows);
    return { rows, found: hits.found.subarray(0, count) };
  };
}
