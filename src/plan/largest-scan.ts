/** How large a plan's tables are, which tells both the planner and the executor what is worth setting up. */
import type { Plan } from "./logical";

const largestScans = new WeakMap<Plan, number>();

/** The most rows that one of a plan's scans reads. */
export function largestScan(plan: Plan): number {
  if (plan.kind === "scan") return plan.lookup?.rows ?? plan.table.nextPosition;
  const inputs = plan.kind === "reference" && plan.source ? [plan.source] : plan.inputs;
  const rows = largestScans.get(plan) ?? inputs.reduce((most, input) => Math.max(most, largestScan(input)), 0);
  largestScans.set(plan, rows);
  return rows;
}
