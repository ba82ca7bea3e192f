/** Functions that pass a value on to a conversion as it is, and warn if that will lose what its writer did not expect. */

import { roundedTime } from "../../columns/types/calendar";
import { type Exact, powerOfTen, remainder } from "../../columns/types/exact";
import { formatValue } from "../../columns/types/format";
import { NumberSpelling } from "../../columns/types/parse-number";
import { BIGINT, rangeOfType, scaleOf, TEXT, type Value } from "../../columns/types/types";
import type { ScalarFunction } from "../definition";
import { call } from "../expression/builders";
import { constant, type Expression } from "../expression/expression";
import { generic, internal, taking } from "../shorthand";
import { leaveWarning } from "../warnings";

/** A fraction from here on is a whole number that arithmetic has just missed. */
const NEARLY_ONE = 1 - 1e-9;
const NEARLY_ONE_DIGITS = 9;

export const DEFAULT_SCALE_HINT = "give the type its digits, as in decimal(18,6)";

export const CONVERSION_CHECKS: ScalarFunction[] = [
  generic(internal("watch cutting"), ([type]) => {
    if (type.kind !== "float" && type.kind !== "decimal") return undefined;
    const unit = powerOfTen(scaleOf(type));
    const warn = (value: Exact, key: string): void =>
      leaveWarning(key, "cutting", () => ({
        message: `a cast to an integer cuts ${formatValue(type, value)} toward zero, and does not round it`,
        hint: "for the nearest whole number, write round(x) inside the cast",
      }));
    const ofFloat = (value: number, key: string): number => {
      if (Math.abs(value - Math.trunc(value)) >= NEARLY_ONE) warn(value, key);
      return value;
    };
    const ofDecimal = (value: Exact, key: string): Exact => {
      if (Math.abs(Number(remainder(value, unit))) / Number(unit) >= NEARLY_ONE) warn(value, key);
      return value;
    };
    return { ...taking([type, TEXT], type, type.kind === "float" ? ofFloat : ofDecimal), range: (range) => range };
  }),
  generic(internal("watch rounding"), ([type]) => {
    const spelling = new NumberSpelling();
    return taking([type, BIGINT, TEXT, TEXT], type, (value: Value, scale: number, subject: string, key: string) => {
      const text = formatValue(type, value).trim();
      if (spelling.readText(text) && !spelling.fitsScale(scale))
        leaveWarning(key, "rounding", () => ({
          message: `${text} was rounded to the ${scale} decimals of ${subject}`,
          hint: DEFAULT_SCALE_HINT,
        }));
      return value;
    });
  }),
  generic(internal("to second digits"), ([type]) => {
    if (type.kind !== "time" && type.kind !== "timestamp") return undefined;
    const { max } = rangeOfType(type);
    return taking([type, BIGINT], type, (value: Exact, digits: number) =>
      roundedTime(value, Math.max(0, Math.min(9, Number(digits))), max),
    );
  }),
];

/** For a cast to an integer. */
export function watchCutting(value: Expression, key: () => string): Expression {
  const mayJustMiss = value.type.kind === "float" || scaleOf(value.type) >= NEARLY_ONE_DIGITS;
  return mayJustMiss ? call("watch cutting", value, constant(TEXT, key())) : value;
}

/** For a conversion to a decimal whose scale nobody chose. */
export function watchRounding(value: Expression, scale: number, subject: string, key: string): Expression {
  const mayRound = value.type.kind === "float" || value.type.kind === "text" || scaleOf(value.type) > scale;
  if (!mayRound) return value;
  return call("watch rounding", value, constant(BIGINT, scale), constant(TEXT, subject), constant(TEXT, key));
}

/** A time or a timestamp with as many decimals in its seconds as `timestamp(3)` asks for. */
export function toSecondDigits(value: Expression, digits: number | undefined): Expression {
  return digits === undefined ? value : call("to second digits", value, constant(BIGINT, digits));
}
