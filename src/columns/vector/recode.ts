/** Moves text between dictionaries, and joins vectors end to end. */

import { perArrayKind } from "../kernels/compile";
import { ascendingOrder } from "../kernels/sort";
import type { Type } from "../types/types";
import { type Allocator, allocate, identity, kindLike, type NumberArray, resized, viewOf } from "./arrays";
import {
  compareEntries,
  type Dictionary,
  EMPTY_DICTIONARY,
  entryBytes,
  entryCount,
  makeDictionary,
  pickEntries,
  sendable,
  TextList,
} from "./dictionary";
import { withLimbCount } from "./limbs";
import { TextSet } from "./text-set";
import { type Batch, batchOf, codeKindFor, gatherInto, lasting, lengthOf, type Vector } from "./vector";

/** The new code of each old code; null when they are the same. */
export type CodeMap = NumberArray | null;

export interface MergedDictionaries {
  readonly dictionary: Dictionary;
  /** By the id of each dictionary that went in. */
  readonly maps: Map<number, CodeMap>;
}

export function applyMap(codes: NumberArray, map: CodeMap, allocator: Allocator = allocate): NumberArray {
  if (!map) return codes;
  const mapped = allocator(kindLike(map), codes.length);
  gatherInto(map, codes, mapped);
  return mapped;
}

export function distinctDictionaries(dictionaries: Dictionary[]): Dictionary[] {
  return [...new Map(dictionaries.map((dictionary) => [dictionary.id, dictionary])).values()];
}

/** The sorted union of distinct, sorted dictionaries. */
export function mergeDictionaries(dictionaries: Dictionary[]): MergedDictionaries {
  if (dictionaries.length <= 1) {
    const dictionary = dictionaries[0] ?? EMPTY_DICTIONARY;
    return { dictionary, maps: new Map([[dictionary.id, null]]) };
  }
  const half = dictionaries.length >> 1;
  return mergeMerged([mergeDictionaries(dictionaries.slice(0, half)), mergeDictionaries(dictionaries.slice(half))]);
}

/** The union of two earlier merges. */
export function mergeMerged(sides: MergedDictionaries[]): MergedDictionaries {
  const { dictionary, sideMaps } = mergeTwo(sides[0].dictionary, sides[1].dictionary);
  const maps = new Map<number, CodeMap>();
  sides.forEach((side, index) => {
    for (const [id, map] of side.maps) maps.set(id, map ? applyMap(map, sideMaps[index]) : sideMaps[index]);
  });
  return { dictionary, maps };
}

const STRETCH_ENTRIES = 128;
const ALIKE_BEFORE_STRETCH = 8;

function sameStretch(left: Dictionary, leftCode: number, right: Dictionary, rightCode: number): boolean {
  if (leftCode + STRETCH_ENTRIES > entryCount(left) || rightCode + STRETCH_ENTRIES > entryCount(right)) return false;
  const [leftStart, rightStart] = [left.offsets[leftCode], right.offsets[rightCode]];
  let length = 0;
  for (let step = 1; step <= STRETCH_ENTRIES; step++) {
    length = left.offsets[leftCode + step] - leftStart;
    if (length !== right.offsets[rightCode + step] - rightStart) return false;
  }
  return (
    Buffer.compare(
      left.bytes.subarray(leftStart, leftStart + length),
      right.bytes.subarray(rightStart, rightStart + length),
    ) === 0
  );
}

function mergeTwo(left: Dictionary, right: Dictionary): { dictionary: Dictionary; sideMaps: CodeMap[] } {
  const [leftCount, rightCount] = [entryCount(left), entryCount(right)];
  if (leftCount === 0 || rightCount === 0) return { dictionary: leftCount > 0 ? left : right, sideMaps: [null, null] };
  const [leftMap, rightMap] = [new Int32Array(leftCount), new Int32Array(rightCount)];
  let count = 0;
  for (let leftCode = 0, rightCode = 0, alike = 0; leftCode < leftCount || rightCode < rightCount; count++) {
    const order =
      leftCode === leftCount ? 1 : rightCode === rightCount ? -1 : compareEntries(left, leftCode, right, rightCode);
    if (order <= 0) leftMap[leftCode++] = count;
    if (order >= 0) rightMap[rightCode++] = count;
    // The parts of one column mostly hold the same entries, which are quicker to compare many at a time.
    alike = order === 0 ? alike + 1 : 0;
    while (alike === ALIKE_BEFORE_STRETCH && sameStretch(left, leftCode, right, rightCode))
      for (const end = count + STRETCH_ENTRIES; count < end; ) leftMap[leftCode++] = rightMap[rightCode++] = ++count;
  }
  const sideMaps = [leftMap, rightMap].map((map) => {
    if (map.length === count) return null;
    const narrow = allocate(codeKindFor(count), map.length);
    narrow.set(map);
    return narrow;
  });
  if (count === leftCount || count === rightCount) return { dictionary: count === leftCount ? left : right, sideMaps };
  const [leftView, rightView] = [viewOf(left.bytes), viewOf(right.bytes)];
  const list = new TextList(count, Math.max(left.bytes.length, right.bytes.length) + 1024);
  for (let code = 0, leftCode = 0, rightCode = 0; code < count; code++) {
    const inRight = rightCode < rightCount && rightMap[rightCode] === code;
    if (leftCode < leftCount && leftMap[leftCode] === code) {
      list.append(leftView, left.offsets[leftCode], left.offsets[++leftCode]);
    } else {
      list.append(rightView, right.offsets[rightCode], right.offsets[rightCode + 1]);
    }
    if (inRight) rightCode++;
  }
  return { dictionary: list.finish(true), sideMaps };
}

