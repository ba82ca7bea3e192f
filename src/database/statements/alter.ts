/** `alter table` and `rename table`. Adding and renaming touch no rows; modifying and dropping a column rewrite them. */
import { sameType, type Value } from "../../columns/types";
import { quote, SctError } from "../../errors";
import { streamPlan } from "../../executor/execute";
import { evaluate, isVolatile } from "../../functions/evaluate";
import { column, constant, type Expression } from "../../functions/expression";
import { defaultOf, stored } from "../../planner/changes";
import { findNamed, requireNamed } from "../../planner/names";
import { computed, project, scan } from "../../planner/operators";
import { checkColumns, checkName, defineColumn, withKey, withKeys } from "../../planner/schemas";
import { type ColumnDefinition, ROW_ID, type Schema } from "../../storage/schema";
import { Table } from "../../storage/table";
import type { Alteration, ColumnNode, Name, StatementOf } from "../../syntax/tree";
import type { Outcome } from "../listener";
import type { Run, Target } from "../run";
import { Appender } from "../writing/appender";
import { reindexed } from "../writing/compaction";
import { checkNotNull, proveKeys } from "../writing/constraints";
import { alreadyExists } from "./tables";

/** The same rows, with the same ids, under another schema. A column that is new to them gets its default. */
async function rewritten(run: Run, target: Target, table: Table, schema: Schema): Promise<Table> {
  const { context } = run;
  const rows = scan(context, table, [...table.schema.columns, ROW_ID]);
  const valueFor = (definition: ColumnDefinition): Expression => {
    const old = rows.columns.find((each) => each.definition.id === definition.id);
    return old ? stored(column(old), definition) : defaultOf(context, definition);
  };
  const plan = project(
    rows,
    [...schema.columns, ROW_ID].map((definition) => computed(context, valueFor(definition))),
  );
  const parts = await Appender.collect(target, schema.columns, null, (appender) =>
    streamPlan(run.execution, run.rewritten(plan), (batch) => {
      checkNotNull(schema, batch);
      return appender.add(batch);
    }),
  );
  return new Table(
    { ...schema, columns: schema.columns.map((each) => ({ ...each, backfill: null })) },
    parts,
    table.nextRowId,
  );
}

function zeroOf({ type }: ColumnDefinition): Value {
  return type.kind === "text" ? "" : 0;
}

async function addColumn(run: Run, target: Target, table: Table, node: ColumnNode): Promise<Table> {
  const { schema } = table;
  const { column: added, keys } = defineColumn(run.context, node, schema.nextColumnId);
  const value = added.default || !added.notNull ? defaultOf(run.context, added) : constant(added.type, zeroOf(added));
  const backfill = isVolatile(value) ? null : evaluate(value);
  const columns = [...schema.columns, { ...added, backfill }];
  checkColumns(columns, node.name);
  const next = withKeys({ ...schema, columns, nextColumnId: added.id + 1 }, keys, node);
  const isSameInEveryRow = !isVolatile(value) && !(added.notNull && backfill === null);
  return isSameInEveryRow ? table.withSchema(next) : rewritten(run, target, table, next);
}

/** The new definition replaces the old one whole, but for keys over several columns and the primary key. */
function modifyColumn(run: Run, target: Target, table: Table, node: ColumnNode): Promise<Table> | Table {
  const { schema } = table;
  const old = requireNamed("column", node.name, schema.columns);
  const { column: defined, keys } = defineColumn(run.context, node, old.id);
  const isOwn = ({ columnIds, name }: Schema["keys"][number]): boolean =>
    !name && columnIds.length === 1 && columnIds[0] === old.id;
  const staysPrimary = !keys.some(({ primary }) => primary);
  const others = schema.keys.filter((key) => !isOwn(key) || (key.primary && staysPrimary));
  const columns = schema.columns.map((each) =>
    each === old ? { ...defined, name: old.name, backfill: old.backfill } : each,
  );
  // Copies, so that each is proved again: converting can make two values equal.
  const kept = others.map((key) => (key.columnIds.includes(old.id) ? { ...key } : key));
  const next = withKeys({ ...schema, columns, keys: kept }, keys, node);
  return sameType(old.type, defined.type) && (old.notNull || !defined.notNull)
    ? table.withSchema(next)
    : rewritten(run, target, table, next);
}

function dropColumn(run: Run, target: Target, table: Table, name: Name): Promise<Table> {
  const { schema } = table;
  const old = requireNamed("column", name, schema.columns);
  if (schema.columns.length === 1)
    throw new SctError("constraint", `${quote(old.name)} is the table's only column`, {
      hint: "drop the table instead",
      span: name,
    });
  const keys = schema.keys.filter(({ columnIds }) => !columnIds.includes(old.id));
  const indexes = schema.indexes?.filter(({ columnIds }) => !columnIds.includes(old.id));
  return rewritten(run, target, table, {
    ...schema,
    columns: schema.columns.filter((each) => each !== old),
    keys,
    indexes,
  });
}

function altered(run: Run, target: Target, table: Table, alteration: Alteration): Promise<Table> | Table {
  const { schema } = table;
  switch (alteration.kind) {
    case "add":
      return alteration.ifNotExists && findNamed("column", alteration.column.name, schema.columns)
        ? table
        : addColumn(run, target, table, alteration.column);
    case "modify":
      return modifyColumn(run, target, table, alteration.column);
    case "drop":
      return alteration.ifExists && !findNamed("column", alteration.name, schema.columns)
        ? table
        : dropColumn(run, target, table, alteration.name);
    case "rename": {
      const old = requireNamed("column", alteration.from, schema.columns);
      const columns = schema.columns.map((each) => (each === old ? { ...old, name: alteration.to.text } : each));
      checkColumns(columns, alteration.to);
      return table.withSchema({ ...schema, columns });
    }
    case "renameTable": {
      const other = run.transaction.findIn(target.lifetime, alteration.to);
      if (other && other !== table) throw alreadyExists(other, alteration.to, "drop it first, or choose another name");
      return table.withSchema({ ...schema, name: checkName(alteration.to.text, alteration.to) });
    }
    case "key": {
      const next = withKey(schema, alteration);
      const gainsNotNull = next.columns.some(({ notNull }, index) => notNull && !schema.columns[index].notNull);
      return gainsNotNull ? rewritten(run, target, table, next) : table.withSchema(next);
    }
  }
}

export async function alterTable(
  run: Run,
  { table: name, ifExists, alteration }: StatementOf<"alterTable">,
): Promise<Outcome> {
  const { transaction } = run;
  const target = await run.target(name);
  if (!ifExists || transaction.findIn(target.lifetime, name)) {
    const before = alteration.kind === "renameTable" ? run.table(name) : run.changeable(name);
    const after = await reindexed(target, await altered(run, target, before, alteration));
    await proveKeys(
      run.execution,
      after,
      after.schema.keys.filter((key) => !before.schema.keys.includes(key)),
    );
    transaction.remove(target.lifetime, before);
    transaction.put(target.lifetime, after);
  }
  return { command: "alter table" };
}
