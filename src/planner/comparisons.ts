/** Binds comparisons and the other tests that follow a value: `is`, `in`, `between` and `like`. */
import { at, SctError } from "../errors";
import { and, compare, condition, isNull, isSame, not, sharing } from "../functions/build";
import type { Comparison, Expression } from "../functions/expression";
import { isAmong } from "../functions/membership";
import type { ExpressionNode, NodeOf, Test } from "../syntax/tree";
import type { Binder } from "./binder";
import { applyFunction } from "./calls";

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
  const operands = nodes.map((node, index) => binder.bindBeside(node, nodes[index === 0 ? 1 : index - 1]));
  const chain = (...values: Expression[]): Expression =>
    and(
      links.map((link, index) =>
        at(link, () => compare(comparisonOf(link.operator), values[index], values[index + 1])),
      ),
    );
  return links.length === 1 ? chain(...operands) : sharing(operands, chain);
}

function bindTest(binder: Binder, value: Expression, subject: ExpressionNode, test: Test): Expression {
  const bind = (node: ExpressionNode): Expression => binder.bindBeside(node, subject);
  switch (test.kind) {
    case "compare": {
      const operator = comparisonOf(test.operator);
      const testsForNull =
        binder.context.dialect === "sct" && (test.operand.kind === "null" || subject.kind === "null");
      if (!testsForNull) return compare(operator, value, bind(test.operand));
      const same = isSame(value, bind(test.operand));
      return operator === "=" ? same : not(same);
    }
    case "is":
      if (test.operand.kind === "null") return isNull(value);
      return isSame(test.operand.kind === "boolean" ? condition(value) : value, bind(test.operand));
    case "in":
      return isAmong(value, test.items.map(bind));
    case "between": {
      const [low, high] = [bind(test.low), bind(test.high)];
      return sharing([value], (shared) => and([compare(">=", shared, low), compare("<=", shared, high)]));
    }
    case "like":
      return applyFunction(binder, test.operator, [value, ...test.operands.map(bind)]);
  }
}

export function bindTests(binder: Binder, node: NodeOf<"tests">): Expression {
  const [firstTest] = node.tests;
  const first =
    firstTest.kind === "compare" ? binder.bindBeside(node.first, firstTest.operand) : binder.bind(node.first);
  return node.tests.reduce((value, test, index) => {
    const holds = at(test, () => bindTest(binder, value, index === 0 ? node.first : node, test));
    return test.kind !== "compare" && test.negated ? not(holds) : holds;
  }, first);
}
