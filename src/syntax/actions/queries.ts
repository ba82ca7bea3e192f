/** Builds the trees of queries. */
import type { ExpressionNode, Query, Select, SelectItem, SortKeyNode, Step, TableSource } from "../tree";
import { type Actions, list, optional, spanOf, tree } from "./nodes";

export const QUERY_ACTIONS: Actions = {
  Query(first, steps): Query {
    return { kind: "query", first: tree(first), steps: list(steps), ...spanOf(this) };
  },
  Subquery: (_open, query, _close) => tree(query),
  Select(_select, quantifier, items, from, where, groupBy, having): Select {
    return {
      kind: "select",
      distinct: quantifier.children[0]?.sourceString === "distinct",
      items: list(items),
      from: optional(from),
      where: optional(where),
      groupBy: optional(groupBy),
      having: optional(having),
      ...spanOf(this),
    };
  },
  SelectItem_star(table, _dot, _star): SelectItem {
    return { kind: "star", table: optional(table), ...spanOf(this) };
  },
  SelectItem_expression: (expression, alias): SelectItem => ({
    kind: "expression",
    expression: tree(expression),
    alias: optional(alias),
    ...spanOf(expression),
  }),
  Alias_explicit: (_as, name) => tree(name),
  From: (_from, source) => tree(source),
  TableSource_query: (query, alias): TableSource => ({ kind: "subquery", query: tree(query), alias: optional(alias) }),
  TableSource_table: (name, alias): TableSource => ({ kind: "table", name: tree(name), alias: optional(alias) }),
  Where: (_where, condition) => tree(condition),
  GroupBy: (_group, _by, keys) => tree(keys),
  Having: (_having, condition) => tree(condition),

  OrderBy(_order, _by, keys): Step {
    return { kind: "orderBy", keys: list(keys), ...spanOf(this) };
  },
  SortKey: (expression, direction, nullOrder): SortKeyNode => ({
    expression: tree(expression),
    descending: direction.children[0]?.sourceString === "desc",
    nullsFirst: optional(nullOrder),
  }),
  NullOrder: (_nulls, end) => end.sourceString === "first",
  Limit_count(_limit, count, offset): Step {
    return { kind: "limit", count: tree(count), offset: optional(offset), ...spanOf(this) };
  },
  Limit_offset(offset, count): Step {
    return { kind: "limit", count: optional(count), offset: tree(offset), ...spanOf(this) };
  },
  Offset: (_offset, rows): ExpressionNode => tree(rows),
  LimitCount: (_limit, rows): ExpressionNode => tree(rows),
};
