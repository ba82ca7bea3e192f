/** Builds the trees of calls and their windows. */

import type { Node } from "ohm-js";
import type { Call, EdgeNode, ExpressionNode, Name, WindowNode } from "../ast";
import { typedText } from "./expressions";
import { type Actions, conflict, list, optional, spanOf, tree } from "./nodes";

/** A call that is spelled with words, as one of the registry's. */
export function calling(node: Node, name: string, operands: ExpressionNode[]): ExpressionNode {
  const span = spanOf(node);
  return { kind: "call", name: { text: name, ...span }, operands, ...span };
}

export function wordOf(node: Node): ExpressionNode {
  return node.ctorName === "text" ? tree(node) : { kind: "word", text: node.sourceString, ...spanOf(node) };
}

const TRIMS: Record<string, string> = { both: "trim", leading: "ltrim", trailing: "rtrim" };

const REFINEMENTS: Record<string, [parts: (keyof Call)[], words: string]> = {
  nulls: [["nulls"], "say twice what becomes of NULLs"],
  withinGroup: [["withinGroup", "orderBy"], "have two orders"],
  filter: [["filter"], "have two filters"],
  over: [["over"], "have two windows"],
};

function refined(call: Call, node: Node): Call {
  const more = tree<Partial<Call>>(node);
  const [parts, words] = REFINEMENTS[Object.keys(more)[0]];
  if (parts.some((part) => call[part])) throw conflict(`a call cannot ${words}`, node);
  return { ...call, ...more };
}

export const CALL_ACTIONS: Actions = {
  Primary_call(_catalog, name, _open, operands, nulls, _close, refinements): ExpressionNode {
    const call = [...nulls.children, ...refinements.children].reduce(refined, tree<Call>(operands));
    return { ...call, kind: "call", name: tree(name), inside: spanOf(operands), ...spanOf(this) };
  },
  Arguments_star: (_star, where): Partial<Call> => ({ star: true, operands: [], filter: optional(where) }),
  Arguments_list: (quantifier, items, where, orderBy): Partial<Call> => ({
    distinct: quantifier.children[0]?.sourceString === "distinct",
    operands: list(items),
    filter: optional(where),
    orderBy: optional(orderBy),
  }),
  NullTreatment(word, _nulls): Partial<Call> {
    return { nulls: { areIgnored: word.sourceString === "ignore", ...spanOf(this) } };
  },
  Refinement_within: (_within, _group, _open, keys, _close): Partial<Call> => ({ withinGroup: tree(keys) }),
  Refinement_filter: (_filter, _open, _where, condition, _close): Partial<Call> => ({ filter: tree(condition) }),
  Refinement_over: (_over, window): Partial<Call> => ({
    over: window.ctorName === "Window" ? tree(window) : { base: tree<Name>(window), ...spanOf(window) },
  }),
  Window(_open, base, partitionBy, orderBy, frame, _close): WindowNode {
    return {
      base: optional(base),
      partitionBy: optional(partitionBy),
      orderBy: optional(orderBy),
      frame: optional(frame),
      ...spanOf(this),
    };
  },
  PartitionBy: (_partition, _by, keys) => tree(keys),
  Frame_between: (unit, _between, start, _and, end): WindowNode["frame"] => ({
    unit: unit.sourceString,
    start: tree(start),
    end: tree(end),
  }),
  Frame_start: (unit, start): WindowNode["frame"] => ({
    unit: unit.sourceString,
    start: tree(start),
    end: { sign: 0, ...spanOf(start) },
  }),
  FrameEdge_current: (current, row): EdgeNode => ({ sign: 0, ...spanOf(current, row) }),
  FrameEdge_distant: (distance, word): EdgeNode => ({
    sign: word.sourceString === "preceding" ? -1 : 1,
    distance: distance.ctorName === "Shift" ? tree(distance) : undefined,
    ...spanOf(distance, word),
  }),

  Spelled_units(_interval, count, unit) {
    return calling(this, "to_interval", [tree(count), wordOf(unit)]);
  },
  Spelled_interval(word, text) {
    return typedText(this, word, text);
  },
  Spelled_extract(_extract, _open, part, _from, value, _close) {
    return calling(this, "date_part", [wordOf(part), tree(value)]);
  },
  Spelled_substring(_substring, _open, text, _from, start, _for, length, _close) {
    return calling(this, "substr", [tree(text), tree(start), ...list<ExpressionNode>(length)]);
  },
  Spelled_position(_position, _open, part, _in, text, _close) {
    return calling(this, "strpos", [tree(text), tree(part)]);
  },
  Spelled_trim(_trim, _open, end, characters, _from, text, _close) {
    return calling(this, TRIMS[end.children[0]?.sourceString ?? "both"], [
      tree(text),
      ...list<ExpressionNode>(characters),
    ]);
  },
  Spelled_clock(word) {
    return calling(this, word.sourceString, []);
  },
};
