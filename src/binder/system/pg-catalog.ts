/** As much of PostgreSQL's catalog as its drivers read when they connect, and psql when it lists tables. */
import { columnsOf } from "../../catalog/entries";
import { modifierOf, POSTGRES_TYPES, postgresTypeOf } from "../../columns/types/postgres-types";
import { BOOLEAN, integer, TEXT } from "../../columns/types/types";
import { DATABASE_NAME } from "../../functions/scalar/session";
import { sortedRelations } from "./listings";
import type { SystemTable } from "./schemas";

const INT = integer(32);
const OWNER = 10;
const NAMESPACES = { pg_catalog: 11, public: 2200, temp: 2201 };
/** Tables are numbered in the order of their names, so an id holds only while no table comes or goes. */
const FIRST_TABLE = 16_384;

export const PG_CATALOG: SystemTable[] = [
  {
    name: "pg_namespace",
    columns: { oid: INT, nspname: TEXT, nspowner: INT },
    rows: () => Object.entries(NAMESPACES).map(([name, oid]) => [oid, name, OWNER]),
  },
  {
    name: "pg_class",
    columns: {
      oid: INT,
      relname: TEXT,
      relnamespace: INT,
      relkind: TEXT,
      relowner: INT,
      relam: INT,
      relpersistence: TEXT,
    },
    rows: (context) =>
      sortedRelations(context).map(({ entry, isTemporary }, index) => [
        FIRST_TABLE + index,
        entry.name,
        isTemporary ? NAMESPACES.temp : NAMESPACES.public,
        entry.kind === "view" ? "v" : "r",
        OWNER,
        0,
        isTemporary ? "t" : "p",
      ]),
  },
  {
    name: "pg_attribute",
    columns: {
      attrelid: INT,
      attname: TEXT,
      attnum: INT,
      atttypid: INT,
      atttypmod: INT,
      attnotnull: BOOLEAN,
      attisdropped: BOOLEAN,
    },
    rows: (context) =>
      sortedRelations(context).flatMap(({ entry }, index) =>
        columnsOf(entry).map(({ name, type, notNull }, position) => [
          FIRST_TABLE + index,
          name,
          position + 1,
          postgresTypeOf(type).oid,
          modifierOf(type),
          Number(notNull),
          0,
        ]),
      ),
  },
  {
    name: "pg_type",
    columns: {
      oid: INT,
      typname: TEXT,
      typnamespace: INT,
      typlen: INT,
      typcategory: TEXT,
      typtype: TEXT,
      typdelim: TEXT,
      typelem: INT,
      typarray: INT,
      typbasetype: INT,
    },
    rows: () =>
      Object.values(POSTGRES_TYPES).map(({ oid, name, sizeBytes, category }) => [
        oid,
        name,
        NAMESPACES.pg_catalog,
        sizeBytes,
        category,
        "b",
        ",",
        0,
        0,
        0,
      ]),
  },
  {
    name: "pg_tables",
    columns: { schemaname: TEXT, tablename: TEXT, tableowner: TEXT },
    rows: (context) =>
      sortedRelations(context).flatMap(({ entry, isTemporary }) =>
        entry.kind === "view" ? [] : [[isTemporary ? "temp" : "public", entry.name, DATABASE_NAME]],
      ),
  },
  {
    name: "pg_settings",
    columns: { name: TEXT, setting: TEXT },
    rows: ({ environment }) => environment.settings().map(({ name, value }) => [name, value]),
  },
  { name: "pg_am", columns: { oid: INT, amname: TEXT }, rows: () => [] },
];
