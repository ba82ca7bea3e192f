/** Binds `over`. Calls with the same partitions and order share one operator, and so one sort. */

import { isNumeric, isTemporal } from "../../columns/types/types";
import { at, quote, SctError } from "../../errors";
import type { Accumulate, WindowContext } from "../../functions/definition";
import { asCompared, call, comparable, wholeBeside } from "../../functions/expression/builders";
import { column, type Expression, fingerprint, isConstant } from "../../functions/expression/expression";
import { PARTITION } from "../../functions/windows/standard";
import { newColumns, ONE_ROW, withInputs } from "../../plan/builders";
import type { Column, Edge, OrderKey, Plan, WindowCall } from "../../plan/logical";
import { expressionsOf, mapExpressions } from "../../plan/traversal";
import type { EdgeNode, Selection, SortKeyNode, WindowNode } from "../../syntax/ast";
import type { BindContext } from "../context";
import { requireWord } from "../names";
import { orderFingerprint, type Rewrite } from "../query/aggregation";
import type { Attachment, Block } from "../query/block";
import { type Binder, bindCount } from "./expression-binder";
import { unbounded } from "./frame-edges";

export { PARTITION };

/** NULL is the least value, unless the key says where it goes. `rand` sorts by a random number instead. */
export function orderKeyOf({ direction, nullsFirst }: SortKeyNode, expression: Expression): OrderKey {
  const descending = direction === "desc";
  return {
    expression: direction === "rand" ? call("random") : asCompared(expression),
    descending,
    nullsFirst: nullsFirst ?? !descending,
  };
}

export function bindOrder(binder: Binder, keys: readonly SortKeyNode[] = []): OrderKey[] {
  return keys.map((key) => {
    if (!key.expression) throw new SctError("syntax", "only a query's result can be ordered by all");
    return orderKeyOf(key, binder.key(key.expression));
  });
}

export class WindowGroup implements Attachment {
  readonly results: Column[] = [];
  private readonly calls = new Map<string, WindowCall>();

  constructor(
    private readonly context: BindContext,
    block: Block,
    private readonly partitionBy: readonly Expression[] = [],
    readonly orderBy: readonly OrderKey[] = [],
  ) {
    block.addAttachment(this);
  }

  get uses(): Expression[] {
    return expressionsOf(this.operator(ONE_ROW));
  }

  apply(input: Plan, over: Rewrite): Plan {
    return mapExpressions(this.operator(input), over);
  }

  /** What an aggregate needs to work within a frame. */
  within(start: Edge, end: Edge, distinct = false): Accumulate {
    const edges = [start, end].map((edge) =>
      edge.unit === "value" ? fingerprint(edge.limit) + edge.isIncluded : JSON.stringify(edge),
    );
    return (name, operands, ...types) => {
      const key = `${name}(${operands.map(fingerprint)}) ${edges} ${distinct}`;
      const { results } = this.calls.getOrInsertComputed(key, () => {
        const made = newColumns(this.context, types);
        this.results.push(...made);
        return { name, operands, results: made, start, end, distinct };
      });
      return results.map(column);
    };
  }

  private operator(input: Plan): Plan {
    return withInputs(
      { kind: "window", partitionBy: this.partitionBy, orderBy: this.orderBy, calls: [...this.calls.values()] },
      [input],
    );
  }
}

function valueEdge(orderBy: readonly OrderKey[], sign: number, distance: Expression): Edge {
  const [{ expression, descending }] = orderBy.length === 1 ? orderBy : [{ expression: undefined, descending: false }];
  if (!expression || !(isNumeric(expression.type) || isTemporal(expression.type)))
    throw new SctError("syntax", "a range with a distance needs exactly one order by key, a number or a time");
  if (!isConstant(distance) || distance.value === null || Number(distance.value) < 0)
    throw new SctError("value", "the distance in a range must be a constant that is not negative");
  const moved = call(sign > 0 !== descending ? "+" : "-", expression, wholeBeside(expression, distance));
  const [key, limit] = comparable(expression, moved);
  return { unit: "value", key, limit: asCompared(unbounded(limit)) };
}

