/** How each of our types is stored in Parquet. */
import { MAX_PRECISION, MAX_STORED_PRECISION, type Type } from "../../columns/types/types";
import { CONVERTED, LOGICAL, PHYSICAL } from "./schema";
import type { Fields } from "./thrift-writer";

/** As `kernels/assembly/plain.ts` numbers them. */
export const WRITTEN_AS = { byte: 0, int32: 1, int64: 2, float: 3, double: 4, micros: 5, nanos: 6, text: 7, wide: 8 };
export const ORDER = { signed: 0, unsigned: 1, floating: 2, bytewise: 3 };

export interface ColumnLayout {
  readonly physical: number;
  readonly writtenAs: number;
  /** The bytes of a value before it is encoded, or 0 if they vary. */
  readonly width: number;
  readonly order: number;
  /** What the schema says of it beside its name and physical type. */
  readonly meaning: Fields;
}

const INT32 = { physical: PHYSICAL.int32, writtenAs: WRITTEN_AS.int32, width: 4, order: ORDER.signed };
const INT64 = { physical: PHYSICAL.int64, writtenAs: WRITTEN_AS.int64, width: 8, order: ORDER.signed };
const WIDE = { physical: PHYSICAL.fixed, writtenAs: WRITTEN_AS.wide, width: 16, order: ORDER.bytewise };
const MOST_INT32_DIGITS = 9;

function decimalLayout(precision: number, scale: number): ColumnLayout {
  const stored = precision > MAX_STORED_PRECISION ? WIDE : precision > MOST_INT32_DIGITS ? INT64 : INT32;
  const logical = { [LOGICAL.decimal]: { 1: scale, 2: precision } };
  return {
    ...stored,
    meaning: { 2: stored === WIDE ? WIDE.width : undefined, 6: CONVERTED.decimal, 7: scale, 8: precision, 10: logical },
  };
}

export function layoutOf(type: Type, hasNanos: boolean): ColumnLayout {
  switch (type.kind) {
    case "boolean":
      return { physical: PHYSICAL.boolean, writtenAs: WRITTEN_AS.byte, width: 1, order: ORDER.unsigned, meaning: {} };
    case "integer": {
      if (type.bits > 64) return decimalLayout(MAX_PRECISION, 0);
      const converted = (type.signed ? CONVERTED.int8 : CONVERTED.uint8) + Math.log2(type.bits / 8);
      return {
        ...(type.bits === 64 ? INT64 : INT32),
        order: type.signed ? ORDER.signed : ORDER.unsigned,
        meaning: { 6: converted },
      };
    }
    case "decimal":
      return decimalLayout(type.precision, type.scale);
    case "float": {
      const name = type.bits === 32 ? "float" : "double";
      return {
        physical: PHYSICAL[name],
        writtenAs: WRITTEN_AS[name],
        width: type.bits / 8,
        order: ORDER.floating,
        meaning: {},
      };
    }
    case "date":
      return { ...INT32, meaning: { 6: CONVERTED.date } };
    case "time":
    case "timestamp": {
      const logical = { [LOGICAL[type.kind]]: { 1: false, 2: { [hasNanos ? 3 : 2]: {} } } };
      return { ...INT64, writtenAs: hasNanos ? WRITTEN_AS.nanos : WRITTEN_AS.micros, meaning: { 10: logical } };
    }
    default:
      // Parquet's own intervals cannot be negative, and stop at milliseconds.
      return {
        physical: PHYSICAL.bytes,
        writtenAs: WRITTEN_AS.text,
        width: 0,
        order: ORDER.bytewise,
        meaning: { 6: CONVERTED.text },
      };
  }
}
