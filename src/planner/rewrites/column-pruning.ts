/** Leaves out every column that nothing above it uses, so that it is neither read nor carried. */
import { columnIdsOf } from "../../functions/expression";
import { aggregate, kept, project } from "../operators";
import type { Column, Plan } from "../plan";

function idsOf(columns: readonly Column[]): Set<number> {
  return new Set(columns.map(({ id }) => id));
}

/** A plan with exactly these of its columns. */
function narrowed(plan: Plan, columns: readonly Column[]): Plan {
  return project(prune(plan, idsOf(columns)), columns.map(kept));
}

function prune(plan: Plan, used: ReadonlySet<number>): Plan {
  const isUsed = ({ id }: Column): boolean => used.has(id);
  const [input] = plan.inputs;
  switch (plan.kind) {
    case "scan":
      return { ...plan, columns: plan.columns.filter(isUsed) };
    case "values":
      return plan;
    case "filter":
      return {
        ...plan,
        columns: plan.columns.filter(isUsed),
        inputs: [prune(input, columnIdsOf([plan.condition], new Set(used)))],
      };
    case "project": {
      const columns = plan.columns.filter(isUsed);
      return project(prune(input, columnIdsOf(columns.map(({ expression }) => expression))), columns);
    }
    case "aggregate": {
      const accumulations = plan.accumulations.filter(({ results }) => results.some(isUsed));
      const expressions = [
        ...plan.keys.map(({ expression }) => expression),
        ...accumulations.flatMap(({ operands }) => operands),
      ];
      return aggregate(prune(input, columnIdsOf(expressions)), plan.keys, accumulations);
    }
    case "sort":
    case "limit": {
      const carried = new Set([...used, ...(plan.kind === "sort" ? plan.keys.map(({ column }) => column.id) : [])]);
      return { ...plan, columns: plan.columns.filter(({ id }) => carried.has(id)), inputs: [prune(input, carried)] };
    }
    case "union": {
      const inputs = plan.inputs.map((each) =>
        narrowed(
          each,
          each.columns.filter((_, index) => isUsed(plan.columns[index])),
        ),
      );
      return { ...plan, columns: plan.columns.filter(isUsed), inputs };
    }
  }
}

export function pruneColumns(plan: Plan): Plan {
  return prune(plan, idsOf(plan.columns));
}
