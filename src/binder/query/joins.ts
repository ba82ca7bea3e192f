/** Plans the joins in `from`. */

import { BIGINT } from "../../columns/types/types";
import { at, SctError } from "../../errors";
import { and, compare } from "../../functions/expression/builders";
import {
  column,
  columnIdsOf,
  constant,
  type Expression,
  idsOf,
  TRUE,
  usesOnly,
} from "../../functions/expression/expression";
import { coalesce } from "../../functions/scalar/conditionals";
import {
  computed,
  extend,
  filter,
  fresh,
  join,
  kept,
  numbered,
  project,
  relabelled,
  stacked,
} from "../../plan/builders";
import type { Computed, Plan } from "../../plan/logical";
import { outerIdsOf } from "../../plan/traversal";
import type { ExpressionNode, JoinNode, Name, TableSource } from "../../syntax/ast";
import { share } from "../common-subplans";
import type { BindContext } from "../context";
import { Binder } from "../expression/expression-binder";
import { extended } from "../extension";
import { type Field, type Relation, Scope } from "../scope";
import { Correlation } from "../subquery/correlation";
import { Block } from "./block";
import { planFrom } from "./from";

type Join = Omit<JoinNode, "left">;
export type Joiner = (left: Plan, right: Plan, condition: Expression) => Plan;

/** Numbers the rows of both sides, finds the pairs that meet the condition, and then joins by those numbers. */
function joinByPairs(
  context: BindContext,
  block: Block,
  left: Plan,
  right: Plan,
  condition: Expression,
  joined: Joiner,
): Plan {
  if (left.columns.some(({ id }) => outerIdsOf(right).has(id)))
    throw new SctError("syntax", "a subquery in the condition of a left join lateral can use only one of its sides", {
      hint: "move the condition into the lateral query",
    });
  const ordinals = [left, right].map(() => context.newColumn(BIGINT));
  const [first, second] = [left, right].map((plan, side) => share(context, numbered(plan, ordinals[side])));
  const copies = ordinals.map((ordinal) => fresh(context, column(ordinal)));
  const pairs = project(filter(block.attach(join("inner", first.rows, second.rows), [condition]), condition), copies);
  const [isLeft, isRight] = ordinals.map((ordinal, side) => compare("=", column(ordinal), column(copies[side])));
  return first.enclose(second.enclose(joined(first.rows, join("left", second.rows, pairs, isRight), isLeft)));
}

/** A subquery in the condition goes beneath the side whose columns it uses. In an inner join it can also go above. */
export function joinOn(
  context: BindContext,
  left: Relation,
  right: Relation,
  node: ExpressionNode,
  isInner: boolean,
  joined: Joiner,
): Plan {
  const block = new Block(context, left.plan);
  const scope = new Scope([...left.fields, ...right.fields]);
  const condition = new Binder(context, { name: "on", scope, block }).condition(node);
  if (usesOnly(condition, idsOf([...left.plan.columns, ...right.plan.columns])))
    return joined(left.plan, right.plan, condition);
  if (isInner) return filter(block.attach(joined(left.plan, right.plan, TRUE), [condition]), condition);
  const sides = [left.plan, right.plan];
  for (const id of columnIdsOf([condition])) {
    const value = column({ id, type: condition.type });
    const side = sides.findIndex((plan) => block.missing(plan, value) === undefined);
    if (side < 0) return at(node, () => joinByPairs(context, block, left.plan, right.plan, condition, joined));
    sides[side] = block.attach(sides[side], [value]);
  }
  return joined(sides[0], sides[1], condition);
}

function onlyFilters({ type }: Join): boolean {
  return type === "semi" || type === "anti";
}

/** Whether some part of a source may use the columns of the tables before it. */
function looksBack(source: TableSource): boolean {
  if (source.kind === "join") return looksBack(source.left) || looksBack(source.right);
  return source.kind === "function" || (source.kind === "subquery" && source.isLateral);
}

/** The shared columns come first, once each. */
function joinUsing(context: BindContext, left: Relation, right: Relation, node: Join, joined: Joiner): Relation {
  const [leftScope, rightScope] = [Scope.of(left), Scope.of(right)];
  const common = (): Name[] =>
    leftScope.visible.map(({ name }) => ({ ...node, text: name })).filter((name) => rightScope.find(name));
  const pairs = (Array.isArray(node.using) ? node.using : common()).map((name) => [
    leftScope.require(name),
    rightScope.require(name),
  ]);
  const values = pairs.map((pair) => pair.map((field) => column(field.column)));
  const merged = values.map((pair) =>
    computed(context, node.type === "full" ? coalesce(pair) : pair[node.type === "right" ? 1 : 0]),
  );
  const plan = joined(left.plan, right.plan, and(values.map(([one, other]) => compare("=", one, other))));
  if (onlyFilters(node)) return { plan, fields: left.fields };
  const others = [...left.fields, ...right.fields].map(
    (field): Field => (pairs.flat().includes(field) ? { ...field, isMerged: true } : field),
  );
  return {
    plan: node.type === "full" ? extend(plan, merged) : plan,
    fields: [...pairs.map(([{ name }], index) => ({ name, column: merged[index] })), ...others],
  };
}

/** The rows of an outer join that have no match. */
function unmatched(context: BindContext, type: Join["type"], joined: Joiner): Joiner {
  return (left, right, condition) => {
    const blank = ({ columns }: Plan): Computed[] =>
      columns.map((each) => ({ ...kept(each), expression: constant(each.type, null) }));
    if (type === "left") return extend(joined(left, right, condition), blank(right));
    if (type === "right") return extend(join("anti", right, left, condition), blank(left));
    const [first, second] = [left, right].map((plan) => share(context, plan));
    const columns = [...left.columns, ...right.columns];
    const sides = [
      extend(join("anti", first.rows, second.rows, condition), blank(right)),
      extend(join("anti", second.rows, first.rows, condition), blank(left)),
    ].map((plan) => [plan, columns.map(column)] as const);
    return first.enclose(second.enclose(relabelled(stacked(context, sides), columns)));
  };
}

export function planJoin(context: BindContext, left: Relation, node: Join): Relation {
  const type = node.isOnly && node.type === "left" ? "anti" : node.type;
  const isLateral = looksBack(node.right) && !node.nearest && type !== "right" && type !== "full";
  const right = planFrom(isLateral ? context.inside(Scope.of(left)) : context, node.right);
  let joined: Joiner = (first, second, condition) => {
    if (type === "right") return join("left", second, first, condition);
    if (!isLateral) return join(type, first, second, condition);
    return new Correlation(context, left.fields, second).join(first, second, (one, other, pairing) =>
      join(type, one, other, and([pairing, condition])),
    );
  };
  if (node.isOnly) joined = unmatched(context, node.type, joined);
  joined = extended("join", context, node, new Scope([...left.fields, ...right.fields]), joined) ?? joined;
  if (node.using && node.on) throw new SctError("syntax", "a natural join takes no condition", { span: node.on });
  if (node.using) return joinUsing(context, left, right, node, joined);
  const plan = node.on
    ? joinOn(context, left, right, node.on, type === "inner" && !node.nearest, joined)
    : joined(left.plan, right.plan, TRUE);
  return { plan, fields: onlyFilters(node) ? left.fields : [...left.fields, ...right.fields] };
}
