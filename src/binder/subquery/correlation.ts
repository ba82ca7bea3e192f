/** Turns a subquery that uses columns of the rows around it into a join with those rows. It never runs once a row. */
import { allSame, and } from "../../functions/expression/builders";
import { column, constant, contains, type Expression, substitute, TRUE } from "../../functions/expression/expression";
import { coalesce } from "../../functions/scalar/conditionals";
import { uniqueColumns } from "../../plan/builders";
import type { Accumulation, Column, Plan } from "../../plan/logical";
import { outerIdsOf } from "../../plan/traversal";
import { share } from "../common-subplans";
import type { BindContext } from "../context";
import type { Field } from "../scope";
import { DomainPusher } from "./domain";
import { pullUp } from "./pull-up";

/** An accumulator's result after an outer join, which gives NULL where a total of no rows should be. */
export function valueForNoRows({ name }: Accumulation, result: Column): Expression {
  return name === "count" || name === "total" ? coalesce([column(result), constant(result.type, 0)]) : column(result);
}

export class Correlation {
  /** The columns of the enclosing rows that the subquery uses. */
  readonly columns: readonly Column[];

  constructor(
    readonly context: BindContext,
    fields: readonly Field[],
    subquery: Plan,
  ) {
    const ids = outerIdsOf(subquery);
    this.columns = uniqueColumns(fields.map((field) => field.column).filter(({ id }) => ids.has(id)));
  }

  isIn(expression: Expression): boolean {
    return contains(expression, (node) => node.kind === "outer" && this.columns.some(({ id }) => id === node.id));
  }

  reaches(plan: Plan): boolean {
    return this.columns.some(({ id }) => outerIdsOf(plan).has(id));
  }

  /** The expression with `standIns`, one for each of the columns, in their place. */
  local(expression: Expression, standIns = this.columns): Expression {
    return substitute(expression, (node) => {
      const standIn = node.kind === "outer" ? standIns[this.columns.findIndex(({ id }) => id === node.id)] : undefined;
      return standIn && column(standIn);
    });
  }

  /** `combine` gets the two sides and the condition that pairs them. With `isTotal`, it makes up for a missing total. */
  join(
    left: Plan,
    right: Plan,
    combine: (left: Plan, right: Plan, condition: Expression) => Plan,
    isTotal = false,
  ): Plan {
    if (!this.reaches(right)) return combine(left, right, TRUE);
    const pulled = pullUp(this, right, isTotal);
    if (pulled) return combine(left, pulled.plan, and(pulled.conditions.map((each) => this.local(each))));
    const shared = share(this.context, left);
    const { plan, standIns } = new DomainPusher(this, shared.rows).push(right);
    return shared.enclose(combine(shared.rows, plan, allSame(this.columns, standIns)));
  }
}
