/** Quantiles of a few groups that are too large for memory: the external sort orders each, and they are picked by rank. */

import { ASCENDING } from "../../columns/kernels/sort";
import { BIGINT, type Value } from "../../columns/types/types";
import { wholeBatch } from "../../columns/vector/recode";
import { type Batch, batchOf, type Vector, valueAt } from "../../columns/vector/vector";
import { quantilePlace } from "../../functions/aggregates/reducers/quantile";
import { isVolatile } from "../../functions/expression/evaluate";
import type { Expression } from "../../functions/expression/expression";
import { spareColumn } from "../../plan/builders";
import type { Accumulation, Column, PlanOf, SortKey } from "../../plan/logical";
import { restore, type SpillableBatch } from "../../storage/io/spill";
import type { ExecutionContext } from "../context";
import { materialize } from "../pipeline/collect";
import type { Pipeline } from "../pipeline/pipeline";
import { sort } from "../sort/sort";
import { ACCUMULATORS } from "./accumulators";
import { hashAggregate } from "./hash-aggregate";

/** Each key is computed twice, so none may be random. */
export function isSortable({ keys, accumulations }: PlanOf<"aggregate">): boolean {
  return (
    !keys.some(({ expression }) => isVolatile(expression)) &&
    accumulations.every(({ name }) => name === "quantile" || name in ACCUMULATORS)
  );
}

/** By all their columns, or by the first `keyCount`. NULLs come last. */
function sorted(
  execution: ExecutionContext,
  input: Pipeline,
  columns: Column[],
  keyCount = columns.length,
): Promise<SpillableBatch[]> {
  const keys = columns.slice(0, keyCount).map((each): SortKey => ({ ...ASCENDING, nullsFirst: false, column: each }));
  return sort(execution, input, { keys, columns, keep: Infinity });
}

function valueAmong(blocks: readonly SpillableBatch[], row: number, position: number): Value {
  let [index, rest] = [0, row];
  while (rest >= blocks[index].rows) rest -= blocks[index++].rows;
  return valueAt(restore(blocks[index]).columns[position], rest);
}

/** What each group tells of a quantile: its rows, those with a value, the share, and whether it is discrete. */
function surveyOf({ operands: [value, ...settings] }: Accumulation): Accumulation[] {
  const counting = (operands: Expression[]): Accumulation => ({
    name: "count",
    operands,
    results: [spareColumn(BIGINT)],
  });
  return [
    counting([]),
    counting([value]),
    ...settings.map((each): Accumulation => ({ name: "max", operands: [each], results: [spareColumn(each.type)] })),
  ];
}

/** The input is read several times, so it must be rows that are held. */
export async function aggregateBySorting(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PlanOf<"aggregate">,
): Promise<Batch[]> {
  execution.note("quantiles by sorting");
  const { keys } = plan;
  const quantiles = plan.accumulations.filter(({ name }) => name === "quantile");
  const surveys = quantiles.map(surveyOf);
  const accumulations = [...plan.accumulations.filter(({ name }) => name !== "quantile"), ...surveys.flat()];
  const columns = [...keys, ...accumulations.flatMap(({ results }) => results)];
  const unordered = await hashAggregate(execution, input, { keys, accumulations, columns });
  const materialized = await (keys.length > 0
    ? sorted(execution, unordered, columns, keys.length)
    : materialize(execution, unordered, columns));
  const groups = wholeBatch(
    columns.map(({ type }) => type),
    materialized.map(restore),
  );
  const vectors = new Map<number, Vector>(columns.map(({ id }, position) => [id, groups.columns[position]]));
  for (const [index, { operands, results }] of quantiles.entries()) {
    const ordering = input.columnsFor([...keys.map(({ expression }) => expression), operands[0]]);
    const picked = await execution.scope(async () => {
      const rows = await sorted(execution, input, ordering);
      const survey = surveys[index].map((each) => vectors.get(each.results[0].id) as Vector);
      const found: Value[][] = [];
      for (let group = 0, first = 0; group < groups.rows; group++) {
        const [all, count, share, isDiscrete] = survey.map((vector) => valueAt(vector, group) as number);
        const place = quantilePlace(count, share, isDiscrete === 1);
        const ranked = (rank: number): Value => valueAmong(rows, first + Math.min(rank, count - 1), keys.length);
        found.push(
          count > 0 ? [ranked(Math.floor(place)), ranked(Math.floor(place) + 1), place % 1] : [null, null, null],
        );
        first += all;
      }
      return batchOf(
        results.map(({ type }) => type),
        found,
      );
    });
    for (const [position, { id }] of results.entries()) vectors.set(id, picked.columns[position]);
  }
  return [{ rows: groups.rows, columns: plan.columns.map(({ id }) => vectors.get(id) as Vector) }];
}
