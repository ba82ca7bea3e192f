/** `union`, `intersect` and `except`. The last two count each distinct row on both sides, so they need no join. */

import { BIGINT, BOOLEAN, type Type } from "../../columns/types/types";
import { at, plural, SctError, type Span } from "../../errors";
import { call, caseOf, cast, compare } from "../../functions/expression/builders";
import { commonTypeOf } from "../../functions/expression/common-type";
import { column, constant, type Expression } from "../../functions/expression/expression";
import { distinct, filter, grouping, kept, newColumns, projected, replicate, union } from "../../plan/builders";
import type { Accumulation, Plan } from "../../plan/logical";
import type { StepOf } from "../../syntax/ast";
import type { BindContext } from "../context";
import type { Relation } from "../scope";
import { planQuery } from "./query";

type Combine = StepOf<"combine">;

/** SCT's `union` alone keeps duplicates, which someone who writes it as standard SQL does not expect. */
export function keepsDuplicates({ dialect }: BindContext, { operator, quantifier }: Combine): boolean {
  return quantifier ? quantifier === "all" : operator === "union" && dialect === "sct";
}

export function planOperand(context: BindContext, step: Combine): Relation {
  if (!step.quantifier && !step.isBracketed && keepsDuplicates(context, step)) {
    const hint = "write union all or union distinct to say which you mean";
    context.environment.warn({ message: "union keeps duplicates in the sct dialect", hint, span: step });
  }
  return planQuery(context, step.query);
}

/** The types in which the columns of some relations meet. `spans` are where each but the first is joined on. */
export function commonTypes([first, ...others]: readonly Relation[], spans: readonly Span[]): Type[] {
  let types = first.fields.map((field) => field.column.type);
  for (const [index, { fields }] of others.entries()) {
    const span = spans[index];
    if (fields.length !== types.length)
      throw new SctError(
        "syntax",
        `rows of ${plural(types.length, "column")} cannot be combined with rows of ${plural(fields.length, "column")}`,
        { span },
      );
    types = at(span, () =>
      types.map((type, position) =>
        commonTypeOf([type, fields[position].column.type], `the values of column ${position + 1}`),
      ),
    );
  }
  return types;
}

export function converted(
  context: BindContext,
  { plan, fields }: Relation,
  types: readonly Type[],
  more: Expression[] = [],
): Plan {
  const values = fields.map((field, index) => cast(column(field.column), types[index]));
  return projected(context, plan, [...values, ...more]);
}

/** How often a row is in the result, given how often it is on each side. */
function copiesOf(operator: string, isAll: boolean, left: Expression, right: Expression): Expression {
  if (operator === "intersect") return caseOf([[compare("<", left, right), left]], right);
  return isAll ? call("-", left, right) : cast(compare("=", right, constant(BIGINT, 0)), BIGINT);
}

/** `steps` are one `intersect` or `except`, or any number of unions of the same kind. */
export function planCombination(context: BindContext, first: Relation, steps: readonly Combine[]): Relation {
  const relations = [first, ...steps.map((step) => planOperand(context, step))];
  const types = commonTypes(relations, steps);
  const columns = newColumns(context, types);
  const fields = first.fields.map((field, index) => ({ ...field, column: columns[index] }));
  const [{ operator }, isAll] = [steps[0], keepsDuplicates(context, steps[0])];
  if (operator === "union") {
    const inputs = relations.map((each) => converted(context, each, types));
    const rows = union(columns, inputs);
    return { plan: isAll ? rows : distinct(context, rows, columns), fields };
  }
  const sides = relations.map(() => context.newColumn(BOOLEAN));
  const marksOf = (side: number): Expression[] => sides.map((_, index) => constant(BOOLEAN, index === side ? 1 : null));
  const marked = relations.map((each, side) => converted(context, each, types, marksOf(side)));
  const counts = sides.map(
    (side): Accumulation => ({ name: "count", operands: [column(side)], results: [context.newColumn(BIGINT)] }),
  );
  const groups = grouping(context, union([...columns, ...sides], marked), columns.map(kept), counts);
  const [left, right] = counts.map(({ results }) => column(results[0]));
  const copies = copiesOf(operator, isAll, left, right);
  return {
    plan: isAll ? replicate(groups, copies, context.newColumn(BIGINT)) : filter(groups, cast(copies, BOOLEAN)),
    fields,
  };
}
