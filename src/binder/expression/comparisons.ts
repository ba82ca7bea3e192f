/** Binds comparisons and the other tests that follow a value: `is`, `in`, `between` and `like`. */

import { TEXT } from "../../columns/types/types";
import { at, plural, SctError } from "../../errors";
import {
  and,
  asCompared,
  compare,
  condition,
  isNull,
  isSame,
  not,
  or,
  withValues,
} from "../../functions/expression/builders";
import { type Comparison, constant, type Expression, shared } from "../../functions/expression/expression";
import { anyOf } from "../../functions/expression/membership";
import type { ExpressionNode, NodeOf, Test } from "../../syntax/ast";
import { bindAny } from "../subquery/binding";
import { applyFunction } from "./calls";
import type { Binder } from "./expression-binder";
import { bindCompared } from "./quoted-text";

export function comparisonOf(operator: string): Comparison {
  return operator === "==" ? "=" : operator === "!=" ? "<>" : (operator as Comparison);
}

/** `a < b < c` is both comparisons. */
export function bindRelation(binder: Binder, { first, links }: NodeOf<"chain" | "relation">): Expression {
  if (links.length > 1 && binder.context.dialect === "sql") {
    throw new SctError("syntax", "comparisons cannot be chained in the sql dialect", {
      hint: "join them with and, or use between",
      span: links[1],
    });
  }
  const nodes = [first, ...links.map(({ operand }) => operand)];
  if (links.length === 1 && first.kind === "tuple")
    return compareAll(
      comparisonOf(links[0].operator),
      bindAll(binder, first, [nodes[1]]),
      bindAll(binder, nodes[1], [first]),
    );
  const operands = nodes.map((node, index) =>
    bindCompared(binder, node, [nodes[index - 1] ?? [], nodes[index + 1] ?? []].flat()),
  );
  const chain = (...values: Expression[]): Expression =>
    and(
      links.map((link, index) =>
        at(link, () => compare(comparisonOf(link.operator), values[index], values[index + 1])),
      ),
    );
  return links.length === 1 ? chain(...operands) : withValues(operands, chain);
}

/** A value, or the several of a tuple. `others` are what it is compared with. */
function bindAll(binder: Binder, node: ExpressionNode, others: readonly ExpressionNode[]): Expression[] {
  if (node.kind !== "tuple") return [bindCompared(binder, node, others)];
  const beside = (index: number): ExpressionNode[] =>
    others.map((other) => (other.kind === "tuple" && other.items[index]) || other);
  return node.items.map((item, index) => bindCompared(binder, item, beside(index)));
}

function operandsOf(test: Test): readonly ExpressionNode[] {
  if (test.kind === "between") return [test.low, test.high];
  if (test.kind === "like") return test.operands;
  if (test.kind !== "quantified") return [test.operand];
  return Array.isArray(test.candidates) ? test.candidates : [{ ...test, kind: "subquery", query: test.candidates }];
}

export function checkWidths(left: readonly unknown[], right: readonly unknown[]): void {
  if (left.length !== right.length)
    throw new SctError(
      "syntax",
      `${plural(left.length, "value")} cannot be compared with ${plural(right.length, "value")}`,
    );
}

/** Tuples compare as words do: by the first values that differ. */
function compareAll(operator: Comparison, left: readonly Expression[], right: readonly Expression[]): Expression {
  checkWidths(left, right);
  if (left.length === 1) return compare(operator, left[0], right[0]);
  const [first, other] = [shared(left[0]), shared(right[0])];
  const rest = compareAll(operator, left.slice(1), right.slice(1));
  if (operator === "<>") return or([compare("<>", first, other), rest]);
  const ties = and([compare("=", first, other), rest]);
  return operator === "=" ? ties : or([compare(operator[0] as Comparison, first, other), ties]);
}

const OPPOSITES: Record<Comparison, Comparison> = { "=": "<>", "<>": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<" };

/** `x op all (...)` is `not (x opposite any (...))`. */
function bindQuantified(
  binder: Binder,
  values: Expression[],
  subject: ExpressionNode,
  test: Test & { kind: "quantified" },
  isTest: boolean,
): Expression {
  const { candidates, isAll } = test;
  const operator = isAll ? OPPOSITES[comparisonOf(test.operator)] : comparisonOf(test.operator);
  const isNegated = isAll || test.negated;
  if (!Array.isArray(candidates))
    return bindAny(binder, { values: values.map(shared), operator, query: candidates, isNegated, isTest });
  const items = candidates.map((item) => bindAll(binder, item, [subject]));
  const holds = withValues(values, (...held) => anyOf(items.map((item) => compareAll(operator, held, item))));
  return isNegated ? not(holds) : holds;
}

/** `operands` are the pattern, and perhaps its escape character. */
function bindMatch(binder: Binder, operator: string, text: Expression, operands: Expression[]): Expression {
  if (["like", "ilike", "similar to"].includes(operator)) return applyFunction(binder, operator, [text, ...operands]);
  const [pattern, escaping] = operands;
  if (escaping) throw new SctError("syntax", `${operator} takes no escape character`);
  if (operator === "~~") return applyFunction(binder, "text_matches", [text, pattern]);
  if (operator === "glob") return applyFunction(binder, operator, [pattern, text]);
  return applyFunction(binder, "regexp_matches", [text, pattern, constant(TEXT, operator === "~*" ? "i" : "")]);
}

function bindTest(
  binder: Binder,
  values: Expression[],
  subject: ExpressionNode,
  test: Test & { kind: Exclude<Test["kind"], "quantified"> },
): Expression {
  const bind = (node: ExpressionNode): Expression => bindCompared(binder, node, [subject]);
  if (
    test.kind === "compare" &&
    (binder.context.dialect === "sql" || (test.operand.kind !== "null" && subject.kind !== "null"))
  )
    return compareAll(comparisonOf(test.operator), values, bindAll(binder, test.operand, [subject]));
  if (test.kind === "is" && test.operand.kind === "tuple") {
    const others = bindAll(binder, test.operand, [subject]);
    checkWidths(values, others);
    return and(values.map((value, index) => isSame(asCompared(value), asCompared(others[index]))));
  }
  checkWidths(values, [test]);
  const [value] = values;
  switch (test.kind) {
    case "compare": {
      const same = isSame(value, bind(test.operand));
      return comparisonOf(test.operator) === "=" ? same : not(same);
    }
    case "is":
      if (test.operand.kind === "null") return isNull(value);
      if (test.operand.kind === "boolean") return isSame(condition(value), bind(test.operand));
      return isSame(asCompared(value), asCompared(bind(test.operand)));
    case "between": {
      const [low, high] = [bind(test.low), bind(test.high)];
      return withValues([value], (held) => and([compare(">=", held, low), compare("<=", held, high)]));
    }
    case "like":
      return bindMatch(binder, test.operator, value, test.operands.map(bind));
  }
}

export function bindTests(binder: Binder, node: NodeOf<"tests">, isTest: boolean): Expression {
  const { first, tests } = node;
  let values = bindAll(binder, first, operandsOf(tests[0]));
  for (const [index, test] of tests.entries()) {
    const subject = index === 0 ? first : node;
    const holds = at(test, () =>
      test.kind === "quantified"
        ? bindQuantified(binder, values, subject, test, isTest && index === tests.length - 1)
        : bindTest(binder, values, subject, test),
    );
    values = [test.kind !== "compare" && test.kind !== "quantified" && test.negated ? not(holds) : holds];
  }
  return values[0];
}
