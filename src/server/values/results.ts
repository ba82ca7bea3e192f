/** A result's values in PostgreSQL's text and binary formats. Its times end at microseconds, so ours are cut there. */
import {
  dateOf,
  type Exact,
  formatValue,
  monthsOf,
  NANOS_PER_DAY,
  nanosOf,
  POSTGRES_TYPES,
  postgresTypeOf,
  scaleOf,
  type Type,
  timeOf,
  type Value,
} from "../../database";
import { numericBytes } from "./numeric";

/** Takes a value that is not NULL. */
export type Encoder = (value: never) => string | Uint8Array;

/** PostgreSQL counts days from 2000-01-01. */
export const EPOCH_DAY = 10_957;
export const MICROS_PER_DAY = BigInt(NANOS_PER_DAY / 1000);

export function textEncoder(type: Type): Encoder {
  const inMicros = (value: Value): string => formatValue(type, value).replace(/(\.\d{6})\d+$/, "$1");
  switch (type.kind) {
    case "boolean":
      return (value: number) => (value ? "t" : "f");
    case "float":
      return (value: number) => (Number.isFinite(value) ? formatValue(type, value) : String(value));
    case "time":
    case "timestamp":
      return inMicros;
    case "interval":
      // After a negative part, PostgreSQL marks a positive one, and its clients count on that.
      return (value: Exact) =>
        inMicros(value)
          .replace("month", "mon")
          .replace(/(?<=-\d+ [a-z]+ )(?=\d)/g, "+");
    default:
      return (value: Value) => formatValue(type, value);
  }
}

function bytes<Given>(length: number, write: (buffer: Buffer, value: Given) => void): Encoder {
  // The outbox copies each value before the next is made.
  const buffer = Buffer.alloc(length);
  return (value: Given) => {
    write(buffer, value);
    return buffer;
  };
}

function microsOf(nanos: Exact): bigint {
  return BigInt(nanos) / 1000n;
}

export function binaryEncoder(type: Type): Encoder {
  const { bool, int2, int4, int8, numeric, float4, float8, date, time, timestamp, interval } = POSTGRES_TYPES;
  switch (postgresTypeOf(type)) {
    case bool:
      return bytes(1, (buffer, value: number) => buffer.writeUInt8(value));
    case int2:
      return bytes(2, (buffer, value: number) => buffer.writeInt16BE(value));
    case int4:
      return bytes(4, (buffer, value: number) => buffer.writeInt32BE(value));
    case int8:
      return bytes(8, (buffer, value: Exact) => buffer.writeBigInt64BE(BigInt(value)));
    case numeric:
      return (value: Exact) => numericBytes(value, scaleOf(type));
    case float4:
      return bytes(4, (buffer, value: number) => buffer.writeFloatBE(value));
    case float8:
      return bytes(8, (buffer, value: number) => buffer.writeDoubleBE(value));
    case date:
      return bytes(4, (buffer, days: number) => buffer.writeInt32BE(days - EPOCH_DAY));
    case time:
      return bytes(8, (buffer, nanos: number) => buffer.writeBigInt64BE(microsOf(nanos)));
    case timestamp:
      return bytes(8, (buffer, value: Exact) =>
        buffer.writeBigInt64BE(BigInt(dateOf(value) - EPOCH_DAY) * MICROS_PER_DAY + microsOf(timeOf(value))),
      );
    case interval:
      return bytes(16, (buffer, value: Exact) => {
        const micros = microsOf(nanosOf(value));
        buffer.writeBigInt64BE(micros % MICROS_PER_DAY);
        buffer.writeInt32BE(Number(micros / MICROS_PER_DAY), 8);
        buffer.writeInt32BE(monthsOf(value), 12);
      });
    default:
      return String;
  }
}
