/** Text in scratch memory, and what the kernels in `assembly/texts.ts` and `assembly/search.ts` do with it. */

import { copyBytes, decodeLatin1, decodeText } from "../types/text";
import { type Allocator, identity, viewOf } from "../vector/arrays";
import {
  checkTextBytes,
  type Dictionary,
  EMPTY_DICTIONARY,
  entryBytes,
  entryCount,
  makeDictionary,
  textBytesOf,
} from "../vector/dictionary";
import type { Vector } from "../vector/vector";
import { asKind, shiftValues } from "./arrays";
import { markedRows } from "./bitmask";
import { kernels } from "./kernels";
import { addressOf, copyTo, filled, inScratch, isScratch, scratch, take, withScratch } from "./scratch";

export interface TextVector extends Vector {
  readonly limbs: [Int32Array];
  readonly dictionary: Dictionary;
}

export function borrowed(offsets: Int32Array, bytes: Uint8Array, hashes?: Int32Array): Dictionary {
  return { ...makeDictionary(offsets, bytes, false), isBorrowed: true, hashes };
}

/** A copy of just the bytes that the entries use. */
export function copyEntries({ offsets, bytes, hashes }: Dictionary, allocator: Allocator): Dictionary {
  const [own, start] = [copyTo(allocator, offsets), offsets[0]];
  shiftValues(own, -start);
  const text = copyTo(allocator, bytes.subarray(start, offsets[offsets.length - 1]));
  return {
    ...makeDictionary(own, text, false),
    isBorrowed: isScratch(text),
    hashes: hashes && copyTo(allocator, hashes),
  };
}

/** Working on a whole dictionary costs about as much as picking out an entry for each row does, at this many for each. */
export const ENTRIES_PER_ROW = 4;

function copyEach({ offsets, bytes }: Dictionary, codes: Int32Array, nulls: Uint8Array | null): Dictionary {
  const [ends, text] = [scratch(Int32Array, codes.length + 1), scratch(Uint8Array, entryBytes(offsets, codes, nulls))];
  const [source, target] = [viewOf(bytes), viewOf(text)];
  ends[0] = 0;
  for (let row = 0, end = 0; row < codes.length; ends[++row] = end) {
    if (nulls !== null && nulls[row] !== 0) continue;
    copyBytes(source, offsets[codes[row]], offsets[codes[row] + 1], target, end);
    end += offsets[codes[row] + 1] - offsets[codes[row]];
  }
  return borrowed(ends, text);
}

/** Text that is longer than this on average is not copied for each row that repeats it. */
const LONG_BYTES = 128;

function isInScratch({ offsets, bytes }: Dictionary): boolean {
  return isScratch(bytes) && isScratch(offsets);
}

export function isLongAndRepeated({ limbs: [codes], nulls, dictionary: given }: Vector): boolean {
  const dictionary = given ?? EMPTY_DICTIONARY;
  const sizeBytes = withScratch(() =>
    isInScratch(dictionary)
      ? spansOf({ limbs: [asKind(Int32Array, codes)], nulls, dictionary }).sizeBytes
      : entryBytes(dictionary.offsets, codes, nulls),
  );
  return sizeBytes > codes.length * LONG_BYTES && new Set(codes).size * 1.25 < codes.length;
}

function entriesOfRows(codes: Int32Array, nulls: Uint8Array | null, dictionary: Dictionary): Dictionary {
  return isInScratch(dictionary)
    ? entryForEachRow({ limbs: [codes], nulls, dictionary })
    : copyEach(dictionary, codes, nulls);
}

/** The same text in scratch memory, under a dictionary of just what its rows use. */
export function withOwnEntries(vector: Vector): TextVector {
  const [codes, nulls, dictionary] = [
    asKind(Int32Array, vector.limbs[0]),
    vector.nulls && inScratch(vector.nulls),
    vector.dictionary ?? EMPTY_DICTIONARY,
  ];
  if (!isLongAndRepeated(vector))
    return { limbs: [inScratch(identity(codes.length))], nulls, dictionary: entriesOfRows(codes, nulls, dictionary) };
  const used = new Map<number, number>();
  const own = codes.map((code, row) => (nulls?.[row] ? 0 : used.getOrInsert(code, used.size)));
  return { limbs: [inScratch(own)], nulls, dictionary: entriesOfRows(Int32Array.from(used.keys()), null, dictionary) };
}

/** The same text, for the kernels. Of a dictionary far larger than the rows need, only their entries are kept. */
export function textInScratch(vector: Vector, entriesPerRow = ENTRIES_PER_ROW): TextVector {
  const [{ limbs, nulls }, dictionary] = [vector, vector.dictionary ?? EMPTY_DICTIONARY];
  const isNear = isInScratch(dictionary);
  if (entryCount(dictionary) > limbs[0].length * (isNear ? entriesPerRow : ENTRIES_PER_ROW))
    return withOwnEntries(vector);
  return {
    limbs: [asKind(Int32Array, limbs[0])],
    nulls: nulls && inScratch(nulls),
    dictionary: isNear ? dictionary : copyEntries(dictionary, scratch),
  };
}

