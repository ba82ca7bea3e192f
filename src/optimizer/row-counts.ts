import { valuesOfRows } from "../plan/builders";
import type { Plan } from "../plan/logical";

function knownRows(plan: Plan): number | undefined {
  return plan.kind === "scan" ? plan.source.exactRows : plan.kind === "project" ? knownRows(plan.inputs[0]) : undefined;
}

export function countFromSources(plan: Plan): Plan {
  const isCount =
    plan.kind === "aggregate" &&
    plan.keys.length === 0 &&
    plan.accumulations.every(({ name, operands }) => name === "count" && operands.length === 0);
  const rows = isCount ? knownRows(plan.inputs[0]) : undefined;
  if (rows !== undefined) return valuesOfRows(plan.columns, [plan.columns.map(() => rows)]);
  const inputs = plan.inputs.map(countFromSources);
  return inputs.every((input, index) => input === plan.inputs[index]) ? plan : { ...plan, inputs };
}
