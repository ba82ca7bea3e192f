/** Builds the trees of the steps that follow a `select`. */

import type { Node } from "ohm-js";
import type {
  ExpressionNode,
  Option,
  Query,
  Recomputation,
  ResultColumnNode,
  SelectItem,
  Selection,
  SortKeyNode,
  Step,
} from "../ast";
import { pickOf } from "./expressions";
import { type Actions, conflict, isPresent, list, optional, spanOf, tree } from "./nodes";

function combination(operator: Node, quantifier: Node, first: Node, steps: Step[]): Step {
  const query: Query = { kind: "query", first: tree(first), steps, ...spanOf(first) };
  return {
    kind: "combine",
    operator: operator.sourceString,
    quantifier: quantifier.children[0]?.sourceString,
    query,
    isBracketed: query.first.kind === "query",
    ...spanOf(operator),
  };
}

/**
 * The standard has no `order by` or `limit` before `union`. AMI has, and there each belongs to one select, so in a
 * query that has such a one, so does the last.
 */
export function withOwnLimits(steps: Step[]): Step[] {
  const isOwn = ({ kind }: Step): boolean => kind === "orderBy" || kind === "limit" || kind === "unpack";
  const isUnion = (step?: Step): step is Step & { kind: "combine" } =>
    step?.kind === "combine" && step.operator === "union" && !step.isBracketed;
  if (!steps.some((step, index) => isOwn(step) && isUnion(steps[index + 1]))) return steps;
  const outer: Step[] = [];
  for (const step of steps) {
    const last = outer.at(-1);
    if (isUnion(last) && isOwn(step))
      outer[outer.length - 1] = { ...last, query: { ...last.query, steps: [...last.query.steps, step] } };
    else outer.push(step);
  }
  return outer;
}

function selecting(node: Node, selection: Selection): Step {
  return { kind: "selection", selection, ...spanOf(node) };
}

export const STEP_ACTIONS: Actions = {
  Step_order: (keys): Step => ({ kind: "orderBy", keys: tree(keys), ...spanOf(keys) }),
  SortKeys: (_order, _by, keys) => list(keys),
  SortKey: (expression, direction, nullOrder): SortKeyNode => ({
    expression: expression.ctorName === "Expression" ? tree(expression) : undefined,
    direction: (direction.children[0]?.sourceString ?? "asc") as SortKeyNode["direction"],
    nullsFirst: optional(nullOrder),
  }),
  NullOrder: (_nulls, end) => end.sourceString === "first",
  Limit_pair(_limit, offset, _comma, count): Step {
    return { kind: "limit", count: tree(count), offset: tree(offset), ...spanOf(this) };
  },
  Limit_count(count, offset): Step {
    return { kind: "limit", count: tree(count), offset: optional(offset), ...spanOf(this) };
  },
  Limit_offset(offset, count): Step {
    return { kind: "limit", count: optional(count), offset: tree(offset), ...spanOf(this) };
  },
  Offset: (_offset, rows, _word) => tree(rows),
  LimitCount_all: (_limit, _all) => undefined,
  LimitCount_limit: (_limit, rows) => tree(rows),
  LimitCount_fetch: (_fetch, _first, rows, _word, _only) => tree(rows),

  Step_combine(operator, quantifier, recursive, first, intersections) {
    if (isPresent(recursive) && operator.sourceString !== "union")
      throw conflict("only a union can be recursive", recursive);
    return { ...combination(operator, quantifier, first, list(intersections)), isRecursive: isPresent(recursive) };
  },
  Intersection: (operator, quantifier, first) => combination(operator, quantifier, first, []),

  Step_group(_group, aggregates, _by, keys, having) {
    const items = tree<SelectItem[]>(keys);
    const groupBy = items.flatMap((item) => (item.kind === "expression" ? [item.expression] : []));
    return selecting(this, {
      items: [...items, ...(optional<SelectItem[]>(aggregates) ?? [])],
      groupBy,
      having: optional(having),
    });
  },
  Step_project(_project, items) {
    return selecting(this, { items: tree(items) });
  },
  Step_except(_project, _except, columns) {
    return selecting(this, { items: [{ kind: "star", except: list(columns), ...spanOf(this) }] });
  },
  Step_distinct(_each, _on, _distinct): Step {
    return { kind: "distinct", ...spanOf(this) };
  },
  Step_filter(word, _on, condition): Step {
    return { kind: word.sourceString as "inner", condition: tree(condition), ...spanOf(this) };
  },
  Step_exists(not, _exists, query): Step {
    const span = spanOf(this);
    const exists: ExpressionNode = { kind: "exists", query: tree(query), ...span };
    return {
      kind: "inner",
      condition: isPresent(not) ? { kind: "unary", operator: "not", operand: exists, ...span } : exists,
      ...span,
    };
  },
  Step_end(word, count): Step {
    return { ...pickOf(word, optional(count)), ...spanOf(this) };
  },
  Step_nth(word, position): Step {
    return { ...pickOf(word, tree(position)), ...spanOf(this) };
  },
  Step_range(_range, first, last): Step {
    return { kind: "pick", fromEnd: false, first: tree(first), last: tree(last), ...spanOf(this) };
  },
  Step_recompute(_recompute, changes): Step {
    return { kind: "recompute", changes: list(changes), ...spanOf(this) };
  },
  Recomputation(column, operator, value): Recomputation {
    return { column: tree(column), operator: operator.sourceString.slice(0, -1), value: tree(value), ...spanOf(this) };
  },
  Step_rename(_rename, changes): Step {
    return { kind: "rename", changes: list(changes), ...spanOf(this) };
  },
  ColumnRenaming: (column, _to, name) => ({ column: tree(column), to: tree(name) }),
  ResultColumn_text(_name, _open, _operands, _close): ResultColumnNode {
    return { kind: "text", ...spanOf(this) };
  },
  Step_joinInside(_join, _open, query, _on, condition, _close): Step {
    return { kind: "join", query: tree(query), on: tree(condition), ...spanOf(this) };
  },
  Step_join(_join, query, alias, _on, condition): Step {
    return { kind: "join", query: tree(query), alias: optional(alias), on: tree(condition), ...spanOf(this) };
  },
  Step_chart(_chart, label, _comma, value): Step {
    return {
      kind: "chart",
      columns: [...label.children, ...value.children].map((node) => tree(node)),
      ...spanOf(this),
    };
  },
  Step_export(_export, _as, format, options): Step {
    return { kind: "export", format: tree(format), options: list(options), ...spanOf(this) };
  },
  FileOption_split: (split, by, separator): Option => ({
    name: { text: "split by", ...spanOf(split, by) },
    value: tree(separator),
  }),
  FileOption_named: (name, _equals, value): Option => ({ name: tree(name), value: tree(value) }),
};
