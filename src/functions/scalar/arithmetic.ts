/** The operators on numbers. Integers and decimals are exact, and a result beyond its type is an error. */

import {
  add,
  divide,
  divideRounding,
  type Exact,
  multiply,
  normalize,
  powerOfTen,
  type Range,
  rangeOver,
  remainder,
  subtract,
} from "../../columns/types/exact";
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  HUGEINT,
  integer,
  isNumeric,
  isWhole,
  MAX_PRECISION,
  rangeOfType,
  TEXT,
  type Type,
  typeName,
  widened,
} from "../../columns/types/types";
import { SctError, SQL_STATES } from "../../errors";
import { type Documentation, type Implementation, type ScalarFunction, scalar } from "../definition";
import { asDecimal, commonType } from "../expression/common-type";
import { generic, taking } from "../shorthand";
import { onTimes } from "./dates/operators";

/** The type in which whole numbers are computed: `bigint`, unless an operand does not fit that. */
export function wholeType(types: readonly Type[]): Type {
  const bits = Math.max(...types.map((type) => (type.kind === "integer" ? type.bits + (type.signed ? 0 : 1) : 0)));
  return bits <= 64 ? BIGINT : bits === 65 ? integer(65) : HUGEINT;
}

/** Returns a function that passes a value of `type` through, and fails on any other. */
export function overflowCheck(type: Type, operation: string): (value: Exact) => Exact {
  const { min, max } = rangeOfType(type);
  // Comparing a number with a bigint is slow, and every wide type holds every safe integer.
  const holdsNumbers = typeof min === "bigint";
  return (value) => {
    if ((holdsNumbers && typeof value === "number") || (value >= min && value <= max)) return value;
    const hint =
      type.kind === "date"
        ? "dates run from the year 1 to 9999"
        : "cast an operand to double if an approximate result will do";
    throw new SctError("value", `overflow: the result of ${operation} is out of range for ${typeName(type)}`, {
      hint,
      sqlState: SQL_STATES.outOfRange,
    });
  };
}

interface Operator {
  readonly symbol: string;
  exact(left: Exact, right: Exact): Exact;
  float(left: number, right: number): number;
}

function corners(operate: (left: never, right: never) => Exact, left: Range, right: Range): Range {
  const ends = [left.min, left.max].flatMap((one) =>
    [right.min, right.max].map((other) => operate(one as never, other as never)),
  );
  return ends.some((end) => Number.isNaN(end)) ? rangeOfType(DOUBLE) : rangeOver(ends);
}

function excludesZero({ min, max }: Range): boolean {
  return min > 0 || max < 0;
}

export function finiteRange(range: Range): Range | undefined {
  return Number.isFinite(range.min) && Number.isFinite(range.max) ? range : undefined;
}

/** Division by zero gives NULL. So does anything whose result is not a number. */
function implement(operator: Operator, parameters: Type[], returns: Type): Implementation {
  const { symbol } = operator;
  const divides = symbol === "/" || symbol === "%";
  const isFloat = returns.kind === "float";
  const isSingle = isFloat && returns.bits === 32;
  const operate = !isFloat
    ? operator.exact
    : isSingle
      ? (left: number, right: number) => Math.fround(operator.float(left, right))
      : operator.float;
  const check = isFloat ? (value: Exact) => (Number.isNaN(value) ? null : value) : overflowCheck(returns, symbol);
  const wrapper = isSingle ? "Math.fround" : symbol === "/" && !isFloat ? "Math.trunc" : "";
  return {
    parameters,
    returns,
    partial: divides || isFloat,
    evaluate: (left: number, right: number) => (divides && right === 0 ? null : check(operate(left, right))),
    inline: (left, right) => `${wrapper}(${left} ${symbol} ${right})`,
    range(left, right) {
      if (divides && !excludesZero(right)) return undefined;
      if (symbol !== "%") return isFloat ? finiteRange(corners(operate, left, right)) : corners(operate, left, right);
      const size = rangeOver([right.max, -right.min]).max;
      return isFloat && !finiteRange(left) ? undefined : { min: left.min < 0 ? -size : 0, max: size };
    },
  };
}

