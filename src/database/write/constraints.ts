/** Enforces `not null` and keys. A key is judged on the table as the whole statement leaves it. */

import { BIGINT, type Value } from "../../columns/types/types";
import { type Batch, hasNulls, rowAt } from "../../columns/vector/vector";
import { quote, SctError, SQL_STATES } from "../../errors";
import type { ExecutionContext } from "../../executor/context";
import { collectPlan } from "../../executor/execute";
import { allEqual, and, compare, isNull, not } from "../../functions/expression/builders";
import { column, constant } from "../../functions/expression/expression";
import { describeValue } from "../../functions/scalar/conversions";
import { physicalPlan } from "../../optimizer/physical-planner";
import { aggregate, filter, join, kept, limit, rowCount, scanOf } from "../../plan/builders";
import { runsOn } from "../../storage/index/index-search";
import { KeySearch } from "../../storage/index/key-search";
import type { RowChange } from "../../storage/table/delta-store";
import { type ColumnDefinition, type Key, keyColumns, type Schema } from "../../storage/table/schema";
import { type Part, storedRows, Table } from "../../storage/table/table";
import { repeatedKeys } from "./indexing";

export function nullRefused(schema: Schema, { name, default: given }: ColumnDefinition): SctError {
  const hint = given ? "give it a value, or leave it out for its default" : "give it a value";
  return new SctError(
    "constraint",
    `the column ${quote(name)} of ${quote(schema.name)} is not null, so it cannot hold NULL`,
    { hint, sqlState: SQL_STATES.notNull },
  );
}

export class DuplicateKey extends SctError {
  constructor(
    value: string,
    readonly subject: string,
  ) {
    super("constraint", `duplicate value ${value} in ${subject}`, { sqlState: SQL_STATES.duplicateValue });
  }
}

function duplicate(schema: Schema, key: Key, values: Value[]): SctError {
  const columns = keyColumns(schema, key);
  const listed = (texts: string[]): string => (texts.length > 1 ? `(${texts.join(", ")})` : texts[0]);
  const value = listed(columns.map(({ type }, index) => describeValue(type, values[index])));
  const subject = `${columns.length > 1 ? "columns" : "column"} ${listed(columns.map(({ name }) => quote(name)))}`;
  const rule = key.constraint === undefined ? "" : `, against the constraint ${quote(key.constraint)}`;
  return new DuplicateKey(value, `the unique ${subject} of ${quote(schema.name)}${rule}`);
}

/** The batch starts with the table's columns. */
export function checkNotNull(schema: Schema, batch: Batch): void {
  const refused = schema.columns.find(({ notNull }, index) => notNull && hasNulls(batch.columns[index]));
  if (refused) throw nullRefused(schema, refused);
}

/** Checks a few changes before they are made to `table`, by looking each key up. */
export function checkEntries(
  execution: ExecutionContext,
  table: Table,
  entries: readonly RowChange[],
  keys: readonly Key[],
): void {
  const { schema } = table;
  for (const { values } of entries) {
    const refused =
      values?.includes(null) && schema.columns.find(({ notNull }, index) => notNull && values[index] === null);
    if (refused) throw nullRefused(schema, refused);
  }
  if (keys.length === 0) return;
  const replaced = entries.length > 1 ? new Set(entries.map(({ position }) => position)) : undefined;
  for (const key of keys) {
    const search = KeySearch.allOf(schema)[schema.keys.indexOf(key)];
    const seen = replaced && new Set<Value>();
    for (const { position, values } of entries) {
      const held = values && search.keyOf(values);
      if (!values || held === null) continue;
      const holder = search.find(table, search.valuesOf(values), execution.cachePolicy(schema.name)) ?? position;
      if (seen?.has(held) || (holder !== position && !replaced?.has(holder)))
        throw duplicate(schema, key, search.valuesOf(values));
      seen?.add(held);
    }
  }
}

/** What sorting for the key's index has just shown, if that took in every row as it now is. */
function provedBySorting(table: Table, columns: readonly ColumnDefinition[]): Value[] | null | undefined {
  const [[run, covered] = []] = runsOn(table.parts, columns);
  const isWhole = run && covered?.length === table.parts.length && run.coveredRows === table.nextPosition;
  return isWhole && table.delta.length === 0 && table.parts.every(({ patches }) => patches.length === 0)
    ? repeatedKeys.get(run)
    : undefined;
}

/** The first key that two rows share. Given `added`, one of the two is among those parts' rows. */
async function repeatedKey(
  execution: ExecutionContext,
  table: Table,
  columns: readonly ColumnDefinition[],
  added?: readonly Part[],
): Promise<Value[] | null> {
  const rows = scanOf(table, columns);
  let complete = filter(rows, and(rows.columns.map((each) => not(isNull(column(each))))));
  if (added) {
    const fresh = scanOf(new Table(table.schema, added), columns, columns.length);
    complete = join("semi", rows, fresh, allEqual(rows.columns.map(column), fresh.columns.map(column)));
  }
  const count = { id: columns.length * 2, type: BIGINT };
  const groups = aggregate(complete, rows.columns.map(kept), [rowCount(count)]);
  const first = limit(filter(groups, compare(">", column(count), constant(BIGINT, 1))), 0, 1);
  const [repeated] = await collectPlan(execution, physicalPlan(first, { execution, indexUse: "no_index" }));
  return repeated ? rowAt(repeated, 0) : null;
}

/** Checks keys over a whole table. `added` says which rows are new, if the others are known to be sound. */
export async function proveKeys(
  execution: ExecutionContext,
  table: Table,
  keys: readonly Key[],
  added?: readonly Part[],
): Promise<void> {
  const isSmall = added && storedRows(added) < table.nextPosition / 4;
  for (const key of keys) {
    const columns = keyColumns(table.schema, key);
    const sorted = provedBySorting(table, columns);
    const repeated =
      sorted === undefined ? await repeatedKey(execution, table, columns, isSmall ? added : undefined) : sorted;
    if (repeated) throw duplicate(table.schema, key, repeated);
  }
}
