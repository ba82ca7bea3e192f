import { NANOS_PER_DAY, roundedTime } from "../../columns/types/calendar";
import { type Exact, MAX_SAFE, type Range } from "../../columns/types/exact";
import { readInterval } from "../../columns/types/interval";
import { NumberSpelling, readBoolean, readInfinity } from "../../columns/types/parse-number";
import { TimeSpelling } from "../../columns/types/parse-time";
import { decodeText, encodeText } from "../../columns/types/text";
import {
  isNumeric,
  MAX_PRECISION,
  MAX_STORED_PRECISION,
  rangeOfType,
  scaleOf,
  type Type,
} from "../../columns/types/types";
import { LimbBuilder } from "../../columns/vector/builder";
import { appendLimb, writeLimbs } from "../../columns/vector/limbs";
import { type Vector, vectorOf } from "../../columns/vector/vector";
import { ColumnReader, type FieldWindow, TextReader } from "./column-reader";
import { type ColumnRules, hasDecimalComma, NULL_WORDS } from "./notation";
import { QUOTE } from "./records";

const NULL_BYTES = NULL_WORDS.map(encodeText);
const [MINUS, POINT, ZERO] = [45, 46, 48];

const number = new NumberSpelling();
const time = new TimeSpelling();
/** A window's values, in one limb or two. Readers take turns with them. */
let upper: Float64Array = new Float64Array(0);
let lower: Float64Array = new Float64Array(0);

/** Reads everything that is not text. On its own it stands for a column that has had no value yet. */
class ValueReader extends ColumnReader {
  protected limbCount = 1;
  private readonly builder = new LimbBuilder(this.expectedRows);
  private readonly takesNumbers = isNumeric(this.rules.type);
  /** A field cannot be taken as it stands, even if it would fit. */
  private readonly respellsAll = this.takesNumbers && hasDecimalComma(this.rules);
  /** No value has yet shown whether a point is a decimal one. */
  private watchesPoints =
    this.takesNumbers &&
    this.rules.type.kind !== "boolean" &&
    !(this.rules.isInferred && this.rules.type.kind === "integer") &&
    !this.rules.isSettled &&
    !this.rules.decimal;
  private isPlain = this.needsNoCare();

  read(window: FieldWindow, field: number): number {
    if (upper.length < window.count)
      [upper, lower] = [new Float64Array(window.count * 2), new Float64Array(window.count * 2)];
    const limbsBefore = this.limbCount;
    const misfit = this.readRows(window, field * 2);
    // A value turned out to need two limbs, so the rows before it must be written that way too.
    if (this.limbCount > limbsBefore) return this.read(window, field);
    if (misfit >= 0) return misfit;
    const limbs = [upper, lower].slice(0, this.limbCount).map((limb) => limb.subarray(0, window.count));
    this.builder.append(limbs, this.rules.type.kind === "float");
    this.length += window.count;
    return -1;
  }

  finish(): Vector {
    return { limbs: this.builder.finish(), nulls: this.finishNulls(), dictionary: null };
  }

  protected readRows({ bytes, fields, rows, count }: FieldWindow, offset: number): number {
    for (let row = 0; row < count; row++) {
      if (!this.readField(bytes, fields[rows[row] + offset], fields[rows[row] + offset + 1], row)) return row;
    }
    return -1;
  }

  /** Kept small, since every field of a clean file goes no further. */
  protected readField(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    return (
      (this.isPlain && start < end && this.store(bytes, start, end, row)) || this.readCarefully(bytes, start, end, row)
    );
  }

  private readCarefully(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    if (start === end) this.sawNullWord ||= bytes[start - 1] === QUOTE;
    else if (!this.isNullWord(bytes, start, end)) {
      const { marksText, isInferred } = this.rules;
      if (marksText && bytes[start - 1] !== QUOTE) return this.store(bytes, start, end, row);
      const mayFit = !(marksText && isInferred && this.takesNumbers);
      if (mayFit && !this.respellsAll && this.store(bytes, start, end, row)) {
        if (this.watchesPoints && number.fractional) this.weighPoint(bytes, start, end);
        return true;
      }
      if (!NULL_BYTES.some((word) => this.isNullWord(bytes, start, end, word))) {
        const text = decodeText(bytes, start, end).trim();
        if (text !== "" && !NULL_WORDS.includes(text)) return mayFit && this.storeRespelled(text, start, row);
      }
      this.sawNullWord = true;
    }
    upper[row] = lower[row] = 0;
    return this.markNull(row);
  }