function onNumbers(operator: Operator, types: readonly Type[]): Implementation | undefined {
  const common = types.every(isNumeric) ? commonType(types[0], types[1]) : undefined;
  if (!common) return undefined;
  if (common.kind === "float") return implement(operator, [common, common], common);
  if (common.kind !== "decimal") return implement(operator, [wholeType(types), wholeType(types)], wholeType(types));
  if (operator.symbol !== "*" && operator.symbol !== "/") {
    return implement(operator, [common, common], widened(common, common.precision + 1));
  }
  const [left, right] = types.map(asDecimal);
  const shownScale = (left.shownScale ?? left.scale) + (right.shownScale ?? right.scale);
  if (operator.symbol === "*" && shownScale < left.scale + right.scale && shownScale <= MAX_PRECISION / 2) {
    // Most of such a scale is only room, so the product stays exact in the larger of the two.
    const scale = Math.max(left.scale, right.scale, shownScale);
    const excess = powerOfTen(left.scale + right.scale - scale);
    const exact = (one: Exact, other: Exact): Exact => divideRounding(multiply(one, other), excess);
    const product = implement({ ...operator, exact }, [left, right], { ...decimal(MAX_PRECISION, scale), shownScale });
    return { ...product, inline: undefined };
  }
  if (operator.symbol === "/" || left.scale + right.scale > MAX_PRECISION / 2)
    return implement(operator, [DOUBLE, DOUBLE], DOUBLE);
  return implement(
    operator,
    [left, right],
    decimal(left.precision + right.precision, left.scale + right.scale, common.floating),
  );
}

const PLUS: Operator = { symbol: "+", exact: add, float: (left, right) => left + right };
const MINUS: Operator = { symbol: "-", exact: subtract, float: (left, right) => left - right };
const TIMES: Operator = { symbol: "*", exact: multiply, float: (left, right) => left * right };
const OVER: Operator = { symbol: "/", exact: divide, float: (left, right) => left / right };
const MODULO: Operator = { symbol: "%", exact: remainder, float: (left, right) => left % right };

const JOIN_TEXT = taking([TEXT, TEXT], TEXT, (left: string, right: string) => left + right);

function binary(
  operator: Operator,
  help: string,
  example: [string, string],
  more?: ScalarFunction["resolve"],
): ScalarFunction {
  const name = operator.symbol;
  return generic({ name, signature: `a ${name} b`, help, example }, (types) =>
    types.length === 2 ? (onNumbers(operator, types) ?? more?.(types) ?? onTimes(name, types)) : undefined,
  );
}

/** Works on two's complement of unlimited width, so no operand is ever cut. */
function bitwise(
  name: string,
  help: string,
  example: [string, string],
  operate: (left: bigint, right: bigint) => bigint,
): ScalarFunction {
  const isShift = name === "<<" || name === ">>";
  const isSmall = ({ min, max }: Range): boolean => min >= 0 && max < 2 ** 31;
  return generic({ name, signature: `a ${name} b`, help, example }, (types) => {
    if (types.length !== 2 || !types.every(isWhole)) return undefined;
    const returns = name === "<<" ? wholeType([...types, integer(65)]) : wholeType(types);
    const check = overflowCheck(returns, name);
    const evaluate = (left: Exact, right: Exact): Exact => {
      if (isShift && right < 0)
        throw new SctError("value", `cannot shift by ${right} places`, { hint: "shift the other way" });
      return check(normalize(operate(BigInt(left), BigInt(isShift && right > 128 ? 128 : right))));
    };
    const range = (left: Range, right: Range): Range | undefined => {
      if (!isShift)
        return isSmall(left) && isSmall(right)
          ? { min: 0, max: 2 ** (32 - Math.clz32(Number(left.max) | Number(right.max))) - 1 }
          : undefined;
      return right.min >= 0 && right.max < 64
        ? corners((one: Exact, other: Exact) => normalize(operate(BigInt(one), BigInt(other))), left, right)
        : undefined;
    };
    const inline = (left: string, right: string): string =>
      isShift ? `Math.floor(${left} ${name === "<<" ? "*" : "/"} 2 ** ${right})` : `(${left} ${name} ${right})`;
    return { parameters: [wholeType(types), wholeType(types)], returns, evaluate, range, inline };
  });
}

