/** What every reader of a column shares, and the reader of text. */

import { isUtf8 } from "node:buffer";
import { compareBytes, countCharacters, decodeText, encodeText } from "../../columns/types/text";
import type { TextType } from "../../columns/types/types";
import { makeDictionary } from "../../columns/vector/dictionary";
import type { Vector } from "../../columns/vector/vector";
import type { Collector } from "./collectors";
import { QUOTE } from "./faults";
import { type ColumnRules, Evidence } from "./notation";
import { AT, type Window } from "./window";

/** The start and end of a field that is empty and has no quotes. */
const NOWHERE = 1;

export abstract class ColumnReader {
  /** Some field was NULL here that would be text in a text column. */
  sawNullWord = false;
  /** How many limbs its values need. */
  limbCount = 1;
  readonly evidence: Evidence;
  private readonly nullWord: Uint8Array | null;

  constructor(
    readonly rules: ColumnRules,
    protected readonly window: Window,
    readonly collector: Collector,
  ) {
    this.evidence = new Evidence(rules);
    this.nullWord = rules.nullWord === undefined ? null : encodeText(rules.nullWord);
  }

  /** Reads the fields in the window's `bounds`. Returns -1, or the first row that does not fit, after which it is spent. */
  read(from: number, count: number): number {
    if (this.nullWord) this.blankOut(this.nullWord, from, count);
    const end = this.readFields(from, count);
    const nulls = this.window.nulls.subarray(0, end);
    const firstNull = nulls.indexOf(1, from);
    if (firstNull >= 0 && this.rules.notNull) return firstNull;
    if (end < count) return end;
    if (from === 0) this.collector.add(this.piece(count, firstNull < 0 ? null : nulls));
    return -1;
  }

  /** Returns the first row that does not fit, or `count`. */
  protected abstract readFields(from: number, count: number): number;
  protected abstract piece(count: number, nulls: Uint8Array | null): Vector;

  /** In text, quotes protect the user's word for NULL, unless all text has them. */
  private blankOut(word: Uint8Array, from: number, count: number): void {
    const { bytes, bounds } = this.window;
    const takesQuoted = this.rules.type.kind !== "text" || this.rules.marksText;
    for (let row = from; row < count; row++) {
      const [start, end] = [bounds[row * 2], bounds[row * 2 + 1]];
      if (start < end && isWord(bytes, start, end, word) && (takesQuoted || bytes[start - 1] !== QUOTE))
        bounds[row * 2] = bounds[row * 2 + 1] = NOWHERE;
    }
  }
}

export function isWord(bytes: Uint8Array, start: number, end: number, word: Uint8Array): boolean {
  return end - start === word.length && compareBytes(bytes, start, end, word, 0, word.length) === 0;
}

export class TextReader extends ColumnReader {
  private entryCount = 0;

  protected readFields(from: number, count: number): number {
    const { maxBytes, maxCharacters } = this.rules.type as TextType;
    const end = this.rules.isHex || maxBytes || maxCharacters ? this.firstMisfit(from, count) : count;
    const { kernels, entriesAt } = this.window;
    // The codes and the offsets take the place of numbers.
    this.entryCount = kernels.readTexts(AT.bounds, end, AT.uppers, AT.nulls, AT.lowers, entriesAt, AT.slots);
    return end;
  }

  protected piece(count: number, nulls: Uint8Array | null): Vector {
    const { words, bytes, entriesAt } = this.window;
    const offsets = words.subarray(AT.lowers / 4, AT.lowers / 4 + this.entryCount + 1);
    const dictionary = makeDictionary(offsets, bytes.subarray(entriesAt, entriesAt + offsets[this.entryCount]), false);
    return { limbs: [words.subarray(AT.uppers / 4, AT.uppers / 4 + count)], nulls, dictionary };
  }

  /** Hexadecimal is decoded where it stands. */
  private firstMisfit(from: number, count: number): number {
    const { bytes, bounds } = this.window;
    const { maxBytes = Infinity, maxCharacters = Infinity } = this.rules.type as TextType;
    const surelyFits = Math.min(maxBytes, maxCharacters, 2 ** 30);
    const fits = (text: Uint8Array, start: number, end: number): boolean =>
      end - start <= surelyFits || (end - start <= maxBytes && countCharacters(text, start, end) <= maxCharacters);
    for (let row = from; row < count; row++) {
      const [start, end] = [bounds[row * 2], bounds[row * 2 + 1]];
      if (start === end && this.rules.notNull && bytes[start - 1] !== QUOTE) return row;
      if (this.rules.isHex) {
        const decoded = Buffer.from(decodeText(bytes, start, end), "hex");
        if (decoded.length * 2 !== end - start || !isUtf8(decoded) || !fits(decoded, 0, decoded.length)) return row;
        bytes.set(decoded, start);
        bounds[row * 2 + 1] = start + decoded.length;
      } else if (!fits(bytes, start, end)) return row;
    }
    return count;
  }
}
