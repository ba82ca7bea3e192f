/** Converts one value from one type to another. */
import { dateOf, timeOf, timestampAt } from "../../columns/types/calendar";
import {
  DOUBLE_POWERS,
  divide,
  divideRounding,
  type Exact,
  multiply,
  normalize,
  powerOfTen,
  remainder,
} from "../../columns/types/exact";
import { formatValue } from "../../columns/types/format";
import { readInterval } from "../../columns/types/interval";
import { NumberSpelling, readBoolean, readInfinity } from "../../columns/types/parse-number";
import { TimeSpelling } from "../../columns/types/parse-time";
import { encodeText } from "../../columns/types/text";
import {
  isNumeric,
  MAX_PRECISION,
  rangeOfType,
  scaleOf,
  type TextType,
  type Type,
  type Value,
} from "../../columns/types/types";
import { appendLimb } from "../../columns/vector/limbs";

/** `assign`, for storing, refuses to drop a fraction or a time of day. `compare` is a cast that nobody wrote. */
export type Strictness = "cast" | "try_cast" | "assign" | "compare";

/** Takes a value that is not NULL. Undefined means that it does not fit. */
export type Converter = (value: never) => Value | undefined;

const number = new NumberSpelling();
const time = new TimeSpelling();

/** Undefined if no value of `from` can become one of `to`. */
export function converter(from: Type, to: Type, strictness: Strictness): Converter | undefined {
  const mayCut = strictness !== "assign";
  if (from.kind === "null") return () => null;
  if (to.kind === "text") return (value: Value) => fitText(formatValue(from, value), to);
  if (from.kind === "text") return fromText(to, mayCut);
  if (!isNumeric(from)) return betweenTimes(from, to, mayCut);
  if (to.kind === "boolean") return (value: Exact) => (value === 0 ? 0 : 1);
  if (to.kind === "float") return (value: Exact) => fitFloat(toDouble(value, scaleOf(from)), to.bits);
  if (to.kind !== "integer" && to.kind !== "decimal") return undefined;
  return from.kind === "float" ? fromFloat(from, to, mayCut) : rescaler(scaleOf(from), to, mayCut);
}

function fitText(text: string, { maxBytes, maxCharacters }: TextType): string | undefined {
  if (maxBytes !== undefined && Buffer.byteLength(text) > maxBytes) return undefined;
  return maxCharacters !== undefined && text.length > maxCharacters && [...text].length > maxCharacters
    ? undefined
    : text;
}

export function toDouble(value: Exact, scale: number): number {
  if (scale === 0) return Number(value);
  return typeof value === "number" && scale < DOUBLE_POWERS.length
    ? value / DOUBLE_POWERS[scale]
    : Number(`${value}e-${scale}`);
}

function fitFloat(value: number, bits: number): number | undefined {
  const rounded = bits === 32 ? Math.fround(value) : value;
  return Number.isFinite(rounded) || rounded === value ? rounded : undefined;
}

/** A decimal rounds to its scale; an integer goes toward zero. */
function rescaler(fromScale: number, to: Type, mayCut: boolean): (value: Exact) => Exact | undefined {
  const { min, max } = rangeOfType(to);
  const shift = scaleOf(to) - fromScale;
  const factor = powerOfTen(Math.abs(shift));
  const shrink = to.kind === "decimal" ? divideRounding : divide;
  return (value) => {
    if (shift < 0 && to.kind === "integer" && !mayCut && remainder(value, factor) !== 0) return undefined;
    const scaled = shift >= 0 ? multiply(value, factor) : shrink(value, factor);
    return scaled >= min && scaled <= max ? scaled : undefined;
  };
}

function fromFloat(from: Type, to: Type, mayCut: boolean): Converter {
  const fromWhole = rescaler(0, to, mayCut);
  // A decimal takes the digits that the float prints, so 1.005 rounds up as its writer expects.
  const fromDigits = fromText(to, mayCut);
  return (value: number) => {
    if (!Number.isFinite(value)) return undefined;
    if (to.kind === "decimal") return fromDigits(formatValue(from, value));
    const whole = Math.trunc(value);
    if (whole !== value && !mayCut) return undefined;
    return fromWhole(Number.isSafeInteger(whole) ? whole : normalize(BigInt(whole)));
  };
}

function fromText(to: Type, mayCut: boolean): (text: string) => Value | undefined {
  if (to.kind === "interval") return readInterval;
  return (text) => {
    const bytes = encodeText(text.trim());
    return isNumeric(to) ? readNumber(bytes, to, mayCut) : readTime(bytes, to, mayCut);
  };
}

function readNumber(bytes: Uint8Array, to: Type, mayCut: boolean): Value | undefined {
  const isNumber = number.read(bytes, 0, bytes.length);
  if (to.kind === "boolean") {
    const truth = isNumber ? Math.sign(number.digitCount) : readBoolean(bytes, 0, bytes.length);
    return truth < 0 ? undefined : truth;
  }
  if (to.kind === "float") {
    if (!isNumber) return readInfinity(bytes, 0, bytes.length);
    const value = number.toDouble();
    return Number.isFinite(value) ? fitFloat(value, to.bits) : undefined;
  }
  if (!isNumber || number.digitCount - number.scale > MAX_PRECISION) return undefined;
  return rescaler(number.scale, to, mayCut)(number.digits());
}

function readTime(bytes: Uint8Array, to: Type, mayCut: boolean): Value | undefined {
  if (to.kind === "time" && time.readTime(bytes, 0, bytes.length)) return time.nanosOfDay;
  if (!time.readTimestamp(bytes, 0, bytes.length)) return undefined;
  if (to.kind === "timestamp") return appendLimb(time.seconds, time.nanos);
  if (to.kind === "time") return mayCut && time.hasClock ? time.nanosOfDay : undefined;
  return mayCut || time.nanosOfDay === 0 ? time.days : undefined;
}

function betweenTimes(from: Type, to: Type, mayCut: boolean): Converter | undefined {
  if (from.kind === to.kind) return (value: Value) => value;
  if (from.kind === "date" && to.kind === "timestamp") return (days: number) => timestampAt(days, 0);
  if (from.kind !== "timestamp") return undefined;
  if (to.kind === "date") return (value: Exact) => (mayCut || timeOf(value) === 0 ? dateOf(value) : undefined);
  return to.kind === "time" && mayCut ? timeOf : undefined;
}
