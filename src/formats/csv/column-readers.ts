/** Turns one column's fields into a vector, straight from bytes. There is a reader for each kind of type. */
import { allocate, identity, withRoom } from "../../columns/arrays";
import { LaneBuilder } from "../../columns/builder";
import { type TextList, TextSet } from "../../columns/dictionary";
import { type Exact, MAX_SAFE, type Range } from "../../columns/exact";
import { readInterval } from "../../columns/interval";
import { writeLanes } from "../../columns/lanes";
import { NumberSpelling, readBoolean, readInfinity } from "../../columns/parse-number";
import { TimeSpelling } from "../../columns/parse-time";
import { barelyRepeats, sortDistinct, spellOut } from "../../columns/recode";
import { compareBytes, countCharacters, decodeText, encodeText } from "../../columns/text";
import { rangeOfType, scaleOf, type TextType, type Type } from "../../columns/types";
import { type Vector, vectorOf } from "../../columns/vector";
import { fromHex } from "./hex";
import { QUOTE } from "./records";

/** Some rows of a window. Field `f` of row `r` starts at `fields[rows[r] + 2 * f]`, and ends at the next number. */
export interface Rows {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly fields: Int32Array;
  readonly rows: Int32Array;
  readonly count: number;
}

export interface ColumnRules {
  readonly type: Type;
  /** An inferred type must hold each value exactly as written; a declared one converts what it can. */
  readonly isInferred: boolean;
  readonly notNull: boolean;
  /** The user's word for NULL, which counts in text too. */
  readonly nullWord?: string;
  /** Text is written in hexadecimal. */
  readonly isHex?: boolean;
}

/** What programs write for a missing value. In a text column they are just text. */
const NULL_WORDS = ["NA", "N/A", "NULL", "\\N", "NaN", "nan", "null"].map(encodeText);
const [MINUS, ZERO] = [45, 48];

const number = new NumberSpelling();
const time = new TimeSpelling();
/** A window's values, in one lane or two. Readers take turns with them. */
let upper: Float64Array = new Float64Array(0);
let lower: Float64Array = new Float64Array(0);

export abstract class ColumnReader {
  /** Some field was NULL here that would be text in a text column. */
  sawNullWord = false;
  protected length = 0;
  private nulls: Uint8Array | null = null;
  protected readonly nullWord: Uint8Array | null;

  constructor(
    readonly rules: ColumnRules,
    protected readonly expectedRows: number,
  ) {
    this.nullWord = rules.nullWord === undefined ? null : encodeText(rules.nullWord);
  }

  /** Appends a field of each row. Returns -1, or the first row that does not fit, after which the reader is spent. */
  abstract read(window: Rows, field: number): number;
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

/** Reads everything that is not text. On its own it stands for a column that has had no value yet. */
class ValueReader extends ColumnReader {
  protected laneCount = 1;
  private readonly builder = new LaneBuilder(this.expectedRows);

  read(window: Rows, field: number): number {
    if (upper.length < window.count)
      [upper, lower] = [new Float64Array(window.count * 2), new Float64Array(window.count * 2)];
    const lanesBefore = this.laneCount;
    const misfit = this.readRows(window, field * 2);
    // A value turned out to need two lanes, so the rows before it must be written that way too.
    if (this.laneCount > lanesBefore) return this.read(window, field);
    if (misfit >= 0) return misfit;
    const lanes = [upper, lower].slice(0, this.laneCount).map((lane) => lane.subarray(0, window.count));
    this.builder.append(lanes, this.rules.type.kind === "float");
    this.length += window.count;
    return -1;
  }

  finish(): Vector {
    return { lanes: this.builder.finish(), nulls: this.finishNulls(), dictionary: null };
  }

  protected readRows({ bytes, fields, rows, count }: Rows, offset: number): number {
    for (let row = 0; row < count; row++) {
      if (!this.readField(bytes, fields[rows[row] + offset], fields[rows[row] + offset + 1], row)) return row;
    }
    return -1;
  }

  protected readField(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    if (start === end) this.sawNullWord ||= bytes[start - 1] === QUOTE;
    else if (!this.isNullWord(bytes, start, end)) {
      if (this.store(bytes, start, end, row)) return true;
      if (!NULL_WORDS.some((word) => this.isNullWord(bytes, start, end, word))) return false;
      this.sawNullWord = true;
    }
    upper[row] = lower[row] = 0;
    return this.markNull(row);
  }

  /** Puts a field's value in the lanes, or says that it has none of this type. */
  protected store(_bytes: Uint8Array, _start: number, _end: number, _row: number): boolean {
    return false;
  }
}

class BooleanReader extends ValueReader {
  protected override store(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    const isDigit = !this.rules.isInferred && end - start === 1 && (bytes[start] === ZERO || bytes[start] === ZERO + 1);
    upper[row] = isDigit ? bytes[start] - ZERO : readBoolean(bytes, start, end);
    return upper[row] >= 0;
  }
}

/** Integers and decimals. */
class ExactReader extends ValueReader {
  private readonly range: Range = rangeOfType(this.rules.type);
  private readonly scale = scaleOf(this.rules.type);

