/** Turns column definitions and keys, as they are written, into a table's schema. */

import { HUGEINT, MAX_STORED_PRECISION, TEXT, type Type } from "../../columns/types/types";
import { at, quote, SctError, type Span } from "../../errors";
import { evaluate } from "../../functions/expression/evaluate";
import {
  type ColumnDefinition,
  type Key,
  MAX_COLUMNS,
  MAX_NAME_CHARACTERS,
  plainColumn,
  plainSchema,
  type Schema,
} from "../../storage/table/schema";
import type { ColumnNode, KeyNode } from "../../syntax/ast";
import type { BindContext } from "../context";
import { bindAlone } from "../expression/expression-binder";
import { declarationOf, declaredType, isTypeName } from "../expression/type-names";
import { findNamed } from "../names";
import { namedIn, stored } from "./changes";

export function checkName(name: string, span?: Span): string {
  if (name.length <= MAX_NAME_CHARACTERS || [...name].length <= MAX_NAME_CHARACTERS) return name;
  throw new SctError("limit", `the name ${quote(name)} is longer than the limit of ${MAX_NAME_CHARACTERS} characters`, {
    span,
  });
}

export function checkColumns(columns: readonly { name: string }[], span?: Span): void {
  if (columns.length > MAX_COLUMNS)
    throw new SctError("limit", `a table cannot have more than the limit of ${MAX_COLUMNS} columns`, { span });
  const seen = new Set<string>();
  for (const { name } of columns) {
    if (seen.has(checkName(name, span)))
      throw new SctError("name", `there is already a column ${quote(name)}`, {
        hint: "give each column its own name",
        span,
      });
    seen.add(name);
  }
}

export function storable(type: Type): Type {
  return type.kind === "null" ? TEXT : type.kind === "integer" && type.bits === 65 ? HUGEINT : type;
}

/** A table for a query's or a file's columns. */
export function schemaFor(name: string, columns: readonly { name: string; type: Type }[]): Schema {
  checkColumns(columns);
  return plainSchema(
    name,
    columns.map((each) => ({ name: each.name, type: storable(each.type) })),
  );
}

/** A column, and the keys that its definition asks for. */
export function defineColumn(
  context: BindContext,
  node: ColumnNode,
  id: number,
): { column: ColumnDefinition; keys: Key[] } {
  const has = (kind: string): boolean => node.constraints.some((constraint) => constraint.kind === kind);
  const notNull = node.flags !== undefined || has("notNull") || has("primary");
  if (notNull && has("null"))
    throw new SctError("syntax", `the column ${quote(node.name.text)} cannot be both null and not null`, {
      span: node,
    });
  if (node.flags && node.flags.length > 2)
    throw new SctError("syntax", "a column takes at most two flags", { span: node });
  const declared = isTypeName(node.type.name)
    ? undefined
    : findNamed("col_type", { ...node.type, text: node.type.name }, context.environment.columnTypes());
  const declaration = declarationOf(declared ?? declaredType(context, node.type, MAX_STORED_PRECISION));
  let column: ColumnDefinition = {
    ...plainColumn(id, checkName(node.name.text, node.name), declaration.type),
    ...declaration,
    ...(declared && { colType: declared.name }),
    notNull,
    ...(node.flags && { isIndexed: true }),
  };
  for (const constraint of node.constraints) {
    if (constraint.kind !== "default") continue;
    if (column.default)
      throw new SctError("syntax", `the column ${quote(column.name)} has two defaults`, { span: constraint });
    // A default that can never be stored is refused now, and not at some later insert.
    at(constraint, () => evaluate(stored(context, bindAlone(context, constraint.expression, "a default"), column)));
    column = { ...column, default: context.statementText.stored(constraint) };
  }
  const isUnique = has("unique") || has("primary") || (node.flags !== undefined && !node.flags[0]);
  const [constraint] = node.constraints.flatMap((each) => ("name" in each && each.name?.text) || []);
  return { column, keys: isUnique ? [{ columnIds: [id], primary: has("primary"), constraint }] : [] };
}

export function withKeys(schema: Schema, keys: readonly Key[], span: Span): Schema {
  const all = [...schema.keys, ...keys];
  const primary = all.filter((key) => key.primary);
  if (primary.length > 1) {
    throw new SctError("syntax", "a table can have only one primary key", {
      hint: "for a key over several columns, write primary key (a, b)",
      span,
    });
  }
  const columns = schema.columns.map((column) =>
    primary[0]?.columnIds.includes(column.id) ? { ...column, notNull: true } : column,
  );
  return { ...schema, columns, keys: all };
}

export function withKey(schema: Schema, node: KeyNode): Schema {
  return withKeys(
    schema,
    [
      {
        columnIds: namedIn(schema, node.columns).map(({ id }) => id),
        primary: node.primary,
        constraint: node.name?.text,
      },
    ],
    node,
  );
}

export function defineTable(
  context: BindContext,
  name: string,
  elements: readonly (ColumnNode | KeyNode)[],
  span: Span,
): Schema {
  const defined = elements
    .filter((each) => each.kind === "column")
    .map((node, index) => defineColumn(context, node, index + 1));
  const columns = defined.map(({ column }) => column);
  if (columns.length === 0) throw new SctError("syntax", "a table needs at least one column", { span });
  checkColumns(columns, span);
  const schema = withKeys(
    { name, columns, keys: [], nextColumnId: columns.length + 1 },
    defined.flatMap(({ keys }) => keys),
    span,
  );
  return elements.filter((each) => each.kind === "key").reduce(withKey, schema);
}
