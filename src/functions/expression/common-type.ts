/** The type in which values of two types meet: in a comparison, in arithmetic, or as the results of one `case`. */
import { covers } from "../../columns/types/exact";
import {
  BIGINT,
  type DecimalType,
  DOUBLE,
  decimal,
  FLOAT,
  type IntegerType,
  integer,
  isDay,
  isNumeric,
  isTemporal,
  isWhole,
  rangeOfType,
  sameType,
  TEXT,
  TIMESTAMP,
  type Type,
  typeName,
} from "../../columns/types/types";
import { SctError } from "../../errors";

const INTEGERS_BY_SIZE: IntegerType[] = ([8, 16, 32, 64, 65, 128] as const).map((bits) => integer(bits));

/** An exact number's type as a decimal. An integer does not stop SCT's literals from floating. */
export function asDecimal(type: Type): DecimalType {
  return type.kind === "decimal" ? type : decimal(String(rangeOfType(type).max).length, 0, true);
}

function commonNumber(left: Type, right: Type): Type {
  if (left.kind === "float" || right.kind === "float") {
    const isDouble = (type: Type): boolean => type.kind === "float" && type.bits === 64;
    return isDouble(left) || isDouble(right) ? DOUBLE : FLOAT;
  }
  if (isWhole(left) && isWhole(right)) {
    const holdsBoth = (type: Type): boolean =>
      [left, right].every((each) => covers(rangeOfType(type), rangeOfType(each)));
    return [left, right, ...INTEGERS_BY_SIZE].find(holdsBoth) ?? BIGINT;
  }
  const [one, other] = [asDecimal(left), asDecimal(right)];
  const scale = Math.max(one.scale, other.scale);
  const wholeDigits = Math.max(one.precision - one.scale, other.precision - other.scale);
  const type = decimal(wholeDigits + scale, scale, one.floating && other.floating);
  const shownScale = Math.max(one.shownScale ?? one.scale, other.shownScale ?? other.scale);
  return shownScale < scale ? { ...type, shownScale } : type;
}

/** Undefined if there is none. Text meets a date or a time by being read as one. */
export function commonType(left: Type, right: Type): Type | undefined {
  if (left.kind === "null") return right;
  if (right.kind === "null" || (left.kind !== "decimal" && sameType(left, right))) return left;
  if (isNumeric(left) && isNumeric(right)) return commonNumber(left, right);
  if (left.kind === "text") return right.kind === "text" ? TEXT : isTemporal(right) ? right : undefined;
  if (right.kind === "text") return commonType(right, left);
  return isDay(left) && isDay(right) ? TIMESTAMP : undefined;
}

/** `what` names the values in the error. */
export function commonTypeOf(types: readonly Type[], what: string): Type {
  return types.reduce((left, right) => {
    const type = commonType(left, right);
    if (type) return type;
    throw new SctError("type", `${what} mix ${typeName(left)} and ${typeName(right)}`, {
      hint: "convert one with cast(x as TYPE)",
    });
  });
}