  /** Short plain integers are most of most files, so they are read right here. */
  protected override readRows(window: Rows, offset: number): number {
    if (this.scale > 0 || this.laneCount > 1 || this.nullWord) return super.readRows(window, offset);
    const { bytes, fields, rows, count } = window;
    const [min, max, values] = [Number(this.range.min), Number(this.range.max), upper];
    for (let row = 0; row < count; row++) {
      const start = fields[rows[row] + offset];
      const end = fields[rows[row] + offset + 1];
      const first = bytes[start] === MINUS ? start + 1 : start;
      let value = 0;
      let misses = end - first > 9 || end <= first || (bytes[first] === ZERO && end - first > 1) ? -1 : 0;
      for (let at = first; at < end && misses >= 0; at++) {
        const digit = bytes[at] - ZERO;
        misses |= digit | (9 - digit);
        value = (value * 10 + digit) | 0;
      }
      if (first > start) value = 0 - value;
      if (misses >= 0 && value >= min && value <= max) values[row] = value;
      else if (!this.readField(bytes, start, end, row)) return row;
    }
    return -1;
  }

  protected override store(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    if (!number.read(bytes, start, end) || number.digitCount - number.scale > 20) return false;
    const { isInferred, type } = this.rules;
    if (isInferred && (number.codeLike || (number.fractional && type.kind === "integer"))) return false;
    if ((isInferred || type.kind === "integer") && !number.fitsScale(this.scale)) return false;
    // Within 64 bits whatever the digits are, as most long ids are: no BigInt is needed.
    const isLongId = number.digitCount > 15 && number.digitCount < 20 && number.scale === 0 && type.kind === "integer";
    if (isLongId && type.bits === 64 && !number.negative && number.upperLane() < 9e9) {
      this.laneCount = 2;
      upper[row] = number.upperLane();
      lower[row] = number.lowerLane();
      return true;
    }
    const value: Exact = number.toScaled(this.scale);
    if (value < this.range.min || value > this.range.max) return false;
    if (typeof value === "bigint") this.laneCount = 2;
    if (this.laneCount === 1) upper[row] = value as number;
    else writeLanes([upper, lower], row, value);
    return true;
  }
}

class FloatReader extends ValueReader {
  private readonly isSingle = this.rules.type.kind === "float" && this.rules.type.bits === 32;

  protected override store(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    if (!number.read(bytes, start, end)) {
      upper[row] = readInfinity(bytes, start, end) ?? 0;
      return upper[row] !== 0;
    }
    const value = this.isSingle ? Math.fround(number.toDouble()) : number.toDouble();
    upper[row] = value;
    if (!this.rules.isInferred) return Number.isFinite(value);
    return !number.codeLike && number.survivesDouble && (number.fractional || Math.abs(value) <= MAX_SAFE);
  }
}

class DateReader extends ValueReader {
  protected override store(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    if (!time.readTimestamp(bytes, start, end)) return false;
    upper[row] = time.days;
    return !time.hasClock || (!this.rules.isInferred && time.nanosOfDay === 0);
  }
}

class TimeReader extends ValueReader {
  protected override store(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    // A bare `3:45` is as likely a duration or a score as a time of day.
    if (!time.readTime(bytes, start, end) || (this.rules.isInferred && end - start < "0:00:00".length)) return false;
    upper[row] = time.nanosOfDay;
    return true;
  }
}

class TimestampReader extends ValueReader {
  protected override laneCount = 2;

  protected override store(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    if (!time.readTimestamp(bytes, start, end)) return false;
    upper[row] = time.seconds;
    lower[row] = time.nanos;
    return true;
  }
}

/** An interval takes more lanes than the others do, so its values are kept whole until the end. */
class IntervalReader extends ValueReader {
  private readonly values: (Exact | undefined)[] = [];

  protected override store(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    upper[row] = 0;
    this.values[this.length + row] = readInterval(decodeText(bytes, start, end));
    return this.values[this.length + row] !== undefined;
  }

  override finish(): Vector {
    const values = Array.from({ length: this.length }, (_, row) => this.values[row] ?? null);
    return vectorOf(this.rules.type, values);
  }
}

class TextReader extends ColumnReader {
  /** A set while the text repeats; after that, a list with an entry for each row. */
  private entries: TextList = new TextSet();
  private readonly codes = new LaneBuilder(this.expectedRows);

  read(given: Rows, field: number): number {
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
      if ((start === end || this.isNullWord(bytes, start, end)) && bytes[start - 1] !== QUOTE) {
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
      this.entries = spellOut([{ lanes: this.codes.finish(), nulls: this.finishNulls(), dictionary: set.peek() }]);
    }
    return -1;
  }

  finish(): Vector {
    const nulls = this.finishNulls();
    if (this.entries instanceof TextSet) return sortDistinct(this.codes.finish()[0], nulls, this.entries.peek());
    return { lanes: [identity(this.length)], nulls, dictionary: this.entries.peek() };
  }
}

const READERS: Record<Type["kind"], new (rules: ColumnRules, expectedRows: number) => ColumnReader> = {
  null: ValueReader,
  boolean: BooleanReader,
  integer: ExactReader,
  decimal: ExactReader,
  float: FloatReader,
  date: DateReader,
  time: TimeReader,
  timestamp: TimestampReader,
  interval: IntervalReader,
  text: TextReader,
};

export function readerFor(rules: ColumnRules, expectedRows: number): ColumnReader {
  return new READERS[rules.type.kind](rules, expectedRows);
}
