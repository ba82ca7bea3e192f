/** The items after `select`: their names, and how other clauses refer to them. */
import { DOUBLE } from "../../columns/types/types";
import { SctError, type Span } from "../../errors";
import { cast } from "../../functions/expression/builders";
import { column, type Expression } from "../../functions/expression/expression";
import type { ExpressionNode, LiteralNode, Name, ResultColumnNode, SelectItem } from "../../syntax/ast";
import type { BindContext } from "../context";
import type { Binder } from "../expression/expression-binder";
import { matchName } from "../names";
import type { Field, Scope } from "../scope";

/** One column of the result: a field that `*` stands for, or an expression. */
export interface Item extends Span, Pick<Field, "name" | "table" | "colType" | "part"> {
  readonly source: Field | ExpressionNode;
  readonly isAliased: boolean;
}

/** An alias may also be written as text. */
export function aliasText({ statementText }: BindContext, alias: Name | LiteralNode): string {
  return "text" in alias ? alias.text : statementText.literalAt(alias).value;
}

export function itemOf(field: Field, { start, end }: Span): Item {
  const { name, table, colType, part } = field;
  return { name, table, colType, part, source: field, isAliased: false, start, end };
}

export function fieldOf({ statementText }: BindContext, scope: Scope, node: ResultColumnNode): Field {
  if (node.kind === "column") return scope.require(node.name, node.table);
  const text = statementText.textOf(node);
  return scope.findByText(text) ?? scope.require({ ...node, text });
}

export function expandItems(context: BindContext, items: readonly SelectItem[], scope: Scope): Item[] {
  return items.flatMap((item): Item[] => {
    const { start, end } = item;
    if (item.kind === "star") {
      const fields = item.table ? scope.requireTable(item.table) : scope.visible;
      if (fields.length === 0)
        throw new SctError("syntax", "* needs a table", { hint: "add from and the table's name", span: item });
      const own = (node: ResultColumnNode): ResultColumnNode =>
        node.kind === "column" && item.table && scope.hasTable(item.table)
          ? { ...node, table: node.table ?? item.table }
          : node;
      const leftOut = item.except?.map((node) => fieldOf(context, scope, own(node))) ?? [];
      const chosen = fields.filter(
        (field) => !leftOut.some(({ name, column }) => name === field.name && column.id === field.column.id),
      );
      if (chosen.length === 0) throw new SctError("syntax", "this leaves no column", { span: item });
      return chosen.map((field) => itemOf(field, item));
    }
    const { expression: source, alias } = item;
    const field = source.kind === "column" ? scope.find(source.name, source.table) : undefined;
    if (alias)
      return [{ name: aliasText(context, alias), colType: field?.colType, source, isAliased: true, start, end }];
    if (field) return [{ ...itemOf(field, item), source }];
    return [{ name: context.statementText.textOf(item), source, isAliased: false, start, end }];
  });
}

/** SCT's `1.5` is exact while it is computed with, and a double once it is a result. */
export function asResult(expression: Expression): Expression {
  return expression.type.kind === "decimal" && expression.type.floating ? cast(expression, DOUBLE) : expression;
}

export function bindItem(binder: Binder, { source }: Item): Expression {
  return asResult("kind" in source ? binder.bind(source) : column(source.column));
}

/** Lets a name mean an item's expression. An item sees only those before it, so none can mean itself. */
export function aliasesOf(items: readonly Item[]): (name: Name) => ExpressionNode | undefined {
  let byName: Map<string, Item[]> | undefined;
  return (name) => {
    byName ??= Map.groupBy(
      items.filter(({ isAliased }) => isAliased),
      (item) => item.name.toLowerCase(),
    );
    const aliased = byName.get(name.text.toLowerCase());
    if (!aliased) return undefined;
    const isInList = items.some(({ start, end }) => start <= name.start && name.end <= end);
    const [item] = matchName(
      name.text,
      isInList ? aliased.filter(({ end }) => end <= name.start) : aliased,
      (each) => each.name,
    );
    return item && "kind" in item.source ? item.source : undefined;
  };
}

/** The index that `order by 2` or `group by 2` means; undefined for any other expression. */
export function positionOf({ statementText }: BindContext, node: ExpressionNode, count: number): number | undefined {
  const lift = node.kind === "literal" ? statementText.literalAt(node) : undefined;
  if (lift?.kind !== "number" || !/^\d+$/.test(lift.value)) return undefined;
  const position = Number(lift.value);
  if (position >= 1 && position <= count) return position - 1;
  throw new SctError("name", `there is no column number ${position}`, {
    hint: `the result's columns are numbered from 1 to ${count}`,
    span: node,
  });
}

/** Text, or a number that is no position, would sort or group nothing. `order by null` says that on purpose. */
export function checkNotLiteral({ statementText }: BindContext, key: ExpressionNode): void {
  const node = key.kind === "unary" ? key.operand : key;
  if (node.kind !== "literal" || statementText.isOfFormat1 || statementText.literalAt(node).kind === "parameter")
    return;
  throw new SctError("syntax", `${statementText.textOf(key)} is the same in every row, so it is no use as a key`, {
    hint: "name a column, or give its position from 1; desc after it reverses the order",
    span: key,
  });
}
