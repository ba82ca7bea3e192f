/** Builds the trees of expressions, names and types. */
import type { Node } from "ohm-js";
import type { ExpressionNode, Link, LiteralNode, Name, RowPick, Test, TypeNode } from "../ast";
import { type Actions, foldedAt, isPresent, list, optional, spanOf, spellingOf, tree } from "./nodes";

/** Whole numbers divide to a whole number anyway, so `//` is only another spelling. */
const SYNONYMS: Record<string, string> = { "**": "pow", "//": "/" };

function connective(kind: "and" | "or", node: Node, first: Node, operators: Node, rest: Node): ExpressionNode {
  if (!isPresent(rest)) return tree(first);
  const usesBars = operators.children.some(({ sourceString }) => sourceString === "||");
  return { kind, operands: [tree<ExpressionNode>(first), ...list<ExpressionNode>(rest)], usesBars, ...spanOf(node) };
}

function chain(kind: "chain" | "relation", node: Node, first: Node, operators: Node, rest: Node): ExpressionNode {
  if (!isPresent(rest)) return tree(first);
  const links = operators.children.map(
    (operator, index): Link => ({
      operator: SYNONYMS[operator.sourceString] ?? operator.sourceString,
      operand: tree(rest.children[index]),
      ...spanOf(operator),
    }),
  );
  return { kind, first: tree(first), links, ...spanOf(node) };
}

function prefixed(operators: Node, operand: ExpressionNode, last: Node): ExpressionNode {
  return operators.children.reduceRight<ExpressionNode>(
    (inner, operator) => ({
      kind: "unary",
      operator: operator.sourceString,
      operand: inner,
      ...spanOf(operator, last),
    }),
    operand,
  );
}

/** `date '2024-02-29'`, which is a cast. */
export function typedText(node: Node, word: Node, text: Node): ExpressionNode {
  const type = { name: word.sourceString.trim(), sizes: [], ...spanOf(word) };
  return { kind: "cast", isTry: false, operand: tree(text), type, ...spanOf(node) };
}

/** A test against a pattern, which may be followed by its escape character. */
export function matchTest(word: Node, operator: string, negated: boolean, ...operands: Node[]): Test {
  return { kind: "like", negated, operator, operands: operands.map(tree<ExpressionNode>), ...spanOf(word) };
}

export function inTest(word: Node, negated: boolean, candidates: Node): Test {
  return { kind: "quantified", negated, operator: "=", isAll: false, candidates: tree(candidates), ...spanOf(word) };
}

function literal(this: Node, _mark: Node): ExpressionNode {
  return { kind: "literal", ...spanOf(this) };
}