function unary(documentation: Documentation, takes: (type: Type) => boolean, offset: number): ScalarFunction {
  const flip = (value: Exact): Exact => (offset === 0 ? -value : subtract(offset, value));
  return generic(documentation, (types) => {
    if (types.length !== 1 || !takes(types[0])) return undefined;
    const type = isWhole(types[0]) ? wholeType(types) : types[0];
    const check = overflowCheck(type, documentation.signature);
    return {
      parameters: [type],
      returns: type,
      evaluate: (value: Exact) => check(flip(value)),
      range: ({ min, max }) => ({ min: flip(max), max: flip(min) }),
      inline: (value) => `(${offset} - ${value})`,
    };
  });
}

export const ARITHMETIC: ScalarFunction[] = [
  binary(
    PLUS,
    "Adds numbers, days to a date, or an interval to a date or a time; or joins text.",
    ["'ab' + 'c'", "abc"],
    (types) => {
      if (types.every(({ kind }) => kind === "text" || kind === "null")) return JOIN_TEXT;
      const addsDays = types.some(({ kind }) => kind === "date") && types.some(isWhole);
      const parameters = types.map((type) => (isWhole(type) ? BIGINT : type));
      return addsDays ? implement(PLUS, parameters, DATE) : undefined;
    },
  ),
  binary(
    MINUS,
    "Subtracts numbers, or days or an interval from a date. Two dates differ by days, and two timestamps by an interval.",
    ["date '2024-03-01' - 1", "2024-02-29"],
    ([left, right]) => {
      if (left.kind !== "date") return undefined;
      if (right.kind === "date") return implement(MINUS, [DATE, DATE], BIGINT);
      return isWhole(right) ? implement(MINUS, [DATE, BIGINT], DATE) : undefined;
    },
  ),
  binary(TIMES, "Multiplies.", ["6 * 7", "42"]),
  binary(OVER, "Divides. Two integers give an integer, toward zero. Division by zero is NULL.", ["7 / 2", "3"]),
  binary(MODULO, "The remainder, with the sign of a.", ["-7 % 3", "-1"]),
  unary(
    { name: "unary -", signature: "-a", help: "Changes the sign.", example: ["-(1 + 2)", "-3"] },
    (type) => isNumeric(type) || type.kind === "interval",
    0,
  ),
  unary({ name: "~", signature: "~a", help: "Inverts every bit.", example: ["~0", "-1"] }, isWhole, -1),
  bitwise("&", "Bitwise and.", ["6 & 3", "2"], (left, right) => left & right),
  bitwise("|", "Bitwise or.", ["6 | 3", "7"], (left, right) => left | right),
  bitwise("^", "Bitwise exclusive or.", ["6 ^ 3", "5"], (left, right) => left ^ right),
  bitwise("<<", "Shifts left.", ["1 << 40", "1099511627776"], (left, right) => left << right),
  bitwise(">>", "Shifts right, keeping the sign.", ["-8 >> 1", "-4"], (left, right) => left >> right),
  scalar({ name: "||", signature: "a || b", help: "Joins text, in the sql dialect." }, JOIN_TEXT),
  scalar(
    { name: "not", signature: "not a, or !a", help: "True if a is false.", example: ["not 1 > 2", "true"] },
    {
      ...taking([BOOLEAN], BOOLEAN, (value: number) => value ^ 1),
      range: () => rangeOfType(BOOLEAN),
      inline: (value) => `(${value} ^ 1)`,
    },
  ),
];
