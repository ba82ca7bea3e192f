/**
 * The order in which an undeclared column's type widens. A column starts as NULL and moves on whenever a value
 * does not fit, so its type comes from every row:
 *
 *   boolean
 *   bigint, ubigint, double, decimal(18, s)      then text
 *   date, timestamp
 *   time
 *
 * Decimal is for numbers with more digits than a double keeps. Narrower integers would save nothing, since columns
 * are bit-packed, and would refuse the next file's larger values.
 */

import { NumberSpelling, readBoolean, readInfinity } from "../../columns/types/parse-number";
import { TimeSpelling } from "../../columns/types/parse-time";
import { encodeText } from "../../columns/types/text";
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  isNumeric,
  MAX_STORED_PRECISION,
  NULL,
  sameType,
  scaleOf,
  TEXT,
  TIME,
  TIMESTAMP,
  type Type,
  UBIGINT,
} from "../../columns/types/types";
import { type ColumnRules, isNullWord, NOTATIONS, respell } from "./notation";

const number = new NumberSpelling();
const time = new TimeSpelling();

/** The next type to try for a column of `type`, given a field that does not fit it. */
function widen(type: Type, bytes: Uint8Array, start: number, end: number): Type {
  const isNumber = number.read(bytes, start, end) && !number.codeLike;
  const isFloat = isNumber || readInfinity(bytes, start, end) !== undefined;
  switch (type.kind) {
    case "null":
      if (isFloat) return BIGINT;
      if (time.readTimestamp(bytes, start, end)) return DATE;
      return time.readTime(bytes, start, end) ? TIME : readBoolean(bytes, start, end) >= 0 ? BOOLEAN : TEXT;
    case "integer":
      if (isNumber && type.signed && !number.fractional && !number.negative) return UBIGINT;
      return isFloat ? DOUBLE : TEXT;
    case "float":
    case "decimal": {
      const needsScale = type.kind === "float" || number.scale > type.scale;
      const fits = isNumber && needsScale && number.scale <= MAX_STORED_PRECISION;
      return fits ? decimal(MAX_STORED_PRECISION, Math.max(0, number.scale)) : TEXT;
    }
    case "date":
      return time.readTimestamp(bytes, start, end) ? TIMESTAMP : TEXT;
    default:
      return TEXT;
  }
}

/**
 * How to read a column that `text` does not fit: in a later notation, or else as a wider type.
 * Undefined if neither is allowed. `isText` says that the file marks the field as text.
 */
export function nextRules(rules: ColumnRules, text: string, isText: boolean): ColumnRules | undefined {
  const { type, isInferred, isSettled, notation = NOTATIONS.first } = rules;
  if (type.kind === "text") return undefined;
  const spelled = respell(text, rules);
  if (spelled === undefined && !isSettled && notation < NOTATIONS.second) {
    const later = notation + 1;
    const next = { ...rules, notation: later, isSettled: later === NOTATIONS.second, type: isInferred ? NULL : type };
    if (later === NOTATIONS.first || respell(text, next) !== undefined) return next;
  }
  if (!isInferred) return undefined;
  const bytes = encodeText(spelled ?? "");
  const wider = widen(type, bytes, 0, bytes.length);
  return { ...rules, type: isText && isNumeric(wider) ? TEXT : wider };
}

export type CellKind = "missing" | "word" | "number" | "date" | "time" | "boolean";

/** What a cell would be in some notation. A code such as `007` counts as a number. */
export function kindOf(cell: string): CellKind {
  const text = cell.trim();
  if (text === "" || isNullWord(text)) return "missing";
  for (const notation of [NOTATIONS.first, NOTATIONS.second]) {
    const bytes = encodeText(respell(text, { notation }) ?? "");
    const { kind } =
      bytes.length === 0 ? TEXT : number.read(bytes, 0, bytes.length) ? BIGINT : widen(NULL, bytes, 0, bytes.length);
    if (kind !== "text") return kind === "date" || kind === "time" || kind === "boolean" ? kind : "number";
  }
  return "word";
}

export function isValue(cell: string): boolean {
  return !["missing", "word"].includes(kindOf(cell));
}

/** A type's ladder, and its rung. */
function position(type: Type): [string, number] {
  if (type.kind === "integer") return ["number", type.signed ? 0 : 1];
  if (type.kind === "float") return ["number", 2];
  if (type.kind === "decimal") return ["number", 3 + scaleOf(type)];
  return type.kind === "timestamp" ? ["date", 1] : [type.kind, 0];
}

/** The first type to try for a column that was read as `left` in some rows and as `right` in others. */
export function widest(left: Type, right: Type): Type {
  if (left.kind === "null" || sameType(left, right)) return right;
  if (right.kind === "null") return left;
  const [[leftLadder, leftRung], [rightLadder, rightRung]] = [position(left), position(right)];
  return leftLadder !== rightLadder ? TEXT : leftRung > rightRung ? left : right;
}
