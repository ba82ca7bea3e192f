/** Our type for each of Parquet's, and how its values are spelled as cells. */
import { isUtf8 } from "node:buffer";
import type { ParquetParsers, SchemaElement, SchemaTree } from "hyparquet";
import { NANOS_PER_DAY } from "../../columns/types/calendar";
import { normalize } from "../../columns/types/exact";
import { formatDate, formatDecimal, formatTime, formatValue } from "../../columns/types/format";
import { decodeText } from "../../columns/types/text";
import {
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  FLOAT,
  INTERVAL,
  type IntegerType,
  integer,
  MAX_PRECISION,
  TEXT,
  TIME,
  TIMESTAMP,
  type Type,
} from "../../columns/types/types";
import { textCell } from "../cell-file";

export interface ParquetColumn {
  readonly type: Type;
  /** The library must hand over the stored values: it would turn decimals into doubles, and refuse intervals. */
  readonly isRaw?: boolean;
  /** Takes a value that is not NULL. */
  spell(value: never): string;
}

const NANOS_PER_UNIT = { MILLIS: 1_000_000n, MICROS: 1000n, NANOS: 1n };

function timestampText(nanos: bigint): string {
  return formatValue(TIMESTAMP, normalize(nanos));
}

/** Bytes that are not text are written as PostgreSQL writes them. */
function bytesText(bytes: Uint8Array): string {
  return isUtf8(bytes) ? decodeText(bytes, 0, bytes.length) : `\\x${bytes.toHex()}`;
}

/** The library's own would stop at milliseconds. It passes NULLs to some of these. */
export const PARSERS: Partial<ParquetParsers> = {
  timestampFromMilliseconds: (millis) => timestampText(millis * NANOS_PER_UNIT.MILLIS),
  timestampFromMicroseconds: (micros) => timestampText(micros * NANOS_PER_UNIT.MICROS),
  timestampFromNanoseconds: timestampText,
  dateFromDays: formatDate,
  stringFromBytes: (bytes) => bytes && bytesText(bytes),
  jsonFromBytes: (bytes) => bytes && bytesText(bytes),
};

/** Lists, maps and structs become JSON. */
function anyText(value: unknown): string {
  if (typeof value === "string") return value;
  if (value instanceof Uint8Array) return bytesText(value);
  const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };
  return JSON.stringify(value, (_, each: unknown) => {
    if (typeof each === "bigint") return rawJSON(String(each));
    if (each instanceof Uint8Array) return bytesText(each);
    return ArrayBuffer.isView(each) ? Array.from(each as Int32Array) : (each ?? null);
  });
}

function decimalColumn(precision: number, scale: number): ParquetColumn {
  return {
    type: precision > MAX_PRECISION ? TEXT : decimal(precision, scale),
    isRaw: true,
    spell: (value: number | bigint | Uint8Array) =>
      formatDecimal(
        value instanceof Uint8Array ? BigInt.asIntN(value.length * 8, BigInt(`0x0${value.toHex()}`)) : value,
        scale,
      ),
  };
}

function intervalText(bytes: Uint8Array): string {
  const [months, days, millis] = new Int32Array(Uint8Array.from(bytes).buffer);
  return `${months} months ${days} days ${millis >>> 0} milliseconds`;
}

function integerColumn({ type, converted_type: converted, logical_type: logical }: SchemaElement): ParquetColumn {
  const [, unsigned, width] = /^(U?)INT_(\d+)$/.exec(converted ?? "") ?? [];
  const bits = logical?.type === "INTEGER" ? logical.bitWidth : Number(width ?? (type === "INT32" ? 32 : 64));
  const signed = logical?.type === "INTEGER" ? logical.isSigned : !unsigned;
  const toUnsigned = (value: number | bigint): string =>
    String(typeof value === "bigint" ? BigInt.asUintN(64, value) : value >>> 0);
  return {
    type: integer(([8, 16, 32].includes(bits) ? bits : 64) as IntegerType["bits"], signed),
    isRaw: true,
    spell: signed ? String : toUnsigned,
  };
}

export function columnOf({ element, children }: SchemaTree): ParquetColumn {
  const { type, converted_type: converted, logical_type: logical } = element;
  const asText: ParquetColumn = { type: TEXT, spell: (value: unknown) => textCell(anyText(value)) };
  if (children.length > 0 || element.repetition_type === "REPEATED") return asText;
  if (logical?.type === "DECIMAL") return decimalColumn(logical.precision, logical.scale);
  if (converted === "DECIMAL") return decimalColumn(element.precision ?? MAX_PRECISION, element.scale ?? 0);
  if (converted === "DATE" || logical?.type === "DATE") return { type: DATE, isRaw: true, spell: formatDate };
  if (converted === "INTERVAL") return { type: INTERVAL, isRaw: true, spell: intervalText };
  const [, kind, unit] =
    logical?.type === "TIME" || logical?.type === "TIMESTAMP"
      ? ["", logical.type, logical.unit]
      : (/^(TIME|TIMESTAMP)_(\w+)$/.exec(converted ?? "") ?? []);
  const factor = NANOS_PER_UNIT[unit as keyof typeof NANOS_PER_UNIT];
  if (kind === "TIMESTAMP")
    return { type: TIMESTAMP, isRaw: true, spell: (value: bigint) => timestampText(value * factor) };
  if (kind === "TIME")
    return {
      type: TIME,
      isRaw: true,
      spell: (value: number | bigint) => formatTime(Math.min(NANOS_PER_DAY, Number(value) * Number(factor))),
    };
  if (type === "INT96") return { type: TIMESTAMP, spell: String };
  if (type === "BOOLEAN") return { type: BOOLEAN, spell: String };
  if (type === "INT32" || type === "INT64") return integerColumn(element);
  if (type !== "FLOAT" && type !== "DOUBLE" && logical?.type !== "FLOAT16") return asText;
  return {
    type: type === "DOUBLE" ? DOUBLE : FLOAT,
    spell: (value: number) => (Number.isNaN(value) ? "" : String(value)),
  };
}
