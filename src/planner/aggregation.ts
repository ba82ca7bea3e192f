/** Collects the aggregates of one grouping while its expressions are bound, and then plans them. */
import type { Type } from "../columns/types";
import type { AccumulatorName } from "../functions/definition";
import { column, columnIdsOf, constant, type Expression, fingerprint, substitute } from "../functions/expression";
import type { Context } from "./context";
import { aggregate, computed, kept, project, union, uniqueColumns } from "./operators";
import type { Accumulation, Computed, Plan } from "./plan";
import type { Field, Scope } from "./scope";

/** Accumulations over the same rows: all of them, or one for each distinct value of some expressions. */
interface Branch {
  readonly distinctOn: readonly Expression[];
  readonly accumulations: Map<string, Accumulation>;
}

function replacing(columns: readonly Computed[]): (expression: Expression) => Expression {
  const byFingerprint = new Map(
    columns
      .filter(({ expression }) => expression.kind !== "column")
      .map((each) => [fingerprint(each.expression), column(each)]),
  );
  if (byFingerprint.size === 0) return (expression) => expression;
  return (expression) => substitute(expression, (node) => byFingerprint.get(fingerprint(node)));
}

export class Aggregation {
  readonly keys: readonly Computed[];
  /** Rewrites an expression over the input's rows as one over the groups, as far as the keys allow. */
  readonly overGroups: (expression: Expression) => Expression;
  private readonly branches = new Map<string, Branch>();

  constructor(
    private readonly context: Context,
    keys: readonly Expression[],
  ) {
    this.keys = [...new Map(keys.map((key) => [fingerprint(key), key])).values()].map((key) => computed(context, key));
    this.overGroups = replacing(this.keys);
  }

  get hasAggregates(): boolean {
    return this.branches.size > 0;
  }

  /** A column of the input that `expression` uses, and that has no single value in a group. */
  looseField(expression: Expression, scope: Scope): Field | undefined {
    const ids = columnIdsOf([expression]);
    return scope.fields.find(
      (field) => ids.has(field.column.id) && !this.keys.some(({ id }) => id === field.column.id),
    );
  }

  accumulate(
    name: AccumulatorName,
    operands: readonly Expression[],
    types: Type[],
    distinctOn: readonly Expression[],
  ): Expression[] {
    const branchKey = distinctOn.map(fingerprint).join();
    const branch = this.branches.get(branchKey) ?? { distinctOn, accumulations: new Map() };
    const key = `${name}(${operands.map(fingerprint)})`;
    const accumulation: Accumulation = branch.accumulations.get(key) ?? {
      name,
      operands,
      results: types.map((type) => this.context.newColumn(type)),
    };
    this.branches.set(branchKey, branch);
    branch.accumulations.set(key, accumulation);
    return accumulation.results.map(column);
  }

  plan(input: Plan): Plan {
    const plans = [...this.branches.values()].map((branch) => this.planBranch(input, branch));
    return plans.length > 1 ? this.combine(plans) : (plans[0] ?? aggregate(input, this.keys, []));
  }

  private planBranch(input: Plan, { distinctOn, accumulations }: Branch): Plan {
    if (distinctOn.length === 0) return aggregate(input, this.keys, [...accumulations.values()]);
    const values = distinctOn.map((expression) => computed(this.context, expression));
    const overValues = replacing(values);
    const once = aggregate(input, uniqueColumns([...this.keys, ...values]), []);
    return aggregate(
      once,
      this.keys.map(kept),
      [...accumulations.values()].map((each) => ({ ...each, operands: each.operands.map(overValues) })),
    );
  }

  /** Each branch has one row for each group. Padded with NULLs and grouped again, those become one row. */
  private combine(plans: Plan[]): Plan {
    const { context, keys } = this;
    const results = plans.flatMap((plan) => plan.columns.slice(keys.length));
    const padded = plans.map((plan) =>
      project(plan, [
        ...keys.map(kept),
        ...results.map((each) =>
          plan.columns.includes(each) ? kept(each) : computed(context, constant(each.type, null)),
        ),
      ]),
    );
    const rows = union(
      [...keys, ...results].map(({ type }) => context.newColumn(type)),
      padded,
    );
    const picks = results.map(
      (result, index): Accumulation => ({
        name: "max",
        operands: [column(rows.columns[keys.length + index])],
        results: [result],
      }),
    );
    return aggregate(
      rows,
      keys.map((key, index) => ({ ...key, expression: column(rows.columns[index]) })),
      picks,
    );
  }
}