/** Lists the codes that rows use, in the order that they first do. In both arrays NULL's is `entries`. */
export function usedEntries({ limbs, nulls }: Vector, entries: number): { codes: Int32Array; list: Int32Array } {
  const codes = copyTo(scratch, asKind(Int32Array, limbs[0]));
  const firsts = filled(scratch(Uint8Array, codes.length), (target) =>
    kernels().markFirstUses(codes.byteOffset, addressOf(nulls), codes.length, entries, take(entries + 1), target),
  );
  return { codes, list: markedRows(firsts, codes) };
}

/** Stretches of some bytes: the start and the end of each. */
export interface Spans {
  readonly spans: Int32Array;
  /** No less than they take in all. */
  readonly sizeBytes: number;
}

/** Each row's text. A NULL's is empty. */
export function spansOf({ limbs: [codes], nulls, dictionary }: TextVector): Spans {
  const spans = scratch(Int32Array, codes.length * 2);
  const [offsetsAt, codesAt, nullsAt] = [dictionary.offsets, codes, nulls].map(addressOf);
  return { spans, sizeBytes: kernels().findSpans(offsetsAt, codesAt, nullsAt, codes.length, spans.byteOffset) };
}

export function entriesOf(bytes: Uint8Array, { spans, sizeBytes }: Spans): Dictionary {
  checkTextBytes(sizeBytes);
  const [offsets, text] = [scratch(Int32Array, spans.length / 2 + 1), scratch(Uint8Array, sizeBytes)];
  kernels().copySpans(addressOf(bytes), addressOf(spans), spans.length / 2, text.byteOffset, offsets.byteOffset);
  return borrowed(offsets, text.subarray(0, offsets[offsets.length - 1]));
}

export function entryForEachRow(text: TextVector): Dictionary {
  return entriesOf(text.dictionary.bytes, spansOf(text));
}

export function entryLengths({ offsets, bytes }: Dictionary): Int32Array {
  return filled(scratch(Int32Array, offsets.length - 1), (lengths) =>
    kernels().countCharacters(addressOf(bytes), addressOf(offsets), offsets.length - 1, lengths),
  );
}

/** 1 for each entry that holds `text`, which is not empty. */
export function entriesHolding({ offsets, bytes }: Dictionary, text: Uint8Array): Uint8Array {
  return filled(scratch(Uint8Array, offsets.length - 1), (marks) =>
    kernels().markHolders(
      addressOf(bytes),
      addressOf(offsets),
      offsets.length - 1,
      addressOf(text),
      text.length,
      marks,
    ),
  );
}

/** The entries with the case of ASCII's letters changed, and the places in their bytes where other characters start. */
export function withAsciiCase(
  { offsets, bytes }: Dictionary,
  isUpper: boolean,
): { changed: Dictionary; others: Int32Array } {
  const own = bytes.subarray(offsets[0], offsets[offsets.length - 1]);
  const [ends, text, others] = [
    copyTo(scratch, offsets),
    scratch(Uint8Array, own.length),
    scratch(Int32Array, own.length >> 1),
  ];
  shiftValues(ends, -offsets[0]);
  const count = kernels().changeCase(
    addressOf(own),
    own.length,
    (isUpper ? "a" : "A").charCodeAt(0),
    text.byteOffset,
    others.byteOffset,
  );
  return { changed: borrowed(ends, text), others: others.subarray(0, count) };
}

export function byteLengths({ offsets }: Dictionary): Int32Array {
  const lengths = scratch(Int32Array, offsets.length - 1);
  for (let code = 0; code < lengths.length; code++) lengths[code] = offsets[code + 1] - offsets[code];
  return lengths;
}

/** Each entry's piece at a position, which counts from 1, or from -1 if the separator is one byte. */
export function piecesBetween(dictionary: Dictionary, separator: Uint8Array, position: number): Dictionary {
  const [{ offsets, bytes }, spans] = [dictionary, scratch(Int32Array, entryCount(dictionary) * 2)];
  kernels().findPieces(
    addressOf(bytes),
    addressOf(offsets),
    offsets.length - 1,
    addressOf(separator),
    separator.length,
    position,
    spans.byteOffset,
  );
  return entriesOf(bytes, { spans, sizeBytes: textBytesOf(dictionary) });
}

/** More text than this is not made into one string. */
const MOST_JOINED_BYTES = 2 ** 24;

/** Gives entries as strings. Those in ASCII are cut from one long string, which is several times quicker than decoding each. */
export class EntryStrings {
  private readonly lengths: Int32Array;
  private readonly joined: string;

  constructor(private readonly dictionary: Dictionary) {
    const { offsets, bytes } = dictionary;
    this.lengths = entryLengths(dictionary);
    this.joined = decodeLatin1(bytes, 0, Math.min(MOST_JOINED_BYTES, offsets[offsets.length - 1]));
  }

  at(code: number): string {
    const { offsets, bytes } = this.dictionary;
    const start = offsets[code];
    const end = offsets[code + 1];
    const isCut = this.lengths[code] === end - start && end <= this.joined.length;
    return isCut ? this.joined.substring(start, end) : decodeText(bytes, start, end);
  }
}
