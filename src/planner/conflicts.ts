/** Plans `insert ... on conflict`: which of the offered rows are new, and how the others change the rows they meet. */
import { ASCENDING } from "../columns/sort";
import { quote, SctError } from "../errors";
import { and, compare, isNull, or } from "../functions/build";
import { column, type Expression } from "../functions/expression";
import type { Key, Schema } from "../storage/schema";
import type { Table } from "../storage/table";
import type { Conflict } from "../syntax/tree";
import { namedIn, planAssigned } from "./changes";
import type { Context } from "./context";
import { planTable } from "./from";
import { firstOfEach, join, narrowed, sort } from "./operators";
import type { Plan } from "./plan";
import { planWhere } from "./where";

/** The keys that a conflict is about. One that changes rows is about just one. */
export function conflictKeys(schema: Schema, conflict: Conflict): readonly Key[] {
  const { columns, assignments } = conflict;
  if (!columns && (!assignments || schema.keys.length <= 1)) return schema.keys;
  if (assignments === "replace") return [schema.keys.find(({ primary }) => primary) ?? schema.keys[0]];
  const ids = new Set(columns && namedIn(schema, columns).map(({ id }) => id));
  const key = schema.keys.find(
    ({ columnIds }) => columnIds.length === ids.size && columnIds.every((id) => ids.has(id)),
  );
  if (key) return [key];
  const problem = columns
    ? `these columns are not a key of ${quote(schema.name)}`
    : `${quote(schema.name)} has several keys`;
  throw new SctError("constraint", problem, {
    hint: "name the columns of its primary key, or of a unique one",
    span: conflict,
  });
}

/** `rows` has the table's columns first. */
export function keyValues({ columns }: Schema, rows: Plan, { columnIds }: Key): Expression[] {
  return columnIds.map((id) => column(rows.columns[columns.findIndex((each) => each.id === id)]));
}

function sameKey({ schema }: Table, left: Plan, right: Plan, key: Key): Expression {
  const theirs = keyValues(schema, right, key);
  return and(keyValues(schema, left, key).map((value, index) => compare("=", value, theirs[index])));
}

/** The offered rows whose keys are neither in the table nor in an earlier row. */
export function planNewRows(context: Context, table: Table, offered: Plan, keys: readonly Key[]): Plan {
  const absent = keys.reduce((rows, key) => {
    const existing = planTable(context, table).plan;
    return join("anti", rows, existing, sameKey(table, rows, existing, key));
  }, offered);
  const firsts = keys.reduce((rows, key) => {
    const values = keyValues(table.schema, rows, key);
    return firstOfEach(context, rows, values, or(values.map(isNull)));
  }, absent);
  return narrowed(firsts, offered.columns);
}

/** As an update's plan. No two offered rows have the same key. */
export function planConflicting(
  context: Context,
  table: Table,
  offered: Plan,
  key: Key,
  { assignments = [], where }: Conflict,
): Plan {
  const existing = planTable(context, table);
  const { place } = existing.origin;
  const plan = sort(join("inner", existing.plan, offered, sameKey(table, existing.plan, offered, key)), [
    { ...ASCENDING, column: place },
  ]);
  if (assignments === "replace") return narrowed(plan, [place, ...offered.columns]);
  const excluded = existing.fields.map(({ name }, index) => ({
    name,
    table: "excluded",
    column: offered.columns[index],
    isMerged: true,
  }));
  const chosen = planWhere(context, { ...existing, plan, fields: [...existing.fields, ...excluded] }, where, {
    keepsOrder: true,
  });
  return planAssigned(context, table, chosen, place, assignments).plan;
}
