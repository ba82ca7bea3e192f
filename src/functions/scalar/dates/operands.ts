/** What the macros on dates do with their operands. */

import { timeUnits, type Unit } from "../../../columns/types/interval";
import { decimal, INTERVAL, isNumeric, MAX_PRECISION, TEXT, TIMESTAMP } from "../../../columns/types/types";
import { quote, SctError, suggestion } from "../../../errors";
import { call, cast } from "../../expression/builders";
import { constant, type Expression, isConstant } from "../../expression/expression";
import { reinterpret } from "../c-conversions";

/** The text that names a unit or a part, in lower case. It is looked up once, and not for each row. */
export function wordOf(name: Expression, what: string): string {
  if (isConstant(name) && typeof name.value === "string") return name.value.trim().toLowerCase();
  throw new SctError("type", `the ${what} must be constant text, such as 'month'`);
}

export function unknownWord(word: string, what: string, known: Iterable<string>): SctError {
  const hint = suggestion(word, known) ?? "the usual ones are year, quarter, month, week, day, hour, minute and second";
  return new SctError("value", `there is no ${what} ${quote(word)}`, { hint });
}

export function unitOf(name: Expression): Unit {
  const word = wordOf(name, "unit of time");
  const unit = timeUnits().get(word);
  if (!unit) throw unknownWord(word, "unit of time", timeUnits().keys());
  return unit;
}

export function unitNamed(name: string): Unit {
  return unitOf(constant(TEXT, name));
}

/** `count` is a number, or text that spells one. */
export function intervalFrom(count: Expression, unit: Unit): Expression | undefined {
  const number = count.type.kind === "text" ? cast(count, decimal(MAX_PRECISION, 15)) : count;
  return isNumeric(number.type) ? call("*", constant(INTERVAL, unit.interval), number) : undefined;
}

/** Whether a value has, or may spell, a date. */
export function hasDate({ type: { kind } }: Expression): boolean {
  return kind === "date" || kind === "timestamp" || kind === "text" || kind === "null";
}

export function isTime({ type }: Expression): boolean {
  return type.kind === "time";
}

/** A time alone falls on 1970-01-01. */
export function asTimestamp(value: Expression): Expression {
  return isTime(value) ? reinterpret(value, TIMESTAMP) : cast(value, TIMESTAMP);
}
