/**
 * The SQL types, and the JavaScript value that stands for each:
 *
 *   boolean    0 or 1                          float      a number, never NaN (that is NULL)
 *   integer    an Exact                        text       a string
 *   decimal    an Exact, times 10^scale        date       days since 1970-01-01
 *   time       nanoseconds since midnight      timestamp  an Exact, nanoseconds since 1970-01-01
 *   interval   an Exact, see `interval.ts`
 *
 * Types are plain data, so they pass between threads and into the manifest as they are.
 */
import { FIRST_DAY, LAST_DAY, NANOS_PER_DAY } from "./calendar";
import { multiply, normalize, powerOfTen, type Range, subtract } from "./exact";

export type Value = null | number | bigint | string;

/** Text that is the same only for the same values, given their types. */
export function keyOfValues(values: readonly Value[]): string {
  return JSON.stringify(values.map((value) => (value === null ? null : String(value))));
}

/** 65 bits is the union of `bigint` and `ubigint`, in which arithmetic across the two is done. */
export interface IntegerType {
  readonly kind: "integer";
  readonly bits: 8 | 16 | 32 | 64 | 65 | 128;
  readonly signed: boolean;
}

export interface DecimalType {
  readonly kind: "decimal";
  readonly precision: number;
  readonly scale: number;
  /** Made only of SCT's `1.5` literals: exact while it is computed, and a double once it is a result. */
  readonly floating?: boolean;
  /** Its scale is only room for whatever digits come, so zeros after this many decimals are not written. */
  readonly shownScale?: number;
}

export interface TextType {
  readonly kind: "text";
  readonly maxBytes?: number;
  readonly maxCharacters?: number;
}

export type Type =
  | IntegerType
  | DecimalType
  | TextType
  | { readonly kind: "float"; readonly bits: 32 | 64 }
  | { readonly kind: "null" | "boolean" | "date" | "time" | "timestamp" | "interval" };

export const MAX_PRECISION = 38;
export const MAX_STORED_PRECISION = 18;

export function integer(bits: IntegerType["bits"], signed = true): IntegerType {
  return { kind: "integer", bits, signed };
}

export function decimal(precision: number, scale: number, floating = false): DecimalType {
  const type: DecimalType = { kind: "decimal", precision: Math.min(precision, MAX_PRECISION), scale };
  return floating ? { ...type, floating } : type;
}

/** The same kind of decimal, with more digits before its point. */
export function widened(type: DecimalType, precision: number): DecimalType {
  return { ...type, precision: Math.min(precision, MAX_PRECISION) };
}

export const NULL: Type = { kind: "null" };
export const BOOLEAN: Type = { kind: "boolean" };
export const BIGINT = integer(64);
export const UBIGINT = integer(64, false);
export const HUGEINT = integer(128);
export const FLOAT: Type = { kind: "float", bits: 32 };
export const DOUBLE: Type = { kind: "float", bits: 64 };
export const TEXT: Type = { kind: "text" };
export const DATE: Type = { kind: "date" };
export const TIME: Type = { kind: "time" };
export const TIMESTAMP: Type = { kind: "timestamp" };
export const INTERVAL: Type = { kind: "interval" };

const INTEGER_NAMES = { 8: "tinyint", 16: "smallint", 32: "int", 64: "bigint", 65: "64-bit integer", 128: "hugeint" };

export function typeName(type: Type): string {
  switch (type.kind) {
    case "integer":
      return (type.signed ? "" : "u") + INTEGER_NAMES[type.bits];
    case "decimal":
      return `decimal(${type.precision},${type.scale})`;
    case "float":
      return type.bits === 32 ? "float" : "double";
    case "text":
      if (type.maxBytes) return `string${String(type.maxBytes).padStart(2, "0")}`;
      return type.maxCharacters ? `varchar(${type.maxCharacters})` : "text";
    default:
      return type.kind;
  }
}

export function typesOf(typed: readonly { readonly type: Type }[]): Type[] {
  return typed.map(({ type }) => type);
}

export function sameType(left: Type, right: Type): boolean {
  return left === right || (left.kind === right.kind && typeName(left) === typeName(right));
}

/** Booleans count as 1 and 0, and a bare NULL goes with anything. */
export function isNumeric(type: Type): boolean {
  return isWhole(type) || type.kind === "decimal" || type.kind === "float";
}

export function isWhole(type: Type): boolean {
  return type.kind === "integer" || type.kind === "boolean" || type.kind === "null";
}

export function isTemporal(type: Type): boolean {
  return type.kind === "date" || type.kind === "time" || type.kind === "timestamp" || type.kind === "interval";
}

/** A date or a timestamp. */
export function isDay({ kind }: Type): boolean {
  return kind === "date" || kind === "timestamp";
}

export function scaleOf(type: Type): number {
  return type.kind === "decimal" ? type.scale : 0;
}

function digitRange(digits: number): Range {
  const max = subtract(powerOfTen(digits), 1);
  return { min: -max, max };
}

function bitRange(bits: bigint, signed: boolean): Range {
  const count = 1n << bits;
  return signed
    ? { min: normalize(-count / 2n), max: normalize(count / 2n - 1n) }
    : { min: 0, max: normalize(count - 1n) };
}

const UNSIGNED_RANGES: Record<number, Range> = {};
const SIGNED_RANGES: Record<number, Range> = { 65: { min: -(2n ** 63n), max: 2n ** 64n - 1n }, 128: digitRange(38) };
for (const bits of [8, 16, 32, 64]) {
  UNSIGNED_RANGES[bits] = bitRange(BigInt(bits), false);
  SIGNED_RANGES[bits] = bitRange(BigInt(bits), true);
}

const KIND_RANGES = {
  null: { min: 0, max: 0 },
  boolean: { min: 0, max: 1 },
  float: { min: -Infinity, max: Infinity },
  text: { min: 0, max: 2 ** 31 - 1 },
  date: { min: FIRST_DAY, max: LAST_DAY },
  time: { min: 0, max: NANOS_PER_DAY - 1 },
  timestamp: { min: multiply(FIRST_DAY, NANOS_PER_DAY), max: subtract(multiply(LAST_DAY + 1, NANOS_PER_DAY), 1) },
  interval: SIGNED_RANGES[128],
};

/** Every value that a type can hold. For text, that is every dictionary code. */
export function rangeOfType(type: Type): Range {
  if (type.kind === "integer") return (type.signed ? SIGNED_RANGES : UNSIGNED_RANGES)[type.bits];
  return type.kind === "decimal" ? digitRange(type.precision) : KIND_RANGES[type.kind];
}

/**
 * How a type's values are held: as whole numbers, as doubles, or as codes into a dictionary. Storage and the executor
 * ask only this and a type's range, so a new type that is held as one of these needs nothing of them.
 */
export type PhysicalType = "whole" | "float" | "text";

export function physicalType({ kind }: Type): PhysicalType {
  return kind === "text" || kind === "float" ? kind : "whole";
}
