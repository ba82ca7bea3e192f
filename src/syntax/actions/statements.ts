/** Builds the trees of the statements other than queries. */

import type { Node } from "ohm-js";
import type {
  Alteration,
  Choosing,
  ColumnChange,
  ColumnConstraint,
  ColumnNode,
  ColumnType,
  Conflict,
  CteNode,
  Joining,
  KeyNode,
  Name,
  NodeOf,
  Query,
  Statement,
  StatementOf,
} from "../ast";
import { type Actions, conflict, isPresent, list, optional, spanOf, tree } from "./nodes";
import { scoped } from "./queries";

type Renaming = { from: Name; to: Name };

type Creation = StatementOf<"createTable">;

function creation(node: Node, [orReplace, kinds, ifNotExists]: Node[], table: Node, isView: boolean): Creation {
  const words = kinds.children.map(({ sourceString }) => sourceString);
  const temporary = words.some((word) => word.startsWith("temp"));
  if (temporary && words.includes("public")) throw conflict("a table cannot be both temporary and public", kinds);
  if (isPresent(orReplace) && isPresent(ifNotExists))
    throw conflict("or replace and if not exists contradict each other", ifNotExists);
  return {
    kind: "createTable",
    table: tree(table),
    isView,
    orReplace: isPresent(orReplace),
    temporary,
    merges: words.includes("merge"),
    ifNotExists: isPresent(ifNotExists),
    ...spanOf(node),
  };
}

/** The rows that an update or a delete is about. */
function choosing(table: Node, alias: Node, joins: Node, from: Node, where: Node, limit: Node): Choosing {
  const source = { table: tree<Name>(table), alias: optional<Name>(alias), joins: list<Joining>(joins) };
  return { ...source, limit: optional(limit), from: optional(from), where: optional(where) };
}

export function renamingOf(node: Node, renaming: Node, ifExists: boolean, scope?: Name): Statement {
  const { from, to } = tree<Renaming>(renaming);
  const alterations: Alteration[] = [{ kind: "renameTable", to }];
  return { kind: "alterTable", table: scoped(from, scope), ifExists, alterations, ...spanOf(node) };
}

