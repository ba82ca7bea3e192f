/** Plans one of the steps that follow a `select`, on the rows that the step before produced. */

import { quote, SctError } from "../../errors";
import { distinctInOrder, join, kept, limit, uniqueColumns } from "../../plan/builders";
import type { ExpressionNode, Recomputation, Step, StepOf } from "../../syntax/ast";
import type { BindContext } from "../context";
import { bindCount } from "../expression/expression-binder";
import { extended } from "../extension";
import { type Relation, Scope } from "../scope";
import { planAdjacent, planEachEarlier } from "./earlier-rows";
import { aliased } from "./from";
import { joinOn } from "./joins";
import { planQuery } from "./query";
import { expandItems, fieldOf, type Item, itemOf } from "./select-list";
import { planSelection } from "./selection";
import { planChart } from "./summarize";
import { planPick } from "./where";

function recompute(context: BindContext, input: Relation, change: Recomputation): Relation {
  const { column, operator, value } = change;
  const scope = Scope.of(input);
  const old = operator || column.table ? scope.require(column.name, column.table) : scope.find(column.name);
  const source: ExpressionNode = operator
    ? { ...change, kind: "chain", first: column, links: [{ ...change, operator, operand: value }] }
    : value;
  const item: Item = { ...change, name: old?.name ?? column.name.text, table: old?.table, source, isAliased: false };
  const items = input.fields.map((field) => (field === old ? item : itemOf(field, change)));
  return planSelection(context, input, { items: old ? items : [...items, item], step: "recompute" });
}

function rename(context: BindContext, input: Relation, { changes }: StepOf<"rename">): Relation {
  const names = new Map(changes.map(({ column, to }) => [fieldOf(context, Scope.of(input), column), to.text]));
  const fields = input.fields.map((field) => ({ ...field, name: names.get(field) ?? field.name }));
  const clash = changes.find(({ to }) => fields.filter(({ name }) => name === to.text).length > 1)?.to;
  if (clash)
    throw new SctError("name", `there is already a column ${quote(clash.text)}`, {
      hint: "choose another name",
      span: clash,
    });
  return { ...input, fields };
}

/** The rows come in the order of the left side, as those of every other step do. */
function joinStep(context: BindContext, left: Relation, { query, alias, on }: StepOf<"join">): Relation {
  const right = aliased(context, planQuery(context, query), alias);
  const plan = joinOn(context, left, right, on, true, (one, other, condition) => ({
    ...join("inner", one, other, condition),
    isFixed: true,
  }));
  return { plan, fields: [...left.fields, ...right.fields] };
}

export function planStep(context: BindContext, input: Relation, step: Exclude<Step, StepOf<"combine">>): Relation {
  const { plan, fields } = input;
  const everything = (): Item[] => fields.map((field) => itemOf(field, step));
  switch (step.kind) {
    case "orderBy":
      return planSelection(context, input, { items: everything(), orderBy: step.keys, step: "this order by" });
    case "limit": {
      const count = step.count ? bindCount(context, step.count, "limit", Infinity) : Infinity;
      return { plan: limit(plan, step.offset ? bindCount(context, step.offset, "offset", 0) : 0, count), fields };
    }
    case "selection":
      return planSelection(context, input, {
        ...step.selection,
        items: expandItems(context, step.selection.items, Scope.of(input)),
        step: "this step",
      });
    case "inner":
      return planSelection(context, input, { items: everything(), qualify: step.condition, step: "inner on" });
    case "distinct":
      return { plan: distinctInOrder(context, plan, uniqueColumns(fields.map((field) => kept(field.column)))), fields };
    case "adj":
      return { plan: planAdjacent(context, input, step.condition), fields };
    case "all_each":
      return { plan: planEachEarlier(context, input, step.condition), fields };
    case "pick":
      return { plan: planPick(context, input, step), fields };
    case "recompute":
      return step.changes.reduce((relation, change) => recompute(context, relation, change), input);
    case "rename":
      return rename(context, input, step);
    case "join":
      return joinStep(context, input, step);
    case "chart":
      return planChart(context, input, step);
    case "export":
      throw new SctError("syntax", "export belongs to a statement's own query, and not to one inside it", {
        span: step,
      });
    default:
      return extended("step", context, input, step) as Relation;
  }
}
