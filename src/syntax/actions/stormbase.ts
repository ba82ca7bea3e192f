/** Builds the trees of what Stormbase adds. */

import type { Node } from "ohm-js";
import type {
  CteNode,
  ExpressionNode,
  Listing,
  Name,
  Option,
  Select,
  Statement,
  Step,
  TableFunction,
  TableSource,
} from "../ast";
import { wordOf } from "./calls";
import { inTest } from "./expressions";
import { type Actions, conflict, isPresent, list, optional, spanOf, tree } from "./nodes";

function onError(word: Node, values: Option["value"][]): Statement {
  return { kind: "set", name: { text: "on_error", ...spanOf(word) }, values, ...spanOf(word) };
}

export const STORMBASE_ACTIONS: Actions = {
  Tags_sb(_sb, tags) {
    const words = tags.children.map(({ sourceString }) => sourceString);
    if (words.includes("use_index") && words.includes("no_index"))
      throw conflict("these tags contradict each other", tags);
    return words;
  },

  Filtering(before, where, after): Partial<Select> {
    if (isPresent(before) && isPresent(after)) throw conflict("a select cannot have two functions", after);
    return { where: optional(where), function: optional(before) ?? optional(after) };
  },
  AndWhere: (_and, condition) => tree(condition),
  TableFunction: (_comma, _star, word, _prefix, name, operands): TableFunction => ({
    name: tree(name),
    operands: optional(operands) ?? [],
    ...spanOf(word, name),
  }),
  FunctionArguments: (_open, operands, _close) => list(operands),
  FunctionArgument_operator: (operator) => wordOf(operator),

  Callbacks: (_word, callbacks) => list(callbacks),
  Callback_sort(_sort, _open, operands, _close): Step {
    return { kind: "sortCallback", operands: tree<ExpressionNode[]>(operands), ...spanOf(this) };
  },
  Callback_limit(_limit, _open, offset, _comma, count, _close): Step {
    return { kind: "limit", count: tree(count), offset: optional(offset), ...spanOf(this) };
  },

  Test_nin: (word, candidates) => inTest(word, true, candidates),
  Cte_filter: (name, query): CteNode => ({ name: tree(name), query: tree(query), isFilter: true }),
  TableSource_fileCall: (_file, _open, path, _close, alias): TableSource => ({
    kind: "file",
    path: tree(path),
    options: [],
    isCall: true,
    alias: optional(alias),
  }),
  TableSource_negated: (name, _mark): TableSource => ({ kind: "table", name: { ...tree<Name>(name), mark: "!" } }),

  Listing_verbose(_desc, _word, name, _verbose): Listing {
    return { kind: "listing", what: "model", part: "columns", table: tree(name), ...spanOf(this) };
  },
  DescribeModel(_desc, { children: [word] }, verbose): Statement {
    const [span, part] = [spanOf(this), word?.sourceString ?? "all"];
    const first: Listing =
      part === "context" || part === "parameter"
        ? { kind: "listing", what: "setting", name: { text: "all", ...span }, ...span }
        : { kind: "listing", what: "model", part, isVerbose: isPresent(verbose), ...span };
    return { kind: "query", first, steps: [], ...span };
  },
  Needless(word, subject): Statement {
    return { kind: "needless", command: word.sourceString, table: optional(subject), ...spanOf(this) };
  },
  Refreshed_dirty: (_dirty, _kind) => undefined,
  Refreshed_part: (_part) => undefined,
  Refreshed_named: (_kind, name) => tree(name),

  CreateColumnType(_create, _word, name, _as, type): Statement {
    return { kind: "columnType", name: tree(name), type: tree(type), ...spanOf(this) };
  },
  DropColumnType(_drop, _word, name): Statement {
    return { kind: "columnType", name: tree(name), ...spanOf(this) };
  },
  OnError_continue: (word, _open, { children: [codes] }, _close) =>
    onError(word, codes ? list(codes) : [{ text: "continue", ...spanOf(word) }]),
  OnError_stop: (word) => onError(word, [{ text: "stop", ...spanOf(word) }]),
};