  private storeRespelled(text: string, start: number, row: number): boolean {
    const spelling = this.evidence.spellingOf(text);
    if (!spelling || !this.store(spelling.bytes, 0, spelling.bytes.length, row)) return false;
    this.evidence.weigh(text, spelling, start);
    return true;
  }

  /** Only a number such as `1.234` could have its point between thousands. */
  private weighPoint(bytes: Uint8Array, start: number, end: number): void {
    if (bytes[end - 4] === POINT && number.scale === 3 && number.digitCount > 3 && number.digitCount <= 6)
      this.evidence.doubt ??= { text: decodeText(bytes, start, end), at: start };
    else if (bytes.subarray(start, end).includes(POINT)) {
      [this.evidence.isSettled, this.watchesPoints] = [true, false];
      this.isPlain = this.needsNoCare();
    }
  }

  private needsNoCare(): boolean {
    return !this.nullWord && !this.rules.marksText && !this.respellsAll && !this.watchesPoints;
  }

  /** Puts a field's value in the limbs, or says that it has none of this type. */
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
  protected override readRows(window: FieldWindow, offset: number): number {
    const mayBeText = this.rules.marksText && this.rules.isInferred;
    if (this.scale > 0 || this.limbCount > 1 || this.nullWord || mayBeText) return super.readRows(window, offset);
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
    if (this.rules.hasDefaultScale && !number.fitsScale(this.scale))
      this.evidence.rounded ??= decodeText(bytes, start, end);
    // Within 64 bits whatever the digits are, as most long ids are: no BigInt is needed.
    const isLongId = number.digitCount > 15 && number.digitCount < 20 && number.scale === 0 && type.kind === "integer";
    if (isLongId && type.bits === 64 && !number.negative && number.upperLimb() < 9e9) {
      this.limbCount = 2;
      upper[row] = number.upperLimb();
      lower[row] = number.lowerLimb();
      return true;
    }
    const value: Exact = number.toScaled(this.scale);
    if (value < this.range.min || value > this.range.max) return false;
    if (typeof value === "bigint") this.limbCount = 2;
    if (this.limbCount === 1) upper[row] = value as number;
    else writeLimbs([upper, lower], row, value);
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
    const { secondDigits } = this.rules;
    upper[row] =
      secondDigits === undefined
        ? time.nanosOfDay
        : Number(roundedTime(time.nanosOfDay, secondDigits, NANOS_PER_DAY - 1));
    return true;
  }
}

class TimestampReader extends ValueReader {
  protected override limbCount = 2;

  protected override store(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    if (!time.readTimestamp(bytes, start, end)) return false;
    upper[row] = time.seconds;
    lower[row] = time.nanos;
    const { secondDigits, type } = this.rules;
    if (secondDigits !== undefined)
      writeLimbs(
        [upper, lower],
        row,
        roundedTime(appendLimb(time.seconds, time.nanos), secondDigits, rangeOfType(type).max),
      );
    return true;
  }
}

/** Intervals and numbers of 38 digits take more limbs than the others do, so they are kept whole until the end. */
class WideReader extends ValueReader {
  private readonly values: (Exact | undefined)[] = [];

  protected override store(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    upper[row] = 0;
    const isInterval = this.rules.type.kind === "interval";
    const value = isInterval ? readInterval(decodeText(bytes, start, end)) : this.readNumber(bytes, start, end);
    this.values[this.length + row] = value;
    return value !== undefined;
  }

  private readNumber(bytes: Uint8Array, start: number, end: number): Exact | undefined {
    const { type } = this.rules;
    if (!number.read(bytes, start, end) || number.digitCount - number.scale > MAX_PRECISION) return undefined;
    const [value, { min, max }] = [number.toScaled(scaleOf(type)), rangeOfType(type)];
    return value >= min && value <= max && (type.kind === "decimal" || number.fitsScale(0)) ? value : undefined;
  }

  override finish(): Vector {
    const values = Array.from({ length: this.length }, (_, row) => this.values[row] ?? null);
    return vectorOf(this.rules.type, values);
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
  interval: WideReader,
  text: TextReader,
};

export function readerFor(rules: ColumnRules, expectedRows: number): ColumnReader {
  const { type } = rules;
  const isWide =
    type.kind === "decimal" ? type.precision > MAX_STORED_PRECISION : type.kind === "integer" && type.bits > 64;
  return new (isWide ? WideReader : READERS[type.kind])(rules, expectedRows);
}
