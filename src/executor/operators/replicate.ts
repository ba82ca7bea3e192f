/** Repeats rows. */

import { BATCH_ROWS } from "../../columns/vector/arrays";
import { rowAt } from "../../columns/vector/vector";
import { SctError } from "../../errors";
import type { Column, PlanOf } from "../../plan/logical";
import { StoredScan } from "../../sources/stored/stored-scan";
import { MemorySegment } from "../../storage/segment/segment";
import { ROW_POSITION } from "../../storage/table/schema";
import type { ExecutionContext } from "../context";
import { collectWhole } from "../pipeline/collect";
import { countingTo } from "../pipeline/column-layout";
import { Pipeline } from "../pipeline/pipeline";

const MAX_SERIES_ROWS = 2 ** 36;

function addReplication(input: Pipeline, count: Column, index: Column): Pipeline {
  const { layout } = input;
  const most = Math.max(1, Math.min(2 ** 31, Number(layout.statsOf(count.id).range.max)));
  input.stages.push({ kind: "replicate", countPosition: layout.positionOf(count.id), position: layout.nextPosition });
  layout.add(index, countingTo(most - 1));
  input.fanOut *= most;
  input.isSizeKnown = false;
  return input;
}

export async function replicate(
  execution: ExecutionContext,
  input: Pipeline,
  plan: PlanOf<"replicate">,
): Promise<Pipeline> {
  const [count] = input.columnsFor([plan.count]);
  if (input.maxRows !== 1) return addReplication(input, count, plan.index);
  // One row's copies are a source of their own, so that they stream, and on all threads.
  const others = plan.columns.filter(({ id }) => id !== plan.index.id);
  const row = await collectWhole(execution, input, [...others, count], execution.reserve("a row"));
  const rows = row.rows === 0 ? 0 : Math.max(0, Number(rowAt(row, 0)[others.length]));
  if (rows === 0) return Pipeline.ofBatches(plan.columns, []);
  if (rows > MAX_SERIES_ROWS)
    throw new SctError("limit", `${rows} rows are more than the limit of 2^36 that can be generated`);
  const part = { segment: new MemorySegment([], { rows, columns: [] }, BATCH_ROWS), firstRowId: null, patches: [] };
  return new Pipeline(new StoredScan([part], [ROW_POSITION]), [plan.index]).withConstants(others, row);
}