/** Sorts the dictionary of a vector whose entries are already distinct. */
export function sortDistinct(codes: NumberArray, nulls: Uint8Array | null, dictionary: Dictionary): Vector {
  const count = entryCount(dictionary);
  const order = ascendingOrder({ limbs: [identity(count)], nulls: null, dictionary });
  const ranks = allocate(codeKindFor(count), count);
  for (let rank = 0; rank < count; rank++) ranks[order[rank]] = rank;
  return { limbs: [applyMap(codes, ranks)], nulls, dictionary: pickEntries(dictionary, order, true) };
}

const SAMPLE_ROWS = 65_536;

/** True when text repeats so little that a dictionary would cost more than it saves. */
export function barelyRepeats(distinct: number, rows: number): boolean {
  return (distinct >= SAMPLE_ROWS && distinct > rows * 0.97) || (distinct >= 8 * SAMPLE_ROWS && distinct > rows * 0.7);
}

/** The same text under a sorted dictionary of just the entries in use; undefined if it barely repeats. */
function withSortedDictionary({ limbs: [codes], nulls }: Vector, dictionary: Dictionary): Vector | undefined {
  const { offsets } = dictionary;
  const source = viewOf(dictionary.bytes);
  const set = new TextSet();
  const known = entryCount(dictionary) < codes.length ? new Int32Array(entryCount(dictionary)).fill(-1) : null;
  const interned = new Int32Array(codes.length);
  for (let row = 0; row < codes.length; row++) {
    if (nulls?.[row]) continue;
    const code = codes[row];
    if (known && known[code] >= 0) {
      interned[row] = known[code];
      continue;
    }
    interned[row] = set.intern(source, offsets[code], offsets[code + 1]);
    if (known) known[code] = interned[row];
    if (barelyRepeats(set.count, row + 1)) return undefined;
  }
  return sortDistinct(interned, nulls, set.peek());
}

function roomFor(vectors: Vector[]): TextList {
  const sizeOf = ({ limbs, nulls, dictionary }: Vector): number =>
    entryBytes((dictionary ?? EMPTY_DICTIONARY).offsets, limbs[0], nulls);
  return new TextList(
    vectors.reduce((sum, vector) => sum + lengthOf(vector), 0),
    vectors.reduce((sum, vector) => sum + sizeOf(vector), 0),
  );
}

/** One entry for each row, in row order; a NULL's is empty. */
export function spellOut(vectors: Vector[], list = roomFor(vectors)): TextList {
  for (const { limbs, nulls, dictionary } of vectors) {
    const { offsets, bytes } = dictionary ?? EMPTY_DICTIONARY;
    const source = viewOf(bytes);
    const codes = limbs[0];
    for (let row = 0; row < codes.length; row++) {
      if (nulls?.[row]) list.append(source, 0, 0);
      else list.append(source, offsets[codes[row]], offsets[codes[row] + 1]);
    }
  }
  return list;
}

/** The same text, in a dictionary that lasts and that can be sent to another thread cheaply. */
export function withLastingText(vector: Vector): Vector {
  const { dictionary, nulls } = vector;
  if (!dictionary?.isBorrowed) return { ...vector, dictionary: dictionary && sendable(dictionary) };
  if (entryCount(dictionary) > lengthOf(vector))
    return { limbs: [identity(lengthOf(vector))], nulls, dictionary: spellOut([vector]).finish() };
  const offsets = resized(dictionary.offsets, dictionary.offsets.length);
  const [start, end] = [offsets[0], offsets[offsets.length - 1]];
  for (let code = 0; code < offsets.length && start > 0; code++) offsets[code] -= start;
  return {
    ...vector,
    dictionary: makeDictionary(offsets, resized(dictionary.bytes.subarray(start, end), end - start), false),
  };
}

export function lastingBatch({ rows, columns }: Batch): Batch {
  return { rows, columns: columns.map((vector) => withLastingText(lasting(vector))) };
}

function concatArrays(arrays: NumberArray[], length: number, allocator: Allocator = allocate): NumberArray {
  const widest = arrays.reduce((best, array) => (array.BYTES_PER_ELEMENT > best.BYTES_PER_ELEMENT ? array : best));
  const joined = allocator(kindLike(widest), length);
  let offset = 0;
  for (const array of arrays) {
    joined.set(array, offset);
    offset += array.length;
  }
  return joined;
}

