/** SCT's `x2...` functions. Unlike `cast`, they wrap an integer and cut text to make it fit. */
import {
  covers,
  DOUBLE_POWERS,
  divide,
  type Exact,
  normalize,
  powerOfTen,
  type Range,
} from "../../columns/types/exact";
import { NumberSpelling } from "../../columns/types/parse-number";
import { decodeText, encodeText, isContinuationByte, MAX_BYTES_PER_UNIT } from "../../columns/types/text";
import {
  DATE,
  DOUBLE,
  FLOAT,
  HUGEINT,
  type IntegerType,
  integer,
  isNumeric,
  isTemporal,
  isWhole,
  rangeOfType,
  scaleOf,
  TEXT,
  TIME,
  TIMESTAMP,
  type Type,
  typeName,
  type Value,
} from "../../columns/types/types";
import { SctError } from "../../errors";
import { type FunctionDefinition, type Implementation, scalar } from "../definition";
import { call, cast } from "../expression/builders";
import type { Expression } from "../expression/expression";
import { about, generic, internal, macro, resultType, taking } from "../shorthand";
import { describeValue } from "./conversions";

/** Beyond the digits of any double. */
const MAX_DIGITS = 400;

function wholeFromText(): (text: string) => Exact | undefined {
  const spelling = new NumberSpelling();
  return (text) => {
    if (!spelling.readText(text) || spelling.scale < -MAX_DIGITS) return undefined;
    if (spelling.scale >= spelling.digitCount) return 0;
    const [digits, unit] = [BigInt(spelling.digits()), 10n ** BigInt(Math.abs(spelling.scale))];
    return normalize(spelling.scale < 0 ? digits * unit : digits / unit);
  };
}

function wholeFromFloat(value: number): Exact | undefined {
  const whole = Math.trunc(value) + 0;
  if (!Number.isFinite(whole)) return undefined;
  return Number.isSafeInteger(whole) ? whole : BigInt(whole);
}

/** JavaScript's shifts wrap any finite number as C does. */
function wrapCode({ bits, signed }: IntegerType, value: string): string {
  if (bits > 32) return `Math.trunc(${value})`;
  return `(${value} << ${32 - bits} ${signed ? ">>" : ">>>"} ${32 - bits})`;
}

function wrapping(from: Type, to: IntegerType): Implementation {
  const unit = powerOfTen(scaleOf(from));
  const toWhole: (value: never) => Exact | undefined =
    from.kind === "text"
      ? wholeFromText()
      : from.kind === "float"
        ? wholeFromFloat
        : (value: Exact) => divide(value, unit);
  const limits = rangeOfType(to);
  const evaluate = (value: Value): Exact => {
    const whole = toWhole(value as never);
    if (whole === undefined)
      throw new SctError("value", `cannot convert ${describeValue(from, value)} to ${typeName(to)}`);
    if (whole >= limits.min && whole <= limits.max) return whole;
    return normalize(to.signed ? BigInt.asIntN(to.bits, BigInt(whole)) : BigInt.asUintN(to.bits, BigInt(whole)));
  };
  const divisor = DOUBLE_POWERS[scaleOf(from)];
  if (from.kind === "text" || divisor === undefined) return taking([from], to, evaluate);
  return {
    ...taking([from], to, evaluate),
    range(operand): Range | undefined {
      const [min, max] = [toWhole(operand.min as never), toWhole(operand.max as never)];
      if (min === undefined || max === undefined) return undefined;
      return covers(limits, { min, max }) ? { min, max } : limits;
    },
    inline: (value) => wrapCode(to, divisor === 1 ? value : `${value} / ${divisor}`),
  };
}

function toInteger(bits: IntegerType["bits"], signed: boolean, operand: string, result: string): FunctionDefinition {
  const name = `x2${signed ? "i" : "u"}${String(bits).padStart(2, "0")}`;
  const help = `Converts to ${signed ? "a signed" : "an unsigned"} integer of ${bits} bits as C does: toward zero, then wrapping.`;
  return generic(about(`${name}(x)`, help, [`${name}(${operand})`, result]), (types) =>
    types.length === 1 && types[0].kind !== "interval" ? wrapping(types[0], integer(bits, signed)) : undefined,
  );
}

