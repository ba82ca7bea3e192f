/**
 * The physical plan: each logical operator with the algorithm that is to run it. `optimizer/physical-planner.ts`
 * chooses them all. What depends on the real ranges of a column is left to the executor, which notes what it did.
 */

import type { Value } from "../columns/types/types";
import type { Bounds } from "../columns/vector/bounds";
import { SctError } from "../errors";
import { evaluate, isVolatile } from "../functions/expression/evaluate";
import { constant, type Expression, replaceColumns, usesOnly } from "../functions/expression/expression";
import { atOwnScale } from "../functions/expression/rescaling";
import type { ScanRequest, TableSource } from "../sources/table-source";
import type { Candidates } from "../storage/index/index-search";
import type { ColumnDefinition } from "../storage/table/schema";
import { columnRanges, mayHold } from "./column-ranges";
import type { Column, Operator, Plan, PlanOf } from "./logical";

/** What an index says of the rows that the operators above can use. They still check each one. */
export interface IndexLookup {
  readonly index: string;
  readonly candidates: Candidates;
  readonly rows: number;
}

interface Algorithms {
  /** The operators above can use only the rows that meet `condition`, and only the first `limit` of them. */
  scan:
    | {
        readonly algorithm: "table scan";
        readonly condition?: Expression;
        readonly limit?: number;
        /** If a later look in an index is allowed: the most that it may find, as a share of the rows. */
        readonly indexShare?: number;
      }
    | { readonly algorithm: "index scan"; readonly lookup: IndexLookup };
  /** `key` is the position of the key that suits. All but the first two fall back on hashing if the input does not. */
  aggregate:
    | { readonly algorithm: "hash aggregate" | "holistic aggregate" | "bitmap distinct" }
    | { readonly algorithm: "clustered aggregate"; readonly key: number };
  /** More than `runRows` are sorted in runs. */
  sort: { readonly algorithm: "sort" | "top-N"; readonly runRows?: number };
  /** Rows that spill are put back in their order, unless that is of no use. */
  window: { readonly algorithm: "window" | "partitioned top-N"; readonly keepsOrder: boolean };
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
  /** At the root: the files that the statement reads, and the columns whose types it relies on. */
  readonly uses?: readonly SourceUse[];
};

export interface SourceUse {
  readonly source: TableSource;
  readonly columns: readonly ColumnDefinition[];
}

export function useOf({ source, columns }: PlanOf<"scan">): SourceUse {
  return { source, columns: columns.map(({ definition }) => definition) };
}

export type PhysicalOf<Kind extends Operator["kind"]> = PhysicalPlan & { readonly kind: Kind };

const largestScans = new WeakMap<Plan, number>();

/** The most rows that one of a plan's scans reads, which tells what is worth setting up. */
export function largestScan(plan: Plan | PhysicalPlan): number {
  if (plan.kind === "scan") return "lookup" in plan ? plan.lookup.rows : plan.source.rows;
  const inputs: readonly Plan[] = plan.kind === "reference" && plan.source ? [plan.source] : plan.inputs;
  const rows = largestScans.get(plan) ?? inputs.reduce((most, input) => Math.max(most, largestScan(input)), 0);
  largestScans.set(plan, rows);
  return rows;
}

/** `values` are those of some of the columns, by their positions. */
function mayHoldGiven(condition: Expression, columns: readonly Column[], values: ReadonlyMap<number, Value>): boolean {
  const known = new Map(
    [...values].map(([position, value]) => [columns[position].id, constant(columns[position].type, value)]),
  );
  const mayBeTrue = (test: Expression): boolean => {
    if (test.kind === "and" || test.kind === "or")
      return test.operands[test.kind === "and" ? "every" : "some"](mayBeTrue);
    try {
      return !usesOnly(test, known) || isVolatile(test) || evaluate(replaceColumns(test, known)) === 1;
    } catch (error) {
      // The rows must decide, since another test may leave out those that fail.
      if (error instanceof SctError) return true;
      throw error;
    }
  };
  return mayBeTrue(condition);
}

export function requestOf(plan: PhysicalOf<"scan">): ScanRequest {
  const { condition, limit } = plan.algorithm === "table scan" ? plan : { condition: undefined, limit: undefined };
  const ranges = condition && columnRanges(atOwnScale(condition));
  const tests = plan.columns.flatMap(({ id }, position) => {
    const allowed = ranges?.get(id);
    return allowed ? [{ position, mayHold: (bounds: Bounds) => mayHold(allowed, bounds) }] : [];
  });
  return {
    columns: useOf(plan).columns,
    tests,
    limit,
    mayMatch: condition && ((values) => mayHoldGiven(condition, plan.columns, values)),
  };
}

/** The scans whose rows may reach the end of a plan before they have all been read. */
export function streamedScans(plan: PhysicalPlan): PhysicalOf<"scan">[] {
  if (plan.kind === "scan") return [plan];
  if (plan.kind === "union") return plan.inputs.flatMap(streamedScans);
  if (plan.kind === "with") return streamedScans(plan.inputs[1]);
  return ["filter", "project", "ordinal", "replicate", "join"].includes(plan.kind) ? streamedScans(plan.inputs[0]) : [];
}

export function scansOf(plan: PhysicalPlan): PhysicalOf<"scan">[] {
  return plan.kind === "scan" ? [plan] : plan.inputs.flatMap(scansOf);
}
