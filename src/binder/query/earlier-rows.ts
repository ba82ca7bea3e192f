/** SCT's filters that compare a row with earlier ones, whose columns are written `_name`. */
import { BIGINT } from "../../columns/types/types";
import { and, compare, isNull, or } from "../../functions/expression/builders";
import { isVolatile } from "../../functions/expression/evaluate";
import {
  column,
  columnIdsOf,
  conjunctsOf,
  constant,
  type Expression,
  fingerprint,
  idsOf,
  replaceColumns,
  TRUE,
  usesOnly,
} from "../../functions/expression/expression";
import { filter, firstOfEach, withInputs } from "../../plan/builders";
import type { Copy, Plan, WindowCall } from "../../plan/logical";
import type { ExpressionNode } from "../../syntax/ast";
import type { BindContext } from "../context";
import { Binder } from "../expression/expression-binder";
import { PARTITION } from "../expression/windows";
import { type Relation, Scope } from "../scope";

/** The condition, and the earlier row's columns that it uses. A column that really is called `_name` comes first. */
function bindPair(
  context: BindContext,
  { fields }: Relation,
  node: ExpressionNode,
  name: string,
): { condition: Expression; earlier: Copy[] } {
  const copies = fields
    .map((field) => ({
      ...field,
      name: `_${field.name}`,
      column: { ...context.newColumn(field.column.type), of: field.column.id },
    }))
    .filter((copy) => !fields.some((field) => field.name === copy.name));
  const scope = new Scope([...fields, ...copies]);
  const condition = new Binder(context, { name, scope, namesByText: true }).condition(node);
  const used = columnIdsOf([condition]);
  return { condition, earlier: copies.map((copy) => copy.column).filter(({ id }) => used.has(id)) };
}

export function planAdjacent(context: BindContext, input: Relation, node: ExpressionNode): Plan {
  const { condition, earlier } = bindPair(context, input, node, "adj on");
  const rowsBefore = context.newColumn(BIGINT);
  const frame = { start: PARTITION, end: { unit: "rows", offset: -1 }, distinct: false } as const;
  const calls: WindowCall[] = [
    { ...frame, name: "count", operands: [], results: [rowsBefore] },
    ...earlier.map(
      (copy): WindowCall => ({
        ...frame,
        name: "nth",
        operands: [column({ ...copy, id: copy.of }), TRUE, constant(BIGINT, -1)],
        results: [copy],
      }),
    ),
  ];
  const rows = withInputs({ kind: "window", partitionBy: [], orderBy: [], calls }, [input.plan]);
  return filter(rows, and([compare(">", column(rowsBefore), constant(BIGINT, 0)), condition]));
}

/** The `x` of a condition that is `x == _x`. */
function comparedWithItself(condition: Expression, earlier: readonly Copy[]): Expression | undefined {
  if (condition.kind !== "compare" || condition.operator !== "=" || isVolatile(condition)) return undefined;
  const ids = idsOf(earlier);
  const originals = new Map(earlier.map((copy) => [copy.id, column({ ...copy, id: copy.of })]));
  const [before, now] = usesOnly(condition.operands[0], ids) ? condition.operands : condition.operands.toReversed();
  return usesOnly(before, ids) && fingerprint(replaceColumns(before, originals)) === fingerprint(now) ? now : undefined;
}

export function planEachEarlier(context: BindContext, input: Relation, node: ExpressionNode): Plan {
  const { condition, earlier } = bindPair(context, input, node, "all_each on");
  const keys = conjunctsOf(condition).map((each) => comparedWithItself(each, earlier));
  // Equal keys sort the rows into classes, of which only the first row is kept. NULL equals nothing.
  if (keys.every((key) => key !== undefined)) return firstOfEach(context, input.plan, keys, or(keys.map(isNull)));
  return withInputs({ kind: "sequentialFilter", condition, earlier }, [input.plan]);
}
