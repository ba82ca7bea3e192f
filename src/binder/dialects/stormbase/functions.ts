/** `select ... from view function fn_NAME(...)`. In its items, `p(column)` hands a column to the function. */

import { isNumeric } from "../../../columns/types/types";
import { at, SctError, unsupported } from "../../../errors";
import { and, compare, isSame } from "../../../functions/expression/builders";
import { column } from "../../../functions/expression/expression";
import { coalesce } from "../../../functions/scalar/conditionals";
import { extend, fresh, join, ordered } from "../../../plan/builders";
import type { ExpressionNode, NodeOf, Select, SortKeyNode, TableFunction } from "../../../syntax/ast";
import type { BindContext, CteBinding } from "../../context";
import { checkPlain, holdsAggregate } from "../../expression/calls";
import { Binder, bindCount } from "../../expression/expression-binder";
import { orderKeyOf } from "../../expression/windows";
import { requireNamed, requireWord } from "../../names";
import { planSelectRows } from "../../query/select";
import { expandItems, type Item } from "../../query/select-list";
import { planSelection } from "../../query/selection";
import { type Field, type Relation, Scope } from "../../scope";
import { fieldsUsedBy } from "../../tree-search";
import { buildFilter, filterPivot, hasKey, PIVOT_CELLS, pivot, unpivot } from "./matrices";

const FILTER = ["fn_build_filter"];
const MATRIX = ["fn_pivot", "fn_filter_pivot"];

function functionOf({ definition }: CteBinding): string | undefined {
  const first = definition?.query.first;
  return first?.kind === "select" ? first.function?.name.text.toLowerCase() : undefined;
}

function parameterOf({ source }: Item): ExpressionNode | undefined {
  const isParameter = "kind" in source && source.kind === "call" && source.name.text.toLowerCase() === "p";
  if (!isParameter || source.operands.length !== 1) return undefined;
  at(source, () => checkPlain(source));
  return source.operands[0];
}

/** One call of a function. Each public method is one of them. */
class Call {
  private readonly node: TableFunction;

  constructor(
    private readonly context: BindContext,
    private readonly select: Select & { function: TableFunction },
  ) {
    this.node = select.function;
  }

  fn_store(): Relation {
    const { rows, items } = this.input(0, 0, 0);
    return this.grouped(rows, items);
  }

  fn_having(): Relation {
    const { rows, items, parameters } = this.input(3, 1);
    const operator = this.word(0, ["count", "countdistinct", "sum", "sumpareto"]);
    const span = { start: this.node.start, end: this.node.end };
    const calling = (text: string, operand: ExpressionNode): NodeOf<"call"> => ({
      kind: "call",
      name: { text, ...span },
      operands: [operand],
      ...span,
    });
    const total = calling(operator === "sumpareto" ? "sum" : operator, parameterOf(parameters[0]) as ExpressionNode);
    const upTo = (orderBy?: SortKeyNode[]): ExpressionNode => ({
      ...calling("total", total),
      over: { orderBy, ...span },
    });
    const links = [{ operator: "/", operand: upTo(), ...span }];
    const share: ExpressionNode = {
      kind: "chain",
      first: upTo([{ expression: total, direction: "desc" }]),
      links,
      ...span,
    };
    const comparison = {
      operator: this.word(1, ["=", "==", "<", ">", "<=", ">=", "<>", "!="]),
      operand: this.node.operands[2],
    };
    const first = operator === "sumpareto" ? share : total;
    const qualify: ExpressionNode = { kind: "relation", first, links: [{ ...comparison, ...span }], ...span };
    const shown = items.map((item) => (item === parameters[0] ? { ...item, source: total } : item));
    return this.grouped(rows, shown, qualify);
  }

  fn_build_filter(): Relation {
    const [, count] = this.node.operands;
    const isDescending = this.node.operands.length > 0 && this.word(0, ["asc", "desc"]) === "desc";
    const kept = count ? bindCount(this.context, count, "the number of columns", Infinity) : Infinity;
    return buildFilter(this.context, this.cells(2, 1), isDescending, kept);
  }

