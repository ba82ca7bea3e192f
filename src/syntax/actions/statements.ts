/** Builds the trees of the statements other than queries. */
import type {
  Alteration,
  Cell,
  ColumnConstraint,
  ColumnNode,
  KeyNode,
  Name,
  NodeOf,
  Option,
  Row,
  Statement,
} from "../tree";
import { type Actions, isPresent, list, optional, spanOf, tree } from "./nodes";

type Renaming = { from: Name; to: Name };

export const STATEMENT_ACTIONS: Actions = {
  Script: (statements): Statement[] => list(statements),

  Insert(_insert, _into, table, columns, source): Statement {
    return { kind: "insert", table: tree(table), columns: optional(columns), source: tree(source), ...spanOf(this) };
  },
  Values_rows: (_values, first, _commas, rest): Row[] => [tree<Row | Row[]>(first), list<Row>(rest)].flat(),
  Values_default(_default, _values): Row[] {
    return [{ cells: [], ...spanOf(this) }];
  },
  Row_cells(_open, cells, _close): Row {
    return { cells: list(cells), ...spanOf(this) };
  },
  Cell_default: (word): Cell => ({ kind: "default", ...spanOf(word) }),
  Update(_update, table, alias, _set, assignments, where): Statement {
    return {
      kind: "update",
      table: tree(table),
      alias: optional(alias),
      assignments: list(assignments),
      where: optional(where),
      ...spanOf(this),
    };
  },
  Assignment: (column, _equals, value) => ({ column: tree(column), value: tree(value) }),
  Delete(_delete, _from, table, alias, where): Statement {
    return { kind: "delete", table: tree(table), alias: optional(alias), where: optional(where), ...spanOf(this) };
  },
  Truncate(_truncate, _table, table): Statement {
    return { kind: "truncate", table: tree(table), ...spanOf(this) };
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
  FileOption_split: (split, by, separator): Option => ({
    name: { text: "split by", ...spanOf(split, by) },
    value: tree(separator),
  }),
  FileOption_named: (name, _equals, value): Option => ({ name: tree(name), value: tree(value) }),

  CreateTable(_create, orReplace, temporary, _table, ifNotExists, table, contents): Statement {
    const flags = {
      orReplace: isPresent(orReplace),
      temporary: isPresent(temporary),
      ifNotExists: isPresent(ifNotExists),
    };
    return { kind: "createTable", table: tree(table), ...flags, contents: tree(contents), ...spanOf(this) };
  },
  TableContents_query: (names, _as, query) => ({ names: optional(names), query: tree(query) }),
  TableContents_columns: (_open, elements, _close) => list(elements),
  TableKey(_name, kind, columns): KeyNode {
    return { kind: "key", primary: tree(kind) === "primary", columns: tree(columns), ...spanOf(this) };
  },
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
  ColumnConstraint_key: (_name, kind): ColumnConstraint => ({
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

  AlterTable(_alter, _table, ifExists, table, alteration): Statement {
    return {
      kind: "alterTable",
      table: tree(table),
      ifExists: isPresent(ifExists),
      alteration: tree(alteration),
      ...spanOf(this),
    };
  },
  Alteration_key: (_add, key) => tree(key),
  Alteration_add: (_add, column) => tree(column),
  Alteration_modify: (_modify, column): Alteration => ({ kind: "modify", column: tree(column) }),
  Alteration_renameTable: (_rename, _to, name): Alteration => ({ kind: "renameTable", to: tree(name) }),
  Alteration_rename: (_rename, renaming): Alteration => ({ kind: "rename", ...tree<Renaming>(renaming) }),
  Alteration_drop: (_drop, column) => tree(column),
  OfColumn_spelled: (_column, rest) => tree(rest),
  NewColumn: (ifNotExists, column): Alteration => ({
    kind: "add",
    column: tree(column),
    ifNotExists: isPresent(ifNotExists),
  }),
  OldColumn: (ifExists, name): Alteration => ({ kind: "drop", name: tree(name), ifExists: isPresent(ifExists) }),
  Renaming_to: (from, _to, to): Renaming => ({ from: tree(from), to: tree(to) }),
  Renaming_bare: (from, to): Renaming => ({ from: tree(from), to: tree(to) }),
  RenameTable(_rename, _table, ifExists, renaming): Statement {
    const { from, to } = tree<Renaming>(renaming);
    return {
      kind: "alterTable",
      table: from,
      ifExists: isPresent(ifExists),
      alteration: { kind: "renameTable", to },
      ...spanOf(this),
    };
  },
  DropTable(_drop, _table, ifExists, table): Statement {
    return { kind: "dropTable", table: tree(table), ifExists: isPresent(ifExists), ...spanOf(this) };
  },

  Begin_atomic: (word): Statement => ({ kind: "begin", immediate: true, ...spanOf(word) }),
  Begin_begin: (word, immediate, _transaction): Statement => ({
    kind: "begin",
    immediate: isPresent(immediate),
    ...spanOf(word),
  }),
  Begin_start: (start, transaction): Statement => ({ kind: "begin", immediate: false, ...spanOf(start, transaction) }),
  Commit: (word, _transaction): Statement => ({ kind: "commit", ...spanOf(word) }),
  Rollback: (word, _transaction): Statement => ({ kind: "rollback", ...spanOf(word) }),
  Vacuum(_vacuum, table): Statement {
    return { kind: "vacuum", table: optional(table), ...spanOf(this) };
  },
  Backup(_backup, _to, folder): Statement {
    return { kind: "backup", folder: tree(folder), ...spanOf(this) };
  },
  Set(_set, name, _equals, value): Statement {
    return { kind: "set", option: { name: tree(name), value: tree(value) }, ...spanOf(this) };
  },
};