function cutToBytes(text: string, maxBytes: number): string {
  if (text.length * MAX_BYTES_PER_UNIT <= maxBytes) return text;
  const bytes = encodeText(text.slice(0, maxBytes + 1));
  let end = Math.min(bytes.length, maxBytes);
  while (end < bytes.length && isContinuationByte(bytes[end])) end--;
  return decodeText(bytes, 0, end);
}

function toFixedText(maxBytes: number): FunctionDefinition {
  const name = `x2str${String(maxBytes).padStart(2, "0")}`;
  const help = `Converts to text, cut at the end of a character to at most ${maxBytes} bytes.`;
  return scalar(
    about(`${name}(x)`, help, [`${name}(123456)`, "123456".slice(0, maxBytes)]),
    taking([TEXT], { kind: "text", maxBytes }, (text: string) => cutToBytes(text, maxBytes)),
  );
}

/** A date or a time as the number that stands for it, or the other way round. */
export function reinterpret(value: Expression, type: Type): Expression {
  return call(`number as ${type.kind}`, value);
}

function reinterpretation(to: Type): FunctionDefinition {
  return generic(internal(`number as ${to.kind}`), ([from]) => {
    if (!isWhole(from) && !isTemporal(from)) return undefined;
    const { min, max } = rangeOfType(to);
    const evaluate = (value: Exact): Exact => {
      if (value >= min && value <= max) return value;
      throw new SctError("value", `${value} is out of range for ${typeName(to)}`);
    };
    return { ...taking([from], to, evaluate), range: (range) => range, inline: (value) => value };
  });
}

function toFloat(value: Expression, type: Type): Expression | undefined {
  if (value.type.kind === "interval") return undefined;
  return cast(isTemporal(value.type) ? reinterpret(value, HUGEINT) : value, type);
}

function toTemporal(name: string, type: Type, counted: string, text: string, result = text): FunctionDefinition {
  const help = `Converts to a ${typeName(type)}. A number counts ${counted}.`;
  return macro(about(`${name}(x)`, help, [`${name}('${text}')`, result]), [1], ([value]) => {
    if (isNumeric(value.type)) return reinterpret(cast(value, HUGEINT), type);
    return cast(value.type.kind === "date" && type === TIME ? cast(value, TIMESTAMP) : value, type);
  });
}

export function cConversions(): FunctionDefinition[] {
  return [
    toInteger(8, true, "200", "-56"),
    toInteger(16, true, "40000", "-25536"),
    toInteger(32, true, "-2.9", "-2"),
    toInteger(64, true, "'12.9'", "12"),
    toInteger(8, false, "-1", "255"),
    toInteger(16, false, "-1", "65535"),
    toInteger(32, false, "-1", "4294967295"),
    toInteger(64, false, "-1", "18446744073709551615"),
    macro(about("x2flt(x)", "Converts to a float of 4 bytes.", ["x2flt(16777217)", "16777216"]), [1], ([value]) =>
      toFloat(value, FLOAT),
    ),
    macro(about("x2dbl(x)", "Converts to a double.", ["x2dbl('1.5')", "1.5"]), [1], ([value]) =>
      toFloat(value, DOUBLE),
    ),
    macro(about("x2str(x)", "Converts to text of any length.", ["x2str(12) + 'a'", "12a"]), [1], ([value]) =>
      cast(cast(value, resultType(value.type)), TEXT),
    ),
    ...[4, 8, 16, 32, 64, 128, 256].map(toFixedText),
    toTemporal("x2date", DATE, "days from 1970-01-01", "2012-03-05"),
    toTemporal("x2time", TIME, "nanoseconds from midnight", "18:35:24"),
    toTemporal("x2datetime", TIMESTAMP, "nanoseconds from 1970-01-01", "2012-03-05", "2012-03-05 00:00:00"),
    ...[HUGEINT, DATE, TIME, TIMESTAMP].map(reinterpretation),
  ];
}
