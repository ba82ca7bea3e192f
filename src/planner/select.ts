/** Plans one `select`, with the `order by` that directly follows it, which may use columns that it leaves out. */
import { quote, SctError, type Span } from "../errors";
import { columnIdsOf, type Expression, fingerprint } from "../functions/expression";
import type { ExpressionNode, Select, SortKeyNode } from "../syntax/tree";
import { Aggregation } from "./aggregation";
import { Binder } from "./binder";
import type { Context } from "./context";
import { planFrom } from "./from";
import { matchName } from "./names";
import { computed, distinct, filter, project, sort, uniqueColumns } from "./operators";
import type { Computed, Plan, SortKey } from "./plan";
import { type Relation, Scope } from "./scope";
import { aliasesOf, bindItem, expandItems, type Item, positionOf } from "./select-list";

interface Bound {
  readonly expression: Expression;
  readonly span: Span;
}

/** NULL is the least value, unless the key says where it goes. */
export function directionOf({ descending, nullsFirst }: SortKeyNode): Omit<SortKey, "column"> {
  return { descending, nullsFirst: nullsFirst ?? !descending };
}

class SelectPlanner {
  private plan: Plan;
  private readonly scope: Scope;
  private readonly items: Item[];
  private readonly binder: Binder;

  constructor(
    private readonly context: Context,
    private readonly node: Select,
  ) {
    const input = planFrom(context, node.from);
    this.plan = input.plan;
    this.scope = new Scope(input.fields);
    this.items = expandItems(context, node.items, this.scope);
    this.binder = new Binder(context, { name: "where", scope: this.scope, alias: aliasesOf(this.items) });
  }

  relation(orderBy: readonly SortKeyNode[]): Relation {
    const { context, node, items } = this;
    if (node.where) this.plan = filter(this.plan, this.binder.condition(node.where));
    const aggregation = new Aggregation(
      context,
      (node.groupBy ?? []).map((key) => this.groupKey(key)),
    );
    const binder = this.binder.with({ name: "select", aggregation });
    const results = items.map((item): Bound => ({ expression: bindItem(binder, item), span: item }));
    const sortKeys = orderBy.map(({ expression }) => this.sortKey(binder, expression, results));
    const having = node.having && { expression: binder.condition(node.having), span: node.having };

    let finish = ({ expression }: Bound): Expression => expression;
    if (node.groupBy || having || aggregation.hasAggregates) {
      this.plan = aggregation.plan(this.plan);
      finish = (bound) => this.overGroups(aggregation, bound);
      if (having) this.plan = filter(this.plan, finish(having));
    }
    const columns = new Map(
      [...new Set([...results, ...sortKeys])].map((bound) => [bound, computed(context, finish(bound))]),
    );
    const columnOf = (bound: Bound): Computed => columns.get(bound) as Computed;
    let plan = project(this.plan, uniqueColumns([...columns.values()]));
    if (node.distinct) plan = distinct(plan, plan.columns);
    if (orderBy.length > 0)
      plan = sort(
        plan,
        orderBy.map((key, index) => ({ ...directionOf(key), column: columnOf(sortKeys[index]) })),
      );
    return { plan, fields: items.map(({ name, table }, index) => ({ name, table, column: columnOf(results[index]) })) };
  }

  private groupKey(node: ExpressionNode): Expression {
    const binder = this.binder.with({ name: "group by" });
    const position = positionOf(this.context, node, this.items.length);
    return position === undefined ? binder.bind(node) : bindItem(binder, this.items[position]);
  }

  /** A bare name means a result before it means one of the input's columns. */
  private sortKey(binder: Binder, node: ExpressionNode, results: Bound[]): Bound {
    const named =
      node.kind === "column" && !node.table ? matchName(node.name.text, this.items, ({ name }) => name) : [];
    const position =
      positionOf(this.context, node, results.length) ?? (named.length === 1 ? this.items.indexOf(named[0]) : undefined);
    if (position !== undefined) return results[position];
    const expression = binder.bind(node);
    const same = results.find((result) => fingerprint(result.expression) === fingerprint(expression));
    if (same || !this.node.distinct) return same ?? { expression, span: node };
    const selected = columnIdsOf(results.map((result) => result.expression).filter(({ kind }) => kind === "column"));
    if ([...columnIdsOf([expression])].every((id) => selected.has(id))) return { expression, span: node };
    throw new SctError("syntax", "select distinct can be ordered only by what it selects", {
      hint: "add this to the selected columns",
      span: node,
    });
  }

  private overGroups(aggregation: Aggregation, { expression, span }: Bound): Expression {
    const grouped = aggregation.overGroups(expression);
    const loose = aggregation.looseField(grouped, this.scope);
    if (!loose) return grouped;
    throw new SctError("name", `the column ${quote(loose.name)} has no single value in a group`, {
      hint: "add it to group by, or put it in an aggregate such as min or max",
      span,
    });
  }
}

export function planSelect(context: Context, node: Select, orderBy: readonly SortKeyNode[]): Relation {
  return new SelectPlanner(context, node).relation(orderBy);
}
