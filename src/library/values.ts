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
import type { Input, Output } from "./sctdb";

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
