/** Proves that each index is in order, and has exactly one right entry for each of its rows. */

import { namesOf } from "../../binder/names";
import { BIGINT, type Value } from "../../columns/types/types";
import { rowAt } from "../../columns/vector/vector";
import { SctError } from "../../errors";
import type { ExecutionContext } from "../../executor/context";
import { collectPlan, streamPlan } from "../../executor/execute";
import { allSame, and, call, compare, or } from "../../functions/expression/builders";
import { column, constant } from "../../functions/expression/expression";
import { physicalPlan } from "../../optimizer/physical-planner";
import { aggregate, filter, join, rowCount, scanOf, spareColumn, stacked } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import { compareKeys, type IndexRun } from "../../storage/index/index-run";
import { type CoveredPart, runsOn } from "../../storage/index/index-search";
import { type ColumnDefinition, indexesOf, keyColumns, ROW_POSITION, type Schema } from "../../storage/table/schema";
import { Table } from "../../storage/table/table";
import { entriesOf } from "../write/indexing";

/** The run's own `ROW_POSITION` column, which a scan would otherwise count for itself. */
const STORED_POSITION = { ...ROW_POSITION };

async function countOf(execution: ExecutionContext, plan: Plan): Promise<Value> {
  const count = aggregate(plan, [], [rowCount(spareColumn(BIGINT))]);
  const [batch] = await collectPlan(execution, physicalPlan(count));
  return rowAt(batch, 0)[0];
}

async function isSound(
  execution: ExecutionContext,
  schema: Schema,
  columns: ColumnDefinition[],
  run: IndexRun,
  covered: CoveredPart[],
): Promise<boolean> {
  const parts = run.segments.map((segment) => ({ segment, firstRowId: null, patches: [] }));
  const entries = scanOf(new Table(schema, parts), [...columns, STORED_POSITION], columns.length + 1);
  let [last, isOrdered]: [Value[], boolean] = [[], true];
  await streamPlan(execution, physicalPlan(entries), (batch) => {
    for (let row = 0; row < batch.rows; row++) {
      const values = rowAt(batch, row);
      isOrdered &&= last.length === 0 || compareKeys(last, values) < 0;
      last = values;
    }
  });
  const position = column(entries.columns[columns.length]);
  const spans = covered.map(({ part, firstPosition }) =>
    and([
      compare(">=", position, constant(BIGINT, firstPosition)),
      compare("<", position, constant(BIGINT, firstPosition + part.segment.rows)),
    ]),
  );
  const live = filter(entries, or(spans));
  const expected = covered.map(({ part, firstPosition }) => {
    const rows = entriesOf(schema, [part], columns);
    const values = rows.columns.map((each, index) =>
      index < columns.length ? column(each) : call("+", column(each), constant(BIGINT, firstPosition)),
    );
    return [rows, values] as const;
  });
  const rows = stacked({ newColumn: spareColumn }, expected);
  const matched = join("semi", rows, live, allSame(rows.columns, entries.columns));
  const counts = new Set<Value>();
  for (const plan of [live, rows, matched]) counts.add(await countOf(execution, plan));
  return isOrdered && counts.size === 1;
}

export async function checkIndexes(execution: ExecutionContext, { schema, parts }: Table): Promise<void> {
  for (const columns of indexesOf(schema).map((index) => keyColumns(schema, index))) {
    for (const [run, covered] of runsOn(parts, columns)) {
      if (await isSound(execution, schema, columns, run, covered)) continue;
      const hint = "copy the rows to a new table, or rebuild every index with `sct salvage --db DIR NEW`";
      throw new SctError("storage", `the index on ${namesOf(columns).join(", ")} does not agree with the rows`, {
        hint,
      });
    }
  }
}
