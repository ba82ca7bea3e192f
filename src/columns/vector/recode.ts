/** Moves text between dictionaries, and joins vectors end to end. */

import { gatherInto, shiftValues } from "../kernels/arrays";
import { copyTo, scratch, withScratch } from "../kernels/scratch";
import { copyEntries, withOwnEntries } from "../kernels/texts";
import type { Type } from "../types/types";
import { type Allocator, allocate, kindLike, type NumberArray, viewOf } from "./arrays";
import {
  checkTextBytes,
  compareEntries,
  type Dictionary,
  EMPTY_DICTIONARY,
  entryBytes,
  entryCount,
  makeDictionary,
  sendable,
  TextList,
  textBytesOf,
} from "./dictionary";
import { withLimbCount } from "./limbs";
import { type Batch, batchOf, codeKindFor, lasting, lengthOf, type Vector } from "./vector";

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
  const { dictionary } = vector;
  if (!dictionary?.isBorrowed) return { ...vector, dictionary: dictionary && sendable(dictionary) };
  const copied = (entries: Dictionary): Dictionary => copyEntries({ ...entries, hashes: undefined }, allocate);
  if (entryCount(dictionary) <= lengthOf(vector)) return { ...vector, dictionary: copied(dictionary) };
  return withScratch(() => {
    const own = withOwnEntries(vector);
    return { limbs: [copyTo(allocate, own.limbs[0])], nulls: vector.nulls, dictionary: copied(own.dictionary) };
  });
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

/** Copies a vector's codes to the start of some, and its entries to follow the first `entries` of a list. */
export function placeEntries(
  { limbs: [own], dictionary: given }: Vector,
  { codes, offsets, bytes }: Pick<Dictionary, "offsets" | "bytes"> & { readonly codes: Int32Array },
  entries: number,
): void {
  const [dictionary, offset] = [given ?? EMPTY_DICTIONARY, offsets[entries]];
  const [start] = dictionary.offsets;
  codes.set(own);
  shiftValues(codes.subarray(0, own.length), entries);
  offsets.set(dictionary.offsets, entries);
  shiftValues(offsets.subarray(entries, entries + dictionary.offsets.length), offset - start);
  bytes.set(dictionary.bytes.subarray(start, start + textBytesOf(dictionary)), offset);
}

/** Puts the vectors' dictionaries end to end, so that an entry may be there several times. */
function chained(vectors: Vector[], rows: number, allocator: Allocator): Omit<Vector, "nulls"> {
  const parts = vectors.map(({ dictionary }) => dictionary ?? EMPTY_DICTIONARY);
  const entries = parts.reduce((sum, part) => sum + entryCount(part), 0);
  const sizeBytes = parts.reduce((sum, part) => sum + textBytesOf(part), 0);
  checkTextBytes(sizeBytes);
  const [codes, offsets, bytes] = [
    allocator(Int32Array, rows),
    allocator(Int32Array, entries + 1),
    allocator(Uint8Array, sizeBytes),
  ];
  const hashes = parts.every((part) => part.hashes) ? allocator(Int32Array, entries) : undefined;
  offsets[0] = 0;
  for (let index = 0, row = 0, code = 0; index < parts.length; index++) {
    placeEntries(vectors[index], { codes: codes.subarray(row), offsets, bytes }, code);
    hashes?.set(parts[index].hashes ?? [], code);
    row += lengthOf(vectors[index]);
    code += entryCount(parts[index]);
  }
  return {
    limbs: [codes],
    dictionary: { ...makeDictionary(offsets, bytes, false), hashes, isBorrowed: allocator === scratch },
  };
}

function concatText(vectors: Vector[], rows: number, allocator: Allocator): Omit<Vector, "nulls"> {
  const all = vectors.map((vector) => vector.dictionary ?? EMPTY_DICTIONARY);
  const dictionaries = distinctDictionaries(all);
  const entriesOf = (some: Dictionary[]): number => some.reduce((sum, dictionary) => sum + entryCount(dictionary), 0);
  if (dictionaries.length > 1 && (entriesOf(dictionaries) > rows || dictionaries.some(({ sorted }) => !sorted))) {
    const compact = (vector: Vector): Vector =>
      entryCount(vector.dictionary ?? EMPTY_DICTIONARY) > lengthOf(vector) ? withOwnEntries(vector) : vector;
    if (entriesOf(all) <= rows) return chained(vectors, rows, allocator);
    const joined = (): Omit<Vector, "nulls"> => chained(vectors.map(compact), rows, allocator);
    return allocator === scratch ? joined() : withScratch(joined);
  }
  const { dictionary, maps } = mergeDictionaries(dictionaries);
  const codes = vectors.map((vector) => applyMap(vector.limbs[0], maps.get(vector.dictionary?.id ?? 0) ?? null));
  return { limbs: [concatArrays(codes, rows, allocator)], dictionary };
}

/** Joins one or more vectors of one type. */
export function concat(vectors: Vector[], allocator: Allocator = allocate): Vector {
  if (vectors.length === 1) return vectors[0];
  const rows = vectors.reduce((sum, vector) => sum + lengthOf(vector), 0);
  const masks =
    vectors.some((vector) => vector.nulls) && vectors.map((each) => each.nulls ?? new Uint8Array(lengthOf(each)));
  const nulls = masks ? (concatArrays(masks, rows, allocator) as Uint8Array) : null;
  if (vectors.some((vector) => vector.dictionary)) return { ...concatText(vectors, rows, allocator), nulls };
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
