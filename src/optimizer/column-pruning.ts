/** Leaves out every column that nothing above it uses, so that it is neither read nor carried. */
import { columnIdsOf, idsOf } from "../functions/expression/expression";
import { aggregate, narrowed, project } from "../plan/builders";
import type { Column, Plan } from "../plan/logical";
import { expressionsOf } from "../plan/traversal";

class Pruner {
  /** The columns that the references to each name use. */
  private readonly referenced = new Map<number, Set<number>>();

  prune(plan: Plan, used: ReadonlySet<number>): Plan {
    const isUsed = ({ id }: Column): boolean => used.has(id);
    const [input] = plan.inputs;
    switch (plan.kind) {
      case "scan":
        return { ...plan, columns: plan.columns.filter(isUsed) };
      case "values":
        return plan;
      case "project": {
        const columns = plan.columns.filter(isUsed);
        return project(this.prune(input, columnIdsOf(columns.map(({ expression }) => expression))), columns);
      }
      case "aggregate": {
        const needed = aggregate(
          input,
          plan.keys,
          plan.accumulations.filter(({ results }) => results.some(isUsed)),
        );
        return { ...plan, ...needed, inputs: [this.prune(input, columnIdsOf(expressionsOf(needed)))] };
      }
      case "window": {
        const calls = plan.calls.filter(({ results }) => results.some(isUsed));
        if (calls.length === 0) return this.prune(input, used);
        const columns = [...input.columns.filter(isUsed), ...calls.flatMap(({ results }) => results)];
        return { ...this.passing({ ...plan, calls }, used), columns } as Plan;
      }
      case "sort":
        return this.passing(plan, new Set([...used, ...plan.keys.map(({ column }) => column.id)]));
      case "sequentialFilter":
        return this.passing(plan, new Set([...used, ...plan.earlier.map(({ of }) => of)]));
      case "union": {
        const inputs = plan.inputs.map((each) =>
          this.exactly(
            each,
            each.columns.filter((_, index) => isUsed(plan.columns[index])),
          ),
        );
        return { ...plan, columns: plan.columns.filter(isUsed), inputs };
      }
      case "recursion":
        return { ...plan, inputs: plan.inputs.map((each) => this.exactly(each, each.columns)) };
      case "reference": {
        const columns = plan.columns.filter(isUsed);
        this.referenced.set(
          plan.name,
          new Set([...(this.referenced.get(plan.name) ?? []), ...columns.map(({ of }) => of)]),
        );
        return { ...plan, columns };
      }
      case "with": {
        const body = this.prune(plan.inputs[1], used);
        return {
          ...plan,
          columns: body.columns,
          inputs: [this.prune(input, this.referenced.get(plan.name) ?? new Set()), body],
        };
      }
      default:
        return this.passing(plan, used);
    }
  }

  /** For an operator that passes its inputs' columns on. */
  private passing(plan: Plan, used: ReadonlySet<number>): Plan {
    const needed = columnIdsOf(expressionsOf(plan), new Set(used));
    return {
      ...plan,
      columns: plan.columns.filter(({ id }) => used.has(id)),
      inputs: plan.inputs.map((input) => this.prune(input, needed)),
    } as Plan;
  }

  private exactly(plan: Plan, columns: readonly Column[]): Plan {
    return narrowed(this.prune(plan, idsOf(columns)), columns);
  }
}

export function pruneColumns(plan: Plan): Plan {
  return new Pruner().prune(plan, idsOf(plan.columns));
}