  fn_apply_filter(): Relation {
    const filter = this.earlier(0, FILTER);
    const { rows, items, parameters } = this.input(1, hasKey(filter) ? 2 : 1, 2);
    const binder = new Binder(this.context, { name: "p", scope: Scope.of(rows) });
    const keys = filter.fields.slice(0, -1).map(({ column: key }, index, all) => {
      const node = parameterOf(parameters[parameters.length - all.length + index]) as ExpressionNode;
      if (node.kind === "column") this.checkMatch(Scope.of(rows).require(node.name, node.table), all[index]);
      const value = binder.bind(node);
      return index < all.length - 1 ? isSame(value, column(key)) : compare("=", value, column(key));
    });
    const plan = join("semi", rows.plan, filter.plan, and(keys));
    return this.grouped(
      { ...rows, plan },
      items.filter((item) => !parameters.includes(item)),
    );
  }

  fn_pivot(): Relation {
    const [operator, [, filter]] = [this.word(0, Object.keys(PIVOT_CELLS)), this.node.operands];
    const cells = this.cells(2, 2);
    if (!isNumeric(cells.fields[cells.fields.length - 1].column.type))
      throw this.misuse("needs numbers in its second p(column)");
    const columns = filter && filter.kind !== "null" ? this.earlier(1, FILTER) : undefined;
    if (columns) this.checkFilter(cells, columns);
    return pivot(this.context, cells, operator, columns);
  }

  fn_filter_pivot(): Relation {
    const [matrix, filter] = [this.earlier(0, MATRIX), this.earlier(1, FILTER)];
    this.checkFilter(matrix, filter);
    return this.shown(2, filterPivot(this.context, matrix, filter));
  }

  fn_unpivot(): Relation {
    return this.shown(2, unpivot(this.context, this.earlier(1, MATRIX), this.word(0, ["sum", "avg"])));
  }

  /** Every key of any stored result, beside each result's values for it. */
  fn_merge(): Relation {
    const { context } = this;
    const stored = context.ctes.filter((each) =>
      ["fn_store", "fn_apply_filter", "fn_unpivot"].includes(functionOf(each) ?? ""),
    );
    const results = stored.toReversed().map((each) => each.relation());
    if (results.length === 0) throw this.misuse("needs a with that holds fn_store");
    const [first, ...others] = [...results.filter(hasKey), ...results.filter((each) => !hasKey(each))];
    let [{ plan }, key] = [first, hasKey(first) ? first.fields[0] : undefined];
    for (const next of others) {
      const [theirs] = next.fields;
      if (key && hasKey(next)) {
        if (theirs.colType !== key.colType) throw this.misuse("needs every with to be grouped by one col_type");
        const sides = [column(key.column), column(theirs.column)];
        const either = fresh(context, coalesce(sides));
        plan = extend(join("full", plan, next.plan, isSame(sides[0], sides[1])), [either]);
        key = { ...key, column: either };
      } else plan = join("inner", plan, next.plan);
    }
    const values = results.flatMap((each) => each.fields.slice(hasKey(each) ? 1 : 0));
    if (!key) return this.shown(0, { plan, fields: values });
    const names = ["col_type", ...(key.colType ? [key.colType] : [])];
    const keys = names.map((table, index): Field => ({ ...key, name: "val", table, isMerged: index > 0 }));
    const order = [orderKeyOf({ direction: "asc" }, column(key.column))];
    return this.shown(0, { plan: ordered(context, plan, order), fields: [...keys, ...values] });
  }

  private misuse(problem: string): SctError {
    return new SctError("syntax", `${this.node.name.text} ${problem}`, { hint: "see help function", span: this.node });
  }

  private checkMatch(ours: Field, theirs: Field): void {
    if (ours.colType && theirs.colType && ours.colType !== theirs.colType)
      throw this.misuse(`has a column of ${ours.colType} where its filter has one of ${theirs.colType}`);
  }

  private checkFilter(matrix: Relation, filter: Relation): void {
    if (hasKey(matrix) && hasKey(filter)) this.checkMatch(matrix.fields[0], filter.fields[0]);
    this.checkMatch(matrix.fields[matrix.fields.length - 2], filter.fields[filter.fields.length - 2]);
  }

  private checkOperands(most: number): void {
    const extra = this.node.operands.slice(most).find(({ kind }) => kind !== "null");
    if (extra) throw unsupportedCode(extra);
  }

