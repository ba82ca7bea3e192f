/** What every reader of a column shares, and the reader of text. */

import { compareBytes, countCharacters, encodeText } from "../../columns/types/text";
import type { TextType } from "../../columns/types/types";
import { allocate, identity, withRoom } from "../../columns/vector/arrays";
import { LimbBuilder } from "../../columns/vector/builder";
import { type TextList, TextSet } from "../../columns/vector/dictionary";
import { barelyRepeats, sortDistinct, spellOut } from "../../columns/vector/recode";
import type { Vector } from "../../columns/vector/vector";
import { fromHex } from "./hex";
import { type ColumnRules, Evidence } from "./notation";
import { QUOTE } from "./records";

/** Some rows of a window. Field `f` of row `r` starts at `fields[rows[r] + 2 * f]`, and ends at the next number. */
export interface FieldWindow {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly fields: Int32Array;
  readonly rows: Int32Array;
  readonly count: number;
}

export abstract class ColumnReader {
  /** Some field was NULL here that would be text in a text column. */
  sawNullWord = false;
  readonly evidence: Evidence;
  protected length = 0;
  private nulls: Uint8Array | null = null;
  protected readonly nullWord: Uint8Array | null;

  constructor(
    readonly rules: ColumnRules,
    protected readonly expectedRows: number,
  ) {
    this.evidence = new Evidence(rules);
    this.nullWord = rules.nullWord === undefined ? null : encodeText(rules.nullWord);
  }

  /** Appends a field of each row. Returns -1, or the first row that does not fit, after which the reader is spent. */
  abstract read(window: FieldWindow, field: number): number;
  abstract finish(): Vector;

  protected isNullWord(bytes: Uint8Array, start: number, end: number, word = this.nullWord): boolean {
    return word !== null && end - start === word.length && compareBytes(bytes, start, end, word, 0, word.length) === 0;
  }

  protected markNull(row: number): boolean {
    this.nulls = withRoom(this.nulls ?? allocate(Uint8Array, this.expectedRows), this.length + row + 1);
    this.nulls[this.length + row] = 1;
    return !this.rules.notNull;
  }

  protected finishNulls(): Uint8Array | null {
    return this.nulls && withRoom(this.nulls, this.length).subarray(0, this.length);
  }
}

export class TextReader extends ColumnReader {
  /** A set while the text repeats; after that, a list with an entry for each row. */
  private entries: TextList = new TextSet();
  private readonly codes = new LimbBuilder(this.expectedRows);

  read(given: FieldWindow, field: number): number {
    const window = this.rules.isHex ? fromHex(given, field) : given;
    if (typeof window === "number") return window;
    const { bytes, view, fields, rows, count } = window;
    const { entries } = this;
    const set = entries instanceof TextSet ? entries : null;
    const { maxBytes = Infinity, maxCharacters = Infinity } = this.rules.type as TextType;
    const surelyFits = Math.min(maxBytes, maxCharacters, 2 ** 30);
    const codes = new Int32Array(set ? count : 0);
    for (let row = 0; row < count; row++) {
      const start = fields[rows[row] + field * 2];
      let end = fields[rows[row] + field * 2 + 1];
      const mayBeNull = start === end || this.isNullWord(bytes, start, end);
      if (mayBeNull && (bytes[start - 1] !== QUOTE || (this.rules.marksText && start < end))) {
        if (!this.markNull(row)) return row;
        if (set) continue;
        end = start;
      }
      if (end - start > surelyFits && (end - start > maxBytes || countCharacters(bytes, start, end) > maxCharacters))
        return row;
      if (set) codes[row] = set.intern(view, start, end);
      else entries.append(view, start, end);
    }
    this.length += count;
    if (set) this.codes.append([codes]);
    if (set && barelyRepeats(set.count, this.length)) {
      this.entries = spellOut([{ limbs: this.codes.finish(), nulls: this.finishNulls(), dictionary: set.peek() }]);
    }
    return -1;
  }

  finish(): Vector {
    const nulls = this.finishNulls();
    if (this.entries instanceof TextSet) return sortDistinct(this.codes.finish()[0], nulls, this.entries.peek());
    return { limbs: [identity(this.length)], nulls, dictionary: this.entries.peek() };
  }
}
