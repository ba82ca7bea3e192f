/** What a table is, apart from its rows. */
import { BIGINT, type Type, type Value } from "../../columns/types/types";

/** An expression kept as the user wrote it, and planned again wherever it is needed. */
export interface StoredExpression {
  readonly sql: string;
  readonly dialect: "sct" | "sql";
  /** The format version that it was written under, if that is not 1. */
  readonly format?: number;
}

/** A type, and what else its declaration says of the values that are converted to it. */
export interface DeclaredType {
  readonly type: Type;
  /** It is a `numeric` with no digits, so rounding to its scale is worth a warning. */
  readonly hasDefaultScale?: boolean;
  /** The 3 of `timestamp(3)`. */
  readonly secondDigits?: number;
}

export interface ColumnDefinition extends DeclaredType {
  /** Names the column in segment files, so renaming it rewrites nothing. Never reused within a table. */
  readonly id: number;
  readonly name: string;
  readonly notNull: boolean;
  readonly default: StoredExpression | null;
  /** Its value in the rows that were written before it was added. */
  readonly backfill: Value;
  /** It is in SCT's form, and so has an index. */
  readonly isIndexed?: boolean;
  /** The `col_type` that it was declared with. */
  readonly colType?: string;
}

export interface Index {
  readonly columnIds: readonly number[];
  /** Only one that `create index` made has a name. */
  readonly name?: string;
}

/** Columns whose values, taken together, no two rows share. A row with a NULL among them is exempt. */
export interface Key extends Index {
  readonly primary: boolean;
  /** The name that `constraint` gave it. */
  readonly constraint?: string;
}

export interface Schema {
  readonly name: string;
  readonly columns: readonly ColumnDefinition[];
  readonly keys: readonly Key[];
  /** Those that `create index` made, and that are not keys. */
  readonly indexes?: readonly Index[];
  readonly nextColumnId: number;
  /** A new row replaces the one that has its key. */
  readonly merges?: boolean;
}

export const MAX_NAME_CHARACTERS = 256;
export const MAX_COLUMNS = 4096;
export const MAX_TABLES = 4096;

export function plainColumn(id: number, name: string, type: Type): ColumnDefinition {
  return { id, name, type, notNull: false, default: null, backfill: null };
}

/** A schema with no constraints. */
export function plainSchema(name: string, columns: readonly { name: string; type: Type }[]): Schema {
  const definitions = columns.map((column, index) => plainColumn(index + 1, column.name, column.type));
  return { name, columns: definitions, keys: [], nextColumnId: columns.length + 1 };
}

/** The row's lasting id. Stored only in segments whose ids are not consecutive. */
export const ROW_ID = plainColumn(0, "id()", BIGINT);

/** Where the row is in this version of its table, counting deleted rows too. Updates and deletes aim by it. */
export const ROW_POSITION = plainColumn(0xffff_ffff, "place", BIGINT);

export function isNamed(index: Index): index is Index & { name: string } {
  return index.name !== undefined;
}

/** One for each list of columns that is indexed, for whatever reason. */
export function indexesOf({ columns, keys, indexes = [] }: Schema): Index[] {
  const all = [
    ...columns.filter(({ isIndexed }) => isIndexed).map(({ id }) => ({ columnIds: [id] })),
    ...keys,
    ...indexes,
  ];
  return [...new Map(all.map((index) => [index.columnIds.join(), index])).values()];
}

export function keyColumns(schema: Schema, key: Index): ColumnDefinition[] {
  return key.columnIds.flatMap((id) => schema.columns.filter((column) => column.id === id));
}
