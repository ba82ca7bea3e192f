/** `pivot`, which is a grouping with a filtered aggregate for each value, and `unpivot`, which repeats each row. */
import { BIGINT, TEXT } from "../../columns/types/types";
import { at, SctError } from "../../errors";
import { isNull, not } from "../../functions/expression/builders";
import { column, constant, type Expression } from "../../functions/expression/expression";
import { extend, filter, fresh, replicate } from "../../plan/builders";
import type { ExpressionNode, Labelled, Pivot, Unpivot } from "../../syntax/ast";
import type { BindContext } from "../context";
import { aggregateOf } from "../expression/calls";
import { type Relation, Scope } from "../scope";
import { fieldsUsedBy } from "../tree-search";
import { aliased, planFrom, renamed } from "./from";
import { aliasText, type Item, itemOf } from "./select-list";
import { planSelection } from "./selection";
import { choiceAt } from "./values";

function labelOf(context: BindContext, { value, label }: Labelled): string {
  if (label) return aliasText(context, label);
  if (value.kind === "word") return value.text;
  return value.kind === "literal" ? aliasText(context, value) : context.statementText.textOf(value);
}

export function planPivot(context: BindContext, node: Pivot): Relation {
  const { names, aggregates, start, end } = node;
  const input = planFrom(context, node.left);
  const scope = Scope.of(input);
  const used = fieldsUsedBy([names, aggregates], scope);
  const cells = node.values.flatMap((each) =>
    aggregates.map((aggregate): Item => {
      const [{ value: call }, { value: operand }] = [aggregate, each];
      if (call.kind !== "call" || call.over || !aggregateOf(call))
        throw new SctError("syntax", "pivot takes an aggregate, such as sum(x)", { span: call });
      const span = { start: operand.start, end: operand.end };
      const test: ExpressionNode = {
        kind: "tests",
        first: names,
        tests: [{ kind: "is", negated: false, operand, ...span }],
        ...span,
      };
      const operands = call.filter ? [test, call.filter] : [test];
      const suffix = aggregates.length > 1 || aggregate.label ? `_${labelOf(context, aggregate)}` : "";
      const source: ExpressionNode = { ...call, filter: { kind: "and", operands, usesBars: false, ...span } };
      return { name: labelOf(context, each) + suffix, source, isAliased: false, start, end };
    }),
  );
  const keys = scope.visible.filter((field) => !used.includes(field)).map((field) => itemOf(field, node));
  const result = planSelection(context, input, { items: [...keys, ...cells], groupBy: "all" });
  return aliased(context, renamed(result), node.alias);
}

export function planUnpivot(context: BindContext, node: Unpivot): Relation {
  const input = planFrom(context, node.left);
  const scope = Scope.of(input);
  const folded = node.values.map(({ value }) => scope.require(value.name, value.table));
  const index = context.newColumn(BIGINT);
  const labels = node.values.map(({ label }, position) =>
    constant(TEXT, label ? aliasText(context, label) : folded[position].name),
  );
  const chosen = (choices: Expression[]): Expression => at(node, () => choiceAt(index, choices));
  const name = fresh(context, chosen(labels));
  const value = fresh(context, chosen(folded.map((field) => column(field.column))));
  const rows = extend(replicate(input.plan, constant(BIGINT, folded.length), index), [name, value]);
  const fields = [
    ...scope.visible.filter((field) => !folded.includes(field)),
    { name: node.names.name.text, column: name },
    { name: node.result.text, column: value },
  ];
  const plan = node.keepsNulls ? rows : filter(rows, not(isNull(column(value))));
  return aliased(context, { plan, fields }, node.alias);
}
