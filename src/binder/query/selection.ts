/** Plans one `select`, with the `order by` that directly follows it, which may use columns that it leaves out. */

import { quote, SctError, type Span } from "../../errors";
import { asCompared } from "../../functions/expression/builders";
import { column, columnIdsOf, type Expression, fingerprint } from "../../functions/expression/expression";
import { computed, distinct, filter, firstOfEach, project, sort, uniqueColumns } from "../../plan/builders";
import type { Computed, Plan } from "../../plan/logical";
import type { ExpressionNode, Name, Select, Selection, SortKeyNode } from "../../syntax/ast";
import type { BindContext } from "../context";
import { holdsAggregate } from "../expression/calls";
import { Binder, type SpecialCalls } from "../expression/expression-binder";
import { keyMeant, quotedKeysOf, withQuotedKeys } from "../expression/quoted-text";
import { orderKeyOf, Windows } from "../expression/windows";
import { matchName } from "../names";
import { type Relation, Scope } from "../scope";
import { Aggregation, type Rewrite } from "./aggregation";
import { Block } from "./block";
import { groupingCalls } from "./grouping-sets";
import { aliasesOf, bindItem, checkNotLiteral, type Item, positionOf } from "./select-list";

interface Bound {
  readonly expression: Expression;
  readonly span: Span;
}

/** A selection whose items are listed one by one. */
export interface Expanded extends Omit<Selection, "items">, Pick<Select, "prepared"> {
  readonly items: Item[];
  readonly orderBy?: readonly SortKeyNode[];
  /** For one of SCT's steps, its name. A step may always set a column beside an aggregate. */
  readonly step?: string;
  /** The calls that mean something else in this form of select. */
  calls?(block: Block, grouping?: Aggregation): SpecialCalls | undefined;
}

class SelectPlanner {
  private readonly scope: Scope;
  private readonly block: Block;
  private readonly grouping?: Aggregation;
  private readonly binder: Binder;
  private readonly results: Bound[];

  constructor(
    private readonly context: BindContext,
    private readonly input: Relation,
    private readonly node: Expanded,
    quotedKeys: readonly string[],
  ) {
    const [scope, block] = [Scope.of(input), new Block(context, input.plan)];
    const [keys, itemNamed] = [Array.isArray(node.groupBy) ? node.groupBy : [], aliasesOf(node.items)];
    const alias = (name: Name): ExpressionNode | undefined =>
      itemNamed(name) ?? matchName(name.text, keys, (key) => key.alias?.text ?? "")[0];
    const keyBinder = new Binder(context, { name: "group by", scope, block, alias, quotedKeys });
    const isGrouped = node.groupBy || node.having;
    const grouping = isGrouped && new Aggregation(context, this.groupKeys(keyBinder), node.groupingSets);
    const [own, ofGroups] = [node.calls?.(block, grouping), grouping && groupingCalls(grouping)];
    this.scope = scope;
    this.block = block;
    this.grouping = grouping;
    this.binder = keyBinder.with({
      name: node.step ?? "select",
      aggregationFor: (operands) => grouping ?? block.totalsFor(operands),
      takesColumns: !grouping,
      namesByText: node.step !== undefined && !grouping,
      isStep: node.step !== undefined,
      windows: new Windows(block, node.windows),
      special: own && ofGroups ? (binder, call) => own(binder, call) ?? ofGroups(binder, call) : (own ?? ofGroups),
    });
    this.results = node.items.map((item) => ({ expression: bindItem(this.binder, item), span: item }));
  }

