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
import { NumberSpelling, readBoolean, readInfinity } from "../../columns/parse-number";
import { TimeSpelling } from "../../columns/parse-time";
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  MAX_STORED_PRECISION,
  sameType,
  scaleOf,
  TEXT,
  TIME,
  TIMESTAMP,
  type Type,
  UBIGINT,
} from "../../columns/types";

const number = new NumberSpelling();
const time = new TimeSpelling();

/** The next type to try for a column of `type`, given a field that does not fit it. */
export function widen(type: Type, bytes: Uint8Array, start: number, end: number): Type {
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
