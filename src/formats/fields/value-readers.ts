/** Reads the columns that are not text. The kernel takes the plain spellings, and leaves the others to these classes. */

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
import { appendLimb, writeLimbs } from "../../columns/vector/limbs";
import { type Vector, vectorOf } from "../../columns/vector/vector";
import type { Collector } from "./collectors";
import { ColumnReader, isWord, TextReader } from "./column-reader";
import { EXCERPT_BYTES, QUOTE } from "./faults";
import { type ColumnRules, hasDecimalComma, isNullWord, NULL_WORDS } from "./notation";
import { AT, type Window } from "./window";

const NULL_BYTES = NULL_WORDS.map(encodeText);
const [POINT, ZERO] = [46, 48];

/** What `kernels/assembly/values.ts` can read, and what it can be told to leave. */
const PLAIN = { nothing: 0, boolean: 1, exact: 2, longInteger: 3, double: 4, date: 5, timestamp: 6 };
const [STOPS_AT_QUOTES, STOPS_AT_SURE_POINTS, STOPS_AT_POINTS] = [1, 2, 4];

const number = new NumberSpelling();
const time = new TimeSpelling();
/** The window's values, in one limb or two. Readers take turns with them. */
let upper: Float64Array = new Float64Array(0);
let lower: Float64Array = new Float64Array(0);

const isVisible = (byte: number): boolean => byte > 32 && byte < 127;

/** Reads everything that is not text. On its own it stands for a column that has had no value yet. */
class ValueReader extends ColumnReader {
  protected readonly range: Range = rangeOfType(this.rules.type);
  protected readonly scale = scaleOf(this.rules.type);
  /** Those of the window so far. */
  private oddNulls = 0;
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

  protected readFields(from: number, count: number): number {
    const { kernels, bytes, bounds, nulls, uppers, lowers } = this.window;
    const [{ scale, limbCount }, least, most] = [this, Number(this.range.min), Number(this.range.max)];
    const kind = this.respellsAll && !this.rules.marksText ? PLAIN.nothing : this.plainKind();
    [upper, lower, this.oddNulls] = [uppers, lowers, 0];
    for (let row = from; row < count; row++) {
      const stops = this.stops();
      row = kernels.readValues(kind, stops, scale, least, most, AT.bounds, row, count, AT.uppers, AT.lowers, AT.nulls);
      if (row === count) break;
      nulls[row] = 0;
      if (!this.readCarefully(bytes, bounds[row * 2], bounds[row * 2 + 1], row)) return row;
      // A value turned out to need two limbs, so the rows before it must be written that way too.
      if (this.limbCount > limbCount) return this.readFields(from, count);
    }
    this.evidence.oddNulls += this.oddNulls;
    return count;
  }

  protected piece(count: number, nulls: Uint8Array | null): Vector {
    const first = upper.subarray(0, count);
    return { limbs: this.limbCount > 1 ? [first, lower.subarray(0, count)] : [first], nulls, dictionary: null };
  }

  protected plainKind(): number {
    return PLAIN.nothing;
  }

  private stops(): number {
    if (this.rules.marksText) return this.takesNumbers ? STOPS_AT_QUOTES : 0;
    return !this.watchesPoints ? 0 : this.evidence.doubt ? STOPS_AT_SURE_POINTS : STOPS_AT_POINTS;
  }

  private readCarefully(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    if (start === end) this.sawNullWord ||= bytes[start - 1] === QUOTE;
    else {
      const { marksText, isInferred } = this.rules;
      if (marksText && bytes[start - 1] !== QUOTE) return this.store(bytes, start, end, row);
      const mayFit = !(marksText && isInferred && this.takesNumbers);
      if (mayFit && !this.respellsAll && this.store(bytes, start, end, row)) {
        if (this.watchesPoints && number.fractional) this.weighPoint(bytes, start, end, row);
        return true;
      }
      // A field this long has no other spelling, unless it is mostly padding.
      if (end - start > EXCERPT_BYTES && !this.respellsAll && isVisible(bytes[start]) && isVisible(bytes[end - 1]))
        return false;
      if (!NULL_BYTES.some((word) => isWord(bytes, start, end, word))) {
        const text = decodeText(bytes, start, end).trim();
        if (text !== "" && !isNullWord(text)) return mayFit && this.storeRespelled(text, row);
        if (text !== "" && !NULL_WORDS.includes(text)) {
          this.oddNulls++;
          this.evidence.signs.oddNull ??= text;
        }
      }
      this.sawNullWord = true;
    }
    upper[row] = lower[row] = 0;
    this.window.nulls[row] = 1;
    return true;
  }

