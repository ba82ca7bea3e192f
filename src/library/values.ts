/** Between JavaScript's values and ours. Nothing is rounded on the way. */
import {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  formatValue,
  NULL,
  normalize,
  numberParameter,
  type Parameter,
  rangeOfType,
  TEXT,
  TIMESTAMP,
  type Type,
  type Value,
} from "../database";
import { SctError } from "../errors";

/** A `Date` is a timestamp in UTC. A string also serves where a date, a time or a decimal is stored or compared. */
export type Input = null | boolean | number | bigint | string | Date;

/** A whole number is a `bigint` only beyond 2^53. Decimals, dates, times and intervals are text, as the command prints them. */
export type Output = null | boolean | number | bigint | string;

function timestampOf(date: Date): Parameter | undefined {
  if (Number.isNaN(date.getTime())) return undefined;
  const [value, { min, max }] = [normalize(BigInt(date.getTime()) * 1_000_000n), rangeOfType(TIMESTAMP)];
  return value >= min && value <= max ? { type: TIMESTAMP, value } : undefined;
}

function converted(input: Input): Parameter | undefined {
  switch (typeof input) {
    case "boolean":
      return { type: BOOLEAN, value: Number(input) };
    case "number":
      return { type: Number.isSafeInteger(input) ? BIGINT : DOUBLE, value: Number.isNaN(input) ? null : input + 0 };
    case "bigint":
      return numberParameter(String(input));
    case "string":
      return { type: TEXT, value: input.toWellFormed() };
    default:
      return input === null ? { type: NULL, value: null } : input instanceof Date ? timestampOf(input) : undefined;
  }
}

export function parameterOf(input: Input, index: number): Parameter {
  const parameter = converted(input);
  if (parameter) return parameter;
  throw new SctError(
    "type",
    `the value of $${index + 1} is not null, a boolean, a number, a bigint, a string or a valid Date`,
  );
}

export function outputOf(type: Type, value: Value): Output {
  if (value === null || type.kind === "integer" || type.kind === "float" || type.kind === "text") return value;
  return type.kind === "boolean" ? value === 1 : formatValue(type, value);
}
