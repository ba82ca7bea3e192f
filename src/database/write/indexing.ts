/** Keeps a table's ordered indexes over its parts. Each new run comes out of the external sort. */

import { ASCENDING } from "../../columns/kernels/sort";
import type { Value } from "../../columns/types/types";
import { physicalType } from "../../columns/types/types";
import { type Batch, rowAt } from "../../columns/vector/vector";
import { differ } from "../../executor/window/frames";
import { isNull, not } from "../../functions/expression/builders";
import { column } from "../../functions/expression/expression";
import { physicalPlan } from "../../optimizer/physical-planner";
import { filter, scanOf, sort } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import type { IndexRun } from "../../storage/index/index-run";
import { isOn, runsOn } from "../../storage/index/index-search";
import { columnOrBackfill } from "../../storage/segment/segment";
import { type ColumnDefinition, indexesOf, keyColumns, ROW_POSITION, type Schema } from "../../storage/table/schema";
import { type Part, storedRows, Table } from "../../storage/table/table";
import { storePlan, type WriteContext } from "./appender";

/** A new run takes in the runs up to this many times its size, so that an index has few, and no row is sorted often. */
const ABSORBED_SIZE = 1.5;
const ROWS_PER_VALUE = 16;

/** Of each run that this process has built for a key: the first key that two entries share, or null. */
export const repeatedKeys = new WeakMap<IndexRun, Value[] | null>();

/** Finds equal neighbours in sorted batches whose last column is not part of the key. */
class RepeatFinder {
  repeated: Value[] | null = null;
  private last: Value[] = [];

  add({ rows, columns }: Batch): void {
    const keys = { rows, columns: columns.slice(0, -1) };
    const note = (values: Value[]): void => {
      if (!values.includes(null)) this.repeated ??= values;
    };
    if (rowAt(keys, 0).every((value, index) => value === this.last[index])) note(this.last);
    for (let row = 1; row < rows && !this.repeated; row++) {
      let index = 0;
      while (index < keys.columns.length && !differ(keys.columns[index], row, row - 1)) index++;
      if (index === keys.columns.length) note(rowAt(keys, row));
    }
    this.last = rowAt(keys, rows - 1);
  }
}

/** The entries that some parts have, as they were written, in no order. */
export function entriesOf(schema: Schema, parts: readonly Part[], columns: readonly ColumnDefinition[]): Plan {
  const unpatched = parts.map((part) => ({ ...part, patches: [] }));
  const rows = scanOf(new Table(schema, unpatched), [...columns, ROW_POSITION]);
  return filter(rows, not(isNull(column(rows.columns[0]))));
}

async function buildRun(
  writing: WriteContext,
  schema: Schema,
  parts: readonly Part[],
  columns: readonly ColumnDefinition[],
): Promise<IndexRun> {
  const { execution } = writing;
  const entries = entriesOf(schema, parts, columns);
  const keys = entries.columns.slice(0, -1).map((each) => ({ ...ASCENDING, column: each }));
  const plan = physicalPlan(sort(entries, keys), { execution, indexUse: "no_index", buildsIndex: true });
  const finder = schema.keys.some((key) => isOn(key, columns)) ? new RepeatFinder() : undefined;
  const coveredRows = storedRows(parts);
  const phase = `indexing ${columns.map(({ name }) => name).join(", ")}`;
  let done = 0;
  writing.report?.({ phase, done, total: coveredRows });
  const paged = { ...writing, chunkRows: execution.tuning.pageRows };
  const written = await storePlan(paged, [...columns, ROW_POSITION], 0, plan, (batch) => {
    finder?.add(batch);
    done += batch.rows;
    writing.report?.({ phase, done, total: coveredRows });
  });
  const run = { columnIds: columns.map(({ id }) => id), segments: written.map(({ segment }) => segment), coveredRows };
  if (finder) repeatedKeys.set(run, finder.repeated);
  return run;
}

/** With few values, each has too many rows for an index to beat a scan of the column's codes. */
function hasFewValues({ segment }: Part, columns: readonly ColumnDefinition[], share: number): boolean {
  const counts = columns.map((definition) => {
    const values = columnOrBackfill(segment, definition);
    const { min, max } = values.bounds();
    const dictionary = physicalType(definition.type) === "text" ? values.sortedDictionary() : null;
    if (dictionary) return dictionary.offsets.length - 1;
    return physicalType(definition.type) !== "whole" ? Infinity : Number(max) - Number(min) + 1;
  });
  return counts.reduce((all, count) => all * count) <= Math.min(1 / share, segment.rows / ROWS_PER_VALUE);
}

/** The parts that the index's next run should cover. */
function partsToCover(
  { execution: { tuning } }: WriteContext,
  parts: readonly Part[],
  columns: readonly ColumnDefinition[],
): Set<Part> {
  const runs = [...runsOn(parts, columns)].map(([run, covered]) => ({ run, parts: covered.map(({ part }) => part) }));
  const sound = runs
    .filter((each) => storedRows(each.parts) * 2 >= each.run.coveredRows)
    .sort((one, other) => storedRows(one.parts) - storedRows(other.parts));
  const covered = new Set(sound.flatMap((each) => each.parts));
  const chosen = new Set(parts.filter((part) => !covered.has(part) && !hasFewValues(part, columns, tuning.indexShare)));
  if (storedRows([...chosen]) < tuning.pageRows) return new Set();
  for (const each of sound)
    if (storedRows(each.parts) <= storedRows([...chosen]) * ABSORBED_SIZE)
      for (const part of each.parts) chosen.add(part);
  return chosen;
}

/** The same parts, under the runs of just the indexes that the schema has. */
export async function withIndexes(
  writing: WriteContext,
  schema: Schema,
  given: readonly Part[],
): Promise<readonly Part[]> {
  const indexes = indexesOf(schema).map((index) => keyColumns(schema, index));
  const isWanted = ({ run }: { run: IndexRun }): boolean => indexes.some((columns) => isOn(run, columns));
  let parts = given.every((part) => part.indexes?.every(isWanted) ?? true)
    ? given
    : given.map((part) => ({ ...part, indexes: part.indexes?.filter(isWanted) }));
  for (const columns of indexes) {
    const chosen = partsToCover(writing, parts, columns);
    if (chosen.size === 0) continue;
    const covered = parts.filter((part) => chosen.has(part));
    const run = await buildRun(writing, schema, covered, columns);
    let nextPosition = 0;
    parts = parts.map((part) => {
      if (!chosen.has(part)) return part;
      nextPosition += part.segment.rows;
      const others = part.indexes?.filter((coverage) => !isOn(coverage.run, columns)) ?? [];
      return { ...part, indexes: [...others, { run, firstPosition: nextPosition - part.segment.rows }] };
    });
  }
  return parts;
}
