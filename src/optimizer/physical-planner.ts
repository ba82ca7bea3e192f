/** Turns a logical plan into a physical one. This is the one place where an operator's algorithm is chosen. */

import { ACCUMULATORS } from "../executor/aggregate/accumulators";
import type { ExecutionContext } from "../executor/context";
import { MAX_PARTITIONED_TOP_N } from "../executor/window/partitioned-top-n";
import { idsOf } from "../functions/expression/expression";
import { splitCondition } from "../plan/join-condition";
import type { Plan, PlanOf } from "../plan/logical";
import { type AlgorithmOf, type IndexLookup, largestScan, type PhysicalPlan } from "../plan/physical";
import { selectAggregate } from "./aggregate-selection";
import { estimatedRows } from "./cardinality";
import { type IndexUse, selectIndex } from "./index-selection";
import { isFree, SMALL_ROWS } from "./join-order";

/** What choosing a fast path takes. */
export interface Planning {
  readonly execution: ExecutionContext;
  readonly indexUse?: IndexUse;
  /** Its sort makes an index, so the configuration limits the rows in a run. */
  readonly buildsIndex?: boolean;
}

/** Up to this many rows, keeping only the best ones seen so far beats sorting everything. */
const MAX_TOP_N = 200_000;

/** A probe side that cannot change places runs first if the build side is this many times larger. */
const LOPSIDED = 4;

function joinAlgorithm(plan: PlanOf<"join">, isTuned: boolean): AlgorithmOf<"join"> {
  const [left, right] = plan.inputs;
  const { keys } = splitCondition(plan.condition, idsOf(right.columns));
  const canNarrow =
    isTuned &&
    plan.type !== "full" &&
    !isFree(plan) &&
    keys.length > 0 &&
    keys.every((key) => key.right.kind === "column");
  const buildRows = estimatedRows(right.kind === "aggregate" && right.isEager ? right.inputs[0] : right);
  return {
    algorithm: keys.length > 0 ? "hash join" : "nested loop join",
    runsProbeSideFirst: canNarrow && buildRows > Math.max(SMALL_ROWS, estimatedRows(left) * LOPSIDED),
  };
}

/** Tells a file's scan what a filter or a limit just above it will keep. A stored table's learns that from its zone maps. */
function narrowedBy(plan: Plan, input: PhysicalPlan): PhysicalPlan {
  if (plan.kind === "limit" && input.kind === "project")
    return { ...input, inputs: [narrowedBy(plan, input.inputs[0])] };
  if (input.kind !== "scan" || input.algorithm !== "table scan" || input.source.table) return input;
  if (plan.kind === "filter") return { ...input, condition: plan.condition };
  return plan.kind === "limit" && !plan.fromEnd ? { ...input, limit: plan.offset + plan.count } : input;
}

/** Whether the order of an operator's input can show, given whether that of its own rows can. Groups come as they are met. */
function needsOrder(plan: Plan, keepsOrder: boolean): boolean {
  if (plan.kind === "filter" || plan.kind === "project") return keepsOrder;
  const isTotal = plan.kind === "aggregate" && plan.keys.length === 0;
  return !isTotal || !plan.accumulations.every(({ name }) => name in ACCUMULATORS);
}

function chosen(
  plan: Plan,
  planning: Planning | undefined,
  above: IndexLookup | undefined,
  keepsOrder = true,
): PhysicalPlan {
  const { execution, indexUse, buildsIndex } = planning ?? {};
  const search = execution &&
    indexUse !== "no_index" && { execution, share: indexUse ? 1 : execution.tuning.indexShare };
  const index = above ?? (search ? selectIndex(plan, search) : undefined);
  const inputs = plan.inputs.map((input) =>
    narrowedBy(plan, chosen(input, planning, index, needsOrder(plan, keepsOrder))),
  );
  switch (plan.kind) {
    case "scan":
      return index
        ? { ...plan, inputs, algorithm: "index scan", lookup: index }
        : { ...plan, inputs, algorithm: "table scan", indexShare: search ? search.share : undefined };
    case "aggregate": {
      if (!plan.accumulations.every(({ name }) => name in ACCUMULATORS))
        return { ...plan, inputs, algorithm: "holistic aggregate" };
      const fast = execution && selectAggregate(plan, largestScan(inputs[0]), execution);
      return { ...plan, inputs, ...(fast ?? { algorithm: "hash aggregate" }) };
    }
    case "sort":
      if (buildsIndex) return { ...plan, inputs, algorithm: "sort", runRows: execution?.tuning.runRows };
      return { ...plan, inputs, algorithm: plan.keep <= MAX_TOP_N ? "top-N" : "sort" };
    case "window":
      return {
        ...plan,
        inputs,
        algorithm: (plan.keep ?? Infinity) <= MAX_PARTITIONED_TOP_N ? "partitioned top-N" : "window",
        keepsOrder,
      };
    case "join":
      return { ...plan, inputs, ...joinAlgorithm(plan, planning !== undefined) };
    default:
      return { ...plan, inputs, algorithm: undefined };
  }
}

/** Without `planning`, each operator gets its general algorithm. */
export function physicalPlan(plan: Plan, planning?: Planning): PhysicalPlan {
  return chosen(plan, planning, undefined);
}
