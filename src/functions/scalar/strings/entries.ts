/** Builds the versions of text functions that work on a dictionary's bytes, and make no string. */

import { scratch } from "../../../columns/kernels/scratch";
import { copyEntries, EntryStrings, entriesHolding, entriesOf, withAsciiCase } from "../../../columns/kernels/texts";
import { decodeText, encodeText, isContinuationByte } from "../../../columns/types/text";
import { viewOf } from "../../../columns/vector/arrays";
import { type Dictionary, entryCount, TextList, textBytesOf } from "../../../columns/vector/dictionary";
import { checkInterruptSometimes } from "../../../interrupt";
import type { EntriesFunction } from "../../definition";

/** A test of one text. With `needed`, it can pass only a text that holds those bytes, and with `isEnough` passes all that do. */
export interface ByteTest {
  (bytes: Uint8Array, start: number, end: number): number;
  needed?: Uint8Array;
  isEnough?: boolean;
}

function testEach(test: ByteTest, { bytes, offsets }: Dictionary, marks: Uint8Array): void {
  for (let code = 0; code < marks.length; code++)
    if (marks[code] !== 0) marks[code] = test(bytes, offsets[code], offsets[code + 1]);
}

export function testing(test: ByteTest): EntriesFunction {
  return (dictionary) => {
    const marks = test.needed
      ? entriesHolding(dictionary, test.needed)
      : scratch(Uint8Array, entryCount(dictionary)).fill(1);
    if (!test.isEnough) testEach(test, dictionary, marks);
    return marks;
  };
}

/** Narrows one text's span, whose start and end are at `at` and after it. */
export type Narrowing = (bytes: Uint8Array, spans: Int32Array, at: number) => void;

function narrowEach(narrow: Narrowing, { bytes, offsets }: Dictionary, spans: Int32Array): void {
  for (let code = 0; code + 1 < offsets.length; code++) {
    spans[code * 2] = offsets[code];
    spans[code * 2 + 1] = offsets[code + 1];
    narrow(bytes, spans, code * 2);
  }
}

/** For a function that gives some part of its text. */
export function narrowing(narrow: Narrowing): EntriesFunction {
  return (dictionary) => {
    const spans = scratch(Int32Array, entryCount(dictionary) * 2);
    narrowEach(narrow, dictionary, spans);
    return entriesOf(dictionary.bytes, { spans, sizeBytes: textBytesOf(dictionary) });
  };
}

/** The place `count` characters on from `at`, or back if that is negative, within `start` and `end`. */
function stepOver(bytes: Uint8Array, at: number, count: number, start: number, end: number): number {
  let place = at;
  for (let left = count; left > 0 && place < end; left--)
    for (place++; place < end && isContinuationByte(bytes[place]); ) place++;
  for (let left = count; left < 0 && place > start; left++) for (place--; isContinuationByte(bytes[place]); ) place--;
  return place;
}

/** A place in a text: so many characters from its start, or from its end. */
export interface Place {
  readonly characters: number;
  readonly isFromEnd: boolean;
}

export function between(from: Place, to: Place): EntriesFunction {
  const placeOf = ({ characters, isFromEnd }: Place, bytes: Uint8Array, start: number, end: number): number =>
    stepOver(bytes, isFromEnd ? end : start, isFromEnd ? -characters : characters, start, end);
  return narrowing((bytes, spans, at) => {
    const [start, end] = [spans[at], spans[at + 1]];
    spans[at] = placeOf(from, bytes, start, end);
    spans[at + 1] = Math.max(spans[at], placeOf(to, bytes, start, end));
  });
}

/** What is known of a character that is not ASCII: its bytes in the other case, lowest first, or one of these. */
const [UNKNOWN, UNCHANGED, IRREGULAR] = [0, 1, 2];

/** The one letter whose lower case depends on its neighbours. */
const SIGMA = "Σ";

/** A character whose other case has another length, or depends on its neighbours, leaves all its chunk to `change`. */
export function changingCase(change: (text: string) => string, isUpper: boolean): EntriesFunction {
  const [known, plainly] = [new Map<number, number>(), byStrings(change)];
  const learn = (bytes: Uint8Array, start: number, end: number): number => {
    const character = decodeText(bytes, start, end);
    const changed = encodeText(change(character));
    if (change(character) === character) return UNCHANGED;
    if (changed.length !== end - start || character === SIGMA) return IRREGULAR;
    return changed.reduceRight((word, byte) => (word << 8) | byte, 0);
  };
  const changeOthers = (bytes: Uint8Array, places: Int32Array): boolean => {
    for (let index = 0, view = viewOf(bytes); index < places.length; index++) {
      const start = places[index];
      const length = Math.clz32(~bytes[start] << 24);
      let key = view.getUint16(start, true);
      for (let more = 2; more < length; more++) key |= bytes[start + more] << (more * 8);
      let word = known.get(key) ?? UNKNOWN;
      if (word === UNKNOWN) {
        word = learn(bytes, start, start + length);
        known.set(key, word);
      }
      if (word === IRREGULAR) return false;
      if (word !== UNCHANGED) for (let byte = 0; byte < length; byte++) bytes[start + byte] = word >> (byte * 8);
    }
    return true;
  };
  return (dictionary) => {
    const { changed, others } = withAsciiCase(dictionary, isUpper);
    return changeOthers(changed.bytes, others) ? changed : plainly(dictionary);
  };
}

/** For a function that needs strings, and cannot fail. Its loop is compiled once, and what follows it works on entries too. */
export function byStrings(change: (text: string) => string): EntriesFunction {
  const list = new TextList();
  return (dictionary) => {
    const strings = new EntryStrings(dictionary);
    list.clear();
    for (let code = 0; code < entryCount(dictionary); code++) {
      checkInterruptSometimes();
      list.appendText(change(strings.at(code)));
    }
    return copyEntries(list.peek(), scratch);
  };
}
