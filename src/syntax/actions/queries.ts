/** Builds the trees of queries, up to their steps. */
import { SctError } from "../../errors";
import type {
  Cell,
  CteNode,
  Joining,
  Listing,
  Name,
  NodeOf,
  Query,
  QueryStart,
  Row,
  Select,
  SelectItem,
  TableAlias,
  TableSource,
} from "../ast";
import { type Actions, isPresent, list, optional, spanOf, tree } from "./nodes";
import { withOwnLimits } from "./steps";

export function scoped(name: Name, scope: Name | undefined): Name {
  return scope ? { ...name, scope } : name;
}

export const QUERY_ACTIONS: Actions = {
  Query(named, first, steps): Query {
    return {
      kind: "query",
      ctes: optional(named),
      first: tree(first),
      steps: withOwnLimits(list(steps)),
      ...spanOf(this),
    };
  },
  Subquery: (_open, query, _close) => tree(query),
  With: (_with, recursive, queries) =>
    list<CteNode>(queries).map((each) => ({
      ...each,
      isRecursive: isPresent(recursive) || each.query.steps.some((step) => step.kind === "combine" && step.isRecursive),
    })),
  Cte_as: (name, columns, _as, _materialized, query): CteNode => ({
    name: tree(name),
    columns: optional(columns),
    query: tree(query),
  }),

  ValueRows(_values, first, _commas, rest): QueryStart {
    return { kind: "values", rows: [tree<Row | Row[]>(first), list<Row>(rest)].flat(), ...spanOf(this) };
  },
  Row_cells(_open, cells, _close): Row {
    return { cells: list(cells), ...spanOf(this) };
  },
  Cell_default: (word): Cell => ({ kind: "default", ...spanOf(word) }),

  Listing_table(word, table): Listing {
    return { kind: "listing", what: word.sourceString as "rows_of", table: tree<Name>(table), ...spanOf(this) };
  },
  Listing_show: (show, what): Listing => ({ kind: "listing", what: "indexes", ...spanOf(show, what) }),
  Listing_setting(_show, name): Listing {
    return { kind: "listing", what: "setting", name: tree(name), ...spanOf(this) };
  },
  SettingName_zone: (first, last): Name => ({ text: "TimeZone", ...spanOf(first, last) }),
  SettingName_isolation: (first, _isolation, last): Name => ({ text: "transaction_isolation", ...spanOf(first, last) }),
  Listing_describe(word, subject): Listing {
    const what = word.sourceString === "summarize" ? "summarize" : "describe";
    return { kind: "listing", what, subject: tree(subject), ...spanOf(this) };
  },
  Described: (_table, source) => tree(source),

  Select(tags, quantifier, items, into, from, filtering, groupBy, having, windows, qualify): Select {
    return {
      kind: "select",
      distinct: optional(quantifier),
      items: tree(items),
      into: optional(into),
      from: optional(from),
      tags: tree(tags),
      ...tree<Partial<Select>>(filtering),
      ...optional<Partial<Select>>(groupBy),
      having: optional(having),
      windows: optional(windows),
      qualify: optional(qualify),
      ...spanOf(this),
    };
  },
  Quantifier_on: (_distinct, _on, _open, keys, _close) => tree(keys),
  Quantifier_plain: (word) => word.sourceString === "distinct" || undefined,
  SelectItems: (items) => list(items),
  SelectItem_star(table, _dot, _star, except): SelectItem {
    return { kind: "star", table: optional(table), except: optional(except), ...spanOf(this) };
  },
  Exclusion: (_except, _open, columns, _close) => list(columns),
  SelectItem_expression: (expression, alias): SelectItem => ({
    kind: "expression",
    expression: tree(expression),
    alias: optional(alias),
    ...spanOf(expression),
  }),
  Alias_explicit: (_as, name) => tree(name),
  ImplicitName(name): Name {
    // Taken for an alias, it would leave a transaction open that was meant to be undone.
    const { sourceString, startIdx } = name.source;
    if (
      name.sourceString === "abort" &&
      /\n\s*abort\s*$/.test(sourceString) &&
      startIdx === sourceString.lastIndexOf("abort")
    )
      throw new SctError("syntax", "abort could be an alias here, or the next statement", {
        hint: "put a semicolon before it, or the word as",
        span: spanOf(name),
      });
    return tree(name);
  },
  ItemAlias_enclosed: (name, _next) => tree(name),
  Into: (_into, table) => tree(table),

  From: (_from, sources) => tree(sources),
  Sources(sources): TableSource {
    return list<TableSource>(sources).reduce((left, right) => ({
      kind: "join",
      type: "inner",
      isListed: true,
      left,
      right,
      ...spanOf(this),
    }));
  },
  Joined: (first, joins): TableSource =>
    list<Joining>(joins).reduce<TableSource>((left, joining) => ({ ...joining, left }), tree(first)),
  PlainJoin: (natural, type, word, right, condition): Joining => ({
    kind: "join",
    type: "inner",
    ...optional<object>(type),
    right: tree(right),
    using: isPresent(natural) ? "natural" : undefined,
    ...optional<object>(condition),
    ...spanOf(word),
  }),
  JoinType_sided: (side, _outer) => ({ type: side.sourceString }),
  JoinType_plain: ({ sourceString: word }) => ({ type: word === "cross" ? "inner" : word }),
  JoinCondition_on: (_on, condition) => ({ on: tree(condition) }),
  JoinCondition_using: (_using, names) => ({ using: tree(names) }),
  TableSource_query: (lateral, query, alias): TableSource => ({
    kind: "subquery",
    query: tree(query),
    isLateral: isPresent(lateral),
    alias: optional(alias),
  }),
  TableSource_joined: (_open, source, _close) => tree(source),
  TableSource_call(name, _open, operands, close, alias): TableSource {
    const call: NodeOf<"call"> = { kind: "call", name: tree(name), operands: list(operands), ...spanOf(name, close) };
    return { kind: "function", call, alias: optional(alias) };
  },
  TableSource_scoped: (name, alias): TableSource => ({ kind: "table", name: tree(name), alias: optional(alias) }),
  ScopedName: (scope, name) => scoped(tree(name), tree(scope)),
  TableWord: (scope, _table) => optional(scope),
  scope: (word): Name => ({ text: word.sourceString, ...spanOf(word) }),
  TableSource_table: (schema, _dot, name, alias): TableSource => ({
    kind: "table",
    schema: optional(schema),
    name: tree(name),
    alias: optional(alias),
  }),
  TableSource_file: (path, options, alias): TableSource => ({
    kind: "file",
    path: tree(path),
    options: optional(options) ?? [],
    alias: optional(alias),
  }),
  FileOptions: (_open, options, _close) => list(options),
  TableAlias: (name, columns): TableAlias => ({ name: tree(name), columns: optional(columns) }),

  Where: (_where, condition) => tree(condition),
  GroupBy: (_group, _by, keys) => (keys.ctorName === "GroupKeys" ? tree(keys) : { groupBy: "all" }),
  Having: (_having, condition) => tree(condition),
  Windows: (_window, windows) => list(windows),
  NamedWindow: (name, _as, window) => ({ name: tree(name), window: tree(window) }),
  Qualify: (_qualify, condition) => tree(condition),
};
