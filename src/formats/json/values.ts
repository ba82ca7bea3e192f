/** A value as JSON. Numbers keep all their digits, and what JSON has no type for is a string. */
import { formatValue } from "../../columns/types/format";
import { isNumeric, type Type, type Value } from "../../columns/types/types";

export function jsonOf(type: Type, value: Value): string {
  if (value === null) return "null";
  const text = formatValue(type, value);
  return isNumeric(type) && value !== Infinity && value !== -Infinity ? text : JSON.stringify(text);
}