function edgeOf(
  binder: Binder,
  orderBy: readonly OrderKey[],
  unit: string,
  { sign, distance }: EdgeNode,
  side: number,
): Edge {
  if (sign === 0) return { unit: unit === "rows" ? "rows" : "groups", offset: 0 };
  if (!distance) {
    if (sign === side) return PARTITION;
    throw new SctError("syntax", `a frame cannot ${side < 0 ? "start after" : "end before"} every row`);
  }
  if (unit === "range") return valueEdge(orderBy, sign, binder.bind(distance));
  const offset = sign * Math.min(2 ** 30, bindCount(binder.context, distance, "a frame"));
  return { unit: unit === "rows" ? "rows" : "groups", offset };
}

interface BoundWindow {
  readonly group: WindowGroup;
  readonly start: Edge;
  readonly end: Edge;
  rearranged(...changes: Parameters<WindowContext["rearranged"]>): WindowGroup;
}

/** The windows of one clause. */
export class Windows {
  private readonly groups = new Map<string, WindowGroup>();

  constructor(
    private readonly block: Block,
    readonly named: NonNullable<Selection["windows"]> = [],
  ) {}

  /** `binder` is for the window's own expressions. */
  bind(binder: Binder, node: WindowNode): BoundWindow {
    const { frame, ...written } = this.resolved(node, this.named, binder.context.statementText.isOfFormat1);
    const partitionBy = written.partitionBy?.map((key) => asCompared(binder.key(key))) ?? [];
    const orderBy = bindOrder(binder, written.orderBy);
    const group = this.groupFor(binder.context, partitionBy, orderBy);
    const rearranged: BoundWindow["rearranged"] = (keys, more = []) => {
      const order = keys.map((key) => orderKeyOf({ direction: "asc" }, key));
      return this.groupFor(binder.context, [...partitionBy, ...more], order);
    };
    const upToRow: Edge = orderBy.length > 0 ? { unit: "groups", offset: 0 } : PARTITION;
    if (!frame) return { group, start: PARTITION, end: upToRow, rearranged };
    const [start, end] = [frame.start, frame.end].map((edge, index) =>
      at(edge, () => edgeOf(binder, orderBy, frame.unit, edge, index * 2 - 1)),
    );
    if (frame.start.sign > frame.end.sign)
      throw new SctError("syntax", "this frame ends before it starts", { span: frame.end });
    return { group, start, end, rearranged };
  }

  private groupFor(context: BindContext, partitionBy: Expression[], orderBy: OrderKey[]): WindowGroup {
    const key = `${partitionBy.map(fingerprint)} ${orderFingerprint(orderBy)}`;
    return this.groups.getOrInsertComputed(key, () => new WindowGroup(context, this.block, partitionBy, orderBy));
  }

  /** A named window can build only on those before it. */
  private resolved(node: WindowNode, named: NonNullable<Selection["windows"]>, isLenient: boolean): WindowNode {
    if (!node.base) return node;
    const names = named.map(({ name }) => name.text);
    const index = names.indexOf(requireWord("window", node.base, names));
    const base = this.resolved(named[index].window, named.slice(0, index), isLenient);
    const again = (["partitionBy", "orderBy"] as const).find((part) => node[part] && base[part]);
    const part = again === "orderBy" ? "order" : "partitions";
    if (again && !isLenient)
      throw new SctError("syntax", `the window ${quote(node.base.text)} already has its ${part}`, {
        hint: "write the whole window out",
        span: node,
      });
    return {
      ...node,
      partitionBy: node.partitionBy ?? base.partitionBy,
      orderBy: node.orderBy ?? base.orderBy,
      frame: node.frame ?? base.frame,
    };
  }
}
