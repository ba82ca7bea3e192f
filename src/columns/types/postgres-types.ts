/** The types of PostgreSQL that ours are shown as, to its clients and in `pg_catalog`. */
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  FLOAT,
  INTERVAL,
  integer,
  TEXT,
  TIME,
  TIMESTAMP,
  type Type,
} from "./types";

export interface PostgresType {
  readonly oid: number;
  /** As `pg_type` has it, and as SQL spells it. */
  readonly name: string;
  readonly spelling: string;
  readonly category: string;
  /** -1 where it varies. */
  readonly sizeBytes: number;
  /** Ours for a parameter of this type. */
  readonly type: Type;
}

function row(
  oid: number,
  name: string,
  spelling: string,
  category: string,
  sizeBytes: number,
  type: Type,
): PostgresType {
  return { oid, name, spelling, category, sizeBytes, type };
}

/** Results have only the first twelve. Clients also send the others. */
export const POSTGRES_TYPES = {
  bool: row(16, "bool", "boolean", "B", 1, BOOLEAN),
  int2: row(21, "int2", "smallint", "N", 2, integer(16)),
  int4: row(23, "int4", "integer", "N", 4, integer(32)),
  int8: row(20, "int8", "bigint", "N", 8, BIGINT),
  numeric: row(1700, "numeric", "numeric", "N", -1, decimal(18, 0)),
  float4: row(700, "float4", "real", "N", 4, FLOAT),
  float8: row(701, "float8", "double precision", "N", 8, DOUBLE),
  text: row(25, "text", "text", "S", -1, TEXT),
  date: row(1082, "date", "date", "D", 4, DATE),
  time: row(1083, "time", "time without time zone", "D", 8, TIME),
  timestamp: row(1114, "timestamp", "timestamp without time zone", "D", 8, TIMESTAMP),
  interval: row(1186, "interval", "interval", "T", 16, INTERVAL),
  timestamptz: row(1184, "timestamptz", "timestamp with time zone", "D", 8, TIMESTAMP),
  varchar: row(1043, "varchar", "character varying", "S", -1, TEXT),
  bpchar: row(1042, "bpchar", "character", "S", -1, TEXT),
  name: row(19, "name", "name", "S", 64, TEXT),
  uuid: row(2950, "uuid", "uuid", "U", 16, TEXT),
  json: row(114, "json", "json", "U", -1, TEXT),
};

export function postgresTypeOf(type: Type): PostgresType {
  switch (type.kind) {
    case "integer": {
      const bits = type.bits + (type.signed ? 0 : 1);
      return POSTGRES_TYPES[bits <= 16 ? "int2" : bits <= 32 ? "int4" : bits <= 64 ? "int8" : "numeric"];
    }
    case "float":
      return POSTGRES_TYPES[type.bits === 32 ? "float4" : "float8"];
    case "decimal":
      return POSTGRES_TYPES.numeric;
    case "boolean":
      return POSTGRES_TYPES.bool;
    case "null":
      return POSTGRES_TYPES.text;
    default:
      return POSTGRES_TYPES[type.kind];
  }
}

export function postgresTypeWith(oid: number): PostgresType | undefined {
  return Object.values(POSTGRES_TYPES).find((each) => each.oid === oid);
}

/** PostgreSQL's `typmod`, which holds a decimal's precision and scale. */
export function modifierOf(type: Type): number {
  return type.kind === "decimal" ? ((type.precision << 16) | type.scale) + 4 : -1;
}
