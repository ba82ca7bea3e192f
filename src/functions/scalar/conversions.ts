/** The functions that change a value's type. `convert.ts` has the rules. */

import { NANOS_PER_SECOND, SECONDS_PER_DAY } from "../../columns/types/calendar";
import { DOUBLE_POWERS, type Exact, type Range } from "../../columns/types/exact";
import { formatValue } from "../../columns/types/format";
import {
  isNumeric,
  isTemporal,
  rangeOfType,
  scaleOf,
  TEXT,
  type Type,
  typeName,
  type Value,
} from "../../columns/types/types";
import { LIMB_BASE } from "../../columns/vector/limbs";
import { quote, SctError, SQL_STATES } from "../../errors";
import type { Documentation, Implementation, ScalarFunction } from "../definition";
import { type Converter, converter, type Strictness } from "../expression/convert";
import { generic } from "../shorthand";

export function describeValue(type: Type, value: Value): string {
  if (value === null) return "NULL";
  return type.kind === "text" ? quote(value as string) : formatValue(type, value);
}

const SPELLINGS: Partial<Record<Type["kind"], string>> = {
  date: "a date is written 2024-02-29",
  time: "a time is written 18:59:31",
  timestamp: "a timestamp is written 2024-02-29 18:59:31",
  interval: "an interval is written 1 year 2 months 3 days 04:05:06",
};

function misfit(from: Type, to: Type, strictness: Strictness, value: Value, subject?: string): SctError {
  const shown = describeValue(from, value);
  const sqlState = from.kind === "text" && to.kind !== "text" ? SQL_STATES.invalidText : SQL_STATES.outOfRange;
  if (strictness === "compare")
    return new SctError("value", `cannot compare the text ${shown} with a number`, {
      hint: "put the number in quotes to compare text; try_cast(x as double) gives NULL for text that is no number",
      sqlState,
    });
  if (subject)
    return new SctError("value", `${shown} does not fit ${subject}, of type ${typeName(to)}`, {
      hint: SPELLINGS[to.kind],
      sqlState,
    });
  const hint = SPELLINGS[to.kind] ?? "try_cast(x as TYPE) gives NULL for a value that does not convert";
  if (from.kind !== "text" && isNumeric(to))
    return new SctError("value", `${shown} is out of range for ${typeName(to)}`, { hint, sqlState });
  return new SctError("value", `cannot convert ${shown} to ${typeName(to)}`, { hint, sqlState });
}

/** Conversions that keep order, and that fail only past the ends of a range, are bounded by converting those ends. */
function fastPaths(from: Type, to: Type, strictness: Strictness, convert: Converter): Partial<Implementation> {
  const range = (operand: Range): Range | undefined => {
    const [min, max] = [convert(operand.min as never), convert(operand.max as never)];
    return min === undefined || max === undefined ? undefined : { min: min as Exact, max: max as Exact };
  };
  if (from.kind === "text" || to.kind === "text" || from.kind === "null") return {};
  if (to.kind === "boolean") return { range: () => rangeOfType(to), inline: (value) => `+(${value} !== 0)` };
  if (from.kind === "timestamp" && strictness === "assign") return {};
  if (to.kind === "time") {
    const secondOfDay = (seconds: string): string =>
      `(${seconds} - Math.floor(${seconds} / ${SECONDS_PER_DAY}) * ${SECONDS_PER_DAY})`;
    return {
      range: () => rangeOfType(to),
      inlineLimbs: (seconds, nanos) => `${secondOfDay(seconds)} * ${NANOS_PER_SECOND} + ${nanos}`,
    };
  }
  if (from.kind === "date") return { range, onLimbs: () => [(days) => days * SECONDS_PER_DAY, () => 0] };
  if (isTemporal(from))
    return to.kind === "date"
      ? { range, inlineLimbs: (seconds) => `Math.floor(${seconds} / ${SECONDS_PER_DAY})` }
      : { range };
  const shift = scaleOf(to) - scaleOf(from);
  const factor = DOUBLE_POWERS[Math.abs(shift)];
  if (factor === undefined) return {};
  const scaled = (value: string): string => (shift === 0 ? value : `${value} ${shift > 0 ? "*" : "/"} ${factor}`);
  if (from.kind === "integer" && from.bits <= 65 && to.kind === "float" && to.bits === 64) {
    // Each of the two terms is exact, so their sum is rounded only once.
    const round = (upper: string): string => `Math.floor(${upper} * ${2 ** -17}) * ${2 ** 17}`;
    const inlineLimbs = (upper: string, lower: string): string =>
      `${round(upper)} * ${LIMB_BASE} + ((${upper} - ${round(upper)}) * ${LIMB_BASE} + ${lower})`;
    return { range, inline: scaled, inlineLimbs };
  }
  if (to.kind === "float")
    return { range, inline: (value) => (to.bits === 32 ? `Math.fround(${scaled(value)})` : scaled(value)) };
  if (from.kind !== "float" && shift >= 0) return { range, inline: scaled };
  if (to.kind === "decimal") return { range };
  return strictness === "assign" ? {} : { range, inline: (value) => `Math.trunc(${scaled(value)})` };
}

function conversion(documentation: Documentation & { name: Strictness }): ScalarFunction {
  const strictness = documentation.name;
  return generic(documentation, (types, to) => {
    const [from] = types;
    const convert = to && converter(from, to, strictness);
    if (!to || !convert) return undefined;
    return {
      parameters: [from, TEXT].slice(0, types.length),
      returns: to,
      partial: strictness === "try_cast" || from.kind === "null",
      evaluate(value: Value, subject?: string) {
        const converted = convert(value as never);
        if (converted !== undefined || strictness === "try_cast") return converted ?? null;
        throw misfit(from, to, strictness, value, subject);
      },
      ...fastPaths(from, to, strictness, convert),
    };
  });
}

export const CONVERSIONS: ScalarFunction[] = [
  conversion({
    name: "cast",
    signature: "cast(x as TYPE), or x::TYPE",
    help: "Converts a value, and fails if it does not fit. A cast to an integer goes toward zero.",
    example: ["cast('12.9' as int)", "12"],
  }),
  conversion({
    name: "try_cast",
    signature: "try_cast(x as TYPE)",
    help: "Converts a value, and gives NULL if it does not fit.",
    example: ["try_cast(300 as tinyint) is null", "true"],
  }),
  conversion({ name: "assign", signature: "", help: "Converts a value that is being stored in a column." }),
  conversion({ name: "compare", signature: "", help: "Reads text that is being compared with a number." }),
];
