/** The types and values of literals. */

import { covers, type Exact, normalize } from "../../columns/types/exact";
import {
  BIGINT,
  DATE,
  DOUBLE,
  decimal,
  FLOAT,
  HUGEINT,
  type IntegerType,
  integer,
  MAX_PRECISION,
  rangeOfType,
  TEXT,
  TIME,
  TIMESTAMP,
  type Type,
  typeName,
  UBIGINT,
} from "../../columns/types/types";
import { SctError, type Span } from "../../errors";
import type { Dialect } from "../../functions/definition";
import { cast, watchConversions } from "../../functions/expression/builders";
import { evaluate } from "../../functions/expression/evaluate";
import { constant, type ExpressionOf } from "../../functions/expression/expression";
import type { Lift } from "../../syntax/lifts";
import type { StatementText } from "../../syntax/statement-text";

type Constant = ExpressionOf<"constant">;

const WHOLE = /^(0[xX][\da-fA-F]+|0[bB][01]+|\d+)(?:u([1248]))?$/;
const POINT = /^(\d*)\.(\d*)$/;
const SAFE_LENGTH = 15;

function holds(type: Type, value: Exact): boolean {
  return covers(rangeOfType(type), { min: value, max: value });
}

function wholeNumber(digits: string, widthBytes: string | undefined, sign: string): Constant {
  const value = normalize(sign === "-" ? -BigInt(digits) : BigInt(digits));
  if (!widthBytes) {
    const type = [BIGINT, UBIGINT, HUGEINT].find((each) => holds(each, value));
    return type ? constant(type, value) : float(DOUBLE, digits, sign);
  }
  const type = integer((Number(widthBytes) * 8) as IntegerType["bits"], sign !== "");
  if (holds(type, value)) return constant(type, value);
  throw new SctError("value", `${value} is out of range for ${typeName(type)}`, {
    hint: "the digit after u is the width in bytes: 1, 2, 4 or 8",
  });
}

function float(type: Type, digits: string, sign: string): Constant {
  const size = type === FLOAT ? Math.fround(Number(digits)) : Number(digits);
  if (Number.isFinite(size)) return constant(type, sign === "-" ? 0 - size : size);
  throw new SctError("value", `${sign}${digits} is out of range for ${typeName(type)}`);
}

/** Undefined if the text has anything but digits. */
function valueOfDigits(text: string): number | undefined {
  let value = 0;
  for (let index = 0; index < text.length; index++) {
    const digit = text.charCodeAt(index) - 48;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  return value;
}

function number(text: string, sign: string, dialect: Dialect): Constant {
  const plain = text.length <= SAFE_LENGTH ? valueOfDigits(text) : undefined;
  if (plain !== undefined) return constant(BIGINT, sign === "-" ? 0 - plain : plain);
  const whole = WHOLE.exec(text);
  if (whole) return wholeNumber(whole[1], whole[2], sign);
  const point = POINT.exec(text);
  const precision = point ? point[1].replace(/^0+/, "").length + point[2].length : Infinity;
  if (!point || precision > MAX_PRECISION)
    return float(text.endsWith("f") ? FLOAT : DOUBLE, text.replace(/[fd]$/, ""), sign);
  return constant(
    decimal(Math.max(1, precision), point[2].length, dialect === "sct"),
    normalize(BigInt(`${sign}${point[1]}${point[2]}`)),
  );
}

/** The literal or the parameter at a place in a statement. */
export function literalAt(statementText: StatementText, span: Span): Constant {
  const lift = statementText.literalAt(span);
  if (lift.kind !== "parameter") return literal(lift, statementText.dialect);
  const { type, value, onConversion } = statementText.parameterAt(span);
  const result = constant(type, value);
  if (onConversion) watchConversions(result, onConversion);
  return result;
}

/** A number's `sign` is part of it: -9223372036854775808 fits a type that its digits alone do not. */
export function literal({ kind, value }: Pick<Lift, "kind" | "value">, dialect: Dialect, sign = ""): Constant {
  if (kind === "number") return number(value, sign, dialect);
  if (kind !== "temporal") return constant(TEXT, value);
  const type = !value.includes("-") ? TIME : value.includes(":") ? TIMESTAMP : DATE;
  return constant(type, evaluate(cast(constant(TEXT, value), type)));
}
