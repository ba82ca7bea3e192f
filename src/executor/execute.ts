/** Turns a plan into a pipeline, running whatever has to finish first. */

import { countRows } from "../columns/vector/recode";
import type { Batch } from "../columns/vector/vector";
import { assert } from "../errors";
import type { Column } from "../plan/logical";
import {
  largestScan,
  type PhysicalOf,
  type PhysicalPlan,
  requestOf,
  type SourceUse,
  scansOf,
  streamedScans,
  useOf,
} from "../plan/physical";
import { StoredScan } from "../sources/stored/stored-scan";
import { type SpillableBatch, withColumnsAt } from "../storage/io/spill";
import { aggregate } from "./aggregate/aggregate";
import type { ExecutionContext } from "./context";
import { hashJoin, joinProbeSideFirst } from "./join/hash-join";
import { addRuntimeFilter } from "./join/probe-stages";
import { isCostly, type RuntimeFilter, routeOf } from "./join/runtime-filters";
import type { Side } from "./join/sides";
import { heldBytes } from "./memory/spillable-buffer";
import { limit } from "./operators/limit";
import { positionalJoin } from "./operators/positional-join";
import { Recursion } from "./operators/recursive-cte";
import { replicate } from "./operators/replicate";
import { sequentialFilter } from "./operators/sequential-filter";
import { union } from "./operators/union";
import { type Consumer, collect, collectWhole, materialize, stream } from "./pipeline/collect";
import { addFilter } from "./pipeline/filter";
import { Pipeline } from "./pipeline/pipeline";
import { seekFor } from "./scan/index-lookup";
import { sort } from "./sort/sort";
import { window } from "./window/window";

/** How many rows a limit asks of the recursion beneath it. */
interface Demand {
  rows: number;
  recursion?: Recursion;
}

/** Small, since a recursion's values may grow with each round. */
const DEMAND_GROWTH = 1.25;

class Executor {
  private readonly demands = new Map<number, Demand>();
  /** The rows that each `reference` stands for. */
  private readonly ctes = new Map<number, { columns: readonly Column[]; batches: SpillableBatch[] }>();
  private readonly scanned = new Map<PhysicalPlan, SpillableBatch[]>();
  /** How many recursions are in a round. */
  private recursions = 0;

  constructor(private readonly execution: ExecutionContext) {}

  private async collect(plan: PhysicalPlan, user: string): Promise<Batch[]> {
    return collect(this.execution, await this.open(plan), plan.columns, this.execution.reserve(user));
  }

  private async materialize(plan: PhysicalPlan): Promise<SpillableBatch[]> {
    return materialize(this.execution, await this.open(plan), plan.columns);
  }

  /** The pipeline may leave out rows whose keys are not in `filters`. */
  open(plan: PhysicalPlan, filters: readonly RuntimeFilter[] = []): Promise<Pipeline> {
    const { execution } = this;
    return (
      execution.profile?.measure(execution, plan, () => this.filtered(plan, filters)) ?? this.filtered(plan, filters)
    );
  }

  private async filtered(plan: PhysicalPlan, filters: readonly RuntimeFilter[]): Promise<Pipeline> {
    const routes = filters.map((filter) => routeOf(plan, filter));
    const pipeline = await this.operate(plan, (input, more = []) =>
      this.open(plan.inputs[input], [
        ...more,
        ...routes.flatMap((route) => (route?.input === input ? [route.filter] : [])),
      ]),
    );
    for (const [index, filter] of filters.entries()) if (!routes[index]) addRuntimeFilter(pipeline, filter);
    return pipeline;
  }

  private async operate(
    plan: PhysicalPlan,
    open: (input: number, more?: RuntimeFilter[]) => Promise<Pipeline>,
  ): Promise<Pipeline> {
    const { execution } = this;
    const finished = (batches: SpillableBatch[]): Pipeline => Pipeline.ofBatches(plan.columns, batches);
    // Once an operator has all its rows, they are all that is left of it and of those beneath.
    const blocking = async (operate: () => Promise<SpillableBatch[]>): Promise<Pipeline> => {
      const { reserved } = execution;
      const batches = await operate();
      execution.release(reserved);
      execution.reserve(plan.kind).resize(heldBytes(batches));
      return finished(batches);
    };
    switch (plan.kind) {
      case "scan":
        execution.note(plan.algorithm);
        return this.recursions > 0 && !plan.source.table ? finished(await this.readOnce(plan)) : this.scan(plan);
      case "values":
        return finished([plan.batch]);
      case "filter":
        return addFilter(await open(0), plan.condition);
      case "project":
        return (await open(0)).compute(plan.columns);
      case "ordinal":
        return (await open(0)).number(plan.ordinal);
      case "replicate":
        return replicate(execution, await open(0), plan);
      case "join": {
        const [probe, build] = plan.inputs.map(
          (input, index): Side => ({
            columns: input.columns,
            isCostly: isCostly(input),
            scannedRows: largestScan(input),
            open: (more) => open(index, more),
          }),
        );
        return (plan.runsProbeSideFirst ? joinProbeSideFirst : hashJoin)(execution, plan, probe, build);
      }
      case "aggregate": {
        const [from, input, to] = [execution.reserved, await open(0), execution.reserved];
        const groups = await aggregate(execution, input, plan);
        execution.release(from, to);
        return groups;
      }
      case "window":
        return blocking(async () => window(execution, await open(0), plan));
      case "sort":
        return blocking(async () => sort(execution, await open(0), plan));
      case "limit":
        return blocking(() => this.limited(plan, async () => limit(execution, await open(0), plan)));
      case "sequentialFilter":
        return Pipeline.ofBatches(plan.inputs[0].columns, await sequentialFilter(execution, await open(0), plan));
      case "union":
        return union(execution, plan, (input) => this.open(input));
      case "positionalJoin": {
        const inputs: Batch[] = [];
        for (const input of plan.inputs)
          inputs.push(
            await collectWhole(
              execution,
              await this.open(input),
              input.columns,
              execution.reserve("setting columns side by side"),
            ),
          );
        return Pipeline.ofBatches(
          plan.inputs.flatMap(({ columns }) => columns),
          positionalJoin(inputs),
        );
      }
      case "with":
        this.ctes.set(plan.name, { columns: plan.inputs[0].columns, batches: await this.materialize(plan.inputs[0]) });
        return open(1);
      case "recursion":
        return finished(await this.recursive(plan));
      case "reference":
        return finished(this.referenced(plan));
    }
  }

