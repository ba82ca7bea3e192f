/** The callback `sort(key, direction, ...)`, as the keys of an `order by`. */
import { SctError } from "../../../errors";
import type { ExpressionNode, SortKeyNode } from "../../../syntax/ast";
import type { BindContext } from "../../context";

export function callbackKeys({ statementText }: BindContext, operands: readonly ExpressionNode[]): SortKeyNode[] {
  const keys: SortKeyNode[] = [];
  for (const node of operands) {
    const lift = node.kind === "literal" ? statementText.literalAt(node) : undefined;
    const text = lift && lift.kind !== "number" ? lift.value : undefined;
    const word = (text ?? statementText.textOf(node)).toLowerCase();
    if (word !== "asc" && word !== "desc") {
      const expression: ExpressionNode =
        text === undefined ? node : { ...node, kind: "column", name: { ...node, text } };
      keys.push({ expression, direction: "asc" });
    } else if (keys.length > 0) keys.push({ ...keys.pop(), direction: word });
    else throw new SctError("syntax", "sort takes a column's position or name, and then its direction", { span: node });
  }
  return keys;
}
