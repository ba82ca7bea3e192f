/** Plans `insert ... on conflict`: which of the offered rows are new, and how the others change the rows they meet. */
import { ASCENDING } from "../../columns/kernels/sort";
import { BIGINT, BOOLEAN } from "../../columns/types/types";
import { quote, SctError } from "../../errors";
import { allEqual, caseOf, isNull, or } from "../../functions/expression/builders";
import { column, type Expression } from "../../functions/expression/expression";
import { filter, firstOfEach, fresh, join, kept, narrowed, positioned, project, sort } from "../../plan/builders";
import type { Plan } from "../../plan/logical";
import type { Key, Schema } from "../../storage/table/schema";
import type { Table } from "../../storage/table/table";
import type { Conflict } from "../../syntax/ast";
import type { BindContext } from "../context";
import { PARTITION, WindowGroup } from "../expression/windows";
import { Block } from "../query/block";
import { planTable } from "../query/from";
import { planWhere } from "../query/where";
import { namedIn, planAssigned } from "./changes";

/** The keys that a conflict is about. One with assignments is about just one. */
export function conflictKeys(schema: Schema, conflict: Conflict): readonly Key[] {
  const { columns, assignments } = conflict;
  if (!columns && (!Array.isArray(assignments) || schema.keys.length <= 1)) return schema.keys;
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
  return allEqual(keyValues(schema, left, key), keyValues(schema, right, key));
}

/** The offered rows with no key that is in the table. */
export function planAbsent(context: BindContext, table: Table, offered: Plan, keys: readonly Key[]): Plan {
  return keys.reduce((rows, key) => {
    const existing = planTable(context, table).plan;
    return join("anti", rows, existing, sameKey(table, rows, existing, key));
  }, offered);
}

/** The offered rows whose key is neither in the table nor in an earlier row. */
export function planNewRows(context: BindContext, table: Table, offered: Plan, key: Key): Plan {
  const values = keyValues(table.schema, offered, key);
  const absent = planAbsent(context, table, offered, [key]);
  return narrowed(firstOfEach(context, absent, values, or(values.map(isNull))), offered.columns);
}

/** The rows, and for each key the position of the last row that has the same. A key with a NULL is the row's alone. */
export function planClashes(context: BindContext, schema: Schema, rows: Plan, keys: readonly Key[]): Plan {
  const position = context.newColumn(BIGINT);
  const block = new Block(context, rows);
  const lasts = keys.map((key) => {
    const values = keyValues(schema, rows, key);
    const overEquals = new WindowGroup(context, block, values).within(PARTITION, PARTITION);
    const [last] = overEquals("max", [column(position)], BIGINT);
    return caseOf([[or(values.map(isNull)), column(position)]], last);
  });
  return project(block.attach(positioned(rows, position), lasts), [
    ...rows.columns.map(kept),
    ...lasts.map((last) => fresh(context, last)),
  ]);
}

/** As a delete's plan: the rows that share some key with an offered one. */
export function planDisplaced(context: BindContext, table: Table, offered: Plan, keys: readonly Key[]): Plan {
  const { plan: existing, origin } = planTable(context, table);
  const marks = keys.map(() => context.newColumn(BOOLEAN));
  const marked = keys.reduce(
    (rows, key, index) => join("mark", rows, offered, sameKey(table, existing, offered, key), marks[index]),
    existing,
  );
  return narrowed(filter(marked, or(marks.map(column))), [origin.rowPosition]);
}

/** As an update's plan. No two offered rows have the same key. */
export function planConflicting(
  context: BindContext,
  table: Table,
  offered: Plan,
  key: Key,
  { assignments = [], where }: Conflict,
): Plan {
  const existing = planTable(context, table);
  const { rowPosition } = existing.origin;
  const plan = sort(join("inner", existing.plan, offered, sameKey(table, existing.plan, offered, key)), [
    { ...ASCENDING, column: rowPosition },
  ]);
  if (assignments === "replace") return narrowed(plan, [rowPosition, ...offered.columns]);
  const excluded = existing.fields.map(({ name }, index) => ({
    name,
    table: "excluded",
    column: offered.columns[index],
    isMerged: true,
  }));
  const pairs = { ...existing, plan, fields: [...existing.fields, ...excluded] };
  const chosen = planWhere(context.changing(), pairs, where, { keepsOrder: true });
  return planAssigned(context.changing(), table, chosen, rowPosition, assignments).plan;
}