/** In a quoted name, the closing character is written twice to stand for itself. */
function nameOf(node: Node): Name {
  const spelling = spellingOf(node);
  const closing = /["`\]]$/.test(spelling) ? spelling.slice(-1) : "";
  return { text: closing ? spelling.slice(1, -1).replaceAll(closing + closing, closing) : spelling, ...spanOf(node) };
}

/** `first`, `last` or `nth`, and its number. */
export function pickOf({ sourceString: word }: Node, number?: LiteralNode): RowPick {
  return { kind: "pick", fromEnd: word === "last", first: word === "nth" ? number : undefined, last: number };
}

export const EXPRESSION_ACTIONS: Actions = {
  Expressions: (items): ExpressionNode[] => list(items),
  Expression(first, operators, rest) {
    return connective("or", this, first, operators, rest);
  },
  Conjunction(first, operators, rest) {
    return connective("and", this, first, operators, rest);
  },
  Negation: (nots, operand) => prefixed(nots, tree(operand), operand),
  Chain(first, operators, rest) {
    return chain("chain", this, first, operators, rest);
  },
  Relation(first, operators, rest) {
    return chain("relation", this, first, operators, rest);
  },
  Equality(first, tests): ExpressionNode {
    return isPresent(tests) ? { kind: "tests", first: tree(first), tests: list(tests), ...spanOf(this) } : tree(first);
  },
  Test_compare: (operator, operand): Test => ({
    kind: "compare",
    operator: operator.sourceString,
    operand: tree(operand),
    ...spanOf(operator),
  }),
  Test_is(_is, not, what): Test {
    const isDistinct = what.children[0].ctorName === "IsWhat_distinct";
    return { kind: "is", negated: isPresent(not) !== isDistinct, operand: tree(what), ...spanOf(this) };
  },
  IsWhat_distinct: (_distinct, _from, operand) => tree(operand),
  Test_quantified(operator, { children: [word, candidates] }): Test {
    const isAll = word.sourceString === "all";
    return {
      kind: "quantified",
      negated: false,
      operator: operator.sourceString,
      isAll,
      candidates: tree(candidates),
      ...spanOf(operator, word),
    };
  },
  Test_in: (not, word, candidates) => inTest(word, isPresent(not), candidates),
  Candidates_list: (_open, items, _close) => list(items),
  Test_between: (not, word, low, _and, high): Test => ({
    kind: "between",
    negated: isPresent(not),
    low: tree(low),
    high: tree(high),
    ...spanOf(word),
  }),
  Test_like(not, word, pattern, escaping) {
    const operator = word.children[0].ctorName === "SimilarTo" ? "similar to" : word.sourceString.trim();
    return matchTest(word, operator, isPresent(not), pattern, ...escaping.children);
  },
  Test_regex: (not, operator, pattern) => matchTest(operator, operator.sourceString, isPresent(not), pattern),
  Test_qualified: (_operator, _open, _catalog, operator, _close, pattern, _collation) =>
    matchTest(operator, operator.sourceString, false, pattern),
  Test_null: (word): Test => ({
    kind: "is",
    negated: word.sourceString !== "isnull",
    operand: { kind: "null", ...spanOf(word) },
    ...spanOf(word),
  }),
  IsWhat_unknown: (word): ExpressionNode => ({ kind: "null", ...spanOf(word) }),
  Escape: (_escape, character) => tree(character),
  Unary(operators, primary, subscripts, _colons, types) {
    const element = subscripts.children.reduce<ExpressionNode>(
      (operand, subscript) => ({
        kind: "subscript",
        operand,
        positions: tree(subscript),
        ...spanOf(primary, subscript),
      }),
      tree(primary),
    );
    const converted = types.children.reduce<ExpressionNode>(
      (operand, type) => ({ kind: "cast", isTry: false, operand, type: tree(type), ...spanOf(primary, type) }),
      element,
    );
    return prefixed(operators, converted, this);
  },
  Subscript_slice: (_open, first, _colon, last, _close) => [optional(first), optional(last)],
  Subscript_element: (_open, position, _close) => [tree(position)],

  Primary_brackets(_open, inner, _close): ExpressionNode {
    const items = tree<ExpressionNode[]>(inner);
    return items.length === 1 ? items[0] : { kind: "tuple", items, ...spanOf(this) };
  },
  Primary_subquery: (query): ExpressionNode => ({ kind: "subquery", query: tree(query), ...spanOf(query) }),
  Primary_exists(_exists, query): ExpressionNode {
    return { kind: "exists", query: tree(query), ...spanOf(this) };
  },
  Primary_position(word, number): ExpressionNode {
    return { ...pickOf(word, tree(number)), ...spanOf(this) };
  },
  Primary_positions(_range, first, last): ExpressionNode {
    return { kind: "pick", fromEnd: false, first: tree(first), last: tree(last), ...spanOf(this) };
  },
  Primary_case(_case, subject, branches, otherwise, _end): ExpressionNode {
    return {
      kind: "case",
      subject: optional(subject),
      branches: branches.children.map(tree<[ExpressionNode, ExpressionNode]>),
      otherwise: optional(otherwise),
      ...spanOf(this),
    };
  },
  When: (_when, test, _then, result) => [tree(test), tree(result)],
  Else: (_else, result) => tree(result),
  Primary_cast(word, _open, operand, _as, type, _close): ExpressionNode {
    return {
      kind: "cast",
      isTry: word.sourceString !== "cast",
      operand: tree(operand),
      type: tree(type),
      ...spanOf(this),
    };
  },
  Primary_typedText(word, text) {
    return typedText(this, word, text);
  },
  Primary_column(column, { children: [extreme] }): ExpressionNode {
    if (!extreme) return tree(column);
    const [word, count] = extreme.children;
    return {
      kind: "pick",
      fromEnd: word.sourceString === "max",
      last: optional(count),
      by: tree(column),
      ...spanOf(this),
    };
  },
  Column(first, { children: [end] }, second): ExpressionNode {
    if (!end) return { kind: "column", name: tree(first), ...spanOf(this) };
    const mark = end.sourceString === "." ? undefined : (end.sourceString[0] as Name["mark"]);
    return { kind: "column", table: { ...tree<Name>(first), mark }, name: tree(second.children[0]), ...spanOf(this) };
  },

  number: literal,
  text: literal,
  temporal: literal,
  parameter: literal,
  folded: (mark) => foldedAt(mark),
  null: (word): ExpressionNode => ({ kind: "null", ...spanOf(word) }),
  boolean: (word): ExpressionNode => ({ kind: "boolean", value: word.sourceString === "true", ...spanOf(word) }),

  Names: (_open, names, _close): Name[] => list(names),
  name: (name) => nameOf(name),
  anyName: (name) => nameOf(name),
  word(_first, _rest): Name {
    return nameOf(this);
  },

  Type(_catalog, name, sizes, zone): TypeNode {
    return {
      name: name.sourceString.trim().replace(/\s+/, " "),
      sizes: optional(sizes) ?? [],
      isZoneless: isPresent(zone),
      ...spanOf(this),
    };
  },
  TypeSizes: (_open, sizes, _close) => list(sizes),
};