  private scan(plan: PhysicalOf<"scan">): Pipeline {
    const { files, operatorBytes, cachePolicy } = this.execution;
    const options = {
      files,
      statement: this,
      candidates: plan.algorithm === "index scan" ? plan.lookup.candidates : undefined,
      isUncached: cachePolicy(plan.source.name) === 0,
      dictionaryBytes: operatorBytes / 4,
    };
    const pipeline = new Pipeline(plan.source.scan(requestOf(plan), options), plan.columns);
    const [{ source, layout }, share] = [pipeline, plan.algorithm === "table scan" && plan.indexShare];
    if (share && source instanceof StoredScan)
      pipeline.seek = seekFor({ execution: this.execution, share }, plan, source, layout);
    return pipeline;
  }

  /** A recursion would otherwise parse its files in every round. */
  private async readOnce(plan: PhysicalOf<"scan">): Promise<SpillableBatch[]> {
    const batches = this.scanned.get(plan) ?? (await materialize(this.execution, this.scan(plan), plan.columns));
    this.scanned.set(plan, batches);
    return batches;
  }

  /** How many rows of a recursion a limit needs shows only once they have passed the filters, so it tries ever more. */
  private async limited(
    plan: PhysicalOf<"limit">,
    attempt: () => Promise<SpillableBatch[]>,
  ): Promise<SpillableBatch[]> {
    if (plan.recursion === undefined) return attempt();
    const demand: Demand = { rows: plan.offset + plan.count };
    this.demands.set(plan.recursion, demand);
    for (;;) {
      const [batches, { recursion }] = [await attempt(), demand];
      if (!recursion || recursion.isFinished || countRows(batches) >= plan.count) return batches;
      if (recursion.failure) throw recursion.failure;
      demand.rows = Math.ceil(recursion.rows * DEMAND_GROWTH);
    }
  }

  private async recursive(plan: PhysicalOf<"recursion">): Promise<Batch[]> {
    const demand = this.demands.get(plan.name) ?? { rows: Infinity };
    const [{ execution }, user] = [this, "a recursive query"];
    const collectRound = async (round: PhysicalPlan): Promise<Batch[]> => {
      const { reserved } = execution;
      const batches = await this.collect(round, user);
      execution.release(reserved);
      return batches;
    };
    demand.recursion ??= new Recursion(
      execution,
      plan,
      execution.reserve(user),
      await collectRound(plan.inputs[0]),
      (batches) => {
        this.ctes.set(plan.name, { columns: plan.columns, batches });
        this.recursions++;
        return collectRound(plan.inputs[1]).finally(() => this.recursions--);
      },
    );
    return demand.recursion.upTo(demand.rows);
  }

  private referenced({ name, columns }: PhysicalOf<"reference">): SpillableBatch[] {
    const named = this.ctes.get(name);
    assert(named, "a reference stands within its definition");
    const positions = columns.map(({ of }) => named.columns.findIndex(({ id }) => id === of));
    return named.batches.map((spillable) => withColumnsAt(spillable, positions));
  }
}

/**
 * Opens a plan for `drain` to run. A file's types are a guess until it has been read, and a wrong one stops the
 * statement so that it can start again. `beforeRows` says that rows cannot be taken back, and is called once none will
 * have to be.
 */
export function runPlan<Result>(
  execution: ExecutionContext,
  plan: PhysicalPlan,
  drain: (pipeline: Pipeline) => Promise<Result>,
  beforeRows?: () => void,
): Promise<Result> {
  const { uses = [] } = plan;
  const confirm = async (some: readonly SourceUse[], extent: "whole" | "read"): Promise<void> => {
    for (const { source, columns } of some) await source.confirm?.(columns, extent);
  };
  if (uses.length > 0)
    for (const [source, scans] of Map.groupBy(scansOf(plan), (scan) => scan.source))
      source.prepare?.(scans.map(requestOf));
  return execution.scope(async () => {
    execution.expect(largestScan(plan));
    if (beforeRows && uses.length > 0) await confirm(streamedScans(plan).map(useOf), "whole");
    const pipeline = await new Executor(execution).open(plan);
    if (beforeRows && uses.length > 0) await confirm(uses, "read");
    beforeRows?.();
    const result = await drain(pipeline);
    if (!beforeRows && uses.length > 0) await confirm(uses, "read");
    return result;
  });
}

export function streamPlan(execution: ExecutionContext, plan: PhysicalPlan, consume: Consumer): Promise<void> {
  return runPlan(execution, plan, (pipeline) => stream(execution, pipeline, plan.columns, consume));
}

export function collectPlan(
  execution: ExecutionContext,
  plan: PhysicalPlan,
  user = "this statement",
): Promise<Batch[]> {
  return runPlan(execution, plan, (pipeline) => collect(execution, pipeline, plan.columns, execution.reserve(user)));
}
