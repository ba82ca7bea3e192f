/** Builds the trees of what AMI adds. */
import type { Node } from "ohm-js";
import type {
  Alteration,
  AnalysisWindow,
  ExpressionNode,
  Joining,
  Listing,
  Loop,
  Query,
  QueryStart,
  Select,
  Statement,
  Step,
} from "../ast";
import { matchTest } from "./expressions";
import { type Actions, isPresent, list, optional, spanOf, tree } from "./nodes";
import { scoped } from "./queries";

function selectOf(node: Node, items: Node, from: Node, where: Node): Select {
  return { kind: "select", items: tree(items), from: tree(from), where: optional(where), ...spanOf(node) };
}

export const AMI_ACTIONS: Actions = {
  Prepare(_prepare, items, from, where, orderBy, partitionBy): Select {
    const prepared = { orderBy: optional<[]>(orderBy), partitionBy: optional<[]>(partitionBy) };
    return { ...selectOf(this, items, from, where), prepared };
  },
  Analyze(_analyze, items, from, where, first, later): Select {
    return { ...selectOf(this, items, from, where), analyzed: [tree(first), ...list<AnalysisWindow>(later)] };
  },
  AnalysisWindow: (_window, window) => tree(window),
  LaterWindow_spelled: (_comma, window) => tree(window),
  LaterWindow_bare: (_comma, window) => tree(window),
  WindowCondition: (name, _on, condition, orderBy, partitionBy): AnalysisWindow => ({
    name: tree(name),
    on: tree(condition),
    orderBy: optional(orderBy),
    partitionBy: optional(partitionBy),
  }),
  WindowOrder: (_order, _by, keys) => tree(keys),
  WindowPartition: (_partition, _by, keys) => tree(keys),
  WindowKeys: (keys) => list(keys),

  JoinType_only: ({ sourceString: side }, _only) => ({ type: side === "outer" ? "full" : side, isOnly: true }),
  JoinType_outer: (_outer) => ({ type: "full" }),
  Join_nearest: (join, _nearest, condition) => ({ ...tree<Joining>(join), nearest: tree<ExpressionNode>(condition) }),

  Unpack: (_unpack, columns) => list(columns),
  Unpacking(column, _on, separator): Step {
    return { kind: "unpack", column: tree(column), separator: tree(separator), ...spanOf(this) };
  },

  Test_match: (not, operator, pattern) =>
    matchTest(operator, operator.sourceString === "~~" ? "~~" : "~*", isPresent(not), pattern),

  Listing_columnsOf(_show, _columns, _from, subject): Listing {
    return { kind: "listing", what: "describe", subject: tree(subject), ...spanOf(this) };
  },
  Listing_definition(_show, scope, name): Listing {
    const subject = { kind: "table", name: scoped(tree(name), tree(scope)) } as const;
    return { kind: "listing", what: "describe", subject, ...spanOf(this) };
  },
  Listing_scoped(_show, scope, what): Listing {
    return { kind: "listing", what: what.sourceString as "tables", scope: optional(scope), ...spanOf(this) };
  },

  Inserted_loops(loops, values, steps): Query {
    const first = { ...tree<QueryStart & { kind: "values" }>(values), loops: list<Loop>(loops) };
    return { kind: "query", first, steps: list(steps), ...spanOf(this) };
  },
  Inserted_from: (_from, query) => tree(query),
  Loop: (_for, name, _equals, from, _to, to, _step, step): Loop => ({
    name: tree(name),
    from: tree(from),
    to: tree(to),
    step: optional(step),
  }),

  Sync(_sync, _into, table, columns, _on, keys, _from, source): Statement {
    return {
      kind: "sync",
      table: tree(table),
      columns: optional(columns),
      keys: optional(keys),
      source: tree(source),
      ...spanOf(this),
    };
  },

  Alteration_replace(_modify, name, _as, definition): Alteration[] {
    const column = tree<(Alteration & { kind: "modify" })["column"]>(definition);
    return [
      { kind: "rename", from: tree(name), to: column.name },
      { kind: "modify", column },
    ];
  },
  Alteration_before: (_add, column, _before, name) => ({ ...tree<Alteration>(column), before: tree(name) }),
};
