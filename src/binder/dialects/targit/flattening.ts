/** A select's rows as filters and joins of tables, without the views, subqueries and CTEs between them. */

import { and, not, or } from "../../../functions/expression/builders";
import { isVolatile } from "../../../functions/expression/evaluate";
import {
  columnIdsOf,
  type Expression,
  idsOf,
  replaceColumns,
  shared,
  usesOnly,
} from "../../../functions/expression/expression";
import { extend, withInputs } from "../../../plan/builders";
import type { Plan, PlanOf } from "../../../plan/logical";
import type { Rewrite } from "../../query/aggregation";

/** Whether a join's right side only answers a question about each left row, as a subquery does. */
export function isAsking(plan: Plan): boolean {
  return plan.kind === "join" && plan.type !== "inner" && plan.type !== "left" && plan.type !== "full";
}

/** The same condition, with each of the tests that its `and`, `or` and `not` combine changed. */
export function mapTests(condition: Expression, change: Rewrite): Expression {
  const { kind, operands } = condition;
  const changed = (parts: readonly Expression[]): Expression[] => parts.map((part) => mapTests(part, change));
  if (kind === "and" || kind === "or") return (kind === "and" ? and : or)(changed(operands));
  const negated = kind === "call" && condition.name === "not" ? operands[0] : undefined;
  if (negated?.kind !== "and" && negated?.kind !== "or") return change(condition);
  return (negated.kind === "and" ? or : and)(changed(negated.operands.map(not)));
}

export class Flattening {
  readonly plan: Plan;
  /** What cannot be seen through: scans, groupings, unions and so on. */
  readonly tables = new Set<Plan>();
  /** Those of all the conditions. */
  readonly tests: Expression[] = [];
  /** The filters of views and subqueries. */
  readonly nested = new Set<Plan>();
  /** The tables that subqueries have become. */
  private readonly answers = new Set<Plan | undefined>();
  private readonly tableById = new Map<number, Plan>();
  private readonly definitions = new Map<number, Expression>();

  constructor(private readonly original: Plan) {
    this.plan = this.flatten(original, false, false);
  }

  /** The expression in terms of the tables' own columns. */
  readonly resolve = (expression: Expression): Expression => replaceColumns(expression, this.definitions);

  tableOf(id: number): Plan | undefined {
    return this.tableById.get(id);
  }

  tablesOf(value: Expression): Plan[] {
    return [...new Set([...columnIdsOf([value])].flatMap((id) => this.tableOf(id) ?? []))];
  }

  isAnswer(id: number): boolean {
    return this.answers.has(this.tableOf(id));
  }

  usesAnswer(value: Expression): boolean {
    return this.tablesOf(value).some((table) => this.answers.has(table));
  }

  isJoining(test: Expression): boolean {
    return this.tablesOf(test).filter((table) => !this.answers.has(table)).length > 1;
  }

  /** Adds the select's own columns to some rows of the tables, as far as those have what they need. */
  restore(rows: Plan): Plan {
    const present = idsOf(rows.columns);
    return extend(
      rows,
      this.original.columns.flatMap(({ id, type }) => {
        const expression = this.definitions.get(id);
        return expression && usesOnly(expression, present) ? [{ id, type, expression }] : [];
      }),
    );
  }

  /** With `isPadded`, an outer join may put NULL for each column, which computing it afterwards might not give. */
  private flatten(plan: Plan, isNested: boolean, isPadded: boolean): Plan {
    switch (plan.kind) {
      case "filter": {
        const input = this.flatten(plan.inputs[0], isNested, isPadded);
        const flat = withInputs({ ...plan, condition: this.noted(plan.condition) }, [input]);
        if (isNested) this.nested.add(flat);
        return flat;
      }
      case "join":
        return this.flattenJoin(plan, isNested, isPadded);
      case "project": {
        const isKept = ({ expression }: { expression: Expression }): boolean =>
          isVolatile(expression) || (isPadded && expression.kind !== "column");
        if (plan.columns.some(isKept) || this.isSeen(plan.inputs[0])) return this.table(plan);
        const flat = this.flatten(plan.inputs[0], true, isPadded);
        const resolved = plan.columns.map(({ expression }) => this.resolve(expression));
        for (const [index, { id }] of plan.columns.entries())
          if (!this.tableById.has(id)) this.definitions.set(id, shared(resolved[index]));
        return flat;
      }
      case "sort":
        return this.flatten(plan.inputs[0], true, isPadded);
      case "with":
        return withInputs(plan, [plan.inputs[0], this.flatten(plan.inputs[1], isNested, isPadded)]);
      default:
        return plan.kind === "reference" && plan.source && !this.isSeen(plan.source)
          ? this.flatten(plan.source, isNested, isPadded)
          : this.table(plan);
    }
  }

  private flattenJoin(plan: PlanOf<"join">, isNested: boolean, isPadded: boolean): Plan {
    const left = this.flatten(plan.inputs[0], isNested, isPadded || plan.type === "full");
    const right = isAsking(plan)
      ? this.answer(plan.inputs[1])
      : this.flatten(plan.inputs[1], isNested, isPadded || plan.type !== "inner");
    if (plan.mark) this.tableById.set(plan.mark.id, right);
    return withInputs({ ...plan, condition: this.noted(plan.condition) }, [left, right]);
  }

  /** One subquery may be asked several questions. */
  private answer(plan: Plan): Plan {
    const known = this.tableOf(plan.columns[0]?.id);
    const answer = known && this.answers.has(known) ? known : this.table({ ...plan });
    this.answers.add(answer);
    return answer;
  }

  private noted(condition: Expression): Expression {
    return mapTests(this.resolve(condition), (test) => {
      this.tests.push(test);
      return test;
    });
  }

  private table(plan: Plan): Plan {
    this.tables.add(plan);
    for (const { id } of plan.columns) if (!this.tableById.has(id)) this.tableById.set(id, plan);
    return plan;
  }

  /** The second use of a CTE has the same columns inside as the first, so they must stay hidden. */
  private isSeen({ columns }: Plan): boolean {
    return columns.some(({ id }) => this.tableById.has(id) || this.definitions.has(id));
  }
}
