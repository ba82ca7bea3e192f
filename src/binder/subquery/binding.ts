/** Binds subqueries. Each becomes a join beneath the clause that holds it, and its value a column of that join. */

import { BIGINT, BOOLEAN } from "../../columns/types/types";
import { plural, SctError } from "../../errors";
import { and, cast, comparable, compare, isNull, not, or } from "../../functions/expression/builders";
import { isVolatile } from "../../functions/expression/evaluate";
import {
  type Comparison,
  column,
  constant,
  type Expression,
  replaceColumns,
  shared,
  TRUE,
} from "../../functions/expression/expression";
import { aggregate, extend, fresh, join } from "../../plan/builders";
import type { Accumulation, Plan, PlanOf } from "../../plan/logical";
import type { NodeOf, Query } from "../../syntax/ast";
import { share } from "../common-subplans";
import { checkWidths } from "../expression/comparisons";
import type { Binder } from "../expression/expression-binder";
import type { Block } from "../query/block";
import { planQuery } from "../query/query";
import type { Relation } from "../scope";
import { Correlation, valueForNoRows } from "./correlation";
import { OuterScope } from "./outer-scope";

function blockOf({ clause }: Binder): Block {
  if (clause.block) return clause.block;
  throw new SctError("syntax", `a subquery cannot be used in ${clause.name}`);
}

/** The values of some expressions over a plan's one row, or over NULLs if it has none. */
function attachValues({ binder, usable }: OuterScope, plan: Plan, expressions: readonly Expression[]): Expression[] {
  const correlation = new Correlation(binder.context, usable, plan);
  // A total has a row even for no rows, and the join will not. So what is computed from it is computed after the join.
  const projections: PlanOf<"project">[] = [];
  let rows = plan;
  for (; rows.kind === "project"; rows = rows.inputs[0]) projections.push(rows);
  const isTotal = correlation.columns.length > 0 && rows.kind === "aggregate" && rows.keys.length === 0;
  const right = isTotal ? rows : plan;
  blockOf(binder).addAttachment({
    results: right.columns,
    uses: correlation.columns.map(column),
    apply: (input) =>
      correlation.join(input, right, (left, joined, condition) => join("single", left, joined, condition), isTotal),
  });
  if (!isTotal || rows.kind !== "aggregate") return [...expressions];
  let sources = new Map(
    rows.accumulations.flatMap((each) => each.results.map((result) => [result.id, valueForNoRows(each, result)])),
  );
  for (const { columns } of projections.reverse())
    sources = new Map(columns.map(({ id, expression }) => [id, shared(replaceColumns(expression, sources))]));
  return expressions.map((value) => correlation.local(replaceColumns(value, sources)));
}

/** For each test, whether some row of the plan meets it. The tests are made from `operands`, which are the outer row's. */
function attachMarks(
  { binder, usable }: OuterScope,
  plan: Plan,
  operands: readonly Expression[],
  count: number,
  testsOf: (operands: Expression[]) => Expression[],
): Expression[] {
  const { context } = binder;
  const correlation = new Correlation(context, usable, plan);
  const marks = Array.from({ length: count }, () => context.newColumn(BOOLEAN));
  blockOf(binder).addAttachment({
    results: marks,
    uses: [...correlation.columns.map(column), ...operands],
    apply(input, over) {
      const held = operands.map(over).map((operand) => (isVolatile(operand) ? fresh(context, operand) : operand));
      const computed = held.filter((each) => "expression" in each);
      const tests = testsOf(held.map((each) => ("expression" in each ? column(each) : each)));
      return correlation.join(computed.length > 0 ? extend(input, computed) : input, plan, (left, right, condition) => {
        const common = share(context, right);
        return common.enclose(
          tests.reduce(
            (rows, test, index) => join("mark", rows, common.rows, and([condition, test]), marks[index]),
            left,
          ),
        );
      });
    },
  });
  return marks.map(column);
}