const shiftInto = perArrayKind((source: NumberArray, by: number, target: Int32Array, at: number): void => {
  for (let index = 0; index < source.length; index++) target[at + index] = source[index] + by;
});

/** Puts the vectors' dictionaries end to end, so that an entry may be there several times. */
function chained(vectors: Vector[], rows: number): Omit<Vector, "nulls"> {
  const parts = vectors.map(({ dictionary }) => dictionary ?? EMPTY_DICTIONARY);
  const list = new TextList(
    parts.reduce((sum, part) => sum + entryCount(part), 0),
    parts.reduce((sum, { offsets }) => sum + offsets[offsets.length - 1] - offsets[0], 0),
  );
  const codes = allocate(Int32Array, rows);
  for (let [index, row] = [0, 0]; index < vectors.length; row += lengthOf(vectors[index++]))
    shiftInto(vectors[index].limbs[0], list.appendAll(parts[index]), codes, row);
  return { limbs: [codes], dictionary: list.finish() };
}

function concatText(vectors: Vector[], rows: number): Omit<Vector, "nulls"> {
  const all = vectors.map((vector) => vector.dictionary ?? EMPTY_DICTIONARY);
  const dictionaries = distinctDictionaries(all);
  const entriesOf = (some: Dictionary[]): number => some.reduce((sum, dictionary) => sum + entryCount(dictionary), 0);
  if (dictionaries.length > 1 && (entriesOf(dictionaries) > rows || dictionaries.some(({ sorted }) => !sorted)))
    return entriesOf(all) <= rows
      ? chained(vectors, rows)
      : { limbs: [identity(rows)], dictionary: spellOut(vectors).finish() };
  const { dictionary, maps } = mergeDictionaries(dictionaries);
  const codes = vectors.map((vector) => applyMap(vector.limbs[0], maps.get(vector.dictionary?.id ?? 0) ?? null));
  return { limbs: [concatArrays(codes, rows)], dictionary };
}

/** Joins one or more vectors of one type. */
export function concat(vectors: Vector[], allocator: Allocator = allocate): Vector {
  if (vectors.length === 1) return vectors[0];
  const rows = vectors.reduce((sum, vector) => sum + lengthOf(vector), 0);
  const masks =
    vectors.some((vector) => vector.nulls) && vectors.map((each) => each.nulls ?? new Uint8Array(lengthOf(each)));
  const nulls = masks ? (concatArrays(masks, rows) as Uint8Array) : null;
  if (vectors.some((vector) => vector.dictionary)) return { ...concatText(vectors, rows), nulls };
  const limbCount = vectors.reduce((most, vector) => Math.max(most, vector.limbs.length), 1);
  const aligned = vectors.map((vector) => withLimbCount(vector.limbs, limbCount));
  const limbs = aligned[0].map((_, limb) =>
    concatArrays(
      aligned.map((each) => each[limb]),
      rows,
      allocator,
    ),
  );
  return { limbs, nulls, dictionary: null };
}

export function countRows(batches: readonly { rows: number }[]): number {
  return batches.reduce((sum, batch) => sum + batch.rows, 0);
}

/** Joins one or more batches. */
export function concatBatches(batches: Batch[], allocator: Allocator = allocate): Batch {
  const columns = batches[0].columns.map((_, index) =>
    concat(
      batches.map((batch) => batch.columns[index]),
      allocator,
    ),
  );
  return { rows: countRows(batches), columns };
}

/** Joins any number of batches whose columns have `types`. */
export function wholeBatch(types: Type[], batches: Batch[], allocator: Allocator = allocate): Batch {
  return batches.length > 0 ? concatBatches(batches, allocator) : batchOf(types, []);
}

/** Text under a sorted dictionary with no unused entry, unless it barely repeats. Other vectors are left alone. */
export function storableText(vector: Vector): Vector {
  const { limbs, nulls, dictionary } = vector;
  if (!dictionary) return vector;
  if (!dictionary.sorted) return withSortedDictionary(vector, dictionary) ?? vector;
  const isUsed = new Uint8Array(entryCount(dictionary));
  markUsed(limbs[0], nulls, isUsed);
  if (!isUsed.includes(0)) return vector;
  const used = identity(isUsed.length).filter((code) => isUsed[code] === 1);
  const map = allocate(codeKindFor(used.length), isUsed.length);
  for (let code = 0; code < used.length; code++) map[used[code]] = code;
  return { limbs: [applyMap(limbs[0], map)], nulls, dictionary: pickEntries(dictionary, used, true) };
}

const markUsed = perArrayKind((codes: NumberArray, nulls: Uint8Array | null, isUsed: Uint8Array): void => {
  for (let row = 0; row < codes.length; row++) if (nulls === null || nulls[row] === 0) isUsed[codes[row]] = 1;
});
