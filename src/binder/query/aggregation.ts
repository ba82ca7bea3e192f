/** Collects the aggregates of one grouping while its expressions are bound, and then plans them. */

import { BIGINT, type Type, typesOf } from "../../columns/types/types";
import { ACCUMULATORS, accumulatorOf } from "../../executor/aggregate/accumulators";
import type { Accumulate } from "../../functions/definition";
import {
  column,
  constant,
  type Expression,
  fingerprint,
  idsOf,
  substitute,
} from "../../functions/expression/expression";
import { estimatedRows } from "../../optimizer/cardinality";
import { computed, grouping, kept, newColumns, ordered, relabelled, stacked, uniqueColumns } from "../../plan/builders";
import type { Accumulation, Column, Computed, OrderKey, Plan } from "../../plan/logical";
import { share } from "../common-subplans";
import type { BindContext } from "../context";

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

/** Where an aggregate's accumulators go. */
export interface Accumulating {
  treating(treatment: Treatment): Accumulate;
}

/** A result that has rows of its own. Its plan has a column for each of some keys, and then its value. */
interface OwnBranch {
  readonly result: Column;
  plan(keys: readonly Expression[]): Plan;
}

export class Aggregation implements Accumulating {
  readonly keys: readonly Computed[];
  readonly results: Column[] = [];
  /** Rewrites an expression over the input's rows as one over the groups, as far as the keys allow. */
  readonly overGroups: Rewrite;
  private readonly branches = new Map<string, Branch>();
  private readonly ownBranches: OwnBranch[] = [];
  private readonly sets?: (readonly Computed[])[];
  /** For some keys, the column that is 1 in the sets that leave them out. */
  private readonly absences = new Map<Computed, Column>();

