/** Reads a parameter from PostgreSQL's text or binary format. */
import {
  converter,
  DOUBLE,
  intervalOf,
  normalize,
  numberParameter,
  type Parameter,
  POSTGRES_TYPES,
  type PostgresType,
  rangeOfType,
  type Value,
} from "../../database";
import { quote, SctError, SQL_STATES } from "../../errors";
import { textOf } from "../messages";
import { numericText } from "./numeric";
import { EPOCH_DAY, MICROS_PER_DAY } from "./results";

const { bool, int2, int4, int8, numeric, float4, float8, text, date, time, timestamp, timestamptz, interval } =
  POSTGRES_TYPES;

/** Drivers add their zone to any time. For a type that has none, PostgreSQL takes the time as it is written. */
const ZONE = /(?<=:\d\d(?:\.\d+)?|^\d{4}-\d\d-\d\d(?= ))\s*(?:Z|[-+]\d\d(?::?\d\d){0,2})$/;

/** A time other than midnight, which a date would lose. */
const TIME_OF_DAY = /\d[ T](?=\d+:)[\d:.]*[1-9]/;

const BOOLEANS = [
  { type: bool.type, value: 1, spelling: /^\s*(t|true|y|yes|on|1)\s*$/i },
  { type: bool.type, value: 0, spelling: /^\s*(f|false|n|no|off|0)\s*$/i },
];

/** A `numeric` is a decimal even when it is whole, so that a result's types do not change with its value. */
function exactNumber(written: string, declared: PostgresType): Parameter | undefined {
  return numberParameter(declared === numeric ? written.replace(/^\s*[-+]?\d+(?=\s*$)/, "$&.") : written);
}

function fromText(written: string, declared: PostgresType): Parameter | undefined {
  const { type } = declared;
  if (type.kind === "text") return { type, value: written };
  if (declared === bool) return BOOLEANS.find(({ spelling }) => spelling.test(written));
  if (declared.category === "N" && /^\s*nan\s*$/i.test(written)) return { type, value: null };
  const isLocal = declared === date || declared === time || declared === timestamp;
  const read = converter(text.type, declared === numeric ? DOUBLE : type, declared === date ? "cast" : "assign");
  const local = isLocal ? written.replace(ZONE, "") : written;
  if (declared === date && TIME_OF_DAY.test(local)) return fromText(local, timestamp);
  const value = read?.(local as never);
  // A number keeps all its digits, as a literal does, whatever column it was inferred from.
  const isExact = declared === numeric || (type.kind === "integer" && value === undefined);
  if (isExact) return exactNumber(written, declared) ?? (value === undefined ? undefined : { type: DOUBLE, value });
  return value === undefined ? undefined : { type, value };
}

function valueOfBytes(bytes: Buffer, declared: PostgresType): Value | undefined {
  const exactNanos = (micros: bigint): ReturnType<typeof normalize> => normalize(micros * 1000n);
  const withoutNaN = (value: number): Value => (Number.isNaN(value) ? null : value);
  switch (bytes.length === declared.sizeBytes ? declared : undefined) {
    case bool:
      return Math.min(1, bytes[0]);
    case int2:
      return bytes.readInt16BE();
    case int4:
      return bytes.readInt32BE();
    case int8:
      return normalize(bytes.readBigInt64BE());
    case float4:
      return withoutNaN(bytes.readFloatBE());
    case float8:
      return withoutNaN(bytes.readDoubleBE());
    case date:
      return bytes.readInt32BE() + EPOCH_DAY;
    case time:
      return exactNanos(bytes.readBigInt64BE());
    case timestamp:
    case timestamptz:
      return exactNanos(bytes.readBigInt64BE() + BigInt(EPOCH_DAY) * MICROS_PER_DAY);
    case interval:
      return intervalOf(
        bytes.readInt32BE(12),
        exactNanos(bytes.readBigInt64BE() + BigInt(bytes.readInt32BE(8)) * MICROS_PER_DAY),
        bytes.readInt32BE(8),
      );
    default:
      return undefined;
  }
}

function fromBytes(bytes: Buffer, declared: PostgresType): Parameter | undefined {
  const { type } = declared;
  if (declared === POSTGRES_TYPES.uuid)
    return bytes.length === 16
      ? { type, value: bytes.toString("hex").replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-") }
      : undefined;
  if (type.kind === "text") return fromText(textOf(bytes), declared);
  if (declared === numeric) return fromText(numericText(bytes) ?? "", declared);
  const [value, { min, max }] = [valueOfBytes(bytes, declared), rangeOfType(type)];
  return value === null || (value !== undefined && (value as number) >= min && (value as number) <= max)
    ? { type, value }
    : undefined;
}

/** `number` counts from 1. */
export function readParameter(
  bytes: Buffer | null,
  declared: PostgresType,
  isBinary: boolean,
  number: number,
): Parameter {
  if (bytes === null) return { type: declared.type, value: null };
  const parameter = isBinary ? fromBytes(bytes, declared) : fromText(textOf(bytes), declared);
  if (parameter) return parameter;
  const shown = isBinary ? "in binary" : quote(textOf(bytes));
  throw new SctError("value", `the value of $${number}, ${shown}, does not fit the type ${declared.spelling}`, {
    sqlState: isBinary ? "22P03" : SQL_STATES.invalidText,
  });
}
