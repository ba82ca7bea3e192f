/** Enforces `not null` and keys. A key is judged on the table as the whole statement leaves it. */
import { BIGINT, type Value } from "../../columns/types";
import { type Batch, hasNulls, rowAt } from "../../columns/vector";
import { quote, SctError } from "../../errors";
import { collectPlan } from "../../executor/execute";
import type { Execution } from "../../executor/execution";
import { and, compare, isNull, not } from "../../functions/build";
import { describeValue } from "../../functions/conversions";
import { column, constant } from "../../functions/expression";
import { aggregate, filter, kept, limit, scanOf } from "../../planner/operators";
import type { FileSystem } from "../../storage/file-system";
import type { Entry } from "../../storage/journal";
import { KeySearch } from "../../storage/key-search";
import { type ColumnDefinition, type Key, keyColumns, type Schema } from "../../storage/schema";
import type { Table } from "../../storage/table";

export function nullRefused(schema: Schema, { name, default: given }: ColumnDefinition): SctError {
  const hint = given ? "give it a value, or leave it out for its default" : "give it a value";
  return new SctError(
    "constraint",
    `the column ${quote(name)} of ${quote(schema.name)} is not null, so it cannot hold NULL`,
    { hint },
  );
}

function duplicate(schema: Schema, columns: readonly ColumnDefinition[], values: Value[]): SctError {
  const listed = (texts: string[]): string => (texts.length > 1 ? `(${texts.join(", ")})` : texts[0]);
  const value = listed(columns.map(({ type }, index) => describeValue(type, values[index])));
  const subject = `${columns.length > 1 ? "columns" : "column"} ${listed(columns.map(({ name }) => quote(name)))}`;
  return new SctError("constraint", `duplicate value ${value} in the unique ${subject} of ${quote(schema.name)}`);
}

/** The batch starts with the table's columns. */
export function checkNotNull(schema: Schema, batch: Batch): void {
  const refused = schema.columns.find(({ notNull }, index) => notNull && hasNulls(batch.columns[index]));
  if (refused) throw nullRefused(schema, refused);
}

/** Checks a few changes before they are made to `table`, by looking each key up. */
export function checkEntries(files: FileSystem, table: Table, entries: readonly Entry[], keys: readonly Key[]): void {
  const { schema } = table;
  for (const { values } of entries) {
    const refused =
      values?.includes(null) && schema.columns.find(({ notNull }, index) => notNull && values[index] === null);
    if (refused) throw nullRefused(schema, refused);
  }
  if (keys.length === 0) return;
  const replaced = new Set(entries.map(({ place }) => place));
  for (const search of KeySearch.allOf(schema).filter((_, index) => keys.includes(schema.keys[index]))) {
    const seen = new Set<Value>();
    for (const { values } of entries) {
      const key = values && search.keyOf(values);
      if (!values || key === null) continue;
      const holder = search.find(files, table, values);
      if (seen.has(key) || (holder !== undefined && !replaced.has(holder)))
        throw duplicate(schema, search.columns, search.valuesOf(values));
      seen.add(key);
    }
  }
}

/** Checks keys over a whole table, by grouping. */
export async function proveKeys(execution: Execution, table: Table, keys: readonly Key[]): Promise<void> {
  for (const key of keys) {
    const columns = keyColumns(table.schema, key);
    const rows = scanOf(table, columns);
    const count = { id: columns.length, type: BIGINT };
    const complete = filter(rows, and(rows.columns.map((each) => not(isNull(column(each))))));
    const groups = aggregate(complete, rows.columns.map(kept), [{ name: "count", operands: [], results: [count] }]);
    const [repeated] = await collectPlan(
      execution,
      limit(filter(groups, compare(">", column(count), constant(BIGINT, 1))), 0, 1),
    );
    if (repeated) throw duplicate(table.schema, columns, rowAt(repeated, 0));
  }
}