/** Leaves out what cannot change whether there is a row. */
function forExistence(plan: Plan): Plan {
  const isNeedless =
    plan.kind === "project" ||
    plan.kind === "sort" ||
    (plan.kind === "limit" && plan.offset === 0 && plan.count > 0) ||
    (plan.kind === "aggregate" && plan.keys.length > 0);
  return isNeedless ? forExistence(plan.inputs[0]) : plan;
}

function once(binder: Binder, query: Query, bind: (inner: Relation, outer: OuterScope) => Expression): Expression {
  const { bound } = blockOf(binder);
  const outer = new OuterScope(binder);
  const value = bound.get(query) ?? bind(planQuery(binder.context.inside(outer), query), outer);
  bound.set(query, value);
  return value;
}

export function bindSubquery(binder: Binder, { kind, query }: NodeOf<"subquery" | "exists">): Expression {
  return once(binder, query, ({ plan, fields }, outer) => {
    if (kind === "exists") return attachMarks(outer, forExistence(plan), [], 1, () => [TRUE])[0];
    if (fields.length === 1) return attachValues(outer, plan, [column(fields[0].column)])[0];
    throw new SctError("syntax", `a subquery that stands for one value has ${plural(fields.length, "column")}`, {
      hint: "select just one",
    });
  });
}

/** `values operator any (query)`, or its negation. */
interface Any {
  readonly values: Expression[];
  readonly operator: Comparison;
  readonly query: Query;
  readonly isNegated: boolean;
  /** See `Binder.bind`. */
  readonly isTest: boolean;
}

const UNKNOWN = constant(BOOLEAN, null);

/** With no equal row the answer is unknown if a NULL, on either side, could have made one. */
function bindIn(
  outer: OuterScope,
  plan: Plan,
  candidates: Expression[],
  { values, isNegated, isTest }: Any,
): Expression {
  const count = isTest && !isNegated ? 1 : 3;
  for (const [index, value] of values.entries()) comparable(value, candidates[index]);
  const [equal, ...doubts] = attachMarks(outer, plan, values, count, (given) => {
    const pairs = given.map((value, index) => compare("=", value, candidates[index]));
    const mayEqual = given.length > 1 ? and(pairs.map((pair) => or([pair, isNull(pair)]))) : TRUE;
    return [and(pairs), ...[candidates, given].map((side) => and([or(side.map(isNull)), mayEqual]))].slice(0, count);
  });
  if (isTest) return isNegated ? and([equal, ...doubts].map(not)) : equal;
  const holds = or([equal, and([or(doubts), UNKNOWN])]);
  return isNegated ? not(holds) : holds;
}

/** Any other comparison holds for some candidate just if it holds for the least or the greatest. */
function bindBeyond(
  outer: OuterScope,
  plan: Plan,
  given: Expression,
  { values, operator, isNegated }: Any,
): Expression {
  const [value, candidate] = comparable(values[0], given);
  const accumulation = (name: Accumulation["name"], operands: Expression[]): Accumulation => ({
    name,
    operands,
    results: [outer.binder.context.newColumn(name === "count" ? BIGINT : candidate.type)],
  });
  const totals = aggregate(
    plan,
    [],
    [accumulation("count", []), ...(["count", "min", "max"] as const).map((name) => accumulation(name, [candidate]))],
  );
  const [rows, known, least, greatest] = attachValues(outer, totals, totals.columns.map(column));
  const ends = operator === "<>" ? [least, greatest] : [operator[0] === "<" ? greatest : least];
  const some = or([...ends.map((end) => compare(operator, value, end)), and([compare("<", known, rows), UNKNOWN])]);
  const holds = and([cast(rows, BOOLEAN), some]);
  return isNegated ? not(holds) : holds;
}

export function bindAny(binder: Binder, any: Any): Expression {
  return once(binder, any.query, ({ plan, fields }, outer) => {
    const candidates = fields.map((field) => column(field.column));
    checkWidths(any.values, candidates);
    if (any.operator === "=") return bindIn(outer, plan, candidates, any);
    if (candidates.length === 1) return bindBeyond(outer, plan, candidates[0], any);
    throw new SctError("syntax", "several values can be compared with a subquery only by in or not in");
  });
}
