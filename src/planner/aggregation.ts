/** Collects the aggregates of one grouping while its expressions are bound, and then plans them. */
import type { Type } from "../columns/types";
import type { AccumulatorName } from "../functions/definition";
import { column, constant, type Expression, fingerprint, substitute } from "../functions/expression";
import type { Context } from "./context";
import { aggregate, computed, kept, ordered, project, union, uniqueColumns } from "./operators";
import type { Accumulation, Column, Computed, OrderKey, Plan } from "./plan";
import { share } from "./sharing";

/** Which rows an aggregate sees: all of them or one for each distinct value of some expressions, and in what order. */
export interface Treatment {
  readonly distinctOn: readonly Expression[];
  readonly orderBy: readonly OrderKey[];
}

interface Branch extends Treatment {
  readonly accumulations: Map<string, Accumulation>;
}

export type Rewrite = (expression: Expression) => Expression;

function replacing(columns: readonly Computed[]): Rewrite {
  const made = columns.filter(({ expression }) => expression.kind !== "column");
  if (made.length === 0) return (expression) => expression;
  const byFingerprint = new Map(made.map((each) => [fingerprint(each.expression), column(each)]));
  // `(a or b) or c` has been flattened, and still holds the key `a or b`.
  const amongOperands = (node: Expression): Expression | undefined => {
    if (node.kind !== "and" && node.kind !== "or") return undefined;
    const parts = new Set(node.operands.map(fingerprint));
    const keys = made.filter(
      ({ expression }) =>
        expression.kind === node.kind && expression.operands.every((each) => parts.has(fingerprint(each))),
    );
    const covered = new Set(keys.flatMap(({ expression }) => expression.operands.map(fingerprint)));
    return {
      ...node,
      operands: [...keys.map(column), ...node.operands.filter((each) => !covered.has(fingerprint(each))).map(rewrite)],
    };
  };
  const rewrite: Rewrite = (expression) =>
    substitute(expression, (node) => byFingerprint.get(fingerprint(node)) ?? amongOperands(node));
  return rewrite;
}

export function orderFingerprint(keys: readonly OrderKey[]): string {
  return keys
    .map(({ expression, descending, nullsFirst }) => `${fingerprint(expression)} ${descending} ${nullsFirst}`)
    .join();
}

export class Aggregation {
  readonly keys: readonly Computed[];
  readonly results: Column[] = [];
  /** Rewrites an expression over the input's rows as one over the groups, as far as the keys allow. */
  readonly overGroups: Rewrite;
  private readonly branches = new Map<string, Branch>();

  constructor(
    private readonly context: Context,
    keys: readonly Expression[],
  ) {
    this.keys = [...new Map(keys.map((key) => [fingerprint(key), key])).values()].map((key) => computed(context, key));
    this.overGroups = replacing(this.keys);
  }

  /** Everything that is computed from the input's rows. */
  get expressions(): Expression[] {
    const ofBranch = ({ distinctOn, orderBy, accumulations }: Branch): Expression[] => [
      ...distinctOn,
      ...orderBy.map(({ expression }) => expression),
      ...[...accumulations.values()].flatMap(({ operands }) => operands),
    ];
    return [...this.keys.map(({ expression }) => expression), ...[...this.branches.values()].flatMap(ofBranch)];
  }

  accumulate(
    name: AccumulatorName,
    operands: readonly Expression[],
    types: Type[],
    treatment: Treatment,
  ): Expression[] {
    const branchKey = `${treatment.distinctOn.map(fingerprint)} ${orderFingerprint(treatment.orderBy)}`;
    const branch: Branch = this.branches.get(branchKey) ?? { ...treatment, accumulations: new Map() };
    const key = `${name}(${operands.map(fingerprint)})`;
    let accumulation = branch.accumulations.get(key);
    if (!accumulation) {
      accumulation = { name, operands, results: types.map((type) => this.context.newColumn(type)) };
      this.results.push(...accumulation.results);
      this.branches.set(branchKey, branch);
      branch.accumulations.set(key, accumulation);
    }
    return accumulation.results.map(column);
  }

  plan(input: Plan): Plan {
    if (this.branches.size === 0) return aggregate(input, this.keys, []);
    if (this.branches.size === 1) return this.planBranch(input, [...this.branches.values()][0]);
    const shared = share(this.context, input);
    return shared.enclose(
      this.combine([...this.branches.values()].map((branch) => this.planBranch(shared.rows, branch))),
    );
  }

  private planBranch(input: Plan, { distinctOn, orderBy, accumulations }: Branch): Plan {
    const { context, keys } = this;
    if (distinctOn.length === 0) return aggregate(ordered(context, input, orderBy), keys, [...accumulations.values()]);
    const values = distinctOn.map((expression) => computed(context, expression));
    const overValues = replacing(values);
    const once = aggregate(input, uniqueColumns([...keys, ...values]), []);
    return aggregate(
      ordered(
        context,
        once,
        orderBy.map((key) => ({ ...key, expression: overValues(key.expression) })),
      ),
      keys.map(kept),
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