  /** Each of `sets` has the positions of some keys, and is grouped by those alone. */
  constructor(
    private readonly context: BindContext,
    keys: readonly Expression[],
    sets?: readonly number[][],
  ) {
    const byFingerprint = new Map(keys.map((key) => [fingerprint(key), computed(context, key)]));
    this.keys = [...byFingerprint.values()];
    this.sets = sets?.map((set) =>
      this.keys.filter((key) => set.some((position) => byFingerprint.get(fingerprint(keys[position])) === key)),
    );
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

  treating(treatment: Treatment): Accumulate {
    const branchKey = `${treatment.distinctOn.map(fingerprint)} ${orderFingerprint(treatment.orderBy)}`;
    return (name, operands, ...types) => {
      const { accumulations } = this.branches.getOrInsert(branchKey, { ...treatment, accumulations: new Map() });
      const { results } = accumulations.getOrInsertComputed(`${name}(${operands.map(fingerprint)})`, () => {
        const made = newColumns(this.context, types);
        this.results.push(...made);
        return { name, operands, results: made };
      });
      return results.map(column);
    };
  }

  /** Its groups join those of the input. */
  addBranch(type: Type, plan: OwnBranch["plan"]): Expression {
    const result = this.context.newColumn(type);
    this.ownBranches.push({ result, plan });
    this.results.push(result);
    return column(result);
  }

  /** 1 in the rows of a set that lacks a key, and otherwise 0. Undefined if the expression is no key. */
  isLeftOut(expression: Expression): Expression | undefined {
    const key = this.keys.find((each) => fingerprint(each.expression) === fingerprint(expression));
    if (!key || !this.sets) return key && constant(BIGINT, 0);
    return column(this.absences.getOrInsertComputed(key, () => this.context.newColumn(BIGINT)));
  }

  plan(input: Plan): Plan {
    const { context, keys, sets, results, absences } = this;
    if (!sets && this.branches.size <= 1) return this.planSet(input, keys);
    const finest = sets && this.finestGroups(input, sets);
    const { rows, enclose } = share(context, finest?.plan ?? input);
    if (!sets) return enclose(this.planSet(rows, keys));
    const valuesFor = (set: readonly Computed[]): Expression[] => [
      ...keys.map((key) => (set.includes(key) ? column(key) : constant(key.type, null))),
      ...results.map(column),
      ...[...absences.keys()].map((key) => constant(BIGINT, set.includes(key) ? 0 : 1)),
    ];
    const planOf = (set: readonly Computed[]): Plan =>
      finest ? grouping(context, rows, set.map(kept), finest.merges) : this.planSet(rows, set);
    const parts = sets.map((set) => [planOf(set), valuesFor(set)] as const);
    return enclose(relabelled(stacked(context, parts), [...keys, ...results, ...absences.values()]));
  }

  /**
   * The groups of all the keys, and how each set's totals follow from those, so that the input is read once. Undefined
   * if they do not follow, or if no set has all the keys and those groups would be many.
   */
  private finestGroups(
    input: Plan,
    sets: readonly (readonly Computed[])[],
  ): { plan: Plan; merges: Accumulation[] } | undefined {
    const { context, keys, branches } = this;
    const accumulations = [...branches.values()].flatMap((branch) => [...branch.accumulations.values()]);
    const isPlain = [...branches.values()].every(({ distinctOn, orderBy }) => distinctOn.length + orderBy.length === 0);
    if (
      sets.length < 2 ||
      !isPlain ||
      this.ownBranches.length > 0 ||
      accumulations.some(({ name }) => !(name in ACCUMULATORS))
    )
      return undefined;
    const partials = accumulations.map((each) => ({ ...each, results: newColumns(context, typesOf(each.results)) }));
    const plan = grouping(context, input, keys, partials);
    if (!sets.some((set) => set.length === keys.length) && estimatedRows(plan) * sets.length > estimatedRows(input))
      return undefined;
    const merges = accumulations.map(({ name, results }, index) => ({
      name: accumulatorOf(name).mergedBy,
      operands: partials[index].results.map(column),
      results,
    }));
    return { plan, merges };
  }

  private planSet(input: Plan, keys: readonly Computed[]): Plan {
    const plans = [...this.branches.values()].map((branch) => this.planBranch(input, keys, branch));
    if (plans.length === 0) plans.push(grouping(this.context, input, keys, []));
    for (const { result, plan } of this.ownBranches)
      plans.push(relabelled(plan(keys.map(({ expression }) => expression)), [...keys, result]));
    return plans.length === 1 ? plans[0] : this.combine(keys, plans);
  }

  private planBranch(input: Plan, keys: readonly Computed[], { distinctOn, orderBy, accumulations }: Branch): Plan {
    const { context } = this;
    if (distinctOn.length === 0)
      return grouping(context, ordered(context, input, orderBy), keys, [...accumulations.values()]);
    const values = distinctOn.map((expression) => computed(context, expression));
    const overValues = replacing(values);
    const once = grouping(context, input, uniqueColumns([...keys, ...values]), []);
    const order = orderBy.map((key) => ({ ...key, expression: overValues(key.expression) }));
    const rewritten = [...accumulations.values()].map((each) => ({ ...each, operands: each.operands.map(overValues) }));
    return grouping(context, ordered(context, once, order), keys.map(kept), rewritten);
  }

  /** Each branch has at most one row for each group. Padded and grouped again, those become one row. */
  private combine(keys: readonly Computed[], plans: Plan[]): Plan {
    const results = plans.flatMap((plan) => plan.columns.slice(keys.length));
    const accumulations = [...this.branches.values()].flatMap((branch) => [...branch.accumulations.values()]);
    const counts = idsOf(accumulations.flatMap(({ name, results: made }) => (name === "count" ? made : [])));
    const padded = (plan: Plan): Expression[] =>
      results.map((each) =>
        plan.columns.includes(each) ? column(each) : constant(each.type, counts.has(each.id) ? 0 : null),
      );
    const rows = stacked(
      this.context,
      plans.map((plan) => [plan, [...keys.map(column), ...padded(plan)]]),
    );
    const picks = results.map(
      (result, index): Accumulation => ({
        name: "max",
        operands: [column(rows.columns[keys.length + index])],
        results: [result],
      }),
    );
    const stackedKeys = keys.map((key, index) => ({ ...key, expression: column(rows.columns[index]) }));
    return grouping(this.context, rows, stackedKeys, picks);
  }
}
