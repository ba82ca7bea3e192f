/** Every spelling of every type. */

import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  FLOAT,
  HUGEINT,
  INTERVAL,
  integer,
  MAX_PRECISION,
  TEXT,
  TIME,
  TIMESTAMP,
  type Type,
} from "../../columns/types/types";
import { quote, SctError, suggestion } from "../../errors";
import type { DeclaredType } from "../../storage/table/schema";
import type { TypeNode } from "../../syntax/ast";
import type { BindContext } from "../context";

export const SCT_TEXT_SIZES = [4, 8, 16, 32, 64, 128, 256];

const SPELLINGS: [Type, string][] = [
  [integer(8), "tinyint i08 byte int1"],
  [integer(16), "smallint i16 short int2"],
  [integer(32), "int integer i32 int4"],
  [BIGINT, "bigint i64 long int8"],
  [HUGEINT, "hugeint biginteger"],
  [integer(8, false), "utinyint u08"],
  [integer(16, false), "usmallint u16"],
  [integer(32, false), "uint uinteger u32"],
  [integer(64, false), "ubigint u64"],
  [FLOAT, "float float4"],
  [DOUBLE, "double real number float8"],
  [decimal(18, 3), "decimal numeric"],
  [BOOLEAN, "boolean bool bit"],
  [TEXT, "text string varchar char character nvarchar nchar ntext"],
  [DATE, "date"],
  [TIME, "time"],
  [TIMESTAMP, "timestamp datetime utc utcn"],
  [INTERVAL, "interval"],
  ...SCT_TEXT_SIZES.map((maxBytes): [Type, string] => [
    { kind: "text", maxBytes },
    `string${String(maxBytes).padStart(2, "0")}`,
  ]),
];

const TYPES = new Map(SPELLINGS.flatMap(([type, names]) => names.split(" ").map((name) => [name, type] as const)));
TYPES.set("double precision", DOUBLE).set("character varying", TEXT);

const FLOAT_MANTISSA_BITS = 24;
const NANOSECOND_DIGITS = 9;

function withSizes(type: Type, [first, second]: number[], maxPrecision: number): Type | string {
  if (type.kind === "decimal") {
    if (first < 1 || first > maxPrecision) return `its precision must be from 1 to ${maxPrecision}`;
    return (second ?? 0) <= first ? decimal(first, second ?? 0) : "its scale cannot be more than its precision";
  }
  if (second !== undefined) return "it does not take two sizes";
  if (type === TEXT) return first >= 1 ? { kind: "text", maxCharacters: first } : "its length must be at least 1";
  if (type === FLOAT) return first <= FLOAT_MANTISSA_BITS ? FLOAT : DOUBLE;
  // An integer's size is a display width in other systems, and limits nothing.
  return type.kind === "integer" || type === TIME || type === TIMESTAMP ? type : "it does not take a size";
}

export function isTypeName(name: string): boolean {
  return TYPES.has(name.toLowerCase());
}

export function declaredType(
  { statementText }: BindContext,
  node: TypeNode,
  maxPrecision = MAX_PRECISION,
): DeclaredType {
  const type = TYPES.get(node.name);
  if (!type) {
    const hint =
      suggestion(node.name, TYPES.keys()) ??
      "the usual types are bigint, double, decimal(p,s), text, boolean, date and timestamp";
    throw new SctError("name", `there is no type ${quote(node.name)}`, { hint, span: node });
  }
  const notAType = (reason: string): SctError =>
    new SctError("type", `${statementText.textOf(node)} is not a type: ${reason}`, { span: node });
  const isClock = type === TIME || type === TIMESTAMP;
  if (node.isZoneless && !isClock) throw notAType("only a time or a timestamp can have a zone");
  if (node.sizes.length === 0) return type.kind === "decimal" ? { type, hasDefaultScale: true } : { type };
  const sizes = node.sizes.map((size) => Number(statementText.literalAt(size).value));
  const sized =
    sizes.length <= 2 && sizes.every(Number.isSafeInteger)
      ? withSizes(type, sizes, maxPrecision)
      : "its sizes must be one or two whole numbers";
  if (typeof sized === "string") throw notAType(sized);
  return isClock && sizes[0] < NANOSECOND_DIGITS ? { type, secondDigits: sizes[0] } : { type: sized };
}

/** The parts of a column's definition that its type's declaration sets. Those that it lacks are there as undefined. */
export function declarationOf({ type, hasDefaultScale, secondDigits }: DeclaredType): DeclaredType {
  return { type, hasDefaultScale, secondDigits };
}
