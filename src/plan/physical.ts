/**
 * The physical plan: each logical operator with the algorithm that is to run it. `optimizer/physical-planner.ts`
 * chooses them all. What depends on the real ranges of a column is left to the executor, which notes what it did.
 */

import type { Candidates } from "../storage/index/index-search";
import type { Column, Operator, Plan } from "./logical";

/** What an index says of the rows that the operators above can use. They still check each one. */
export interface IndexLookup {
  readonly index: string;
  readonly candidates: Candidates;
  readonly rows: number;
}

interface Algorithms {
  scan: { readonly algorithm: "table scan" } | { readonly algorithm: "index scan"; readonly lookup: IndexLookup };
  /** `key` is the position of the key that suits. All but the first two fall back on hashing if the input does not. */
  aggregate:
    | { readonly algorithm: "hash aggregate" | "holistic aggregate" | "bitmap distinct" }
    | { readonly algorithm: "clustered aggregate" | "partitioned aggregate"; readonly key: number };
  /** More than `runRows` are sorted in runs. */
  sort: { readonly algorithm: "sort" | "top-N"; readonly runRows?: number };
  window: { readonly algorithm: "window" | "partitioned top-N" };
  /** The right input is the build side. If the probe side runs first, its keys filter that. */
  join: { readonly algorithm: "hash join" | "nested loop join"; readonly runsProbeSideFirst: boolean };
}

export type AlgorithmOf<Kind extends keyof Algorithms> = Algorithms[Kind];

/** The other operators have only one way to run. */
type PhysicalOperator =
  | { [Kind in keyof Algorithms]: Extract<Operator, { kind: Kind }> & Algorithms[Kind] }[keyof Algorithms]
  | (Exclude<Operator, { kind: keyof Algorithms }> & { readonly algorithm: undefined });

export type PhysicalPlan = PhysicalOperator & {
  readonly inputs: readonly PhysicalPlan[];
  readonly columns: readonly Column[];
};

export type PhysicalOf<Kind extends Operator["kind"]> = PhysicalPlan & { readonly kind: Kind };

const largestScans = new WeakMap<Plan, number>();

/** The most rows that one of a plan's scans reads, which tells what is worth setting up. */
export function largestScan(plan: Plan | PhysicalPlan): number {
  if (plan.kind === "scan") return "lookup" in plan ? plan.lookup.rows : plan.table.nextPosition;
  const inputs: readonly Plan[] = plan.kind === "reference" && plan.source ? [plan.source] : plan.inputs;
  const rows = largestScans.get(plan) ?? inputs.reduce((most, input) => Math.max(most, largestScan(input)), 0);
  largestScans.set(plan, rows);
  return rows;
}
