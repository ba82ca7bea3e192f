/** Puts text under a sorted dictionary of just the entries in use, so that its codes compare as it does. */

import { TextSet } from "../kernels/hash-tables";
import { scratch, withScratch } from "../kernels/scratch";
import { ascendingOrder } from "../kernels/sort";
import { copyEntries, entryForEachRow, textInScratch, usedEntries } from "../kernels/texts";
import { allocate, BATCH_ROWS, identity } from "./arrays";
import { type Dictionary, entryCount } from "./dictionary";
import { applyMap } from "./recode";
import { codeKindFor, hasNulls, lengthOf, numbers, slice, type Vector } from "./vector";

/** Says whether a dictionary has grown past its worth, once some rows have been read. */
export type DictionaryLimit = (entries: number, sizeBytes: number, rows: number) => boolean;

/** True when text repeats so little that a dictionary would cost more than it saves. */
const barelyRepeats: DictionaryLimit = (entries, _, rows) =>
  (entries >= BATCH_ROWS && entries > rows * 0.97) || (entries >= 8 * BATCH_ROWS && entries > rows * 0.7);

/** `order` lists the entries to keep. */
function withEntries({ limbs: [codes], nulls }: Vector, dictionary: Dictionary, order: Int32Array): Vector {
  const ranks = scratch(codeKindFor(order.length), entryCount(dictionary)).fill(0);
  for (let rank = 0; rank < order.length; rank++) ranks[order[rank]] = rank;
  const entries = entryForEachRow(textInScratch({ limbs: [order], nulls: null, dictionary }));
  return { limbs: [applyMap(codes, ranks)], nulls, dictionary: { ...copyEntries(entries, allocate), sorted: true } };
}

function withoutUnused(vector: Vector, dictionary: Dictionary): Vector {
  const { list } = usedEntries(vector, entryCount(dictionary));
  const used = list.length - +hasNulls(vector);
  // NULL is listed as a code above all others.
  return used === entryCount(dictionary) ? vector : withEntries(vector, dictionary, list.sort().subarray(0, used));
}

function withDistinct(vector: Vector, isOver: DictionaryLimit, table: TextSet): Vector {
  const codes = scratch(Int32Array, lengthOf(vector));
  table.clear();
  for (let start = 0; start < codes.length; start += BATCH_ROWS) {
    const end = Math.min(codes.length, start + BATCH_ROWS);
    withScratch(() => codes.set(table.add(slice(vector, start, end)), start));
    if (isOver(table.count, table.sizeBytes, end)) return vector;
  }
  const [{ entries }, nullCode] = [table, codes[vector.nulls?.indexOf(1) ?? -1]];
  const order = ascendingOrder({ limbs: [identity(table.count)], nulls: null, dictionary: entries }, false, scratch);
  if (nullCode !== undefined) order.copyWithin(order.indexOf(nullCode), order.indexOf(nullCode) + 1);
  return withEntries(numbers(codes, vector.nulls), entries, order.subarray(0, table.count - +(nullCode !== undefined)));
}

/** Text that passes the limit, and vectors of other types, are left alone. One table may serve many calls. */
export function withSortedText(vector: Vector, isOver = barelyRepeats, table = new TextSet()): Vector {
  const { dictionary } = vector;
  if (!dictionary) return vector;
  return withScratch(() =>
    dictionary.sorted ? withoutUnused(vector, dictionary) : withDistinct(vector, isOver, table),
  );
}