  private storeRespelled(text: string, row: number): boolean {
    const spelling = this.evidence.spellingOf(text);
    if (!spelling || !this.store(spelling.bytes, 0, spelling.bytes.length, row)) return false;
    this.evidence.weigh(text, spelling, row);
    return true;
  }

  /** Only a number such as `1.234` could have its point between thousands. */
  private weighPoint(bytes: Uint8Array, start: number, end: number, row: number): void {
    if (bytes[end - 4] === POINT && number.scale === 3 && number.digitCount > 3 && number.digitCount <= 6)
      this.evidence.doubt ??= { text: decodeText(bytes, start, end), row };
    else if (bytes.subarray(start, end).includes(POINT)) [this.evidence.isSettled, this.watchesPoints] = [true, false];
    else if (/^\d+e\d+$/i.test(decodeText(bytes, start, end)))
      this.evidence.signs.code ??= decodeText(bytes, start, end);
    else this.evidence.signs.signedExponent ??= decodeText(bytes, start, end);
  }

  /** Puts a field's value in the limbs, or says that it has none of this type. */
  protected store(_bytes: Uint8Array, _start: number, _end: number, _row: number): boolean {
    return false;
  }
}

class BooleanReader extends ValueReader {
  protected override plainKind(): number {
    return PLAIN.boolean;
  }

  protected override store(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    const isDigit = !this.rules.isInferred && end - start === 1 && (bytes[start] === ZERO || bytes[start] === ZERO + 1);
    upper[row] = isDigit ? bytes[start] - ZERO : readBoolean(bytes, start, end);
    return upper[row] >= 0;
  }
}

/** Integers and decimals. */
class ExactReader extends ValueReader {
  protected override plainKind(): number {
    return this.limbCount === 1 ? PLAIN.exact : this.rules.type.kind === "integer" ? PLAIN.longInteger : PLAIN.nothing;
  }

  protected override store(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    if (!number.read(bytes, start, end) || number.digitCount - number.scale > 20) return false;
    const { isInferred, type } = this.rules;
    if (isInferred && (number.codeLike || (number.fractional && type.kind === "integer"))) return false;
    if (number.codeLike && type.kind === "integer" && bytes[start] === ZERO)
      this.evidence.signs.padded ??= decodeText(bytes, start, end);
    if ((isInferred || type.kind === "integer") && !number.fitsScale(this.scale)) return false;
    if (this.rules.hasDefaultScale && !number.fitsScale(this.scale))
      this.evidence.signs.rounded ??= decodeText(bytes, start, end);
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

  protected override plainKind(): number {
    return this.isSingle ? PLAIN.nothing : PLAIN.double;
  }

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
  protected override plainKind(): number {
    return PLAIN.date;
  }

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
  override limbCount = 2;

  protected override plainKind(): number {
    return this.rules.secondDigits === undefined ? PLAIN.timestamp : PLAIN.nothing;
  }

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

/** Intervals and numbers of 38 digits take more limbs than the others do, so they are kept whole. */
class WideReader extends ValueReader {
  override limbCount = 2;
  private readonly values: (Exact | undefined)[] = [];

  protected override store(bytes: Uint8Array, start: number, end: number, row: number): boolean {
    upper[row] = 0;
    const isInterval = this.rules.type.kind === "interval";
    const value = isInterval ? readInterval(decodeText(bytes, start, end)) : this.readNumber(bytes, start, end);
    this.values[row] = value;
    return value !== undefined;
  }

  private readNumber(bytes: Uint8Array, start: number, end: number): Exact | undefined {
    const { type } = this.rules;
    if (!number.read(bytes, start, end) || number.digitCount - number.scale > MAX_PRECISION) return undefined;
    const [value, { min, max }] = [number.toScaled(scaleOf(type)), rangeOfType(type)];
    return value >= min && value <= max && (type.kind === "decimal" || number.fitsScale(0)) ? value : undefined;
  }

  protected override piece(count: number, nulls: Uint8Array | null): Vector {
    return vectorOf(
      this.rules.type,
      Array.from({ length: count }, (_, row) => (nulls?.[row] ? null : (this.values[row] ?? null))),
    );
  }
}

const READERS: Record<Type["kind"], new (rules: ColumnRules, window: Window, collector: Collector) => ColumnReader> = {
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

export function readerFor(rules: ColumnRules, window: Window, collector: Collector): ColumnReader {
  const { type } = rules;
  const isWide =
    type.kind === "decimal" ? type.precision > MAX_STORED_PRECISION : type.kind === "integer" && type.bits > 64;
  return new (isWide ? WideReader : READERS[type.kind])(rules, window, collector);
}