export const STATEMENT_ACTIONS: Actions = {
  ColumnTypes: (items): ColumnType[] => list(items),
  ColumnType: (column, type): ColumnType => ({ name: tree(column), type: tree(type) }),
  Script_alone: (statement, _end): Statement[] => [tree(statement)],
  Script_several: (statements): Statement[] => list(statements),

  ChangeWith(queries, change): Statement {
    const [ctes, statement] = [tree<CteNode[]>(queries), tree<StatementOf<"insert" | "update" | "delete">>(change)];
    if (statement.kind !== "insert") return { ...statement, ctes, ...spanOf(this) };
    const { source } = statement;
    return { ...statement, source: { ...source, ctes: [...ctes, ...(source.ctes ?? [])] }, ...spanOf(this) };
  },
  Insert(_insert, mode, _into, table, columns, source, onConflict): Statement {
    if (isPresent(mode) && isPresent(onConflict))
      throw conflict("this insert says twice what becomes of a row that conflicts", mode);
    return {
      kind: "insert",
      table: tree(table),
      columns: optional(columns),
      source: tree(source),
      conflict: optional<Conflict>(onConflict) ?? optional<Conflict>(mode),
      ...spanOf(this),
    };
  },
  InsertMode(_or, word): Conflict {
    return { assignments: word.sourceString === "replace" ? "replace" : undefined, ...spanOf(this) };
  },
  DefaultValues(_default, _values): Query {
    const span = spanOf(this);
    return { kind: "query", first: { kind: "values", rows: [{ cells: [], ...span }], ...span }, steps: [], ...span };
  },
  OnConflict: (on, conflict, columns, _do, action): Conflict => ({
    columns: optional(columns),
    ...tree<object>(action),
    ...spanOf(on, conflict),
  }),
  ConflictAction_nothing: (_nothing) => ({}),
  ConflictAction_update: (_update, _set, assignments, where) => ({
    assignments: list(assignments),
    where: optional(where),
  }),
  Update(_update, table, alias, joins, _set, assignments, from, where, limit): Statement {
    const rows = choosing(table, alias, joins, from, where, limit);
    return { kind: "update", assignments: list(assignments), ...rows, ...spanOf(this) };
  },
  Assignment: (table, _dot, column, _equals, value) => ({
    table: optional(table),
    column: tree(column),
    value: tree(value),
  }),
  Delete(_delete, _from, table, alias, joins, using, where, limit): Statement {
    return { kind: "delete", ...choosing(table, alias, joins, using, where, limit), ...spanOf(this) };
  },
  Using: (_using, sources) => tree(sources),
  Truncate(_truncate, scope, names): Statement {
    return {
      kind: "truncate",
      tables: list<Name>(names).map((name) => scoped(name, optional(scope))),
      ...spanOf(this),
    };
  },
  Load(verb, table, _from, format, options): Statement {
    return {
      kind: "load",
      appends: verb.sourceString === "import",
      table: tree(table),
      format: tree(format),
      options: list(options),
      ...spanOf(this),
    };
  },

  CreateTable(_create, orReplace, kinds, _table, ifNotExists, table, contents): Statement {
    return { ...creation(this, [orReplace, kinds, ifNotExists], table, false), ...tree<Partial<Creation>>(contents) };
  },
  CreateView(_create, orReplace, scope, _view, ifNotExists, table, names, _as, query): Statement {
    const view = creation(this, [orReplace, scope, ifNotExists], table, true);
    return { ...view, names: optional(names), query: tree<Query>(query) };
  },
  TableContents_query: (names, _as, query) => ({ names: optional(names), query: tree(query) }),
  TableContents_columns: (_open, elements, _close, _as, query) => ({
    elements: list(elements),
    query: optional(query),
  }),
  TableKey(name, kind, columns): KeyNode {
    return {
      kind: "key",
      primary: tree(kind) === "primary",
      name: optional(name),
      columns: tree(columns),
      ...spanOf(this),
    };
  },
  ConstraintName: (_constraint, name) => tree(name),
  KeyKind_primary: (_primary, _key) => "primary",
  KeyKind_unique: (_unique) => "unique",
  ColumnDefinition(name, type, flags, constraints): ColumnNode {
    return {
      kind: "column",
      name: tree(name),
      type: tree(type),
      flags: optional(flags),
      constraints: list(constraints),
      ...spanOf(this),
    };
  },
  ColumnFlags: (_open, flags, _close) => list<NodeOf<"boolean">>(flags).map(({ value }) => value),
  ColumnConstraint_key: (name, kind): ColumnConstraint => ({
    name: optional(name),
    kind: tree<"primary" | "unique">(kind),
    ...spanOf(kind),
  }),
  ColumnConstraint_notNull: (not, word): ColumnConstraint => ({ kind: "notNull", ...spanOf(not, word) }),
  ColumnConstraint_null: (word): ColumnConstraint => ({ kind: "null", ...spanOf(word) }),
  ColumnConstraint_default: (_default, value): ColumnConstraint => ({
    kind: "default",
    expression: tree(value),
    ...spanOf(value),
  }),

  AlterTable(_alter, scope, ifExists, table, alterations): Statement {
    return {
      kind: "alterTable",
      table: scoped(tree(table), tree(scope)),
      ifExists: isPresent(ifExists),
      alterations: list(alterations),
      ...spanOf(this),
    };
  },
  Alteration_key: (_add, key) => tree(key),
  Alteration_add: (_add, column) => tree(column),
  Alteration_modify: (_modify, column): Alteration => ({ kind: "modify", column: tree(column) }),
  Alteration_renameTable: (_rename, _to, name): Alteration => ({ kind: "renameTable", to: tree(name) }),
  Alteration_rename: (_rename, renaming): Alteration => ({ kind: "rename", ...tree<Renaming>(renaming) }),
  Alteration_drop: (_drop, column) => tree(column),
  Alteration_change: (_alter, column) => tree(column),
  ChangedColumn: (name, change): Alteration => ({ kind: "change", name: tree(name), change: tree(change) }),
  ColumnChange_type: (_set, _data, _type, type): ColumnChange => ({ type: tree(type) }),
  ColumnChange_default: (_set, _default, value): ColumnChange => ({ default: spanOf(value) }),
  ColumnChange_noDefault: (_drop, _default): ColumnChange => ({ default: null }),
  ColumnChange_notNull: (verb, _notNull): ColumnChange => ({ notNull: verb.sourceString === "set" }),
  OfColumn_spelled: (_column, rest) => tree(rest),
  NewColumn: (ifNotExists, column): Alteration => ({
    kind: "add",
    column: tree(column),
    ifNotExists: isPresent(ifNotExists),
  }),
  OldColumn: (ifExists, name): Alteration => ({ kind: "drop", name: tree(name), ifExists: isPresent(ifExists) }),
  Renaming_to: (from, _to, to): Renaming => ({ from: tree(from), to: tree(to) }),
  Renaming_bare: (from, to): Renaming => ({ from: tree(from), to: tree(to) }),
  RenameTable(_rename, scope, ifExists, renaming): Statement {
    return renamingOf(this, renaming, isPresent(ifExists), tree(scope));
  },
  Drop(_drop, scope, what, ifExists, names, views): Statement {
    return {
      kind: "drop",
      what: what.sourceString,
      views: views.children[0]?.sourceString as StatementOf<"drop">["views"],
      names: list<Name>(names).map((name) => scoped(name, optional(scope))),
      ifExists: isPresent(ifExists),
      ...spanOf(this),
    };
  },

  CreateIndex(_create, variety, _index, ifNotExists, name, _on, table, _open, keys, _close): Statement {
    const written = { variety: variety.children[0]?.sourceString, ifNotExists: isPresent(ifNotExists) };
    return {
      kind: "createIndex",
      ...written,
      name: optional(name),
      table: tree(table),
      keys: list(keys),
      ...spanOf(this),
    };
  },
  DropIndex(_drop, _index, ifExists, name, _on, table): Statement {
    return {
      kind: "dropIndex",
      name: tree(name),
      table: optional(table),
      ifExists: isPresent(ifExists),
      ...spanOf(this),
    };
  },
  Reorder(_reorder, _table, table, _by, keys): Statement {
    return { kind: "reorder", table: tree(table), keys: list(keys), ...spanOf(this) };
  },
  Explain(_explain, word, subject): Statement {
    return {
      kind: "explain",
      analyzes: word.children[0]?.sourceString === "analyze",
      subject: tree(subject),
      ...spanOf(this),
    };
  },

  Vacuum(_vacuum, table): Statement {
    return { kind: "vacuum", table: optional(table), ...spanOf(this) };
  },
  Backup(_backup, _to, folder): Statement {
    return { kind: "backup", folder: tree(folder), ...spanOf(this) };
  },
  Exec(_exec, path): Statement {
    return { kind: "exec", path: tree(path), ...spanOf(this) };
  },
  Help(_help, topic, _end): Statement {
    return { kind: "help", topic: optional(topic), ...spanOf(this) };
  },
};
