/** `prepare`: a select over sorted rows, in which every aggregate and window function has the same partitions. */
import { allFunctions } from "../../../functions/registry";
import { ordered } from "../../../plan/builders";
import type { Arrangement, WindowNode } from "../../../syntax/ast";
import type { BindContext } from "../../context";
import { aggregateOf, bindCall } from "../../expression/calls";
import { Binder, type SpecialCalls } from "../../expression/expression-binder";
import { bindOrder, orderKeyOf } from "../../expression/windows";
import { Block } from "../../query/block";
import { aliasesOf, bindItem, type Item, positionOf } from "../../query/select-list";
import { type Relation, Scope } from "../../scope";

export function planPrepared(context: BindContext, input: Relation, { orderBy }: Arrangement, items: Item[]): Relation {
  const block = new Block(context, input.plan);
  const binder = new Binder(context, { name: "order by", scope: Scope.of(input), block, alias: aliasesOf(items) });
  const keys = (orderBy ?? []).flatMap((key) => {
    const position = key.expression && positionOf(context, key.expression, items.length);
    return position === undefined ? bindOrder(binder, [key]) : orderKeyOf(key, bindItem(binder, items[position]));
  });
  const values = keys.map(({ expression }) => expression);
  return { ...input, plan: ordered(context, block.attach(input.plan, values), keys) };
}

/** Windows keep their rows' order, so they need no keys of their own. Of the aggregates, only `count` is a running one. */
export function preparedCalls({ partitionBy }: Arrangement): SpecialCalls {
  return (binder, node) => {
    const name = node.name.text.toLowerCase();
    const definition = allFunctions().get(name === "unique" ? "unique_number" : name);
    if (node.over || !(aggregateOf(node) || definition?.kind === "window")) return undefined;
    const span = { start: node.start, end: node.end };
    const running = { unit: "rows", start: { sign: -1, ...span }, end: { sign: 0, ...span } };
    const over: WindowNode = { partitionBy, frame: name === "count" ? running : undefined, ...span };
    return bindCall(binder, { ...node, over }, definition);
  };
}