  private word(position: number, choices: string[]): string {
    const node = this.node.operands[position];
    const written =
      node?.kind === "literal"
        ? this.context.statementText.literalAt(node).value
        : node && this.context.statementText.textOf(node);
    const word = choices.find((each) => each === written?.toLowerCase());
    if (!word) throw this.misuse(`needs one of ${choices.join(", ")} as its argument ${position + 1}`);
    return word;
  }

  /** The `with` that an argument names, which must hold one of some functions. NULL means the nearest such. */
  private earlier(position: number, holding: string[]): Relation {
    const [node, { ctes, statementText }] = [this.node.operands[position], this.context];
    const suits = (each?: CteBinding): each is CteBinding => holding.includes((each && functionOf(each)) ?? "");
    const text =
      node?.kind === "column" ? node.name.text : node?.kind === "literal" && statementText.literalAt(node).value;
    const found = text ? requireNamed("with", { ...node, text }, ctes) : ctes.find(suits);
    if (!suits(found)) throw this.misuse(`needs a with that holds ${holding[0]} as its argument ${position + 1}`);
    return found.relation();
  }

  private input(operands: number, least: number, most = least): { rows: Relation; items: Item[]; parameters: Item[] } {
    this.checkOperands(operands);
    const { rows, items } = planSelectRows(this.context, this.select);
    const parameters = items.filter(parameterOf);
    if (parameters.length < least || parameters.length > most)
      throw this.misuse(`needs ${least} of its selected items to be p(column)`);
    return { rows, items, parameters };
  }

  /** The key, if there is one, and then the parameters. */
  private cells(operands: number, count: number): Relation {
    const { rows, items, parameters } = this.input(operands, count);
    const keys = items.filter((item) => !parameters.includes(item));
    const { having, qualify, groupBy } = this.select;
    if (having || qualify) throw this.misuse("cannot be followed by having or qualify");
    const selected = fieldsUsedBy(this.select.items, Scope.of(rows));
    if (fieldsUsedBy(groupBy, Scope.of(rows)).some((field) => !selected.includes(field)))
      throw this.misuse("can group only by what it selects");
    if (keys.length > 1 || holdsAggregate(keys)) throw this.misuse("takes at most one key beside its p(column)");
    const values = parameters.flatMap((item) => {
      const [plain] = expandItems(
        this.context,
        [{ ...item, kind: "expression", expression: parameterOf(item) as ExpressionNode }],
        Scope.of(rows),
      );
      return { ...plain, name: item.isAliased ? item.name : plain.name };
    });
    return this.withKey(planSelection(this.context, rows, { items: [...keys, ...values] }), keys.length > 0);
  }

  private grouped(rows: Relation, items: Item[], qualify?: ExpressionNode): Relation {
    const { select } = this;
    if (qualify && select.qualify) throw this.misuse("cannot be followed by qualify");
    const groups = planSelection(this.context, rows, {
      ...select,
      items,
      groupBy: select.groupBy ?? "all",
      qualify: qualify ?? select.qualify,
    });
    return this.withKey(groups, !holdsAggregate(items[0].source));
  }

  private withKey({ plan, fields: [first, ...others] }: Relation, isKey: boolean): Relation {
    return { plan, fields: [{ ...first, isKey }, ...others] };
  }

  /** For a function that reads no view: the select's items and conditions are about its result. */
  private shown(operands: number, result: Relation): Relation {
    this.checkOperands(operands);
    const { rows, items } = planSelectRows(this.context, this.select, result);
    const selected = planSelection(this.context, rows, { ...this.select, items });
    return this.withKey(selected, hasKey(result) && selected.fields[0].column.id === result.fields[0].column.id);
  }
}

function unsupportedCode(span: ExpressionNode | TableFunction): SctError {
  return unsupported("custom code", "compute it with an expression, in a select around this one", span);
}

const NAMES = [
  "fn_having",
  "fn_store",
  "fn_merge",
  "fn_build_filter",
  "fn_apply_filter",
  "fn_pivot",
  "fn_filter_pivot",
  "fn_unpivot",
] as const;

export function planTableFunction(context: BindContext, select: Select, node: TableFunction): Relation {
  if (node.name.text.toLowerCase() === "fn_custom") throw unsupportedCode(node);
  const name = requireWord("function", node.name, NAMES);
  return new Call(context, { ...select, function: node })[name]();
}