  relation(): Relation {
    const { context, node, block, grouping, results } = this;
    const orderBy = (node.orderBy ?? []).flatMap((key) => this.sortKeys(key));
    const distinctOn = Array.isArray(node.distinct) ? node.distinct.map((key) => this.resultOrOther(key)) : [];
    const [having, qualify] = [node.having, node.qualify].map((span) =>
      span ? [{ expression: this.binder.condition(span), span }] : [],
    );

    let plan = grouping
      ? grouping.plan(block.attach(this.input.plan, grouping.expressions))
      : block.resultRows(
          [...results, ...qualify].map(({ expression }) => expression),
          context.dialect === "sql" && !node.step,
        );
    const over: Rewrite = grouping?.overGroups ?? ((expression) => expression);
    const provide = (bounds: Bound[]): void => {
      for (const bound of bounds) this.checkAvailable(plan, bound, over);
      plan = block.attach(
        plan,
        bounds.map(({ expression }) => expression),
        over,
      );
    };
    const outputs = [...new Set([...results, ...orderBy.map(({ bound }) => bound), ...distinctOn])];
    provide(having);
    if (having[0]) plan = filter(plan, over(having[0].expression));
    provide([...outputs, ...qualify]);
    if (qualify[0]) plan = filter(plan, over(qualify[0].expression));

    const columns = new Map(outputs.map((bound) => [bound, computed(context, over(bound.expression))]));
    const columnOf = (bound: Bound): Computed => columns.get(bound) as Computed;
    plan = project(plan, uniqueColumns([...columns.values()]));
    if (node.distinct === true) plan = distinct(context, plan, plan.columns);
    if (orderBy.length > 0)
      plan = sort(
        plan,
        orderBy.map(({ bound, ...direction }) => ({ ...direction, column: columnOf(bound) })),
      );
    if (distinctOn.length > 0)
      plan = firstOfEach(
        context,
        plan,
        distinctOn.map((bound) => asCompared(column(columnOf(bound)))),
      );
    const fields = node.items.map(({ name, table, colType, part }, index) => ({
      name,
      table,
      colType,
      part,
      column: columnOf(results[index]),
    }));
    return { plan: block.enclose(plan), fields };
  }

  private groupKeys(binder: Binder): Expression[] {
    const { items, groupBy = [] } = this.node;
    if (groupBy === "all")
      return items.filter(({ source }) => !holdsAggregate(source)).map((item) => bindItem(binder, item));
    return groupBy.map((key) => {
      const position = positionOf(this.context, key, items.length);
      if (key.kind === "unary") checkNotLiteral(this.context, key);
      return position === undefined ? binder.bind(keyMeant(binder, key, true)) : bindItem(binder, items[position]);
    });
  }

  private sortKeys(key: SortKeyNode): { bound: Bound; descending: boolean; nullsFirst: boolean }[] {
    return (key.expression ? [this.resultOrOther(key.expression)] : this.results).map((bound) => {
      const { expression, ...direction } = orderKeyOf(key, bound.expression);
      if (expression === bound.expression) return { bound, ...direction };
      return { bound: { expression, span: bound.span }, ...direction };
    });
  }

  /** A bare name means a result before it means one of the input's columns. */
  private resultOrOther(written: ExpressionNode): Bound {
    const node = keyMeant(this.binder, written);
    const [{ results }, { items }] = [this, this.node];
    const named = node.kind === "column" && !node.table ? matchName(node.name.text, items, ({ name }) => name) : [];
    const position =
      positionOf(this.context, node, results.length) ?? (named.length === 1 ? items.indexOf(named[0]) : undefined);
    if (position !== undefined) return results[position];
    checkNotLiteral(this.context, node);
    const expression = this.binder.bind(node);
    const same = results.find((result) => fingerprint(result.expression) === fingerprint(expression));
    if (same || this.node.distinct !== true) return same ?? { expression, span: node };
    const selected = columnIdsOf(results.map((result) => result.expression).filter(({ kind }) => kind === "column"));
    if ([...columnIdsOf([expression])].every((id) => selected.has(id))) return { expression, span: node };
    throw new SctError("syntax", "select distinct can be ordered only by what it selects", {
      hint: "add this to the selected columns",
      span: node,
    });
  }

  private checkAvailable(plan: Plan, { expression, span }: Bound, over: Rewrite): void {
    if (plan === this.input.plan && !this.block.hasSources) return;
    const id = this.block.missing(plan, expression, over);
    if (id === undefined) return;
    const field = this.scope.fields.find((each) => each.column.id === id);
    if (field && (this.grouping || this.block.hasTotals)) {
      const hint = "add it to group by, or put it in an aggregate such as min or max";
      throw new SctError("name", `the column ${quote(field.name)} has no single value in a group`, { hint, span });
    }
    throw new SctError("name", "this does not have a value for each row of the result", {
      hint: "add it to the selected columns",
      span,
    });
  }
}

export function planSelection(context: BindContext, input: Relation, node: Expanded): Relation {
  const scope = Scope.of(input);
  const keys = quotedKeysOf(context, scope, node);
  const items = withQuotedKeys(context, scope, node.items, keys);
  return new SelectPlanner(context, input, { ...node, items }, keys).relation();
}
