import { batchOf } from "../columns/vector/vector";
import { values } from "../plan/builders";
import type { Plan } from "../plan/logical";

function knownRows(plan: Plan): number | undefined {
  return plan.kind === "scan" ? plan.source.exactRows : plan.kind === "project" ? knownRows(plan.inputs[0]) : undefined;
}

export function countFromSources(plan: Plan): Plan {
  const isCount =
    plan.kind === "aggregate" &&
    plan.keys.length === 0 &&
    plan.accumulations.every(({ name, operands }) => name === "count" && operands.length === 0);
  const [rows, types] = [isCount ? knownRows(plan.inputs[0]) : undefined, plan.columns.map(({ type }) => type)];
  if (rows !== undefined) return values(plan.columns, batchOf(types, [types.map(() => rows)]));
  const inputs = plan.inputs.map(countFromSources);
  return inputs.every((input, index) => input === plan.inputs[index]) ? plan : { ...plan, inputs };
}
